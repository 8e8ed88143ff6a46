"""Which dimension runs over time, in each of the layouts of CF's appendix H.2."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.warning import Doubt
from betatail._cf.times import Dates, dates_of, holds_dates, is_time
from betatail._cf.values import values_of


class Layout(NamedTuple):
    along: tuple[Hashable, ...]  # The dimensions of the observations.
    dates: Dates | None = None  # Of the rows.
    calendar: str | None = None
    station: Hashable = None  # The dimension of stations that have their own times.
    cells: NDArray[np.intp] | None = None  # Then, by station and row, the observation or -1.


def find_layout(
    variables: Mapping[Any, Any], sizes: Mapping[Any, int], doubts: list[Doubt], *, is_array: bool
) -> Layout:
    """`variables` are the data and the coordinates, but for the bounds of cells."""

    def merit(name: Hashable) -> tuple[bool, ...]:
        time = variables[name]
        marked = time.attrs.get("standard_name") == "time" or time.attrs.get("axis") == "T" or name == "time"
        return time.size > 1, marked, any(map(is_time, time.dims)), name in sizes, time.ndim == 1

    long = [dim for dim in sizes if sizes[dim] != 1] or list(sizes)
    named = [dim for dim in long if is_time(dim)]
    texts = (
        v
        for name, v in variables.items()
        if v.ndim == 1 and v.dtype.kind in "OSUT" and not holds_dates(name, v)
    )
    labelled = {text.dims[0] for text in texts}
    dated = [name for name, v in variables.items() if v.ndim in (1, 2) and v.size and holds_dates(name, v)]
    # Such as the day on which each station opened.
    dated = [name for name in dated if name in sizes or not named or set(variables[name].dims) & set(named)]
    if dated:
        name = max(dated, key=merit)
        time = variables[name]
        try:
            dates, calendar = dates_of(values_of(name, time, [], from_file=True), time.attrs)
        except (ValueError, TypeError, OverflowError) as error:
            doubts.append(Doubt("undated", f"the dates in {checks.show(name)} cannot be read ({error})"))
            if time.ndim > 1 or _stations_of(variables, time.dims[0], time.size):
                raise ValueError(doubts[-1].message) from None
            return Layout(time.dims)
        own: tuple[Hashable, NDArray[Any]] | None
        if time.ndim == 2:
            along = max(time.dims, key=lambda dim: (is_time(dim), dim not in labelled, sizes[dim]))
            axis = 1 - time.dims.index(along)
            own = time.dims[axis], np.indices(time.shape)[axis].ravel()
        else:
            own = _stations_of(variables, time.dims[0], time.size)
        if own:
            rows, cells = _on_common_dates(dates.ravel(), own[1], sizes.get(own[0], 0), doubts)
            return Layout(time.dims, rows, calendar, own[0], cells)
        if calendar and np.isnat(dates).any():
            raise ValueError(f"{checks.show(name)} lacks some dates; drop those rows")
        return Layout(time.dims, dates, calendar)

    if any(_stations_of(variables, dim, size) for dim, size in sizes.items()):
        raise ValueError("the stations' rows stand one after another, and have no times to be matched by")
    first = long[:1] if len(long) == 2 and (is_array or sizes[long[0]] > sizes[long[1]]) else []
    for found in (named, [dim for dim in long if dim not in labelled], long, first):
        if len(found) == 1:
            return Layout((found[0],))
    raise ValueError(
        f"cannot tell which dimension is time: of {checks.show(list(sizes))}, none stands out as time; "
        "rename that one to 'time', or give it dates"
    )


def _stations_of(
    variables: Mapping[Any, Any], along: Hashable, size: int
) -> tuple[Hashable, NDArray[Any]] | None:
    """In a ragged array: the dimension of the stations, and the station of each observation or -1."""
    for name, variable in variables.items():
        if variable.attrs.get("sample_dimension") == along:
            counts = np.nan_to_num(values_of(name, variable, [], from_file=True)).astype(np.intp)
            if counts.ndim != 1 or (counts < 0).any() or counts.sum() > size:
                raise ValueError(f"the counts in {checks.show(name)} do not fit the {size:,} observations")
            stations = np.repeat(np.arange(len(counts)), counts)
            return variable.dims[0], np.pad(stations, (0, size - len(stations)), constant_values=-1)
        if "instance_dimension" in variable.attrs and variable.dims == (along,):
            stations = np.nan_to_num(values_of(name, variable, [], from_file=True), nan=-1).astype(np.intp)
            return variable.attrs["instance_dimension"], stations
    return None


def _on_common_dates(
    dates: Dates, stations: NDArray[np.intp], count: int, doubts: list[Doubt]
) -> tuple[Dates, NDArray[np.intp]]:
    """Every date that some station has, and `Layout.cells`."""
    used = np.flatnonzero(~np.isnat(dates) & (stations >= 0))
    rows, row = np.unique(dates[used], return_inverse=True)
    count = count or int(stations.max()) + 1
    if stations.max() >= count:
        raise ValueError(f"an observation is of station {stations.max()}, but there are only {count:,}")
    checks.require_memory("the stations side by side", 16 * count * len(rows))
    places, first = np.unique(stations[used] * len(rows) + row, return_index=True)
    if again := len(used) - len(places):
        found = f"{again:,} of the observations repeat a time of their station"
        if again > len(used) / 100:
            raise ValueError(f"{found}; keep one for each time")
        doubts.append(Doubt("rows", f"{found}, and were left out"))
    cells = np.full(count * len(rows), -1)
    cells[places] = used[first]
    return rows, cells.reshape(count, len(rows))
