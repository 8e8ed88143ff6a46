"""One sheet of an xlsx workbook as a grid.

calamine is several times faster than openpyxl, but takes errors and formulas with no result for empty cells,
and needs memory for every cell between the used ones. So it reads only the workbooks that are plain.
"""

from __future__ import annotations

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.compute as pc
from openpyxl.utils.datetime import from_excel
from python_calamine import CalamineWorkbook

from betatail._base.terms import option
from betatail._files.cells import Kind, parse, spelt, trim
from betatail._files.errors import InputError, Notes, listing, quote
from betatail._files.grid import Grid
from betatail._files.limits import check_size
from betatail._files.table import UNCALCULATED

_BATCH = 2_000
# Built-in formats of dates in East Asian and Thai editions of Excel, which neither library knows.
_LOCAL_DATES = frozenset((*range(27, 37), *range(50, 59), *range(71, 82)))
_FORMULA = r"</(\w+:)?f>|<(\w+:)?f\b[^>]*/>"
_NOT_PLAIN = "|".join(
    (
        rf"numFmtId=\"({'|'.join(map(str, sorted(_LOCAL_DATES)))})\"",
        r"<\w+:c[\s>]|<c>|<c\s+([^r]|r[^=]|r=[^\"])",  # Cells in a form that the next two lines would miss.
        r"<c\s[^>]*t=.e\b",
        rf"({_FORMULA})\s*(</c>|<v\s*/>|<v></v>)",
    )
)


def read_workbook(data: bytes, sheet: str | None, skip: int, notes: Notes) -> tuple[Grid, str]:
    """The cells of a sheet below its first `skip` rows, and the sheet's name."""
    try:
        plain, formulas, stale = _survey(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl speaks of styles that it would not save.
            book = _open(data, values=True)
            name = _choose(book, sheet, notes)
            if plain and not (formulas and stale) and (rows := _plain_rows(data, name)) is not None:
                return _grid(rows, skip), name
            unknown = _uncalculated(book[name], _open(data, values=False)[name], stale) if formulas else {}
            return _grid(_rows(book[name], unknown), skip), name
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever zipfile, zlib and the XML parser raise.
        raise InputError(f"the file is damaged, or is not an xlsx workbook ({error})") from None


def _survey(data: bytes) -> tuple[bool, bool, bool]:
    """Whether a workbook is plain, whether it has formulas, and whether it asks to be calculated anew."""
    plain, formulas, stale = True, False, False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(size=sum(entry.file_size for entry in archive.infolist()))
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("the file is a zip archive or an .ods sheet; unpack it, or save it as .xlsx")
        for name in (name for name in archive.namelist() if name.endswith(".xml")):
            xml = archive.read(name)
            formulas |= _has(xml, _FORMULA)
            stale |= _has(xml[-10_000:], r"fullCalcOnLoad=.(1|true)")
            plain = plain and not _has(xml, f"{_NOT_PLAIN}|{_far_cell(xml)}")
    return plain, formulas, stale


def _has(xml: bytes, pattern: str) -> bool:
    """Arrow's search is far quicker than that of `re`."""
    return bool(pc.match_substring_regex(pa.scalar(xml, pa.large_binary()), pattern).as_py())


def _far_cell(xml: bytes) -> str:
    """The pattern of a cell that lies far beyond what the numbers of rows and cells would fill."""
    rows = xml.count(b"<row") + 1
    width = xml.count(b"<c ") / rows
    letters, digits = 1 + (width > 10) + (width > 300), max(len(str(rows)), 4)
    return rf"<c\s+r=\"([A-Za-z]{{{letters + 1}}}|[A-Za-z]*\d{{{digits + 1}}})"


def _plain_rows(data: bytes, name: str) -> Iterable[list[Any]] | None:
    try:
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        return rows
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # Rust's panics are no Exception. openpyxl may do better, or says what is wrong.
        return None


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
            f"Sheet {quote(tables[0])} was read, but there are numbers in "
            f"{listing(map(quote, tables[1:]))} too. To read another, give {option('sheet', tables[1])}.",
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


def _uncalculated(saved: Any, formulas: Any, stale: bool) -> dict[int, list[int]]:
    """By row, the columns of the formulas with no result. openpyxl gives formulas or results, never both."""
    blank, zero, calculated = [], [], set()
    for i, (cells, sources) in enumerate(zip(saved.iter_rows(), formulas.iter_rows(), strict=True)):
        check_size(rows=i)
        for j in (j for j, source in enumerate(sources) if source.data_type == "f"):
            # A formula that gave "" is empty; one that no program has calculated only seems so.
            if (cells[j].data_type, cells[j].value) == ("n", None):
                blank.append((i, j))
            elif stale and cells[j].value == 0:
                zero.append((i, j))
            else:
                calculated.add(j)
    # Some writers store 0 for every result. Beside other results in its column, a 0 is taken to be one.
    unknown: dict[int, list[int]] = {}
    for i, j in blank + [(i, j) for i, j in zero if j not in calculated]:
        unknown.setdefault(i, []).append(j)
    return unknown


def _rows(sheet: Any, uncalculated: dict[int, list[int]]) -> Iterator[list[Any]]:
    def value(cell: Any) -> Any:
        if type(cell.value) in (int, float) and cell.style_array.numFmtId in _LOCAL_DATES:
            return from_excel(cell.value, sheet.parent.epoch)
        return "" if cell.value is None else cell.value

    for i, cells in enumerate(sheet.iter_rows()):
        row = list(map(value, cells))
        for j in uncalculated.get(i, ()):
            row[j] = UNCALCULATED
        yield row


def _grid(rows: Iterable[list[Any]], skip: int) -> Grid:
    texts, numbers, lengths, lines = [], [], [0], []
    batch: list[Any] = []

    def convert() -> None:
        is_number = np.fromiter(map({int, float}.__contains__, map(type, batch)), bool, len(batch))
        cells = np.fromiter(batch, object, len(batch))
        numbers.append(np.where(is_number, cells, np.nan).astype(np.float64))
        others = pa.array(list(map(str, cells[~is_number])), pa.large_string())
        texts.append(pc.replace_with_mask(spelt(numbers[-1]), pa.array(~is_number), others))
        check_size(cells=sum(map(len, numbers)))
        batch.clear()

    for line, row in enumerate(rows, 1):
        while row and row[-1] == "":
            row.pop()
        if line > skip and row:
            lines.append(line)
            lengths.append(len(row))
            batch += row
        if line % _BATCH == 0:
            check_size(rows=line)
            convert()
    convert()
    text = pa.LargeListArray.from_arrays(np.cumsum(lengths), pa.concat_arrays(texts))
    return Grid.from_rows(text, np.array(lines, dtype=np.intp), np.concatenate(numbers))
