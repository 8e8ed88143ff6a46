"""A Parquet file as a table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from betatail._files.cells import Cells, parse, trim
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
            Column(name, j + 1, _cells(table.column(j), na), is_index=table.column_names[j] in index)
            for j, name in enumerate(names)
        ]
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"the Parquet file is damaged or cut short ({error})") from None
    return Table(columns, np.arange(1, table.num_rows + 1), line_word="row")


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
        return parse(repeat("00:00"))  # Only the kind matters, and a duration would print as a number.
    try:
        text = column.cast(pa.large_string()).combine_chunks()
    except pa.ArrowException:  # Lists, structures and raw bytes.
        return parse(repeat(str(column.type)))
    return parse(trim(pc.fill_null(text, "")), na)
