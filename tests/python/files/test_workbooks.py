"""Workbooks."""

import datetime
import gzip
import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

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


def from_xlsxwriter(results):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, "abc")
        for i, (row, result) in enumerate(zip(ROWS, results, strict=True), 1):
            sheet.write_row(i, 0, row)
            sheet.write_formula(i, 2, f"=A{i + 1}-12", None, result)
    return file.getvalue()


def test_zeros_that_stand_for_results_yet_to_be_calculated(read):
    content = from_xlsxwriter([0] * 4)
    with pytest.raises(InputError, match="row 2, column 3.*formula with no saved result"):
        read(content)
    assert read(content, exclude=["c"]).values.tolist() == ROWS
    assert read(from_xlsxwriter([-10.766, 975, 0, -9])).values[:, 2].tolist() == [-10.766, 975, 0, -9]


@pytest.mark.parametrize("form", [14, 22, 27, 31, 36, 50, 58])
def test_built_in_formats_of_dates(frame_of, form):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, style = book.add_worksheet(), book.add_format({"num_format": form})
        sheet.write_row(0, 0, ["日付", "a", "b"])
        for i, (day, row) in enumerate(zip([43840, 43831, 43900, 43835], ROWS, strict=True), 1):
            sheet.write(i, 0, day, style)
            sheet.write_row(i, 1, row)
    # Excel leaves these formats undefined, as they depend on the edition.
    bare = io.BytesIO()
    with zipfile.ZipFile(file) as source, zipfile.ZipFile(bare, "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb"<numFmts.*</numFmts>", b"", source.read(name)))
    frame = frame_of(bare.getvalue())
    assert (frame.to_numpy().tolist(), frame.index[1]) == (ROWS, datetime.datetime(2020, 1, 1))


def test_cells_of_every_type(frame_of):
    days = [datetime.datetime(2020, 1, 1, 6 * i) for i in range(4)]
    rows = [[None, day, *row, True, " x", None, 1e-7 * row[0]] for day, row in zip(days, ROWS, strict=True)]
    frame = frame_of(
        workbook(s=[[], ["Title"], [None, "day", 2019, 401234567890123, "wet", "note", None, 0.5], *rows])
    )
    assert (list(frame), list(frame.index)) == (["2019", "401234567890123", "0.5"], days)


def test_strict_open_xml(read):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(s=TABLE))) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            usual = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
            target.writestr(name, re.sub(usual, rb"purl.oclc.org/ooxml/\1", source.read(name)))
    assert b"purl.oclc.org/ooxml/spreadsheetml/main" in file.getvalue()
    assert read(file.getvalue()).values.tolist() == ROWS


def test_dates_before_1900(frame_of):
    days = [datetime.datetime(*day) for day in ((1850, 3, 4, 6), (1899, 12, 29), (1900, 1, 2), (1950, 5, 6))]
    # Excel itself can keep the early ones only as text.
    for cells in (
        days,
        ["1850-03-04 06:00", "1899-12-29", *days[2:]],
        ["04.03.1850 6:00", "29.12.1899", *days[2:]],
    ):
        rows = [[cell, *row] for cell, row in zip(cells, ROWS, strict=True)]
        assert list(frame_of(workbook(s=[["day", "a", "b"], *rows])).index) == days


def test_only_the_top_of_the_other_sheets_is_read(read):
    long = [["c", "d"], *ROWS * 1000]
    data = read(workbook(first=long, second=long))
    assert (len(data.values), "sheet='second'" in data.notes[0]) == (4000, True)


def test_a_stray_cell_in_the_far_corner_costs_no_memory(read):
    stray = b'<row r="99999"><c r="XFD99999" t="inlineStr"><is><t>x</t></is></c></row></sheetData>'
    assert read(edited(workbook(s=TABLE), b"</sheetData>", stray)).values.tolist() == ROWS
