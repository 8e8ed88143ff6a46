"""Log returns and differences."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._files.dataset import NO_DATES, Part
from betatail._files.errors import InputError, Notes, quote
from betatail._files.shapes.joining import dated_rows


def changes(part: Part, notes: Notes, *, logarithmic: bool) -> Part:
    """From each row to the next in time, under the later date. A change across a gap is a gap.

    Rows with no value at all, such as holidays, are passed over: so all changes in a row span the same time.
    """
    if part.undated != NO_DATES:  # The newest row may be on top, which would turn each rise into a fall.
        raise InputError(f"{part.label}: the rows cannot be put in order: {part.undated}")
    rows = np.arange(len(part.series[0].values)) if part.dates is None else dated_rows(part, notes)[0]
    rows = rows[np.any([~np.isnan(series.values[rows]) for series in part.series], axis=0)]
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
        changed.append(replace(series, values=steps))
    return replace(part, series=changed, dates=None if part.dates is None else part.dates[rows[1:]])


def _differences(values: FloatArray) -> FloatArray:
    """Exact for decimals: 0.3 - 0.2 must tie with 1.3 - 1.2, or their order would follow the level."""
    finite = values[np.isfinite(values)]
    for decimals in range(10):
        if np.abs(finite).max(initial=0) * 10**decimals < 1e14 and (finite.round(decimals) == finite).all():
            return np.diff(values).round(decimals)
    return np.diff(values)
