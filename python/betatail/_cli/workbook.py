"""One sheet of an xlsx workbook as a grid."""

from __future__ import annotations

import io
import itertools
import math
import warnings
import zipfile
from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np
import openpyxl
import pyarrow as pa

from betatail._cli.cells import Kind, parse, trim
from betatail._cli.errors import InputError, listing, option, quote
from betatail._cli.grid import ROWS_OF_TEXT, Grid
from betatail._cli.limits import check_size
from betatail._cli.table import UNCALCULATED

_BATCH = 2_000


def read_workbook(data: bytes, sheet: str | None, skip: int, notes: list[str]) -> tuple[Grid, str]:
    """The cells of a sheet below its first `skip` rows, and the sheet's name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(size=sum(entry.file_size for entry in archive.infolist()))
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("the file is a zip archive or an .ods sheet; unpack it, or save it as .xlsx")
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore"
            )  # openpyxl speaks of styles and extensions that it would not save.
            name = _choose(_open(data, values=True), sheet, notes)
            return _grid(_rows(data, name), skip), name
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile, zlib and the XML parser raise.
        raise InputError(f"the file is damaged, or is not an xlsx workbook ({error})") from None


def _open(data: bytes, *, values: bool) -> Any:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs declare too small a range, which would cut the table short.
    return book


def _choose(book: Any, wanted: str | None, notes: list[str]) -> str:
    names: list[str] = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        if wanted in names:
            return wanted
        if wanted in map(str, range(1, len(names) + 1)):
            return names[int(wanted) - 1]
        raise InputError(f"there is no sheet {quote(wanted)}; --sheet takes {listing(map(quote, names))}")
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"] or book.worksheets
    tables = [sheet.title for sheet in visible if _has_table(sheet)] or [visible[0].title]
    if len(tables) > 1:
        notes.append(
            f"Sheet {quote(tables[0])} was read, but there are numbers in {listing(map(quote, tables[1:]))} "
            f"too. To read another, give {option('--sheet', tables[1])}."
        )
    return str(tables[0])


def _has_table(sheet: Any) -> bool:
    found = 0
    for row in itertools.islice(sheet.iter_rows(values_only=True), 500):
        text = pa.array([str(value) for value in row if value is not None], pa.large_string())
        found += int(np.count_nonzero(parse(trim(text)).kind == Kind.NUMBER) > 1)
        if found > 1:
            return True
    return False


def _rows(data: bytes, name: str) -> Iterator[list[Any]]:
    """The values of each row. openpyxl gives formulas or their results, so formulas take a second pass."""
    results = enumerate(_open(data, values=True)[name].iter_rows())
    for index, row in enumerate(_open(data, values=False)[name].iter_rows()):
        values = [cell.value for cell in row]
        if formulas := [j for j, cell in enumerate(row) if cell.data_type == "f"]:
            saved = next(cells for i, cells in results if i == index)
            for j in formulas:
                # A formula that gave "" is empty; one that no program has calculated only seems so.
                never_run = saved[j].value is None and saved[j].data_type == "n"
                values[j] = UNCALCULATED if never_run else saved[j].value
        yield values


def _grid(rows: Iterator[list[Any]], skip: int) -> Grid:
    batches, batch, lines, stored = [], [], [], array("d")
    for line, row in enumerate(rows, 1):
        check_size(rows=line, cells=len(stored))
        while row and row[-1] is None:
            row.pop()
        if line > skip and row:
            lines.append(line)
            batch.append(["" if value is None else str(value) for value in row])
            stored.extend([value if type(value) in (int, float) else math.nan for value in row])
            if len(batch) == _BATCH:
                batches.append(pa.array(batch, ROWS_OF_TEXT))
                batch = []
    text = pa.concat_arrays([*batches, pa.array(batch, ROWS_OF_TEXT)])
    return Grid.from_rows(text, np.array(lines, dtype=np.intp), np.array(stored))
