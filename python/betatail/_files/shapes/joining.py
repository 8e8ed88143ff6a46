"""Parts side by side, with a row for each date that any of them has."""

from __future__ import annotations

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np

from betatail._base.terms import option
from betatail._cf.times import Dates, model_dates, true_dates
from betatail._files.dataset import Origin, Part, Series
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.grid import Indices
from betatail._files.limits import check_size
from betatail._files.table import unique_names


def _first(dates: Dates, part: Part) -> str:
    if part.calendar:
        return str(model_dates(dates[:1], part.calendar)[0])
    return str(np.datetime_as_string(dates[0], unit="auto")).replace("T", " ")


def join(parts: list[Part], notes: Notes, *, has_stations: bool) -> Part:
    """Series with the same variable and station are pieces of one, and are put end to end."""
    if not (parts := [part for part in parts if part.series]):
        return Part("", [], None)
    if len({part.calendar for part in parts}) > 1:
        parts = [_in_true_calendar(part) if part.calendar else part for part in parts]
    rows, dates = zip(*(dated_rows(part, notes) for part in parts), strict=True)
    alike = len(parts) > 1 and len({frozenset(s.variable for s in part.series) for part in parts}) == 1
    if alike and not has_stations and are_apart([(own[0], own[-1]) for own in dates]):
        notes.add(
            "appended",
            f"The {count(len(parts), 'table')} have the same columns, and no dates in common, so they were "
            "put end to end as one record.",
        )
        parts = [replace(part, series=[replace(s, station="") for s in part.series]) for part in parts]
    if {True, False} <= (labels := {part.zoned: part.label for part in parts}).keys():
        notes.add(
            "zones",
            f"The times of {labels[True]} have a zone, and became UTC; those of {labels[False]} have none. "
            "Unless they are UTC too, the wrong rows were matched: add their zone, as in 13:30+01:00.",
        )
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
                    f"{_first(own_dates[clash], part)}; remove one of them"
                )
            values[where] = np.where(np.isnan(new), old, new)
    label = listing((part.label for part in parts), 3)
    return Part(label, list(joined.values()), everyone, calendar=parts[0].calendar)


def _in_true_calendar(part: Part) -> Part:
    if part.dates is not None and (dates := true_dates(part.dates, part.calendar)) is not None:
        return replace(part, dates=dates, calendar=None)
    raise InputError(f"{part.label}: its calendar, {part.calendar}, has days that the others lack")


def dated_rows(part: Part, notes: Notes) -> tuple[Indices, Dates]:
    """A row for each date, in order, and those dates."""
    if part.dates is None or np.isnat(part.dates).all():
        raise InputError(f"{part.label}: the rows cannot be matched by date: {part.undated}")
    rows = np.flatnonzero(~np.isnat(part.dates))
    if undated := len(part.dates) - len(rows):
        notes.add("rows", f"Left out {count(undated, 'row')} of {part.label} with no date that can be read.")
    dates, first, times = np.unique(part.dates[rows], return_index=True, return_counts=True)
    if again := len(rows) - len(dates):
        repeats = f"{count(again, 'row')} whose date came before, such as {_first(dates[times > 1], part)}"
        if again > len(rows) / 100:  # More than the hour that repeats when the clocks go back.
            raise InputError(
                f"{part.label} has {repeats}; if a column tells such rows apart, name it in {option('by')}"
            )
        notes.add("rows", f"Of {part.label}, left out {repeats}.")
    return rows[first], dates


def _compare_steps(parts: list[Part], dates: tuple[Dates, ...], notes: Notes) -> None:
    hours = {p.label: np.diff(own) / np.timedelta64(1, "h") for p, own in zip(parts, dates, strict=True)}
    steps = {np.quantile(own, 0.25): label for label, own in hours.items() if len(own) > 9}
    if steps and max(steps) > 1.5 * min(steps):
        notes.add(
            "steps",
            f"The rows of {steps[min(steps)]} are {min(steps):.4g} hours apart, and those of "
            f"{steps[max(steps)]} {max(steps):.4g}. Only rows with the very same time were matched.",
        )


def are_apart(periods: list[tuple[np.datetime64, np.datetime64]]) -> bool:
    return all(one[1] < other[0] for one, other in itertools.pairwise(sorted(periods)))


def without_constants(part: Part, origin: Origin, notes: Notes) -> Part:
    """Such as the latitude of each station, or what a station does not measure."""
    varies = [(s.values > np.fmin.reduce(s.values, initial=np.inf)).any() for s in part.series]
    idle = [s.full_name for s, own in zip(part.series, varies, strict=True) if not own]
    for name in idle:
        origin.skip(name, "constant", "no two different values")
    if idle:
        notes.add("columns", f"Left out, with no two different values: {listing(map(quote, idle), 6)}.")
    return replace(part, series=list(itertools.compress(part.series, varies)))


def with_names(part: Part, notes: Notes, *, has_stations: bool) -> Part:
    """A series is called by its station, its variable, or both, as in "rain NORTH"."""
    variables = Counter(series.variable for series in part.series)
    several = len({series.station for series in part.series}) > 1

    def name(series: Series) -> str:
        if not (several and series.station) or (variables[series.variable] == 1 and not has_stations):
            return series.variable
        return series.station if len(variables) == 1 else f"{series.variable} {series.station}"

    names = unique_names([name(series) for series in part.series], notes)
    return replace(part, series=[replace(s, name=n) for s, n in zip(part.series, names, strict=True)])
