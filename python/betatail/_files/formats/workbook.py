"""One sheet of an xlsx workbook as a grid, through calamine.

calamine takes errors and formulas with no result for empty cells, and needs memory for every cell between the
used ones. So the few workbooks that have such cells are mended before it sees them.
"""

from __future__ import annotations

import datetime
import io
import itertools
import operator
import re
import zipfile
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from betatail._base.checks import require_memory
from betatail._base.terms import option
from betatail._files.cells import Kind, spelt
from betatail._files.errors import InputError, Notes, listing, quote
from betatail._files.grid import Grid
from betatail._files.limits import check_size
from betatail._files.table import UNCALCULATED

Rows: TypeAlias = list[list[Any]]

_ERROR = rb"(<(?:\w+:)?c\s[^<>]*\bt=.)e\b"
# Built-in formats of dates in East Asian and Thai editions of Excel, which calamine does not know.
_LOCAL_DATE = rb"(<(?:\w+:)?xf\s[^<>]*numFmtId=.)(?:2[7-9]|3[0-6]|5[0-8]|7[1-9]|8[01])\b"
_FORMULA = (
    rb"<(\w+:)?c\b([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>)"
    rb"\s*(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v>(%s)</[\w:]+>)?\s*</(?:\w+:)?c>"
)
_PLACE = rb"(\sr\s*=\s*[\"'])([A-Za-z]*)(\d+)"
_NAMES = [bytes(name) for size in range(4) for name in itertools.product(range(65, 91), repeat=size)]
_COLUMNS = {name: j for j, name in enumerate(_NAMES)}  # A is 1.


def read_workbook(data: bytes, sheet: str | None, skip: int, notes: Notes) -> tuple[Grid, str]:
    """The cells of a sheet below its first `skip` rows, and the sheet's name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(size=sum(entry.file_size for entry in archive.infolist()))
            parts = {name: archive.read(name) for name in archive.namelist()}
        if "[Content_Types].xml" not in parts or "xl/workbook.bin" in parts:
            raise InputError("the file is a zip archive, or .ods or .xlsb; unpack it, or save it as .xlsx")
        settings = parts.get("xl/workbook.xml", b"")
        stale = _has(settings, rb"fullCalcOnLoad=.(1|true)")
        parts |= {name: _mended(xml, stale) for name, xml in parts.items() if name.endswith(".xml")}
        name = _choose(parts, sheet, notes)
        rows = _rows(_open(parts), name)
        epoch = (1904, 1, 1) if _has(settings, rb"date1904=.(1|true)") else (1899, 12, 30)
        return _grid(_early_dates(rows, parts, name, datetime.datetime(*epoch)), skip), name
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # Rust's panics are no Exception.
        raise InputError(f"the file is damaged, or is not an xlsx workbook ({error})") from None


def _has(xml: bytes, pattern: bytes) -> bool:
    """Arrow's search is far quicker than that of `re`."""
    return bool(pc.match_substring_regex(pa.scalar(xml, pa.large_binary()), pattern.decode()).as_py())


def _mended(xml: bytes, stale: bool) -> bytes:
    """With errors as text. A `stale` workbook asks to be calculated anew."""
    rows = xml.count(b"row>") + 1
    width = xml.count(b"c>") / rows
    letters, digits = 2 + (width > 10) + (width > 300), 1 + max(len(str(rows)), 4)
    far = rb"\sr\s*=\s*.([A-Za-z]{%d,}\d|[A-Za-z]*\d{%d})" % (letters, digits)
    no_result = _FORMULA % (b"0?" if stale else b"")
    if not _has(xml, b"|".join((_ERROR, _LOCAL_DATE, no_result, far))):
        return xml
    xml = re.sub(_LOCAL_DATE, rb"\g<1>22", re.sub(_ERROR, rb"\1str", xml))
    xml = _with_formulas_marked(xml, stale) if _has(xml, no_result) else xml
    return _drawn_together(xml) if _has(xml, far) else xml


def _with_formulas_marked(xml: bytes, stale: bool) -> bytes:
    """Some writers store 0 for every result. Beside other results in its column, a 0 is taken to be one."""

    def column(cell: re.Match[bytes]) -> bytes:
        return place[2] if (place := re.search(_PLACE, cell[2])) else b""

    def marked(cell: re.Match[bytes]) -> bytes:
        is_text = re.search(rb"\bt=.str", cell[2])  # A formula that gave "" is empty.
        if is_text or (cell[3] and (not stale or column(cell) in calculated)):
            return cell[0]
        return b'<c%s t="str"><v>%s</v></c>' % (re.sub(rb"\bt=\S+", b"", cell[2]), UNCALCULATED.encode())

    formula = re.compile(_FORMULA % b"[^<]*")
    calculated = {column(cell) for cell in formula.finditer(xml) if cell[3] not in (None, b"", b"0")}
    return formula.sub(marked, xml)


