"""Markers of missing values."""

import numpy as np
import pandas as pd
import pytest
from small_tables import BODY, CLEAN, HEADER, ROWS, VALUES


@pytest.mark.parametrize("marker", ["", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL", "."])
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
    assert "na={'a': '-999'}" in read("a,b\n" + "1.5,2\n3,1\n" * 9 + "-999,4\n").notes[0]


def test_a_series_that_begins_late(read):
    data = read("date,a,b,c\n" + "2020-01-01,1.5,,\n" * 2500 + "".join(f"2021-01-01,{row}" for row in ROWS))
    np.testing.assert_array_equal(data.values, VALUES)
    assert (data.columns, data.rows_dropped) == (["a", "b", "c"], 2500)
    assert "exclude='b'" in data.notes[0]


def test_a_marker_for_one_column(read):
    content = CLEAN + "dry,1,2\n3,dry,2\n"
    with pytest.raises(ValueError, match="line 9, column 2"):
        read(content, na=["Rhein=dry"])
    assert read(content, na=["Rhein=dry", "2=DRY", "Maas=2"]).missing == {"Rhein": 1, "Maas": 2}
    assert read(CLEAN + "a=b,<=1,2\n", na=["a=b", "<=1", ">=9"]).missing == {"Rhein": 1, "Maas": 1}


def test_a_marker_among_true_values_is_pointed_out(read):
    content = CLEAN + "-9999,1,5\n1,-999,5\n"
    assert read(content, na=["-9999", "-999"]).notes[0].startswith("25% of the rows")
    assert "among the values of 'Rhein'" in read(content + "-999,1,5\n", na=["-999"]).notes[0]


def test_markers_in_single_precision(read):
    frame = pd.DataFrame(np.float32([*VALUES, [99.9e3, 99.9, 3], [1, -99.9, 4]]))
    for content in (frame.rename(columns=str).to_parquet(), frame.astype(float).add_prefix("x")):
        assert list(read(content, na=["-99.9", "99.9"]).missing.values()) == [2]


def test_gaps_can_be_kept_and_are_if_no_row_is_complete(read):
    assert read(CLEAN + "1,,3\n", keep_gaps=True).values.shape == (7, 3)
    data = read("a,b,c\n1,2,\n3,5,\n4,,6\n9,,1\n")
    assert (data.values.shape, data.rows_dropped, "each pair" in data.notes[0]) == ((4, 3), 0, True)
