"""The quick way through a large file gives just what the careful reader gives."""

import numpy as np
import pandas as pd
import pytest

from betatail._files import opening, shortcut
from betatail._files.errors import InputError

N = 1500
GENERATOR = np.random.default_rng(0)
FRAME = pd.DataFrame(GENERATOR.gamma(2, 9, (N, 3)).round(2), columns=["a", "b", "c"])
DATED = FRAME.set_axis(pd.date_range("2020", periods=N, freq="h", name="time"))
LONG = FRAME.assign(day=np.repeat(pd.date_range("2020", periods=N // 2), 2), site=["007", "012"] * (N // 2))
PLAIN = FRAME.to_csv(index=False)


def with_line(text, line):
    """In a place that the sample passes over."""
    lines = text.splitlines()
    return "\n".join([*lines[:700], line, *lines[700:]])


@pytest.fixture
def both(read, monkeypatch):
    def outcome(content, options):
        try:
            data = read(content, keep_gaps=True, **options)
        except InputError as error:
            return str(error)
        return data.frame().to_csv(), data.notes, data.origins

    def both(content, **options):
        careful, taken = outcome(content, options), []
        for name, value in {
            "SMALLEST": 0,
            "_PIECE": 5000,
            "_HEAD": 2000,
            "_TAIL": 1000,
            "_SPREAD": 7,
        }.items():
            monkeypatch.setattr(shortcut, name, value)
        monkeypatch.setattr(
            opening, "read_clean", lambda *a: taken.append(shortcut.read_clean(*a)) or taken[0]
        )
        assert outcome(content, options) == careful
        return taken[0] is not None

    return both


CLEAN = {
    "plain": (PLAIN, {}),
    "title, CRLF": ("Flows\r\n\r\n" + DATED.to_csv(lineterminator="\r\n") + "\r\n", {}),
    "German": (DATED.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"), {}),
    "R": (FRAME.where(FRAME < 40).to_csv(quoting=2, na_rep="NA"), {}),
    "gaps": (DATED.where(DATED < 20, -999).where(DATED > 3).to_csv(), {"na": ["-999"]}),
    "spaces": (FRAME.to_csv(sep=" ", header=False, index=False), {}),
    "whole": (FRAME.round().astype(int).to_csv(), {}),
    "long": (LONG.to_csv(index=False), {"by": "site"}),
    "pooled": (LONG.assign(site=[7, 12] * (N // 2)).to_csv(index=False), {}),
    "totals": (PLAIN + ",".join(map(str, FRAME.sum())), {}),
    "declared": ("# missing: -999\n" + DATED.where(DATED < 20, -999).to_csv(), {}),
    "dollars": (FRAME.assign(c="$" + FRAME.c.astype(str)).to_csv(index=False), {}),
}


@pytest.mark.parametrize("name", CLEAN)
def test_clean_files_take_it(both, name):
    assert both(CLEAN[name][0], **CLEAN[name][1])


DOUBTFUL = [
    *(
        with_line(PLAIN, line)
        for line in ("", ",,", "1,2", "1,2,3,4", "1,dry,3", "a,b,c", "#1,2,3", '"1,5",2,3')
    ),
    *(with_line(DATED.to_csv(), line) for line in ("Total,9,9,9", "#2020-01-01,1,2,3")),
    with_line(FRAME.round().astype(int).to_csv(sep=";", index=False), "1.234;2;3"),
    with_line(FRAME.assign(note="x").to_csv(index=False), '1,2,3,"two\nlines"'),
    with_line(FRAME.to_csv(sep=" ", index=False), "1  3"),
    PLAIN + "\nSource: us\n",
]


@pytest.mark.parametrize("content", DOUBTFUL, ids=range(len(DOUBTFUL)))
def test_anything_else_goes_to_the_careful_reader(both, content):
    assert not both(content)


ODD_CELLS = [
    "+nan",
    "nAn",
    "nan(1)",
    "5.",
    "5.e2",
    ".5",
    "+5",
    "-inf",
    "1e999",
    " 5",
    "0x1F",
    "1d+02",
    "5f",
    "1_0",
    "+-5",
]


@pytest.mark.parametrize("cell", ODD_CELLS)
@pytest.mark.parametrize("mark", ".,")
def test_both_agree_on_odd_cells(both, cell, mark):
    both(with_line(FRAME.to_csv(sep=";", index=False), f"1;{cell};3").replace(".", mark))


def test_what_they_agree_on(read):
    assert read("a;b\n5,;1,5\n+nan;2\n7;3\n").values.tolist() == [[5, 1.5], [7, 3]]
