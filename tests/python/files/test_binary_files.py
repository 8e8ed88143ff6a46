"""Workbooks and Parquet files."""

import datetime
import decimal
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from betatail._files import limits
from betatail._files.errors import InputError
from betatail._files.options import ReadOptions
from betatail._files.reader import read_dataset

ROWS = [[1.234, 5], [987, 2.5], [12, -1], [3, 40]]
TABLE = [["a", "b"], *ROWS]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "no-suffix"
        path.write_bytes(content)
        return read_dataset(str(path), ReadOptions(**options))

    return read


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


def parquet(table):
    file = io.BytesIO()
    pq.write_table(table, file)
    return file.getvalue()


def test_a_sheet_with_a_title_a_margin_and_dates(read):
    rows = [[None, datetime.datetime(2020, 1, day), *row] for day, row in enumerate(ROWS, 1)]
    rows[1] += [None, "a remark"]
    for pack in (bytes, gzip.compress):
        data = read(pack(workbook(flows=[["Flows"], [], [None, "day", 2019, 2020], *rows])))
        assert (data.columns, data.values.tolist(), data.header_line) == (["2019", "2020"], ROWS, 3)


def test_stored_numbers_have_no_decimal_mark(read):
    assert read(workbook(s=[*TABLE, ["1,5", "2,5"]])).values.tolist() == [*ROWS, [1.5, 2.5]]
    assert read(workbook(s=TABLE), decimal=",").values.tolist() == ROWS
    with pytest.raises(InputError, match="row 6, column 1.*--decimal"):
        read(workbook(s=[*TABLE, ["1,500", 3]]))


def test_choosing_a_sheet(read):
    content = workbook(hidden=TABLE, cover=[["Read me"]], first=TABLE, second=[["c", "d"], *ROWS])
    data = read(content)
    assert data.origin.sheet == "first"
    assert "--sheet second" in data.warnings[0]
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


def test_parquet_from_pandas(read):
    frame = pd.DataFrame(ROWS, columns=["a", "b"], index=pd.Index([9, 4, 7, 1], name="key"))
    frame = frame.assign(day=pd.date_range("2020", periods=4), site=pd.Categorical(list("xyxy")), wet=True)
    data = read(parquet(pa.Table.from_pandas(frame)))
    assert (data.columns, data.values.tolist()) == (["a", "b"], ROWS)
    reasons = {column.name: column.reason for column in data.skipped_columns}
    assert reasons == {"day": "date", "site": "text", "wet": "text", "key": "index"}


def test_parquet_types(read):
    table = {
        "whole": [1, 7, None, 4, -999, 2],
        "single": np.float32([1.5, 2, 3, np.nan, 5, 0]),
        "exact": [decimal.Decimal(text) for text in ("1.234", "2", "3", "4", "5", "9")],
        "text": ["1,5", "2", "3", "4", "5", "7"],
        "lists": [[1]] * 6,
        "nothing": [None] * 6,
    }
    data = read(parquet(pa.table(table)), na=["-999"])
    assert data.values.tolist() == [[1, 1.5, 1.234, 1.5], [7, 2, 2, 2], [2, 0, 9, 7]]


@pytest.mark.parametrize(
    "content", [workbook(s=TABLE), parquet(pa.table({"a": [1, 5], "b": [4, 2]}))], ids="xp"
)
def test_damage_and_size(read, monkeypatch, content):
    for damaged in (content[:-30], content[:100] + content[400:]):
        with pytest.raises(InputError, match="damaged"):
            read(damaged)
    monkeypatch.setattr(limits, "MAX_CELLS", 3)
    with pytest.raises(InputError, match="limit of 3 cells"):
        read(content)
