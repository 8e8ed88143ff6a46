"""Log returns and differences."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._cf.times import Dates
from betatail._files.dataset import NO_DATES, Part
from betatail._files.errors import InputError, Notes, quote
from betatail._files.shapes.joining import dated_rows

_LONGEST_CLOSURE = 7  # Days from one trading day to the next, as in New York in September 2001.


def changes(part: Part, notes: Notes, *, logarithmic: bool) -> Part:
    """From each row to the next in time, under the later date. A change across a gap or a hole is a gap.

    Rows with no value at all, such as holidays, are passed over: so all changes in a row span the same time.
    """
    if part.undated != NO_DATES:  # The newest row may be on top, which would turn each rise into a fall.
        raise InputError(f"{part.label}: the rows cannot be put in order: {part.undated}")
    rows = np.arange(len(part.series[0].values)) if part.dates is None else dated_rows(part, notes)[0]
    stretches = np.zeros(len(rows)) if part.dates is None else np.append(0, _holes(part.dates[rows]).cumsum())
    present = np.any([~np.isnan(series.values[rows]) for series in part.series], axis=0)
    rows, spans_hole = rows[present], np.diff(stretches[present]) > 0
    changed = []
    for series in part.series:
        values = series.values[rows]
        if logarithmic and (values <= 0).any():
            raise InputError(
                f"column {quote(series.name)} holds {np.nanmin(values):g}, and {option('returns', True)} "
                f"needs positive values; give {option('differences', True)} in its place, or "
                f"{option('exclude', series.name)}, or {option('na')} if that marks a missing value"
            )
        with np.errstate(all="ignore"):  # Infinite values have a warning of their own.
            # The ratio, as a difference of logarithms would lose digits and split ties.
            steps = np.log(values[1:] / values[:-1]) if logarithmic else _differences(values)
        changed.append(replace(series, values=np.where(spans_hole, np.nan, steps)))
    return replace(part, series=changed, dates=None if part.dates is None else part.dates[rows[1:]])


def _holes(dates: Dates) -> NDArray[np.bool_]:
    """The waits in which rows are absent. A market's nights, weekends and holidays do not count."""
    waits, days = np.diff(dates) / np.timedelta64(1, "D"), dates.astype("M8[D]").view(np.int64)
    step = np.quantile(waits, 0.5, method="lower") if len(waits) else 1
    if np.count_nonzero(np.abs(waits - step) < 0.2 * step) < 0.5 * len(waits):  # They keep no step.
        return np.asarray(waits > 10 * np.quantile(waits, 0.9))
    long, weekdays = waits > 1.5 * step, np.bincount(days % 7, minlength=7)
    clocks = dates - dates.astype("M8[D]")
    _, hour, times = np.unique(clocks[:-1][long], return_inverse=True, return_counts=True)
    daily = times[hour] > max(2, len(np.unique(days)) / 2)  # Such as the night, or a break at noon.
    closes = step < 1.1 and (daily.any() or weekdays.min() < 0.1 * weekdays.max())
    long[long] = ~np.where(np.diff(days)[long] > 0, closes, daily) | (waits[long] > _LONGEST_CLOSURE)
    return np.asarray(long)


def _differences(values: FloatArray) -> FloatArray:
    """Exact for decimals: 0.3 - 0.2 must tie with 1.3 - 1.2, or their order would follow the level."""
    finite = values[np.isfinite(values)]
    for decimals in range(10):
        if np.abs(finite).max(initial=0) * 10**decimals < 1e14 and (finite.round(decimals) == finite).all():
            return np.diff(values).round(decimals)
    return np.diff(values)
