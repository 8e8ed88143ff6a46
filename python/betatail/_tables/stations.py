"""xarray's objects as columns: time runs down the rows, and each variable at each station is a column."""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.roles import kept_in_spite_of
from betatail._base.warning import warn_of
from betatail._cf.record import Record, from_xarray, labels_of


def station_columns(data: Any) -> tuple[list[NDArray[Any]], tuple[Hashable, ...] | None, Any]:
    """The columns, their names, and the rows' layout in time or else their labels."""
    record = from_xarray(data)
    warn_of(record.doubts)
    is_array = not hasattr(data, "data_vars")
    variables = [v for v in record.variables if is_array or "flag_meanings" not in v.about]
    if not variables:
        raise ValueError(f"data has no variable of numbers along {checks.show(record.layout.along[-1])}")
    for flag in (variable for variable in record.variables if variable.is_flag):
        warn_of(kept_in_spite_of(flag.name, flag.series.ravel(), used=any(flag is v for v in variables)))

    names: list[Hashable] = []
    for variable in variables:
        own = [[variable.name]] if len(variables) > 1 or not variable.places else []
        places = itertools.product(*own, *(_labels(record, *place) for place in variable.places.items()))
        names += [place[0] if len(place) == 1 else " ".join(map(str, place)) for place in places]
    along = record.layout.along[-1]
    labels = data[along].to_numpy() if along in data.coords else None
    return (
        [row for variable in variables for row in variable.series if len(row)],
        None if names == [None] else tuple(names),
        labels if record.layout.dates is None else record.layout,
    )


def _labels(record: Record, dimension: Hashable, size: int) -> list[Hashable]:
    """The dimension's own labels if there are any, else the stations' names or their positions."""
    along = record.labels.get(dimension, {})
    identifiers = [array for array in along.values() if array.attrs.get("cf_role") == "timeseries_id"]
    texts = [array for array in along.values() if array.dtype.kind in "OSUT"]
    for array in (*([along[dimension]] if dimension in along else []), *identifiers, *texts):
        labels = [x.item() if isinstance(x, np.generic) else x for x in labels_of(array)]
        if len(set(labels)) == size and labels != list(range(size)):
            return labels
    return list(range(size))
