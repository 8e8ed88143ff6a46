"""Files in the shapes that agencies give. The numbers are simulated, and the expected ones are pandas'."""

import warnings
from pathlib import Path

import pandas as pd
import pytest

import betatail as bt

INPUTS = Path(__file__).parent / "inputs"


@pytest.mark.parametrize(
    ("file", "options", "columns", "expected", "first", "kinds"),
    [
        ("nine_nines.csv", {"na": 999999999}, "WAARDE", (500, 3, 117, 6.0382), "2001-01-01", ""),
        ("null_99_9999.txt", {"columns": 3}, "column 3", (500, 3, 4.4, 1.9821), "2001-01-01", "flagged"),
        ("declared_marker.txt", {}, "Value", (600, 40, None, 64.3564), "2001-01-01", ""),
        (
            "source_and_flag.txt",
            {},
            "SOUID|TG|Q_TG",
            (520, 30, 227, 82.1041),
            "2001-01-01",
            "columns flagged",
        ),
        ("sections_annual_maxima.txt", {}, "column 2|column 3", (45, 0, 101.264, 67.8706), "1971-04-06", ""),
        ("spaces_then_tabs.txt", {}, "prcp(mm/day)|tmax(C)", (600, 0, 14.37, 2.2076), "2001-01-01 12:00", ""),
        ("letter_flags.txt", {"flags": "MN"}, "LEVEL|Residual", (330, 6, 6.333, 2.9576), "2001-01-01", ""),
        ("time_ranges.csv", {}, "Load [MW]|Price", (330, 0, 8025, 6882.4182), "2021-10-25", ""),
        ("expver.nc", {}, "swh|tp", (600, 0, 3.6512, None), "2020-01-01", ""),
        (
            "decimal_years.txt",
            {"na": -99999, "exclude": [3, 4]},
            "column 2",
            (600, 4, 7168, 7000.3138),
            "1960",
            "columns",
        ),
    ],
)
def test_the_values_dates_and_warnings(file, options, columns, expected, first, kinds):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = bt.read(INPUTS / file, **options)
    assert (list(frame), frame.index[0]) == (columns.split("|"), pd.Timestamp(first))
    assert sorted({warning.message.kind for warning in caught}) == kinds.split()
    values = frame["TG"] if "TG" in frame else frame.iloc[:, 0]
    found = len(values), values.isna().sum(), values.max(), values.mean()
    for own, wanted in zip(found, expected, strict=True):
        assert wanted is None or own == pytest.approx(wanted, abs=5e-5)
