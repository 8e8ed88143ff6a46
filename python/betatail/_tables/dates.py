"""The dates of a table's rows, taken apart from its values."""

from __future__ import annotations

import importlib
import re
import sys
from typing import Any, TypeAlias

import numpy as np

from betatail._base import checks
from betatail._base.checks import is_instance
from betatail._base.text import printable
from betatail._cf.layouts import Layout
from betatail._cf.times import DAYS_A_YEAR, Dates, dates_of, model_dates
from betatail._tables.columns import Table, check_roles, read_table

__all__ = ["Dates", "dated_table", "undated_table"]

Dated: TypeAlias = tuple[Dates, str | None]  # with the name of a model's calendar


def dated_table(data: Any) -> tuple[Table, Dates | None]:
    """`data` without its one column of dates, and those dates or else its index's, in microseconds.

    A model's year of 360, 365 or 366 days is stretched to a true one, which keeps its rows a year.
    """
    # `betatail.read` gives a model's dates as true ones where it can, and then names their calendar.
    calendar = str(data.attrs.get("calendar")) if is_instance(data, "pandas", "DataFrame", "Series") else None
    data, found = _split(checks.loaded(data))
    table = _with_own_name(check_roles(read_table(data)), data)
    if found is None and isinstance(table.times, Layout) and table.times.dates is not None:
        found = table.times.dates, table.times.calendar
    elif found is None and table.times is not None:
        index = (
            sys.modules["pandas"].Index(table.times) if isinstance(table.times, np.ndarray) else table.times
        )
        levels = (_of_pandas(index.get_level_values(i)) for i in range(index.nlevels))
        found = next(filter(None, levels), None)
    if found is None:
        return table, None
    dates, calendar = found if found[1] or calendar not in DAYS_A_YEAR else _in_calendar(found[0], calendar)
    if calendar is None or not len(dates):
        return table, dates
    days = DAYS_A_YEAR.get(calendar, 365.25)
    new_year = model_dates(dates.min(keepdims=True), calendar)[0].replace(
        month=1, day=1, hour=0, minute=0, second=0, microsecond=0
    )
    elapsed = (dates - dates_of(np.array([new_year]), {})[0]).astype(np.float64) * (365.25 / days)
    start = np.datetime64(new_year.year - 1970, "Y")
    return table._replace(days_a_year=days), start + np.rint(elapsed).astype("m8[us]")


def undated_table(data: Any) -> Table:
    """For estimators that need no dates: a column of them only puts the rows in order."""
    data, found = _split(checks.loaded(data))
    table = check_roles(read_table(data))
    # Without all the dates, the order given is the better guess.
    if found is None or np.isnat(found[0]).any() or (found[0][1:] >= found[0][:-1]).all():
        return table
    order = np.argsort(found[0], kind="stable")
    columns = [
        (values[order], None if lost is None else lost[order], name) for values, lost, name in table.columns
    ]
    return table._replace(columns=columns)


def _with_own_name(table: Table, data: Any) -> Table:
    """A Series called 3 stays nameless, or its position 0 would no longer find it."""
    is_series = is_instance(data, "pandas", "Series") or is_instance(data, "polars", "Series")
    if not is_series or not isinstance(data.name, str | tuple) or not data.name:
        return table
    ((values, missing, _),) = table.columns
    return table._replace(columns=[(values, missing, printable(data.name))], names=(data.name,))


def _in_calendar(dates: Dates, calendar: str) -> Dated:
    """The model's days of these names, unless it lacks one, as it may once a frame has been resampled."""
    import cftime

    try:
        times = [
            cftime.datetime(*t.timetuple()[:6], t.microsecond, calendar=calendar) for t in dates.tolist()
        ]
    except (ValueError, AttributeError):
        return dates, None
    return dates_of(np.array(times), {})


def _split(data: Any) -> tuple[Any, Dated | None]:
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
            times, others = data.column(places[0]), [j for j in range(data.num_columns) if j != places[0]]
            return data.select(others), _even(_local_clock(times), np.asarray(times))
    if is_instance(data, "pandas", "DataFrame"):
        found = {j: _of_pandas(data.iloc[:, j]) for j, kind in enumerate(data.dtypes) if kind.kind in "MO"}
        places = [j for j, dates in found.items() if dates is not None]
        if len(places) == 1:
            return data.iloc[:, np.arange(data.shape[1]) != places[0]], found[places[0]]
    return data, None


def _local_clock(times: Any) -> Dates:
    zone = getattr(times.type, "tz", None)
    if zone and (fixed := re.fullmatch(r"([+-])(\d\d):?(\d\d)", zone)):  # Older Arrows know only named zones.
        minutes = int(fixed[1] + "1") * (60 * int(fixed[2]) + int(fixed[3]))
        return np.asarray(np.asarray(times) + np.timedelta64(minutes, "m"))
    return np.asarray(importlib.import_module("pyarrow.compute").local_timestamp(times) if zone else times)


def _of_pandas(labels: Any) -> Dated | None:
    pandas = sys.modules["pandas"]
    kind = pandas.api.types.infer_dtype(labels)
    if kind == "period":  # Through timestamps, pandas 2 would reach only from 1677 to 2262.
        return pandas.PeriodIndex(labels).asfreq("s", how="start").asi8.view("M8[s]").astype("M8[us]"), None
    if kind == "string":
        # Only the order of year, month and day leaves no room for doubt.
        if not (len(labels) and re.match(r"\d{4}-\d\d\b", str(labels.array[0]))):
            return None
    elif len(labels) and all(hasattr(time, "calendar") for time in labels):
        return dates_of(np.asarray(labels), {})
    elif kind not in ("datetime64", "datetime", "date"):
        return None
    try:
        times = pandas.DatetimeIndex(pandas.to_datetime(labels, format="ISO8601"))
    except pandas.errors.OutOfBoundsDatetime:
        try:
            return dates_of(np.asarray(labels, dtype=object), {})
        except ValueError:
            return None
    except (ValueError, TypeError):
        return None
    if times.tz is None:
        return _even(times.to_numpy(), times.to_numpy())
    return _even(times.tz_localize(None).to_numpy(), times.tz_convert(None).to_numpy())


def _even(local: Dates, universal: Dates) -> Dated:
    """Days by the local clock, and hours by one that has no summer time."""
    local, universal = local.astype("datetime64[us]"), universal.astype("datetime64[us]")
    known = ~np.isnat(local)
    hourly = _is_hourly(local[known])
    return universal + (local[known] - universal[known]).min() if hourly else local, None


def _is_hourly(dates: Dates) -> bool:
    return len(np.unique(dates.astype("datetime64[D]"))) < 0.75 * len(dates)
