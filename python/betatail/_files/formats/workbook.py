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

from betatail._base.terms import option
from betatail._files.cells import Kind, parse, trim
from betatail._files.errors import InputError, Notes, listing, quote
from betatail._files.grid import ROWS_OF_TEXT, Grid
from betatail._files.limits import check_size
from betatail._files.table import UNCALCULATED

_BATCH = 2_000


def read_workbook(data: bytes, sheet: str | None, skip: int, notes: Notes) -> tuple[Grid, str]:
    """The cells of a sheet below its first `skip` rows, and the sheet's name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(size=sum(entry.file_size for entry in archive.infolist()))
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError("the file is a zip archive or an .ods sheet; unpack it, or save it as .xlsx")
            calculated = _has_formulas(archive)
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore"
            )  # openpyxl speaks of styles and extensions that it would not save.
            book = _open(data, values=True)
            name = _choose(book, sheet, notes)
            if calculated:
                return _grid(_results(book[name], _open(data, values=False)[name]), skip), name
            return _grid(map(list, book[name].iter_rows(values_only=True)), skip), name
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile, zlib and the XML parser raise.
        raise InputError(f"the file is damaged, or is not an xlsx workbook ({error})") from None


def _open(data: bytes, *, values: bool) -> Any:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs declare too small a range, which would cut the table short.
    return book


def _choose(book: Any, wanted: str | None, notes: Notes) -> str:
    names: list[str] = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        if wanted in names:
            return wanted
        if wanted in map(str, range(1, len(names) + 1)):
            return names[int(wanted) - 1]
        raise InputError(
            f"there is no sheet {quote(wanted)}; {option('sheet')} takes {listing(map(quote, names))}"
        )
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"] or book.worksheets
    tables = [sheet.title for sheet in visible if _has_table(sheet)] or [visible[0].title]
    if len(tables) > 1:
        notes.add(
            "sheets",
            f"Sheet {quote(tables[0])} was read, but there are numbers in {listing(map(quote, tables[1:]))} "
            f"too. To read another, give {option('sheet', tables[1])}.",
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


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for name in (name for name in archive.namelist() if name.endswith(".xml")):
        with archive.open(name) as part:
            piece = b""
            while more := part.read(1 << 22):
                piece = piece[-3:] + more
                if any(tag in piece for tag in (b"</f>", b":f>")):
                    return True
    return False


def _results(saved: Any, formulas: Any) -> Iterator[list[Any]]:
    """The values of each row of a sheet with formulas. openpyxl gives those or their results, never both."""
    for cells, sources in zip(saved.iter_rows(), formulas.iter_rows(), strict=True):
        # A formula that gave "" is empty; one that no program has calculated only seems so.
        yield [
            UNCALCULATED if (source.data_type, cell.data_type, cell.value) == ("f", "n", None) else cell.value
            for cell, source in zip(cells, sources, strict=True)
        ]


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
