"""Markers of missing values."""

import numpy as np
import pytest
from tables import BODY, CLEAN, HEADER, ROWS, VALUES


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
    assert "na='-999'" in read("a,b\n" + "1.5,2\n3,1\n" * 9 + "-999,4\n").notes[0]


def test_a_series_that_begins_late(read):
    data = read("date,a,b,c\n" + "2020-01-01,1.5,,\n" * 2500 + "".join(f"2021-01-01,{row}" for row in ROWS))
    np.testing.assert_array_equal(data.values, VALUES)
    assert (data.columns, data.rows_dropped) == (["a", "b", "c"], 2500)
    assert "exclude='b'" in data.notes[0]
