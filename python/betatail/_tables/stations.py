"""xarray's objects as columns: time runs down the rows, and each variable at each station is a column."""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.roles import kept_in_spite_of, no_measurement, role_of
from betatail._base.terms import name_columns
from betatail._base.warning import Doubt, warn_of
from betatail._cf.record import from_xarray, labels_of


def station_columns(data: Any) -> tuple[list[NDArray[Any]], tuple[Hashable, ...] | None, Any]:
    """The columns, their names, and the rows' layout in time or else their labels."""
    record = from_xarray(data)
    is_array = not hasattr(data, "data_vars")
    variables = [v for v in record.variables if is_array or "flag_meanings" not in v.about]
    if not variables:
        raise ValueError(f"data has no variable of numbers along {checks.show(record.layout.along[-1])}")
    for flag in (variable for variable in record.variables if variable.role == "quality"):
        record.doubts.extend(kept_in_spite_of(flag.name, flag.series.ravel()))
    for name, places, series, role in ((v.name, v.places, v.series, v.role) for v in variables):
        if role and (places or not role_of(name, series.ravel())):  # Else `check_roles` says so.
            record.doubts.append(no_measurement(name, role))

    columns: list[tuple[Hashable, NDArray[Any]]] = []
    empty: list[Hashable] = []
    for variable in variables:
        own = [[variable.name]] if len(variables) > 1 or not variable.places else []
        labels = (labels_of(record, dim) or range(size) for dim, size in variable.places.items())
        # As in `betatail.read`, a station with no observations is no column.
        idle = [
            row.dtype.kind == "f" and np.isnan(row[:9]).all() and np.isnan(row).all()
            for row in variable.series
        ]
        for j, place in enumerate(itertools.product(*own, *labels)):
            name = place[0] if len(place) == 1 else " ".join(map(str, place))
            if idle[j] and not all(idle):
                empty.append(name)
            else:
                columns.append((name, variable.series[j]))
    if empty:
        record.doubts.append(Doubt("columns", f"left out, with no values: {name_columns(empty)}"))
    warn_of(dict.fromkeys(record.doubts))
    names, along = tuple(name for name, _ in columns), record.layout.along[-1]
    rows = data[along].to_numpy() if along in data.coords else None
    return (
        [values for _, values in columns if len(values)],
        None if names == (None,) else names,
        rows if record.layout.dates is None else record.layout,
    )