def _drawn_together(xml: bytes) -> bytes:
    """With vast runs of empty columns cut short, so that a stray cell far out costs little."""
    places = re.findall(_PLACE, xml)
    used = sorted({_COLUMNS[letters.upper()] for _, letters, _ in places})
    rows = max((int(row) for *_, row in places), default=0)
    strides = np.minimum(np.diff(used, prepend=0), max(27, 1_000_000 // (rows + 1)))
    moved, columns = dict(zip(used, strides.cumsum().tolist(), strict=True)), int(strides.sum())
    check_size(rows=rows, cells=rows * columns)
    require_memory("reading the workbook", 40 * rows * columns)
    return re.sub(_PLACE, lambda at: at[1] + _NAMES[moved[_COLUMNS[at[2].upper()]]] + at[3], xml)


def _open(parts: dict[str, bytes]) -> CalamineWorkbook:
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue()))


def _rows(book: CalamineWorkbook, name: str) -> Rows:
    return list(book.get_sheet_by_name(name).to_python(skip_empty_area=False))


def _choose(parts: dict[str, bytes], wanted: str | None, notes: Notes) -> str:
    def top(xml: bytes) -> bytes:
        end = re.compile(rb"</(\w+:|)row>").search(xml, 200_000)
        return xml[: end.end()] + b"</%ssheetData>" % end[1] if end else xml

    book = _open({name: top(xml) for name, xml in parts.items()})
    names: list[str] = book.sheet_names
    if wanted is not None:
        choices = {str(number): name for number, name in enumerate(names, 1)} | {name: name for name in names}
        if wanted not in choices:
            listed = listing(map(quote, names))
            raise InputError(f"there is no sheet {quote(wanted)}; {option('sheet')} takes {listed}")
        return choices[wanted]
    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible] or names
    tables = [name for name in visible if len(visible) > 1 and _has_table(_rows(book, name))] or visible[:1]
    if len(tables) > 1:
        notes.add(
            "sheets",
            f"Sheet {quote(tables[0])} was read, but there are numbers in "
            f"{listing(map(quote, tables[1:]))} too. To read another, give {option('sheet', tables[1])}.",
        )
    return str(tables[0])


def _has_table(rows: Rows) -> bool:
    kind, row = _grid(rows[:500], 0).kinds(())
    return bool(np.count_nonzero(np.bincount(row[kind == Kind.NUMBER]) > 1) > 1)


def _early_dates(rows: Rows, parts: dict[str, bytes], name: str, epoch: datetime.datetime) -> Rows:
    """calamine leaves only the time of a date before the epoch. With no styles, it gives the day's number."""
    for j in range(len(rows[0]) if rows else 0):
        negative = rb"r=.%s\d+\b[^<>]*>\s*<(\w+:)?v>-" % _NAMES[j + 1]
        has_clocks = datetime.time in map(type, map(operator.itemgetter(j), rows))
        if has_clocks and any(_has(xml, negative) for xml in parts.values()):
            unstyled = _open(parts | {"xl/styles.xml": b"<styleSheet></styleSheet>"})
            numbers = [row[j] for row in _rows(unstyled, name)]
            days = {i: day for i, day in enumerate(numbers) if type(day) is float and day != rows[i][j]}
            # Excel's day 60 is a 29 February that never was. Programs that use it count without that fault.
            faulty = epoch.year < 1900 and not any(60 <= day < 61 for day in days.values())
            for i, day in days.items():
                rows[i][j] = epoch + datetime.timedelta(faulty and 1 <= day < 60, round(86400 * day))
    return rows


def _grid(rows: Rows, skip: int) -> Grid:
    rows = rows[skip:]
    for row in rows:
        while row and row[-1] == "":
            row.pop()
    ends = np.cumsum([0, *map(len, rows)])
    check_size(rows=len(rows), cells=int(ends[-1]))
    cells = np.fromiter(itertools.chain.from_iterable(rows), object, ends[-1])
    is_number = np.fromiter(map({int, float}.__contains__, map(type, cells)), bool, len(cells))
    numbers = np.where(is_number, cells, np.nan).astype(np.float64)
    others = pa.array(list(map(str, cells[~is_number])), pa.large_string())
    text = pc.replace_with_mask(spelt(numbers), pa.array(~is_number), others)
    return Grid.from_rows(pa.LargeListArray.from_arrays(ends, text), np.arange(len(rows)) + skip + 1, numbers)
