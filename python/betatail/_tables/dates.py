"""The dates of a table's rows, taken apart from its values."""

from __future__ import annotations

import re
import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Dates: TypeAlias = NDArray[np.datetime64]


def split_dates(data: Any) -> tuple[Any, Dates | None]:
    """`data` without its one column of dates, and those dates or else its index's, in microseconds."""
    pandas, polars, xarray = (sys.modules.get(name) for name in ("pandas", "polars", "xarray"))
    if xarray and isinstance(data, xarray.Dataset | xarray.DataArray):
        return split_dates(_from_xarray(data))
    if polars and isinstance(data, polars.DataFrame):
        dated = [name for name, kind in data.schema.items() if kind in (polars.Date, polars.Datetime)]
        if len(dated) != 1:
            return data, None
        times = data[dated[0]]
        zoned = getattr(times.dtype, "time_zone", None)
        local = times.dt.replace_time_zone(None) if zoned else times
        return data.drop(dated[0]), _even(local.to_numpy(), times.to_numpy())
    if pandas and isinstance(data, pandas.DataFrame):
        found = {j: _of_pandas(data.iloc[:, j]) for j, kind in enumerate(data.dtypes) if kind.kind in "MO"}
        places = [j for j, dates in found.items() if dates is not None]
        if len(places) == 1:
            return data.iloc[:, np.arange(data.shape[1]) != places[0]], found[places[0]]
    if pandas and isinstance(data, pandas.DataFrame | pandas.Series):
        levels = (_of_pandas(data.index.get_level_values(i)) for i in range(data.index.nlevels))
        return data, next((dates for dates in levels if dates is not None), None)
    return data, None


def _from_xarray(data: Any) -> Any:
    """A pandas table with time down its rows, where the object has that shape; else the object itself."""
    along = [name for name in data.dims if name == "time" or data[name].dtype.kind == "M"]
    if len(along) != 1:
        return data if not hasattr(data, "to_numpy") else data.to_numpy()
    if hasattr(data, "data_vars"):
        if any(variable.dims != (along[0],) for variable in data.data_vars.values()):
            raise ValueError(
                f"each variable of a Dataset must run along {along[0]!r} alone; select one place, or pass "
                "one variable with the places as its second dimension"
            )
        return data.reset_coords(drop=True).to_dataframe()
    return data.transpose(along[0], ...).to_pandas() if data.ndim <= 2 else data.to_numpy()


def _of_pandas(labels: Any) -> Dates | None:
    pandas = sys.modules["pandas"]
    kind = pandas.api.types.infer_dtype(labels)
    if kind == "period":
        labels = pandas.PeriodIndex(labels).to_timestamp()
    elif kind == "string":
        # Only the order of year, month and day leaves no room for doubt.
        if not (len(labels) and re.match(r"\d{4}-\d\d\b", str(labels.array[0]))):
            return None
    elif kind not in ("datetime64", "datetime", "date"):
        return None
    try:
        times = pandas.DatetimeIndex(pandas.to_datetime(labels, format="ISO8601"))
    except (ValueError, TypeError):
        return None
    if times.tz is None:
        return _even(times.to_numpy(), times.to_numpy())
    return _even(times.tz_localize(None).to_numpy(), times.tz_convert(None).to_numpy())


def _even(local: Dates, universal: Dates) -> Dates:
    """Days by the local clock, and hours by one that has no summer time."""
    local, universal = local.astype("datetime64[us]"), universal.astype("datetime64[us]")
    known = ~np.isnat(local)
    return universal + (local[known] - universal[known]).min() if _is_hourly(local[known]) else local


def _is_hourly(dates: Dates) -> bool:
    return len(np.unique(dates.astype("datetime64[D]"))) < 0.75 * len(dates)
