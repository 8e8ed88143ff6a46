"""A Parquet file as a table."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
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
            Column(
                name,
                j + 1,
                _cells(_without_periods(table.column(j), table.field(j)), na),
                is_index=table.column_names[j] in index,
            )
            for j, name in enumerate(names)
        ]
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"the Parquet file is damaged or cut short ({error})") from None
    return Table(columns, np.arange(1, table.num_rows + 1), line_word="row")


def _without_periods(column: pa.ChunkedArray, field: pa.Field) -> pa.ChunkedArray:
    """pandas keeps periods as whole numbers. Their type is known to Arrow only once pandas has used it."""
    about = field.metadata or {}
    if getattr(field.type, "extension_name", None) == "pandas.period":
        frequency, column = field.type.freq, column.cast(pa.int64())
    elif about.get(b"ARROW:extension:name") == b"pandas.period":
        frequency = json.loads(about[b"ARROW:extension:metadata"])["freq"]
    else:
        return column
    ordinals = column.fill_null(np.iinfo(np.int64).min).to_numpy()
    periods = pd.arrays.PeriodArray(ordinals, dtype=pd.PeriodDtype(frequency))
    return pa.chunked_array([pa.array(periods.to_timestamp())])


def _cells(column: pa.ChunkedArray, na: Sequence[str]) -> Cells:
    def repeat(text: str) -> pa.Array:
        return pa.repeat(pa.scalar(text, pa.large_string()), len(column))

    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_decimal(column.type):
        column = column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return parse(repeat(""), stored=column.to_numpy().astype(np.float64))
    if pa.types.is_temporal(column.type):
        # A duration would print as a number.
        text = (
            repeat("?")
            if pa.types.is_duration(column.type)
            else column.cast(pa.large_string()).combine_chunks()
        )
        blank = parse(repeat(""))
        kind = np.where(column.is_null().to_numpy(), Kind.EMPTY, Kind.DATE).astype(np.int8)
        return Cells(pc.fill_null(text, ""), kind, blank.point, blank.comma)
    try:
        text = column.cast(pa.large_string()).combine_chunks()
    except pa.ArrowException:  # Lists, structures and raw bytes.
        return parse(repeat(str(column.type)))
    return parse(trim(pc.fill_null(text, "")), na)
