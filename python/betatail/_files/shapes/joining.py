"""Parts side by side, with a row for each date that any of them has."""

from __future__ import annotations

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np

from betatail._base.terms import option
from betatail._files.dataset import Dates, Part, Series
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.grid import Indices
from betatail._files.limits import check_size
from betatail._files.table import unique_names


def show_date(date: np.datetime64) -> str:
    return str(np.datetime_as_string(date, unit="auto")).replace("T", " ")


def join(parts: list[Part], notes: Notes) -> Part:
    """Series with the same variable and station are pieces of one, and are put end to end."""
    rows, dates = zip(*(dated_rows(part, notes) for part in parts), strict=True)
    _compare_steps(parts, dates, notes)
    everyone = np.unique(np.concatenate(dates))
    keys = {(series.variable, series.station) for part in parts for series in part.series}
    check_size(columns=len(keys), cells=len(keys) * len(everyone))
    joined: dict[tuple[str, str], Series] = {}
    for part, own_rows, own_dates in zip(parts, rows, dates, strict=True):
        where = np.searchsorted(everyone, own_dates)
        for series in part.series:
            empty = replace(series, values=np.full(len(everyone), np.nan))
            values = joined.setdefault((series.variable, series.station), empty).values
            old, new = values[where], series.values[own_rows]
            if (clash := (old < new) | (old > new)).any():
                raise InputError(
                    f"{part.label} has a second, different value of {quote(series.variable)} for "
                    f"{show_date(own_dates[clash][0])}; remove one of them"
                )
            values[where] = np.where(np.isnan(new), old, new)
    return Part(listing((part.label for part in parts), 3), list(joined.values()), everyone)


def dated_rows(part: Part, notes: Notes) -> tuple[Indices, Dates]:
    """A row for each date, in order, and those dates."""
    if part.dates is None:
        raise InputError(f"{part.label}: the rows cannot be matched by date: {part.undated}")
    rows = np.flatnonzero(~np.isnat(part.dates))
    if undated := len(part.dates) - len(rows):
        notes.add("rows", f"Left out {count(undated, 'row')} of {part.label} with no date that can be read.")
    dates, first, times = np.unique(part.dates[rows], return_index=True, return_counts=True)
    if again := len(rows) - len(dates):
        repeats = f"{count(again, 'row')} whose date came before, such as {show_date(dates[times > 1][0])}"
        if again > len(rows) / 100:  # More than the hour that repeats when the clocks go back.
            raise InputError(
                f"{part.label} has {repeats}; if a column tells such rows apart, name it in {option('by')}"
            )
        notes.add("rows", f"Of {part.label}, left out {repeats}.")
    return rows[first], dates


def _step(dates: Dates) -> float:
    """The usual time between rows, in hours."""
    steps = np.diff(np.unique(dates[~np.isnat(dates)])) / np.timedelta64(1, "h")
    return float(np.quantile(steps, 0.25)) if len(steps) else np.nan


def _compare_steps(parts: list[Part], dates: tuple[Dates, ...], notes: Notes) -> None:
    steps = {
        step: part.label
        for part, own in zip(parts, dates, strict=True)
        if len(own) > 10 and (step := _step(own))
    }
    if steps and max(steps) > 1.5 * min(steps):
        notes.add(
            "steps",
            f"The rows of {steps[min(steps)]} are {min(steps):.4g} hours apart, and those of "
            f"{steps[max(steps)]} {max(steps):.4g}. Only rows with the very same time were matched.",
        )


def follow_one_another(parts: list[Part]) -> bool:
    """Whether parts are the same variables over periods that do not overlap, as with a file for each year."""
    spans = []
    for part in parts:
        if part.dates is None or {s.variable for s in part.series} != {s.variable for s in parts[0].series}:
            return False
        spans.append((np.nanmin(part.dates), np.nanmax(part.dates)))
    return all(one[1] < other[0] for one, other in itertools.pairwise(sorted(spans)))


def with_names(part: Part, notes: Notes, *, stations_matter: bool) -> Part:
    """A series is called by its station, its variable, or both, as in "rain NORTH"."""
    variables = Counter(series.variable for series in part.series)
    several = len({series.station for series in part.series}) > 1

    def name(series: Series) -> str:
        if not (several and series.station) or (variables[series.variable] == 1 and not stations_matter):
            return series.variable
        return series.station if len(variables) == 1 else f"{series.variable} {series.station}"

    names = unique_names([name(series) for series in part.series], notes)
    return replace(part, series=[replace(s, name=n) for s, n in zip(part.series, names, strict=True)])
