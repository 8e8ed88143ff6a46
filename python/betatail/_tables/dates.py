"""The dates of a table's rows, taken apart from its values."""

from __future__ import annotations

import importlib
import re
import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.checks import is_instance
from betatail._tables.columns import Table, read_table

Dates: TypeAlias = NDArray[np.datetime64]


def dated_table(data: Any) -> tuple[Table, Dates | None]:
    """`data` without its one column of dates, and those dates or else its index's, in microseconds."""
    data, dates = _split(checks.loaded(data))
    table = read_table(data)
    if dates is None and table.times is not None:
        index = (
            sys.modules["pandas"].Index(table.times) if isinstance(table.times, np.ndarray) else table.times
        )
        levels = (_of_pandas(index.get_level_values(i)) for i in range(index.nlevels))
        dates = next((found for found in levels if found is not None), None)
    return table, dates


def _split(data: Any) -> tuple[Any, Dates | None]:
    if is_instance(data, "polars", "DataFrame"):
        polars = sys.modules["polars"]
        dated = [name for name, kind in data.schema.items() if kind in (polars.Date, polars.Datetime)]
        if len(dated) == 1:
            times = data[dated[0]]
            zoned = getattr(times.dtype, "time_zone", None)
            local = times.dt.replace_time_zone(None) if zoned else times
            return data.drop(dated[0]), _even(local.to_numpy(), times.to_numpy())
    if is_instance(data, "pyarrow", "Table", "RecordBatch"):
        types = sys.modules["pyarrow"].types
        places = [
            j for j, kind in enumerate(data.schema.types) if types.is_timestamp(kind) or types.is_date(kind)
        ]
        if len(places) == 1:
            times = local = data.column(places[0])
            if getattr(times.type, "tz", None):
                local = importlib.import_module("pyarrow.compute").local_timestamp(times)
            return data.remove_column(places[0]), _even(np.asarray(local), np.asarray(times))
    if is_instance(data, "pandas", "DataFrame"):
        found = {j: _of_pandas(data.iloc[:, j]) for j, kind in enumerate(data.dtypes) if kind.kind in "MO"}
        places = [j for j, dates in found.items() if dates is not None]
        if len(places) == 1:
            return data.iloc[:, np.arange(data.shape[1]) != places[0]], found[places[0]]
    return data, None


def _of_pandas(labels: Any) -> Dates | None:
    pandas = sys.modules["pandas"]
    kind = pandas.api.types.infer_dtype(labels)
    if kind == "period":
        labels = pandas.PeriodIndex(labels).to_timestamp()
    elif kind == "string":
        # Only the order of year, month and day leaves no room for doubt.
        if not (len(labels) and re.match(r"\d{4}-\d\d\b", str(labels.array[0]))):
            return None
    elif len(labels) and all(hasattr(time, "calendar") for time in labels):
        return _of_model(list(labels))
    elif kind not in ("datetime64", "datetime", "date"):
        return None
    try:
        times = pandas.DatetimeIndex(pandas.to_datetime(labels, format="ISO8601"))
    except (ValueError, TypeError):
        return None
    if times.tz is None:
        return _even(times.to_numpy(), times.to_numpy())
    return _even(times.tz_localize(None).to_numpy(), times.tz_convert(None).to_numpy())


def _of_model(times: list[Any]) -> Dates:
    """cftime's dates. A year of 360 or 365 days is stretched to a true one, which keeps its rows a year."""
    new_year = times[0].replace(month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
    days = {"360_day": 360, "noleap": 365, "all_leap": 366}.get(new_year.calendar, 365.25)
    seconds = np.array([(time - new_year).total_seconds() for time in times]) * (365.25 / days)
    dates: Dates = np.datetime64(new_year.year - 1970, "Y") + np.rint(1e6 * seconds).astype("m8[us]")
    return dates


def _even(local: Dates, universal: Dates) -> Dates:
    """Days by the local clock, and hours by one that has no summer time."""
    local, universal = local.astype("datetime64[us]"), universal.astype("datetime64[us]")
    known = ~np.isnat(local)
    return universal + (local[known] - universal[known]).min() if _is_hourly(local[known]) else local


def _is_hourly(dates: Dates) -> bool:
    return len(np.unique(dates.astype("datetime64[D]"))) < 0.75 * len(dates)
