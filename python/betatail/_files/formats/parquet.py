"""A Parquet file as a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from betatail._files.cells import Cells, Kind, parse, trim
from betatail._files.errors import InputError, Notes
from betatail._files.limits import check_size
from betatail._files.table import Column, Table, unique_names

# Arrow knows pandas' periods, which are kept as whole numbers, only once pandas has handed it some.
pa.array(pd.PeriodIndex([], freq="D").array)


def read_parquet(data: bytes, na: Sequence[str], notes: Notes) -> Table:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        check_size(
            size=sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)),
            rows=about.num_rows,
            columns=about.num_columns,
            cells=about.num_rows * about.num_columns,
        )
        table = file.read()
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        names = unique_names(table.column_names, notes)
        columns = [
            Column(name, j + 1, _cells(table[j], na), is_index=table.field(j).name in index)
            for j, name in enumerate(names)
        ]
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"the Parquet file is damaged or cut short ({error})") from None
    return Table(columns, np.arange(1, table.num_rows + 1), line_word="row")


def _cells(column: pa.ChunkedArray, na: Sequence[str]) -> Cells:
    if hasattr(column.type, "freq"):  # Through timestamps, pandas 2 would reach only from 1677 to 2262.
        starts: Any = pd.PeriodIndex(column.to_pandas()).asfreq("s", how="S")
        column = pa.chunked_array([pa.array(starts.asi8.view("M8[s]"))])
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_decimal(column.type):
        column = column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return Cells.of_numbers(column.to_numpy().astype(np.float64))
    if (getattr(column.type, "tz", None) or "").startswith(("+", "-")):  # Older Arrows know only named zones.
        return parse(pa.array(column.to_pandas().astype(str), pa.large_string()).fill_null(""), ["NaT"])
    try:  # A duration would print as a number.
        text = None if pa.types.is_duration(column.type) else column.cast(pa.large_string())
    except pa.ArrowException:  # Lists, structures and raw bytes.
        text = None
    if text is None:
        return parse(pa.repeat(pa.scalar(str(column.type), pa.large_string()), len(column)))
    if not pa.types.is_temporal(column.type):
        return parse(trim(text.combine_chunks().fill_null("")), na)
    kind = np.where(column.is_null().to_numpy(), Kind.EMPTY, Kind.DATE).astype(np.int8)
    return Cells(text.combine_chunks().fill_null(""), kind, *np.broadcast_to(np.nan, (2, len(kind))))
