"""Text files as people save them give the clean file's numbers, or an error with the place and the remedy."""

import gzip
import itertools
import random
import re

import numpy as np
import pandas as pd
import pytest

from betatail._files import limits
from betatail._files.errors import InputError
from betatail._files.options import ReadOptions
from betatail._files.reader import read_dataset

NAMES = ["Rhein", "Maas", "Mosel"]
VALUES = np.array(
    [
        [1234.5, -0.25, 7],
        [17.25, 3.5, 2100],
        [-2050.75, 12.125, 35],
        [0.5, -7.75, 1],
        [88, 1e6, 640],
        [3.1, 2, 9],
    ]
)
FRAME = pd.DataFrame(VALUES, columns=NAMES)
DATES = [f"2020-01-{day:02}" for day in range(1, 7)]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_dataset(str(path), ReadOptions(**options))

    return read


def plain(value):
    return f"{value:.10g}"


def grouped(group, mark):
    return lambda value: f"{value:,.10g}".translate({ord(","): group, ord("."): mark})


def write(delimiter=",", spell=plain, names=NAMES):
    def cell(text):
        return f'"{text}"' if delimiter in text else text

    rows = [names] * bool(names) + [[spell(value) for value in row] for row in VALUES]
    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


CLEAN = write()
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)

SPELLINGS = {
    "plain": plain,
    "decimal comma": grouped("", ","),
    "1,234.5": grouped(",", "."),
    "1.234,5": grouped(".", ","),
    "1 234,5": grouped(" ", ","),
    "narrow space": grouped("\u202f", ","),
    "1'234.5": grouped("'", "."),
    "scientific": lambda v: f"{v:.8E}",
    "scientific comma": lambda v: f"{v:.8e}".replace(".", ","),
    "Fortran": lambda v: f"{v:.8E}".replace("E", "D"),
    "plus": lambda v: f"{v:+.10g}",
    "Unicode minus": lambda v: plain(v).replace("-", "\u2212"),
    "brackets": lambda v: f"({-v:,.10g})" if v < 0 else f"{v:,.10g}",
    "accounting": lambda v: f"$({-v:,.3f})" if v < 0 else f"${v:,.3f}",
    "dollars": lambda v: f"-${-v:.3f}" if v < 0 else f"${v:.3f}",
    "euros": lambda v: grouped(".", ",")(v) + "\xa0€",
    "francs": lambda v: f"CHF {plain(v)}",
    "trailing minus": lambda v: plain(abs(v)) + "-" * int(v < 0),
    "percent": lambda v: f"{v * 100:.10g}%",
    "percent comma": lambda v: f"{v * 100:.1f} %".replace(".", ","),
}


@pytest.mark.parametrize(("spelling", "other"), list(zip(SPELLINGS, itertools.cycle(";\t |"))))
def test_every_spelling_with_and_without_a_header(read, spelling, other):
    for delimiter, names in ((",", NAMES), (other, [])):
        data = read(write(delimiter, SPELLINGS[spelling], names))
        np.testing.assert_array_equal(data.values, VALUES)
        assert data.columns == (names or ["column 1", "column 2", "column 3"])
        assert data.warnings == []


