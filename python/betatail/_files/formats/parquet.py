"""A Parquet file as a table."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from betatail._files.cells import Cells, Kind, parse, trim
from betatail._files.errors import InputError, Notes
from betatail._files.limits import check_size
from betatail._files.table import Column, Table, unique_names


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
            Column(name, j + 1, _cells(table[j], field, na), is_index=field.name in index)
            for j, (name, field) in enumerate(zip(names, table.schema, strict=True))
        ]
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"the Parquet file is damaged or cut short ({error})") from None
    return Table(columns, np.arange(1, table.num_rows + 1), line_word="row")


def _cells(column: pa.ChunkedArray, field: pa.Field, na: Sequence[str]) -> Cells:
    column = _without_periods(column, field)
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


def _without_periods(column: pa.ChunkedArray, field: pa.Field) -> pa.ChunkedArray:
    """pandas keeps periods as whole numbers. Their type is known to Arrow only once pandas has used it."""
    about = field.metadata or {}
    if about.get(b"ARROW:extension:name") == b"pandas.period":
        frequency = json.loads(about[b"ARROW:extension:metadata"])["freq"]
    elif not (frequency := getattr(field.type, "freq", None)):
        return column
    ordinals = column.cast(pa.int64()).fill_null(np.iinfo(np.int64).min).to_numpy()
    periods = pd.arrays.PeriodArray(ordinals, dtype=pd.PeriodDtype(frequency))
    # Through timestamps, pandas 2 would reach only from 1677 to 2262.
    return pa.chunked_array([pa.array(periods.asfreq("s", how="start").astype("i8").view("M8[s]"))])
