"""Titles, headers, totals and ragged rows."""

import numpy as np
import pytest
from small_tables import BODY, CLEAN, DATES, FRAME, LAYOUTS, NAMES, ROWS, VALUES, write


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    data = read(LAYOUTS[layout])
    np.testing.assert_array_equal(data.values, VALUES)
    assert (data.columns, data.rows_dropped) == (NAMES, 0)


def test_a_preamble_is_not_a_header_with_row_names(read):
    data = read("Unit;mm\n\n" + "7;1;2\n9;4;3\n8;2;6\n")
    assert (data.origins[0].header_line, data.values.shape) == (None, (3, 3))


def test_options_settle_the_layout(read):
    assert read(CLEAN + "1,2,3,4\n1,2\n", drop_ragged=True).origins[0].ragged_rows == 2
    assert read("7,8,3\n" + BODY, header=True).columns == ["7", "8", "3"]
    assert len(read("0,1,2\n" + BODY, header=False).values) == 7
    assert read('"Flows\n' + CLEAN, skip_lines=1).origins[0].header_line == 2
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
    assert "More than one column" in data.notes[0]


@pytest.mark.parametrize("delimiter", ", ")
def test_short_rows_are_dropped_and_pointed_out(read, delimiter):
    data = read(write(delimiter) + f"1{delimiter}2\n")
    np.testing.assert_array_equal(data.values, VALUES)
    assert data.rows_dropped == 1
    assert "line 8" in data.notes[0]


@pytest.mark.parametrize("label", ["Total", "", "Alle Tage"])
def test_a_row_of_totals_is_not_an_extreme(read, label):
    frame = FRAME.abs().set_axis(DATES)
    frame.loc[label] = frame.sum()
    data = read(frame.to_csv())
    np.testing.assert_array_equal(data.values, np.abs(VALUES))
    assert (data.origins[0].skipped_lines, "total" in data.notes[0]) == ([8], True)
