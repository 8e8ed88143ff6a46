"""Numbers as people spell them."""

import itertools

import numpy as np
import pytest
from small_tables import NAMES, VALUES, grouped, plain, write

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
        assert data.notes == []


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


def test_thousands_between_spaces_are_not_dates_between_commas(read):
    data = read("194,054.17 275,449.99\n171,741.04 122,110.92\n3,741.04 2,110.92\n")
    assert data.values[0].tolist() == [194054.17, 275449.99]


def all_like_thousands(delimiter, day="2020-01-{:02}", more=""):
    rows = (delimiter.join((day.format(n), f"{n * 7 % 11 + 1}.{n * 37 + 100}{more}")) for n in range(1, 20))
    return "\n".join([f"date{delimiter}load", *rows])


@pytest.mark.parametrize(
    "content",
    [all_like_thousands(";"), all_like_thousands("\t", "{:02}.01.2020"), all_like_thousands("|", more=" €")],
)
def test_points_that_may_group_thousands_are_pointed_out(frame_of, content):
    assert "'load' is like 1.234" in frame_of(content).attrs["decimal"]
    for mark, first in (("point", 8.137), ("comma", 8137)):
        frame = frame_of(content, decimal=mark)
        assert (frame.load.iloc[0], frame.attrs) == (first, {})


@pytest.mark.parametrize(
    "content",
    [
        all_like_thousands(","),
        all_like_thousands("\t"),
        "# Latitude: 51.84\n" + all_like_thousands(";"),
        all_like_thousands(";") + "\n2020-01-20;0.512",
        "load\n8.137\n4.174\n11.211\n",
    ],
)
def test_plain_three_decimals_get_no_warning(frame_of, content):
    frame = frame_of(content)
    assert (frame.iloc[0, 0], frame.attrs) == (8.137, {})