LAYOUTS = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "title": "River flows\n\n" + CLEAN,
    "title with commas": "Flows, daily, 2020, checked\n" + CLEAN,
    "title of the same width": "Flows, daily, checked\n" + CLEAN,
    "padded title": "River flows,,\n,,\n" + CLEAN,
    "metadata": "Station,6335020\nLatitude,51.8,Longitude,6.4\n\n" + CLEAN,
    "long preamble": "".join(f"Gauge {i}: opened in 19{i}\n" for i in range(10, 40)) + CLEAN,
    "comments": '# 5" gauge, "old\n# 1,2,3\n' + HEADER + ROWS[0] + "#9,9,9\n" + "".join(ROWS[1:]),
    "NumPy header": "# " + CLEAN,
    "NumPy header with spaces": "# " + write(" "),
    "units": HEADER + "m3/s,m3/s,mm\n" + BODY,
    "footnote": CLEAN + "\nSource: the water board\n",
    "footnote of three words": write(" ") + "Source: water board\n",
    "two header rows": "Price,Close,Close,Close\n"
    + FRAME.set_axis(DATES).to_csv().replace("\n", "\nDate,,,\n", 1),
    "spaces around labels": FRAME.set_axis(["Gauge 12"] * 6).to_csv().replace(",", " , "),
    "sep line": "sep=;\n" + write(";"),
    "sep line of its own kind": "sep=:\n" + write(":"),
    "spaces around": CLEAN.replace(",", " , "),
    "aligned": FRAME.to_string(index=False),
    "aligned with index": FRAME.to_string(),
    "all quoted": FRAME.to_csv(index=False, quoting=1),
    "quoted with spaces": FRAME.to_csv(index=False, quoting=1).replace(",", " , "),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "delimiter after each row": HEADER + BODY.replace("\n", ",\n"),
    "delimiter after the header": HEADER.replace("\n", ",\n") + BODY,
    "pandas index": FRAME.to_csv(),
    "shuffled pandas index": FRAME.set_axis([5, 2, 9, 1, 0, 4]).to_csv(),
    "pandas index saved twice": FRAME.reset_index(names="Unnamed: 0").to_csv(),
    "pandas index of two levels": FRAME.set_axis(pd.MultiIndex.from_product([[4, 9], [1, 5, 7]])).to_csv(),
    "R write.csv": FRAME.set_axis(list("123456")).to_csv(quoting=2),
    "R write.table": FRAME.set_axis(list("135689")).to_csv(sep=" ", quoting=2, index_label=False),
    "date index": FRAME.set_axis(DATES).to_csv(),
    "dates with spaces": FRAME.assign(when=[f"{d} Jan 2020 12:00" for d in range(1, 7)]).to_csv(index=False),
    "German dates": FRAME.assign(Tag=[f"0{d}.01.2020" for d in range(1, 7)]).to_csv(sep=";", decimal=","),
    "notes of two lines": FRAME.assign(note='dry,\n"warm"').to_csv(index=False),
    "labels with numbers": FRAME.set_axis([f"Gauge {i} 2020" for i in range(6)]).to_csv(sep="\t"),
    "labels with #": FRAME.set_axis(["a", "#2", "c", "#4", "e", "f"]).rename_axis("claim").to_csv(),
    "rare notes": HEADER.replace("\n", ",note\n") + BODY.replace("\n", ",\n").replace(",\n", ",wet\n", 1),
    "joined files": HEADER + "".join(ROWS[:3]) + HEADER + "".join(ROWS[3:]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    data = read(LAYOUTS[layout])
    np.testing.assert_array_equal(data.values, VALUES)
    assert (data.columns, data.rows_dropped) == (NAMES, 0)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    names = ["Débit à Liège", "Köln €", "Mosel" if encoding == "cp1252" else "淀川"]
    for pack in (bytes, gzip.compress):
        data = read(pack(write(";", names=names).encode(encoding)))
        assert (data.columns, data.warnings) == (names, [])
        np.testing.assert_array_equal(data.values, VALUES)


def test_another_code_page_is_pointed_out_and_can_be_named(read):
    content = write(names=["Волга", "Дон", "Нева"]).encode("cp1251")
    assert "--encoding" in read(content).warnings[0]
    assert read(content, encoding="cp1251").columns == ["Волга", "Дон", "Нева"]


@pytest.mark.parametrize("marker", ["", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL"])
def test_missing_values_drop_their_rows(read, marker):
    header = HEADER if marker.isupper() else ""
    data = read(f"{header}{marker},1.5,2\n1.5,{marker},{marker}\n{BODY}{marker},4,5\n")
    np.testing.assert_array_equal(data.values, VALUES)
    assert (data.rows_dropped, list(data.missing.values())) == (3, [2, 1, 1])


def test_markers_of_the_user(read):
    data = read(CLEAN + "-999,1,2\n1,-999.0,2\n1,2,dry\n", na=["-999", "Dry"])
    np.testing.assert_array_equal(data.values, VALUES)
    assert data.rows_dropped == 3


def test_an_undeclared_marker_is_pointed_out(read):
    assert "--na -999" in read("a,b\n" + "1.5,2\n3,1\n" * 9 + "-999,4\n").warnings[0]


def test_a_series_that_begins_late(read):
    data = read("date,a,b,c\n" + "2020-01-01,1.5,,\n" * 2500 + "".join(f"2021-01-01,{row}" for row in ROWS))
    np.testing.assert_array_equal(data.values, VALUES)
    assert (data.columns, data.rows_dropped) == (["a", "b", "c"], 2500)
    assert "--exclude b" in data.warnings[0]


@pytest.mark.parametrize(
    ("rows", "first"),
    [
        ("1,234;5\n987;6\n1,5;4", 1.234),  # By its column.
        ("1,234;5\n987;6\n1,000,000;4", 1234),
        ("1,234;5\n987;6\n0,125;4", 1.234),
        ("1,234;5\n987;6,5\n12;4", 1.234),  # By another column.
        ("1,234;5\n987;6.5\n12;4", 1234),
        ("1.234;5\n987;6,5\n12;4", 1234),
        ("1.234;5\n9.870;6\n12.000;4", 1.234),  # The order is the same either way.
    ],
)
def test_other_cells_settle_a_doubtful_number(read, rows, first):
    assert read("a;b\n" + rows).values[0, 0] == first


def test_the_option_settles_a_doubtful_number(read):
    content = "a;b\n987;5\n1,234;7\n12;4\n"
    assert read(content, decimal=".").values[1, 0] == 1234
    assert read(content, decimal=",").values[1, 0] == 1.234


REFUSALS = {
    "a;b\n987;5\n1,234;7\n12;4": r"line 3, column 1 \('a'\).*1234 \(give --decimal point\) or 1.234",
    "a\tb\n987\t5\n1.234\t7\n12\t4": "line 3, column 1.*--decimal",
    "a,b\n987,5\n1.230,7\n12,4": "line 3, column 1.*--decimal",
    "a;b;c\n987;5.5;1,5\n1,234;7;2\n12;4;1": "line 3, column 1.*--decimal",
    "d;a;b\n1.2.2020;987;5\n2.2.2020;1,234;7\n3.2.2020;1;2": "line 3, column 2.*--decimal",
    "a;b\n1.5;5\n2.5;7\n3,5;4": "line 4, column 1.*mixes decimal points and commas",
    "a,b\n5%,5\n7,7\n3%,4": "line 3, column 1.*mixes units",
    "a,b\n$5,5\n€7,7\n$3,4": "line 3, column 1.*mixes units",
    HEADER + "oops,2,3\n" + BODY: r"line 2, column 1 \('Rhein'\) holds 'oops'.*--na oops",
    HEADER + "oops,what,3\n" + BODY: "line 2, column 1",
    CLEAN + "\n1,#DIV/0!,3\n": "line 9, column 2.*--na '#DIV/0!'",
    CLEAN + "#VALUE!,2,3\n": "line 8, column 1",
    CLEAN + "1,01-May,3\n": "line 8, column 2",
    CLEAN + "1,10²,3\n": "line 8, column 2",
    CLEAN + "1,1-2,3\n": "line 8, column 2",
    CLEAN + "1,(-2),3\n": "line 8, column 2",
    CLEAN + "1,2\0\0005,3\n": "line 8, column 2",
    'n,a,b\n"x\ny",1,2\nz,3,4\nw,5,?': "line 5, column 3",
    "a,b\n" + "<0.1,1\n" * 9 + "0.5,2\n0.7,3\n": "line 2, column 1.*--na '<0.1'",
    CLEAN + "1,234.5,2,3\n": "line 8 has 4 cells where the header has 3: column 4.*--drop-ragged",
    HEADER + "1,234.5,2,3\n" + BODY: "line 2 has 4 cells",
    "1,234.5,2,3\n" + BODY: "line 1 has 4 cells",
    "a,b\n1,5,2,5\n3,1,4,7\n2,2,8,1\n": "line 2 has 4 cells.*--delimiter",
    "a,b\n1,5,2\n3,1,4\n1,2,8\n": "line 2 has 3 cells",
    "flow\n1,5\n3,25\n7,1\n": "line 2.*decimal comma",
    'a,b,n\n1,2,x\n3,4,"\n5,6,"\n7,8,y\n': "line 3 opens a quote",
    'a,b,n\n1,2,x\n3,4,x\n5,6,"open': "line 4 opens a quote",
    "oops,2.5,3\n" + BODY: "line 1.*--header or --no-header",
    "6335020,6335030,6335045\n" + "1,2,3\n4,6,5\n9,8,7\n": "line 1.*--header or --no-header",
    "": "nothing in it",
    HEADER: "no rows of data",
    "a\n1.5\n2.5\n4": "at least two columns",
    "a,b\n1,\n,2\n3,\n,4": "no row has a value in every column",
    "<!DOCTYPE html><html>": "web page",
    b"\x89PNG\r\n\x1a\n" + bytes(range(256)): "not a table",
    b"\xd0\xcf\x11\xe0\xa1\xb1": r"\.xls",
    gzip.compress(CLEAN.encode(), mtime=0)[:-9]: "damaged",
}


@pytest.mark.parametrize(("content", "message"), REFUSALS.items(), ids=range(len(REFUSALS)))
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_preamble_is_not_a_header_with_row_names(read):
    data = read("Unit;mm\n\n" + "7;1;2\n9;4;3\n8;2;6\n")
    assert (data.header_line, data.values.shape) == (None, (3, 3))


def test_thousands_between_spaces_are_not_dates_between_commas(read):
    data = read("194,054.17 275,449.99\n171,741.04 122,110.92\n3,741.04 2,110.92\n")
    assert data.values[0].tolist() == [194054.17, 275449.99]


def test_options_settle_the_layout(read):
    assert read(CLEAN + "1,2,3,4\n1,2\n", drop_ragged=True).ragged_rows == 2
    assert read("7,8,3\n" + BODY, header=True).columns == ["7", "8", "3"]
    assert len(read("0,1,2\n" + BODY, header=False).values) == 7
    assert read('"Flows\n' + CLEAN, skip_lines=1).header_line == 2
    assert read("title\n1,5\n3,25\n7,1\n", delimiter=",").values.shape == (3, 2)


@pytest.mark.parametrize("header", ["0,1,2", "2019,2020,2021", "flow,2019,2020"])
def test_headers_of_numbers(read, header):
    data = read(f"{header}\n{BODY}")
    assert data.columns == header.split(",")
    np.testing.assert_array_equal(data.values, VALUES)


@pytest.mark.parametrize("corner", ["date", ""])
@pytest.mark.parametrize("title", ["", "Flows, daily\n"])
def test_gauge_numbers_above_dates(read, corner, title):
    data = read(
        f"{title}{corner},210,35,7\n" + "".join(f"{d},{row}" for d, row in zip(DATES, ROWS, strict=True))
    )
    assert data.columns == ["210", "35", "7"]
    np.testing.assert_array_equal(data.values, VALUES)


def test_names_that_look_like_something_else(read):
    for names in (["Na", "K", "NA"], ["m", "g", "mm"], ["2020-01", "2020-02", "2020-03"], ["PAR1", "b", "c"]):
        assert read(write(names=names)).columns == names


def test_equal_names_are_told_apart(read):
    data = read(write(names=["a", "a", "b"]))
    assert data.columns == ["a (column 1)", "a (column 2)", "b"]
    assert "More than one column" in data.warnings[0]


@pytest.mark.parametrize("delimiter", ", ")
def test_short_rows_are_dropped_and_pointed_out(read, delimiter):
    data = read(write(delimiter) + f"1{delimiter}2\n")
    np.testing.assert_array_equal(data.values, VALUES)
    assert data.rows_dropped == 1
    assert "line 8" in data.warnings[0]


@pytest.mark.parametrize("label", ["Total", "", "Alle Tage"])
def test_a_row_of_totals_is_not_an_extreme(read, label):
    frame = FRAME.abs().set_axis(DATES)
    frame.loc[label] = frame.sum()
    data = read(frame.to_csv())
    np.testing.assert_array_equal(data.values, np.abs(VALUES))
    assert (data.skipped_lines, "total" in data.warnings[0]) == ([8], True)


@pytest.mark.parametrize(
    ("name", "column", "reason"),
    [
        ("n", range(1, 7), "counter"),
        ("t", [1990, 1990, 1991, 1993, 1993, 1994], "year"),
        ("Year", [2001, 1990, 1991, 1993, 1993, 1994], "year"),
        ("month", [11, 12, 1, 2, 3, 4], "date"),
        ("d", [20200130, 20200131, 20200201, 20200202, 20200101, 20200204], "date"),
        ("timestamp", [1.6e9 + 60 * i for i in range(6)], "date"),
        ("claim_id", [7, 3, 9, 12, 1, 5], "identifier"),
        ("key", [2**60 + i for i in (7, 3, 9000, 12, 1, 5)], "identifier"),
        ("site", [260] * 6, "constant"),
    ],
)
def test_numbers_that_are_not_measurements(read, name, column, reason):
    content = FRAME.assign(**{name: column}).to_csv(index=False)
    data = read(content)
    assert data.columns == NAMES
    assert [(s.name, s.reason) for s in data.skipped_columns] == [(name, reason)]
    assert repr(name) in data.warnings[0]
    if reason != "constant":
        assert read(content, columns=[name, "Maas"]).columns == [name, "Maas"]


def test_a_calendar_without_names_is_left_out(read):
    days, noise = pd.date_range("2019-11-01", periods=200), np.random.default_rng(0).random((200, 2))
    dry_spells = np.where(noise[:, 0] > 0.97, 7, 0)
    frame = pd.DataFrame(np.column_stack([days.year, days.month, days.day, noise, dry_spells]))
    assert read(frame.to_csv(header=False, index=False)).columns == ["column 4", "column 5", "column 6"]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (",b,c\n" + BODY, "Column 1 was taken for a row index"),
        (HEADER + BODY * 6 + "\n5000,5000,5000\n", "line 39 on stand apart"),
        ("a,wet\n" + "1.5,0\n2.5,1\n" * 6, "--exclude wet"),
        ("t,a\n" + "".join(f"{43000 + 7 * i},{i % 5}.5\n" for i in range(12)), "--exclude t"),
    ],
    ids=range(4),
)
def test_guesses_are_pointed_out(read, content, warning):
    assert warning in read(content).warnings[0]


def test_measurements_with_suspicious_names_are_kept(read):
    names = ["response time", "loss per year", "acid"]
    assert read(write(names=names)).columns == names


def test_choosing_columns(read):
    content = write(";", names=["Lie\u0300ge", "a,b", "1"])
    assert read(content, columns=["1", "Liège"]).values[0].tolist() == [7, 1234.5]
    assert read(content, columns=["a,b", "3"]).columns == ["a,b", "1"]
    assert read(CLEAN, columns=["Mosel,Rhein"]).columns == ["Mosel", "Rhein"]
    assert len(read(CLEAN + "1,oops,3\n2,,4\n", exclude=["Maas"]).values) == 8
    for columns, message in ((["rhine"], "nearest is 'Rhein'"), (["Maas", "2"], "twice"), (["Maas"], "two")):
        with pytest.raises(InputError, match=message):
            read(CLEAN, columns=columns)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_BYTES", gzip.compress(b"0" * 10**5)),
        ("MAX_BYTES", CLEAN * 100),
        ("MAX_LINE", "0" * 2000),
        ("MAX_ROWS", CLEAN * 200),
        ("MAX_CELLS", CLEAN * 50),
        ("MAX_CELLS", write(" ") * 50),
        ("MAX_COLUMNS", ("1," * 2000 + "\n") * 3),
    ],
    ids=range(7),
)
def test_limits(read, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(InputError, match="limit of 1,000"):
        read(content)


def test_mangled_files_give_numbers_or_a_message(read):
    generator = random.Random(0)
    pieces = [*',;\t \n"#.-e%(1', "NA", "inf", "1e999", "Total", "\n\n", "2020-01-01", ""]
    outcomes = set()
    for text in itertools.islice(itertools.cycle(LAYOUTS.values()), 60):
        parts = re.split(r"([,;\t\n ])", text)[: generator.choice([3, 12, 999, 999])]
        for _ in range(generator.randrange(1, 6)):
            parts[generator.randrange(len(parts))] = generator.choice(pieces)
        try:
            assert not np.isnan(read("".join(parts)).values).any()
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
