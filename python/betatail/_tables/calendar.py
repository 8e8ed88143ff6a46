"""What the dates of a record say about time: its rows a year, and where it has holes.

A hole that comes back every year or week, such as a winter or a weekend, is time in which the event is not
counted. Any other is missing data, which shortens the record and leaves the rows a year as they are.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from betatail._tables.dates import Dates

_YEAR = 365.25
_MONTH = _YEAR / 12
_DAY = np.timedelta64(1, "D")
_LONGEST_CLOSURE = 5  # days from one trading day to the next, at Easter
_SHORTEST_OFF_SEASON = 14


class Calendar(NamedTuple):
    order: NDArray[np.intp] | None = None  # of the rows in time, unless they have it already
    places: NDArray[np.int64] | None = None  # of the rows in that order, in steps of one row
    per_year: float | None = None
    problem: str = "the data have no dates"  # why there is no `per_year`
    skipped: float = 0  # the share of rows after which the next date is missing


def calendar_of(dates: Dates | None) -> Calendar:
    if dates is None:
        return Calendar()
    if lacking := int(np.isnat(dates).sum()):
        return Calendar(problem=f"{lacking:,} of the {len(dates):,} rows have no date")
    order = None if np.all(dates[1:] >= dates[:-1]) else np.argsort(dates, kind="stable")
    dates = dates if order is None else dates[order]
    waits = np.diff(dates) / _DAY
    # A few repeat where the clocks go back. More are several places or sources in one table.
    if (repeats := int(np.sum(waits == 0))) > 0.01 * len(dates):
        return Calendar(problem=f"{repeats:,} of the {len(dates):,} dates repeat an earlier one")
    if len(waits) < 2:
        return Calendar(order, problem="the dates are too few")
    step = _usual_step(waits[waits > 0])
    if step is None:
        years = waits.sum() / _YEAR
        return Calendar(
            order,
            problem=f"the dates are irregular ({len(waits) / years:.4g} rows a year, if none is missing)",
        )

    days = dates.astype("datetime64[D]")
    strides = np.maximum(1, np.rint(waits / step)).astype(np.int64)
    per_day = 1 / step
    if step < 1.1 and _closes(dates, days, step):
        open_days, rows = np.unique(days, return_counts=True)
        between = np.diff(open_days) / _DAY
        if _skips_weekdays(open_days):
            per_day = float(np.median(rows) / between[between <= 7].mean())
        else:
            per_day = float(np.median(rows))
        strides[(np.diff(days) >= _DAY) & (waits <= _LONGEST_CLOSURE)] = 1
    per_year = per_day * _season_length(days, step)
    return Calendar(
        order,
        np.concatenate([[0], np.cumsum(strides)]),
        float(round(per_year)) if step >= _MONTH and per_year > 1 else per_year,
        "",
        float(np.mean((strides > 1) & (waits < 60 + step))),
    )


def _usual_step(waits: NDArray[np.float64]) -> float | None:
    """In days; None if the dates keep no step."""
    typical = np.quantile(waits, 0.25, method="lower")
    near = waits[(waits > 0.75 * typical) & (waits < 1.25 * typical)]
    if len(near) < 0.4 * len(waits) or np.mean(waits < 0.6 * typical) > 0.05:
        return None
    step = float(typical if np.mean(near == typical) > 0.9 else near.mean())
    months = round(step / _MONTH)
    return months * _MONTH if abs(step - months * _MONTH) < 1.2 and months > 0 else step


def _closes(dates: Dates, days: Dates, step: float) -> bool:
    """Whether some hours of the day, or some days of the week, hardly ever have a row."""
    if days[-1] - days[0] < 13 * _DAY:
        return False
    slots = min(24, round(1 / step))
    hours = np.bincount(((dates - days) / _DAY * slots + 0.01).astype(int) % slots, minlength=slots)
    return bool(hours.min() < 0.1 * hours.max()) or _skips_weekdays(days)


def _skips_weekdays(days: Dates) -> bool:
    weekdays = np.bincount(days.astype(np.int64) % 7, minlength=7)
    return bool(weekdays.min() < 0.1 * weekdays.max())


def _day_of_year(days: Dates) -> NDArray[np.int64]:
    """From 0 to 364, the same for a date in every year. A leap day counts as the day before."""
    months = days.astype("datetime64[M]")
    starts = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    month = months.astype(np.int64) % 12
    day = (days - months).astype(np.int64)
    found: NDArray[np.int64] = np.minimum(starts[month] + day, starts[month + 1] - 1)
    return found


def _season_length(days: Dates, step: float) -> float:
    """The days of a year, less the stretches that the record passes over again and again."""
    if step > 4 * _MONTH:
        return _YEAR
    phases = _day_of_year(np.unique(days))
    rows = np.bincount(phases, minlength=365)
    seen = sum(np.roll(rows, shift) for shift in range(max(1, round(step))))
    whole, rest = divmod((days[-1] - days[0]) / _DAY + max(1, step), _YEAR)
    met = whole + ((np.arange(365) - phases[0]) % 365 < rest)
    share = seen / np.maximum(met, 1)
    passed_over = share < 0.25 * np.quantile(share[share > 0], 0.75)

    # Counted from a day in season, so that no stretch wraps round.
    start = int(np.argmin(passed_over))
    passed_over, met = np.roll(passed_over, -start), np.roll(met, -start)
    edges = np.flatnonzero(np.diff(passed_over, append=False)) + 1
    length = _YEAR
    for first, end in edges.reshape(-1, 2):
        # Once is enough for a stretch too long to be taken for an outage.
        if end - first >= _SHORTEST_OFF_SEASON and met[first:end].min() >= (1 if end - first > 150 else 2):
            length -= end - first + 0.25 * (first <= (58 - start) % 365 < end)
    return float(length)


def months_lacking(dates: Dates, used: NDArray[np.bool_]) -> int:
    """In how many months of the year the record has rows, and the `used` ones have hardly any."""
    months = dates.astype("datetime64[M]").astype(np.int64) % 12
    whole, part = np.bincount(months, minlength=12), np.bincount(months[used], minlength=12)
    return int(np.sum((whole > 0.02 * len(dates)) & (part < 0.25 * whole * used.mean())))
