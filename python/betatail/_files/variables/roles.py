"""Columns that are not measurements, and measurements that deserve a second look."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._base.warning import Doubt
from betatail._files.cells import SUFFIXED, Kind
from betatail._files.errors import Notes, count, quote
from betatail._files.table import UNCALCULATED, Column
from betatail._files.times.calendar import TIME, UNITS, YEAR, called
from betatail._files.variables.decimal_mark import is_numeric

_INDEX = r"unnamed: \d+(\.\d+)?|\.\.\.1|level_0|row\.?names"
_IDENTIFIER = r"(.*[ _.-])?(id|nr)|id[ _.-].*|(?-i:.*[a-z]I[dD])|#|row|no\.|zip|postcode"
_EXACT = 2.0**53
_HUGE = 1e300  # Differences of larger numbers could overflow.


def not_numbers(column: Column) -> tuple[str, str] | None:
    """Why a column cannot be a variable, as a code and in words; None if it holds numbers."""
    kind = column.cells.kind
    numbers, dates, words = (np.count_nonzero(kind == k) for k in (Kind.NUMBER, Kind.DATE, Kind.WORD))
    if not numbers + dates + words:
        return "empty", "empty"
    if (
        column.is_index
        or called(column, r"__index_level_\d+__")
        or (called(column, _INDEX) and column.position <= 2)
    ):
        return "index", "row index"
    if not is_numeric(column.cells):
        if dates > words:
            return "date", "dates or times"
        example = column.cells[int(np.argmax(kind == Kind.WORD))]
        if example == UNCALCULATED:
            return None  # Reading it gives the error that says what to do.
        return "text", f"text, such as {quote(example)}"
    return None


def unit_in_cells(column: Column) -> str | None:
    """The unit, if a column of text is many different numbers with the same ending, as in 689.3 m3/s."""
    words = column.cells.text.take(np.flatnonzero(column.cells.kind == Kind.WORD)[:1000]).unique().to_pylist()
    units = Counter(found[1] for word in words if (found := re.fullmatch(SUFFIXED, word)))
    return next((unit for unit, times in units.items() if times >= max(10, 0.9 * len(words))), None)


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
    if calendar or (called(column, TIME) and ordered) or (whole and _are_dates(values)):
        return "date", "looks like dates or times"
    if whole and (np.abs(steps) == 1).all() and ordered:
        return "counter", "looks like a row counter"
    if whole and _goes_round(values):
        return "date", "looks like a month, a day, an hour or a minute"
    if whole and (called(column, _IDENTIFIER) or (low >= _EXACT and _all_digits(column))):
        return "identifier", "looks like an identifier"
    return None


def _goes_round(values: FloatArray) -> bool:
    """Whether whole numbers only stay, go up by one, or start again from the top, as on a calendar."""
    low, high, steps = values.min(), values.max(), np.diff(values)
    if (
        len(values) >= 30
        and low >= 0
        and high < 60
        and np.ptp(steps % 60) == 0
        and 60 % max(steps[0] % 60, 1) == 0
    ):
        return True  # Minutes.
    if len(values) < 30 or low not in (0, 1) or not 5 < high <= 366:
        return False
    restarts = (values[1:] == low) & (values[:-1] >= 0.9 * high)
    return bool(((steps == 0) | (steps == 1) | restarts).all())


def _all_digits(column: Column) -> bool:
    """6.02e23 is a measurement; twenty digits written out are a label."""
    text = column.cells[int(np.argmax(column.cells.kind == Kind.NUMBER))]
    return text.isdigit()


def _are_dates(values: FloatArray) -> bool:
    """Whether whole numbers all read as YYYYMMDD, or all as DDMMYYYY, or all as MMDDYYYY."""
    if values.min() < 1011700 or values.max() > 31122200:
        return False
    first, second, last = values // 10**6, values // 10**4 % 100, values % 10**4
    orders = [(values // 10**4, last // 100, last % 100)]
    if np.ptp(values) > 500:  # Or they would be a single day in every year, and more likely a measurement.
        orders += [(last, second, first), (last, first, second)]
    return any(
        ((year >= 1700) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all()
        for year, month, day in orders
    )


def totals(names: list[str], values: list[FloatArray]) -> Notes:
    """A warning of a variable that is the sum of the others."""
    sample = np.array([column[:: 1 + len(column) // 1000] for column in values])
    sample = sample[:, (np.abs(sample) < _HUGE).all(axis=0)]
    if len(names) < 3 or sample.shape[1] < 10:
        return Notes()
    misfits = np.abs(2 * sample - sample.sum(axis=0)).mean(axis=1)
    # Room for rounding, but too little for two large, like columns to hide a small third.
    room = 0.05 * np.abs(sample - sample.mean(axis=1, keepdims=True)).mean(axis=1).min()
    return Notes(
        Doubt(
            "sum",
            f"Column {quote(name)} is the sum of the others, so it is bound to be extreme with them. "
            f"To leave it out, give {option('exclude', name)}.",
        )
        for name, misfit in zip(names, misfits, strict=True)
        if misfit < room
    )


def doubts(name: str, values: FloatArray) -> Notes:
    """Warnings about a column that is used, beside those that the core gives of any table."""
    found, leave_out = Notes(), option("exclude", name)
    if infinite := int(np.isinf(values).sum()):
        found.add(
            "infinite",
            f"Column {quote(name)} has {count(infinite, 'infinite value')}, ranked as the "
            f"most extreme. To drop those rows, give {option('na', 'inf')}.",
        )
    if (np.floor(values[:100]) < values[:100]).any():  # All that follows is about whole numbers.
        return found
    finite = values[np.isfinite(values)]
    if len(finite) < 10 or np.abs(finite).max() > _HUGE or (np.floor(finite) < finite).any():
        return found
    low, high = finite.min(), finite.max()
    if name == "index" and low >= 0 and len(np.unique(finite)) == len(finite):
        found.add("role", f"Column 'index' looks like the row numbers of pandas. If it is, give {leave_out}.")
    elif (low, high) == (0, 1):
        found.add("role", f"Column {quote(name)} holds only 0 and 1. If it is a flag, give {leave_out}.")
    elif low >= 1900 and high <= 2100:
        found.add("role", f"Column {quote(name)} looks like a year. If it is one, give {leave_out}.")
    if low >= _EXACT and (high < 2.0**64 or high - low < 1e-6 * high):
        found.add(
            "role",
            f"Column {quote(name)} has whole numbers of 16 digits or more, which are rounded. "
            f"If they are identifiers, give {leave_out}.",
        )
    return found
