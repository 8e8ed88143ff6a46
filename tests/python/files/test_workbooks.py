"""Workbooks."""

import datetime
import gzip
import io
import zipfile

import openpyxl
import pytest

from betatail._files import limits
from betatail._files.errors import InputError

ROWS = [[1.234, 5], [987, 2.5], [12, -1], [3, 40]]
TABLE = [["a", "b"], *ROWS]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.active = len(sheets) - 1
    book.save(file)
    return file.getvalue()


def edited(content, old, new):
    """The workbook with a change in its first sheet that openpyxl cannot make."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name.endswith("sheet1.xml"):
                part = part.replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
                assert old in part
                part = part.replace(old, new)
            target.writestr(name, part)
    return file.getvalue()


def test_a_sheet_with_a_title_a_margin_and_dates(read):
    rows = [[None, datetime.datetime(2020, 1, day), *row] for day, row in enumerate(ROWS, 1)]
    rows[1] += [None, "a remark"]
    for pack in (bytes, gzip.compress):
        data = read(pack(workbook(flows=[["Flows"], [], [None, "day", 2019, 2020], *rows])))
        assert (data.columns, data.values.tolist(), data.origins[0].header_line) == (
            ["2019", "2020"],
            ROWS,
            3,
        )


def test_stored_numbers_have_no_decimal_mark(read):
    assert read(workbook(s=[*TABLE, ["1,5", "2,5"]])).values.tolist() == [*ROWS, [1.5, 2.5]]
    assert read(workbook(s=TABLE), decimal=",").values.tolist() == ROWS
    with pytest.raises(InputError, match="row 6, column 1.*decimal"):
        read(workbook(s=[*TABLE, ["1,500", 3]]))


def test_choosing_a_sheet(read):
    content = workbook(hidden=TABLE, cover=[["Read me"]], first=TABLE, second=[["c", "d"], *ROWS])
    data = read(content)
    assert data.origins[0].sheet == "first"
    assert "sheet='second'" in data.notes[0]
    assert read(content, sheet="second").columns == read(content, sheet="4").columns == ["c", "d"]
    with pytest.raises(InputError, match="no sheet 'third'.*'second'"):
        read(content, sheet="third")


def test_error_cells(read):
    assert read(workbook(s=[*TABLE, ["#N/A", 1]])).rows_dropped == 1
    for cell in ("#DIV/0!", True, datetime.datetime(2020, 5, 1)):
        with pytest.raises(InputError, match=r"row 6, column 1 \('a'\)"):
            read(workbook(s=[*TABLE, [cell, 1]]))


def test_formulas(read):
    content = workbook(s=[*TABLE, [], [7, "=A7*2"]])
    with pytest.raises(InputError, match="row 7, column 2.*formula with no saved result"):
        read(content)
    with pytest.raises(InputError, match="row 2, column 3.*formula with no saved result"):
        read(workbook(s=[["a", "b", "c"], *([*row, "=1+1"] for row in ROWS)]))
    assert read(edited(content, b"<v/>", b"<v>14</v>")).values[-1].tolist() == [7, 14]
    assert read(edited(content, b'r="B7"', b'r="B7" t="str"')).rows_dropped == 1


def test_a_wrong_declared_range_cuts_nothing(read):
    assert read(edited(workbook(s=TABLE), b"A1:B5", b"A1:A2")).values.tolist() == ROWS


def test_damage_and_size(read, monkeypatch):
    content = workbook(s=TABLE)
    for damaged in (content[:-30], content[:100] + content[400:]):
        with pytest.raises(InputError, match="damaged"):
            read(damaged)
    monkeypatch.setattr(limits, "MAX_CELLS", 3)
    with pytest.raises(InputError, match="limit of 3 cells"):
        read(content)
