"""xarray's objects as columns: time runs down the rows, and each variable at each station is a column."""

from __future__ import annotations

import itertools
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks

_NETCDF_FILL = 9.969209968386869e36  # of what was never written, which xarray leaves in place
_TIME_NAMES = ("time", "date", "datetime", "valid_time", "t", "day", "year", "obs")


class Stations(NamedTuple):
    columns: list[np.ma.MaskedArray[Any, Any]]
    names: tuple[Hashable, ...] | None
    times: NDArray[Any] | None


def from_xarray(data: Any) -> Stations:
    """Of a DataArray or a Dataset."""
    time = _time_dimension(data)
    arrays = _variables(data, time) if hasattr(data, "data_vars") else [data]
    columns: list[np.ma.MaskedArray[Any, Any]] = []
    names: list[Hashable] = []
    for array in arrays:
        others = [dimension for dimension in array.dims if dimension != time]
        checks.require_memory(f"data of shape {array.shape}", 8 * array.size)
        values = _masked(array.transpose(*others, time))
        columns += list(values.reshape(-1, array.sizes[time])) if values.size else []
        varying = [dimension for dimension in others if array.sizes[dimension] != 1]
        own = [[array.name]] if len(arrays) > 1 or not varying else []
        places = itertools.product(*own, *(_labels(data, dimension) for dimension in varying))
        names += [place[0] if len(place) == 1 else " ".join(map(str, place)) for place in places]
    times = data[time].to_numpy() if time in data.coords else None
    return Stations(columns, None if names == [None] else tuple(names), times)


def _time_dimension(data: Any) -> Hashable:
    dimensions = list(data.sizes)
    if not dimensions:
        raise ValueError("data must have a dimension of time, got a single value")
    long = [dimension for dimension in dimensions if data.sizes[dimension] > 1] or dimensions
    along = [coordinate for coordinate in data.coords.values() if coordinate.ndim == 1]
    dated = {coordinate.dims[0] for coordinate in along if _holds_dates(coordinate)}
    named = [dimension for dimension in long if str(dimension).lower() in _TIME_NAMES]
    with_text = {coordinate.dims[0] for coordinate in along if _holds_text(coordinate)}
    plain = [dimension for dimension in long if dimension not in with_text]
    for found in ([x for x in named if x in dated], [x for x in long if x in dated], named, plain, long):
        if len(found) == 1:
            return found[0]  # type: ignore[no-any-return]
    if len(dimensions) == 2 and not hasattr(data, "data_vars"):
        return dimensions[0]  # type: ignore[no-any-return]
    raise ValueError(
        f"data has the dimensions {checks.show(dimensions)}, and none stands out as time; "
        "rename that one to 'time'"
    )


def _holds_dates(array: Any) -> bool:
    if array.dtype.kind == "O" and array.size:
        return hasattr(array.to_numpy().flat[0], "year")  # of another calendar
    return bool(array.dtype.kind == "M" or " since " in str(array.attrs.get("units")))


def _holds_text(array: Any) -> bool:
    if array.dtype.kind == "O" and array.size:
        return isinstance(array.to_numpy().flat[0], str | bytes)
    return array.dtype.kind in "UST"


def _variables(dataset: Any, time: Hashable) -> list[Any]:
    """Those that are measurements over time: not bounds, flags, or facts about the stations."""
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    arrays = [
        array
        for name, array in dataset.data_vars.items()
        if time in array.dims
        and array.dtype.kind in "biuf"
        and name not in bounds
        and "flag_meanings" not in array.attrs
    ]
    if not arrays:
        raise ValueError(f"data has no variable of numbers along {checks.show(time)}")
    return arrays


def _labels(data: Any, dimension: Hashable) -> list[Hashable]:
    """The stations' names if there are any, else the dimension's own labels or positions."""
    holders = data.variables if hasattr(data, "data_vars") else data.coords
    along = [holders[name] for name in holders if holders[name].dims == (dimension,)]
    own = [data[dimension]] if dimension in data.coords else []
    identifiers = [array for array in along if array.attrs.get("cf_role") == "timeseries_id"]
    for array in (*own, *identifiers, *filter(_holds_text, along)):
        labels = [
            x.decode(errors="replace").strip() if isinstance(x, bytes) else x
            for x in array.to_numpy().tolist()
        ]
        if len(set(labels)) == len(labels) and labels != list(range(len(labels))):
            return labels
    return list(range(data.sizes[dimension]))


def _masked(array: Any) -> np.ma.MaskedArray[Any, Any]:
    """With the attributes applied that xarray has not: it keeps all of them under `mask_and_scale=False`."""
    values, attributes = array.to_numpy(), array.attrs
    mask = np.zeros(values.shape, bool)
    if values.dtype.kind not in "iuf":
        return np.ma.masked_array(values, mask)
    codes = [*np.ravel(attributes.get("_FillValue", [])), *np.ravel(attributes.get("missing_value", []))]
    if values.dtype.kind == "f" and values.itemsize >= 4:
        codes.append(_NETCDF_FILL)
    with np.errstate(over="ignore"):
        for code in codes:
            if isinstance(code, float | np.number):  # in the column's own precision
                mask |= values == (values.dtype.type(code) if values.dtype.kind == "f" else code)
    if not {"scale_factor", "add_offset"} & set(
        array.encoding
    ):  # else the limits are those of the packed values
        low, high = attributes.get("valid_range", (attributes.get("valid_min"), attributes.get("valid_max")))
        if isinstance(low, int | float | np.number):
            mask |= values < low
        if isinstance(high, int | float | np.number):
            mask |= values > high
    if {"scale_factor", "add_offset"} & set(attributes):
        values = values.astype(np.float64) * attributes.get("scale_factor", 1) + attributes.get(
            "add_offset", 0
        )
    return np.ma.masked_array(values, mask)
