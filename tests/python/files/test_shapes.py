"""Long tables, several files and returns, against pandas."""

import numpy as np
import pandas as pd
import pytest
from small_tables import DAILY, DAYS, assert_same

OTHER = (DAILY[::-1].set_axis(DAYS) + 1)[5:].drop(DAYS[20])
LONG = pd.concat({"0042": DAILY, "Köln Süd": OTHER}, names=["station"]).reset_index()
WIDE = DAILY.add_suffix(" 0042").join(OTHER.add_suffix(" Köln Süd"))


@pytest.mark.parametrize("order", ["station", "date", "rain"])
def test_a_variable_for_each_station(frame_of, order):
    content = LONG.sort_values(order).to_csv(index=False)
    assert_same(frame_of(content, by="station")[WIDE.columns], WIDE)
    assert "by='station'" in frame_of(content).attrs["pooled"]


def test_a_name_may_be_a_variable_a_station_or_both(frame_of):
    def names(**options):
        return list(frame_of(LONG.to_csv(index=False), by="station", **options))

    assert names(columns="rain") == names(exclude="wind") == names(columns=3) == ["0042", "Köln Süd"]
    assert names(columns="0042") == names(exclude="Köln Süd") == ["rain", "wind"]
    assert names(columns=["wind Köln Süd", "rain 0042"]) == ["wind Köln Süd", "rain 0042"]
    assert names(columns="rain,wind", exclude="wind 0042") == ["rain 0042", "rain Köln Süd", "wind Köln Süd"]
    for option in ("columns", "exclude"):
        with pytest.raises(ValueError, match="no column 'rian'"):
            names(**{option: ["wind", "rian"]})


def test_a_marker_for_one_station(frame_of):
    value = DAILY.rain.iloc[7]
    frame = frame_of(LONG.to_csv(index=False), by="station", na={"rain 0042": value})
    assert_same(frame, WIDE.replace({"rain 0042": {value: np.nan}}))


def test_stations_by_number_and_what_only_describes_them(frame_of):
    long = LONG.assign(station=np.where(LONG.station == "0042", 2, 1), lat=LONG.station.str.len() + 0.5)
    for content in (long.to_csv(index=False), long.to_parquet()):
        frame = frame_of(content, by="station", exclude="wind")
        assert_same(frame, pd.DataFrame({"2": DAILY.rain, "1": OTHER.rain}))
        assert "'lat 2'" in frame.attrs["columns"]


def test_two_columns_name_the_series(frame_of):
    content = LONG.melt(["station", "date"]).to_csv(index=False)
    assert_same(frame_of(content, by=["variable", "station"])[WIDE.columns], WIDE)
    assert "pooled" in frame_of(content).attrs
    with pytest.raises(ValueError, match="station '0042' has 60 rows whose date came before"):
        frame_of(content, by="station")


def test_a_long_table_with_one_variable_gets_the_advice_in_its_error(read):
    with pytest.raises(ValueError, match="two columns.*by='station'"):
        read(LONG.drop(columns="wind"))


def test_series_with_no_label_are_not_pooled_in_silence_but_claims_are_no_series(frame_of):
    assert "line 62" in frame_of(pd.concat([DAILY, OTHER])).attrs["pooled"]
    claims = DAILY.set_axis(DAYS[np.sort(np.random.default_rng(1).integers(20, size=60))])
    assert frame_of(claims.assign(kind=["fire", "fire", "flood"] * 20)).attrs == {}


def test_files_are_joined_on_their_dates(frame_of):
    german = OTHER[::-1].to_csv(sep=";", decimal=",", date_format="%d.%m.%Y")
    assert_same(frame_of(DAILY, german), DAILY.add_suffix(" a").join(OTHER.add_suffix(" b")))
    assert_same(frame_of(DAILY, german, columns="wind"), pd.DataFrame({"a": DAILY.wind, "b": OTHER.wind}))
    assert_same(frame_of(OTHER[["rain"]], DAILY[["wind"]]), OTHER[["rain"]].join(DAILY.wind, how="outer"))


def test_a_file_for_each_period(frame_of):
    frame = frame_of(DAILY[22:], DAILY[:22])
    assert_same(frame, DAILY)
    assert "appended" in frame.attrs
    halves = [half.to_csv(index=False) for _, half in LONG.groupby(LONG.date.dt.year)]
    assert_same(frame_of(*halves, by="station"), WIDE)


