"""Dates that older releases of pandas and Arrow stumble over."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from betatail._tables.dates import dated_table

DAYS = np.arange("2000-01-01", "2000-03-01", dtype="M8[D]").astype("M8[us]")


@pytest.mark.parametrize("make", [pa.table, pa.record_batch])
@pytest.mark.parametrize(
    ("zone", "minutes"), [(None, 0), ("+05:30", 330), ("-03:30", -210), ("Asia/Tokyo", 540)]
)
def test_arrows_days_go_by_the_local_clock(make, zone, minutes):
    times = pa.array(DAYS - np.timedelta64(minutes, "m")).cast(pa.timestamp("us", zone))
    table, dates = dated_table(make([pa.array(np.ones(60)), times], names=["x", "day"]))
    assert (table.names, table.days_a_year) == (("x",), 365.25)
    np.testing.assert_array_equal(dates, DAYS)


@pytest.mark.parametrize("year", [1500, 2400])
def test_dates_beyond_the_reach_of_nanoseconds(year):
    months = np.arange(f"{year}-01", f"{year + 5}-01", dtype="M8[M]").astype("M8[D]")
    for index in (pd.period_range(f"{year}-01", periods=60, freq="M"), months.astype(str), months.tolist()):
        np.testing.assert_array_equal(dated_table(pd.DataFrame({"x": 1.0}, index))[1], months)
