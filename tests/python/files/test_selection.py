"""Which columns are the variables."""

import numpy as np
import pandas as pd
import pytest
from small_tables import BODY, CLEAN, FRAME, HEADER, NAMES, write

from betatail._files.errors import InputError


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
    assert [(s.name, s.reason) for s in data.origins[0].skipped_columns] == [(name, reason)]
    assert repr(name) in data.notes[0]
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
        ("a,wet\n" + "1.5,0\n2.5,1\n" * 6, "exclude='wet'"),
        ("t,a\n" + "".join(f"{43000 + 7 * i},{i % 5}.5\n" for i in range(60)), "exclude='t'"),
    ],
    ids=range(4),
)
def test_guesses_are_pointed_out(read, content, warning):
    assert warning in read(content).notes[0]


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
