"""Columns that are not measurements, and measurements that deserve a second look."""

from __future__ import annotations

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._files.cells import Kind, matches
from betatail._files.dataset import Series
from betatail._files.errors import InputError, Notes, count, quote
from betatail._files.table import UNCALCULATED, Column
from betatail._files.times.calendar import TIME, UNITS, YEAR, called, dates_in_numbers
from betatail._files.variables.decimal_mark import is_numeric

_UNNAMED_LEVEL = r"__index_level_\d+__"
_INDEX = rf"{_UNNAMED_LEVEL}|unnamed: \d+(\.\d+)?|\.\.\.1|level_0|row\.?names"
_IDENTIFIER = r"(.*[ _.-])?(id|nr)|id[ _.-].*|(?-i:.*[a-z]I[dD])|#|row|no\.|zip|postcode"
_EXACT = 2.0**53
_HUGE = 1e300  # Differences of larger numbers could overflow.


def not_numbers(column: Column) -> tuple[str, str] | None:
    """Why a column cannot be a variable, as a code and in words; None if it holds numbers."""
    kind = column.cells.kind
    numbers, dates, words = (np.count_nonzero(kind == k) for k in (Kind.NUMBER, Kind.DATE, Kind.WORD))
    if not numbers + dates + words:
        return "empty", "empty"
    if column.is_index or called(column, _INDEX if column.position <= 2 else _UNNAMED_LEVEL):
        return "index", "row index"
    example = column.cells[np.argmax(kind == Kind.WORD)]
    if is_numeric(column.cells) or example == UNCALCULATED:  # Reading that one says what to do.
        return None
    return ("date", "dates or times") if dates > words else ("text", f"text, such as {quote(example)}")


def not_measurements(column: Column) -> tuple[str, str] | None:
    """What a numeric column seems to be, if not a variable. The user can overrule this by naming it."""
    cells = column.cells
    # Anything but a measurement is whole or in order, and so are its first few values.
    first = cells.take(np.flatnonzero(cells.kind[:100] == Kind.NUMBER)).numbers()
    if (np.floor(first) < first).any() and (first[1:] > first[:-1]).any() and (first[1:] < first[:-1]).any():
        return None
    values = cells.numbers()[cells.kind == Kind.NUMBER]
    if len(values) < 3 or np.abs(values).max() > _HUGE:
        return None
    low, high = values.min(), values.max()
    steps = np.diff(values)
    whole = bool((values == np.round(values)).all())
    ordered = bool((steps >= 0).all() or (steps <= 0).all())

    if low == high:
        return "constant", "the same value in every row"
    if low >= 1500 and high <= 2200 and called(column, YEAR) + whole + ordered >= 2:
        return "year", "looks like a year"
    calendar = whole and low >= 0 and any(called(column, unit.names) and high <= unit.high for unit in UNITS)
    if calendar or (called(column, TIME) and ordered) or (whole and low > 1e6 and _are_dates(column)):
        return "date", "looks like dates or times"
    if whole and (np.abs(steps) == 1).all() and ordered:
        return "counter", "looks like a row counter"
    if whole and _goes_round(values):
        return "date", "looks like a month, a day, an hour or a minute"
    # 6.02e23 is a measurement; twenty digits written out are a label.
    if whole and (called(column, _IDENTIFIER) or (low >= _EXACT and matches(cells.text, r"\d+").any())):
        return "identifier", "looks like an identifier"
    return None


def _goes_round(values: FloatArray) -> bool:
    """Whether whole numbers only stay, go up by one, or start again from the top, as on a calendar."""
    low, high, steps = values.min(), values.max(), np.diff(values)
    minutes = low >= 0 and high < 60 and np.ptp(steps % 60) == 0 and 60 % max(steps[0] % 60, 1) == 0
    restarts = (values[1:] == low) & (values[:-1] >= 0.9 * high)
    counts = low in (0, 1) and 5 < high <= 366 and ((steps == 0) | (steps == 1) | restarts).all()
    return bool(len(values) >= 30 and (minutes or counts))


def _are_dates(column: Column) -> bool:
    try:
        return dates_in_numbers(column, None) is not None
    except InputError:  # Either order of day and month fits.
        return True


def point_out_totals(series: list[Series], notes: Notes) -> None:
    """Warn of a variable that is the sum of the others."""
    sample = np.array([one.values[:: 1 + len(one.values) // 1000] for one in series])
    sample = sample[:, (np.abs(sample) < _HUGE).all(axis=0)]
    if len(series) < 3 or sample.shape[1] < 10:
        return
    # Room for rounding, but too little for two large, like columns to hide a small third.
    room = 0.05 * np.abs(sample - sample.mean(axis=1, keepdims=True)).mean(axis=1).min()
    for j in np.flatnonzero(np.abs(2 * sample - sample.sum(axis=0)).mean(axis=1) < room):
        notes.add(
            "sum",
            f"Column {quote(series[j].name)} is the sum of the others, so it is bound to be extreme with "
            f"them. To leave it out, give {option('exclude', series[j].name)}.",
        )


def point_out_oddities(name: str, values: FloatArray, notes: Notes) -> None:
    """Warnings about a column that is used, beside those that the core gives of any table."""
    if infinite := int(np.isinf(values).sum()):
        notes.add(
            "infinite",
            f"Column {quote(name)} has {count(infinite, 'infinite value')}, ranked as the "
            f"most extreme. To drop those rows, give {option('na', 'inf')}.",
        )
    if (np.floor(values[:100]) < values[:100]).any():  # All that follows is about whole numbers.
        return
    finite = values[np.isfinite(values)]
    if len(finite) < 10 or np.abs(finite).max() > _HUGE or (np.floor(finite) < finite).any():
        return
    low, high = finite.min(), finite.max()
    rounded = low >= _EXACT and (high < 2.0**64 or high - low < 1e-6 * high)
    for found, doubt in (
        (name == "index" and low >= 0 and len(set(finite)) == len(finite), "looks like a pandas index"),
        ((low, high) == (0, 1), "holds only 0 and 1, like a flag"),
        (low >= 1900 and high <= 2100, "looks like a year"),
        (rounded, "has whole numbers of 16 digits or more, which are rounded, and may be an identifier"),
    ):
        if found:
            notes.add("role", f"Column {quote(name)} {doubt}. If it is one, give {option('exclude', name)}.")
