"""A small table, and ways to write it as text."""

import numpy as np
import pandas as pd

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

DAYS = pd.date_range("2019-12-10", periods=60, name="date", unit="us")
DAILY = pd.DataFrame(np.random.default_rng(0).gamma(2, 9, (60, 2)).round(1), DAYS, ["rain", "wind"])


def assert_same(found, expected):
    """The same names, dates and values."""
    assert (list(found.columns), list(found.index)) == (list(expected.columns), list(expected.index))
    np.testing.assert_array_equal(found, expected)
