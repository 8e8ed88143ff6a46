"""Long tables, which have a row for each station and date."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from betatail._base.terms import option
from betatail._files.cells import Kind
from betatail._files.dataset import Part
from betatail._files.errors import InputError, Notes, count, quote
from betatail._files.grid import Indices
from betatail._files.limits import check_size
from betatail._files.table import Column, Table, tidy_name
from betatail._files.times.calendar import Times, called

STATION = "station|site|gauge|gage|buoy|location|stn|staid|ticker|symbol|pegel|estaci[oó]n"


def stations_of(columns: list[Column], table: Table) -> dict[str, Indices]:
    """The rows of each station, in the order of the file. Several columns may name it together."""
    for column in columns:
        if (blank := column.cells.kind == Kind.EMPTY).any():
            raise InputError(f"{table.place(int(blank.argmax()), column)} is empty, but must name a station")
    space = pa.scalar(" ", pa.large_string())
    spelt = pc.binary_join_element_wise(*(c.cells.labels() for c in columns), space).dictionary_encode()
    check_size(columns=len(spelt.dictionary))
    names = pa.array(map(tidy_name, spelt.dictionary.to_pylist()))
    key = _codes(names)[spelt.indices.to_numpy()]
    rows = np.split(np.argsort(key, kind="stable"), np.cumsum(np.bincount(key))[:-1])
    return dict(zip(names.unique().to_pylist(), rows, strict=True))


def by_station(part: Part, stations: dict[str, Indices]) -> list[Part]:
    return [
        replace(
            part,
            label=f"{part.label}, station {quote(station)}",
            series=[replace(series, station=station, values=series.values[rows]) for series in part.series],
            dates=None if part.dates is None else part.dates[rows],
        )
        for station, rows in stations.items()
    ]


def point_out_pooling(table: Table, times: Times, notes: Notes) -> None:
    """Warn if the rows seem to be several series, which would be taken for one."""
    if times.dates is None or (times.dates[1:] > times.dates[:-1]).all():
        return
    rows = np.flatnonzero(~np.isnat(times.dates))
    day = _codes(pa.array(times.dates[rows].view(np.int64)))
    repeats = np.bincount(day)
    if len(repeats) < 3 or len(repeats) > 0.95 * len(rows):
        return
    others = [column for column in table.columns if column not in times.columns]
    for column in sorted(others, key=lambda column: not called(column, f".*({STATION}).*")):
        if len(column.cells.labels().slice(0, 10_000).unique()) > 4 * repeats.max():
            continue
        station = _codes(column.cells.labels().take(rows))
        few = station.max() < min(4 * repeats.max(), len(rows) / 3)
        if few and len(pa.array(station * len(repeats) + day).unique()) > 0.99 * len(rows):
            notes.add(
                "pooled",
                f"Each date occurs once for each of the {station.max() + 1:,} values of "
                f"{quote(column.name)}, "
                f"and their rows were pooled. For a variable for each, give {option('by', column.name)}.",
            )
            return
    steps = np.diff(times.dates[rows].view(np.int64))
    back = np.flatnonzero(steps < 0 if np.median(steps) >= 0 else steps > 0)
    if 0 < len(back) < len(rows) / 10 and len(repeats) < 0.75 * len(rows):
        notes.add(
            "pooled",
            f"The dates start again {count(len(back), 'time')}, first at {table.line_word} "
            f"{table.lines[rows[back[0] + 1]]}, and all rows were pooled. If they are several series, put "
            f"each in a file of its own, or name them in a column and give {option('by')}.",
        )


def _codes(values: pa.Array) -> Indices:
    """Equal values get equal numbers, from 0 in the order in which they first occur."""
    return np.asarray(values.dictionary_encode().indices.to_numpy(), dtype=np.intp)
