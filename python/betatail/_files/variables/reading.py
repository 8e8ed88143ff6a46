"""The variables of one table, and the dates of its rows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from betatail._files.dataset import Origin, Series
from betatail._files.errors import Notes
from betatail._files.options import ReadOptions
from betatail._files.table import Table
from betatail._files.times.calendar import Times
from betatail._files.variables import markers
from betatail._files.variables.decimal_mark import NumberReader
from betatail._files.variables.selection import select


def read_series(
    table: Table, times: Times, options: ReadOptions, origin: Origin, notes: Notes
) -> list[Series]:
    """What is left out goes to `origin`."""
    own: dict[str, list[str]] = {column.name: [] for column in table.columns}
    names = table.by_name()
    for _, name, marker in markers.for_columns(options.na, names):
        own[names[name].name].append(marker)
    table = replace(table, columns=[replace(c, cells=c.cells.missing(own[c.name])) for c in table.columns])
    columns, skipped = select(table, times, options, notes)
    origin.skipped_columns += [column for column in skipped if column not in origin.skipped_columns[:100]]

    reader = NumberReader(table, options.decimal, origin.delimiter)
    values = {column.name: reader.values(column) for column in columns}
    for name, numbers in values.items():
        if own[name]:
            gaps = markers.marked(numbers, markers.as_numbers(own[name], reader.marks[name]))
            values[name] = np.where(gaps, np.nan, numbers)
    markers.blank_out(values, reader.marks, options.na, notes)
    for column in columns:
        reader.refuse_mixed_units(column, values[column.name])
    origin.decimal = next(iter(reader.marks_seen)) if len(reader.marks_seen) == 1 else None
    return [Series(column.name, "", values[column.name], column.position) for column in columns]
