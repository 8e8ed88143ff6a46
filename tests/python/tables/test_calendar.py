import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

import betatail as bt
from betatail._tables.dates import dated_table

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

DAYS = pd.date_range("1990-01-01", "2009-12-31")
EARLY = pd.date_range("1890", "1910-12-31")
HOURS = pd.date_range("2000-01-01", "2003-12-31 23:00", freq="h")
TRADING = DAYS[DAYS.day_of_week < 5].difference(USFederalHolidayCalendar().holidays("1990", "2010"))


def calendar(dates, **options):
    return bt.JointTail(pd.Series(np.random.default_rng(0).random(len(dates)), dates), **options)


def thinned(dates, kept):
    return dates[np.random.default_rng(0).random(len(dates)) < kept]


@pytest.mark.parametrize(
    ("dates", "per_year"),
    [
        (DAYS, 365.25),
        (DAYS[:200], 365.25),
        (DAYS[::-1], 365.25),
        (DAYS.tz_localize("Europe/Paris"), 365.25),
        (DAYS.to_period(), 365.25),
        (DAYS.strftime("%Y-%m-%d"), 365.25),
        (pd.Index(DAYS.date), 365.25),
        (thinned(DAYS, 0.7), 365.25),
        (DAYS[(DAYS.year < 1995) | (DAYS.year > 2001)], 365.25),
        (DAYS[:500].delete(slice(200, 260)), 365.25),
        (DAYS[DAYS.month.isin([6, 7, 8])], 92),
        (DAYS[DAYS.month.isin([6, 7, 8]) & (DAYS.year < 1992)], 92),
        (DAYS[DAYS.month.isin([6, 7, 8]) & (DAYS.year % 3 > 0)], 92),
        (DAYS[DAYS.month.isin([12, 1, 2])], 90.25),
        (HOURS, 8766),
        (HOURS.tz_localize("UTC").tz_convert("America/New_York"), 8766),
        (HOURS.tz_localize("UTC").tz_convert("America/New_York").tz_localize(None), 8766),
        (thinned(HOURS, 0.8), 8766),
        (HOURS[::3], 2922),
        (HOURS[HOURS.month.isin([6, 7, 8])], 92 * 24),
        (HOURS[(HOURS.hour >= 8) & (HOURS.hour < 18)], 3652.5),
        (DAYS[::7], 365.25 / 7),
        (pd.date_range("1950", periods=600, freq="MS"), 12),
        (pd.date_range("1950", periods=600, freq=pd.offsets.MonthEnd()), 12),
        (DAYS[(DAYS.day == 1) & DAYS.month.isin([6, 7, 8])], 3),
        (pd.date_range("1950", periods=200, freq="QS"), 4),
        (pd.date_range("1900", periods=100, freq="YS"), 1),
        (EARLY[EARLY.month < 3], 59.25),
    ],
)
def test_rows_a_year(dates, per_year):
    assert calendar(dates).per_year == pytest.approx(per_year, rel=1e-9)


def test_trading_days_and_hours_follow_one_another_without_holes():
    hours = (TRADING.to_numpy()[:, None] + np.arange(9, 16).astype("timedelta64[h]")).ravel()
    for dates in (TRADING, hours):
        found = calendar(dates)
        assert found.per_year == pytest.approx(len(dates) / 20, rel=2e-3)
        rows = np.flatnonzero(np.random.default_rng(0).random(len(dates)) > 0.8)
        assert calendar(dates, episode_gap=1).return_period([0.8]).observed == 1 + np.sum(np.diff(rows) > 1)
    assert calendar(TRADING[TRADING.year != 1999]).per_year == pytest.approx(len(TRADING) / 20, rel=2e-3)


def test_times_a_little_off_the_hour_keep_their_step():
    late = pd.to_timedelta(np.random.default_rng(0).integers(0, 300, len(HOURS)), "s")
    assert calendar(HOURS + late).per_year == pytest.approx(8766, rel=1e-4)


@pytest.mark.parametrize(
    ("dates", "problem"),
    [
        (pd.RangeIndex(50), "no dates"),
        (pd.Index(["01/02/2000", "02/02/2000", "03/02/2000"]), "no dates"),
        (DAYS.append(DAYS), "repeat"),
        (DAYS.insert(3, pd.NaT), "1 of the 7306 rows have no date"),
        (thinned(DAYS, 0.05), "irregular"),
        (DAYS[:1], "too few"),
    ],
)
def test_dates_that_give_no_rows_a_year_say_why(dates, problem):
    found = calendar(dates)
    assert found.per_year is None
    with pytest.raises(ValueError, match=problem):
        found.return_level(1)


def test_one_column_of_dates_is_taken_out_of_any_frame():
    frame = pd.DataFrame({"a": 1.0, "day": DAYS, "b": 2.0})
    zoned = frame.assign(day=DAYS.tz_localize("Asia/Tokyo"))
    text = frame.assign(day=DAYS.strftime("%Y-%m-%d"))
    polars = pl.from_pandas(frame)
    arrow = [pa.table(frame), pa.table(zoned), pa.table(frame.set_index("day"))]
    for data in (frame, zoned, text, *arrow, polars, pl.from_pandas(zoned), polars.cast({"day": pl.Date})):
        values, dates = dated_table(data)
        assert values.names == ("a", "b")
        np.testing.assert_array_equal(dates, DAYS)


def test_xarray_objects_run_along_time():
    xr = pytest.importorskip("xarray")
    array = xr.DataArray(np.zeros((2, len(DAYS))), coords={"site": ["a", "b"], "time": DAYS})
    for data in (array, array.to_dataset("site").assign_coords(height=10), array.to_dataset(name="wind")):
        values, dates = dated_table(data)
        assert values.names == ("a", "b")
        np.testing.assert_array_equal(dates, DAYS)