def test_what_a_join_loses_is_said(frame_of):
    assert "24" in frame_of(DAILY, DAILY.set_axis(pd.date_range("2020", periods=60, freq="h"))).attrs["steps"]
    assert "1 row" in frame_of(DAILY, OTHER.to_csv().replace("2019-12-20", "")).attrs["rows"]
    hours = pd.date_range("2020-10-20", periods=240, freq="h", tz="Europe/Berlin").tz_localize(None)
    autumn = pd.concat([DAILY] * 4).set_axis(hours)
    assert "2020-10-25 02" in frame_of(autumn, autumn).attrs["rows"]


def test_joins_that_are_refused(frame_of):
    with pytest.raises(ValueError, match="b.csv: the rows cannot be matched by date"):
        frame_of(DAILY, OTHER.to_csv(index=False))
    with pytest.raises(ValueError, match="second, different value of 'rain' for 2019-12-10"):
        frame_of(LONG.to_csv(index=False), LONG.assign(rain=LONG.rain + 1).to_csv(index=False), by="station")
    with pytest.raises(ValueError, match="line 2, column 1 .* must name a station"):
        frame_of(LONG.to_csv(index=False).replace("0042", "", 1), by="station")


def test_returns_follow_the_dates_and_never_span_a_gap(frame_of):
    prices = DAILY.copy()
    prices.iloc[10], prices.iloc[30, 0] = np.nan, np.nan
    expected = np.log(prices.dropna(how="all")).diff()[1:]
    for content in (prices, prices[::-1]):
        frame = frame_of(content, returns=True)
        assert list(frame.index) == list(expected.index)
        np.testing.assert_allclose(frame, expected, atol=1e-14)


def test_differences_of_decimals_keep_their_ties(frame_of):
    frame = frame_of("a,b\n0.2,5\n0.3,1\n1.2,4\n1.3,8\n", differences=True)
    assert frame.to_numpy().tolist() == [[0.1, -4], [0.9, 3], [0.1, 4]]


def test_returns_that_are_refused(frame_of):
    with pytest.raises(ValueError, match="'rain' holds -.*differences=True"):
        frame_of(DAILY - 10, returns=True)
    with pytest.raises(ValueError, match="date came before.* by"):
        frame_of(LONG.to_csv(index=False), returns=True)


def test_a_file_with_zones_beside_one_without(frame_of):
    hours = pd.date_range("2020", periods=60, freq="h")
    zoned = DAILY.set_axis(hours.tz_localize("Asia/Tokyo"))
    assert "b.csv have a zone" in frame_of(DAILY.set_axis(hours), zoned).attrs["zones"]
    assert frame_of(zoned, zoned.tz_convert("UTC")).attrs == {}
    assert frame_of(DAILY, DAILY.tz_localize("Asia/Tokyo")).attrs == {}


TRADING = pd.bdate_range("2020-01-06", periods=70).delete([14, 15])
SESSIONS = pd.DatetimeIndex(
    [day + pd.Timedelta(hours=h) for day in TRADING[:14] for h in (9, 10, 11, 14, 15)]
)


@pytest.mark.parametrize(
    ("dates", "absent"),
    [
        (pd.date_range("2020", periods=70), [30]),
        (pd.date_range("2020", periods=70, freq="h"), [30, 31]),
        (pd.date_range("2020", periods=70, freq="MS"), [30]),
        (TRADING, range(30, 38)),
        (SESSIONS, [31]),
    ],
)
def test_changes_span_closures_but_no_absent_rows(frame_of, dates, absent):
    prices = DAILY.set_axis(dates.delete(list(absent))[:60])
    for option, expected in (("returns", np.log(prices).diff()), ("differences", prices.diff())):
        expected.iloc[absent[0]] = np.nan
        np.testing.assert_allclose(frame_of(prices, **{option: True}), expected[1:], atol=1e-13)


def test_hours_that_are_often_absent_are_no_closures(frame_of):
    hours = pd.concat([DAILY] * 12).set_axis(pd.date_range("2020", periods=720, freq="h"))
    kept = hours.sample(frac=0.8, random_state=0).sort_index()
    expected = kept.reindex(hours.index).diff().loc[kept.index[1:]]
    np.testing.assert_allclose(frame_of(kept, differences=True), expected, atol=1e-13)
