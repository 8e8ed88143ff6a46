"""The dates of the rows, however they are written."""

import numpy as np
import pandas as pd
import pytest
from small_tables import DAILY, DAYS, assert_same

HOURS = pd.date_range("2019-12-31 09:00", periods=60, freq="30min")
MONTHS = pd.date_range("1966-01-01", periods=60, freq="MS")


def written(dates, forms, names=None, **options):
    frame = DAILY.reset_index(drop=True)
    for j, form in enumerate(forms.split("|")):
        frame.insert(
            j, names.split()[j] if names else f"date{'_' * j}", dates.strftime(form), allow_duplicates=True
        )
    return frame.to_csv(index=False, **options)


@pytest.mark.parametrize(
    ("dates", "forms", "names"),
    [
        *(
            (DAYS, form, None)
            for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%Y/%m/%d")
        ),
        *(
            (DAYS, form, None)
            for form in ("%d-%b-%y", "%b %d, %Y", "%a, %d %B %Y", "%Y年%m月%d日", "%y-%m-%d")
        ),
        *((DAYS, form, None) for form in ("%Y%m%d", "%d%m%Y", "%Y-%m-%d 00:00:00+09:00")),
        *((HOURS, form, None) for form in ("%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p", "%Y%m%d%H%M")),
        *(
            (MONTHS, form, None)
            for form in ("%Y-%m", "%m/%Y", "%b-%y", "%Y%m", "%YM%m", "%d/%m/%Y", "%m/%d/%Y")
        ),
        (MONTHS, "%Y|%m", "Jahr Monat"),
        (DAYS, "%Y|%m|%d", "Year Mnth Day"),
        (HOURS[::2].append(HOURS[::2] + pd.Timedelta(hours=30)), "%Y-%m-%d-%H", None),
        (MONTHS, "%Y|%b", "Year Month"),
        (DAYS, "%d|%m|%Y", "day month year"),
        (DAYS, "%Y|%j", "YEAR DOY"),
        (HOURS, "%d.%m.%Y|%H:%M", "Datum Uhrzeit"),
        (HOURS, "%Y%m%d|%H%M", "date time"),
        (HOURS, "%y|%m|%d|%H|%M", "YY MM DD hh mm"),
        (HOURS, "%Y|%m|%d|%H|%M", "Year Month Day Hour Min"),
    ],
)
def test_spellings(frame_of, dates, forms, names):
    assert_same(frame_of(written(dates, forms, names)), DAILY.set_axis(dates))


def test_calendar_columns_without_names(frame_of):
    frame = frame_of(written(HOURS, "%Y|%m|%d|%H|%M", header=False, sep=" "))
    assert_same(frame, DAILY.set_axis(HOURS).set_axis(["column 6", "column 7"], axis=1))


def test_quarters_weeks_and_counts_from_an_epoch(frame_of):
    quarters, mondays = (
        pd.period_range("2001Q1", periods=60, freq="Q"),
        pd.date_range("2019", periods=60, freq="W-MON"),
    )
    for dates, cells in (
        (quarters.to_timestamp(), quarters),
        (mondays, mondays.strftime("%G-W%V")),
        (HOURS, HOURS.as_unit("s").astype("int64")),
        (HOURS, HOURS.as_unit("ms").astype("int64")),
        (DAYS, (DAYS - pd.Timestamp("1899-12-30")).days),
    ):
        assert_same(frame_of(DAILY.set_axis(cells).rename_axis("time")), DAILY.set_axis(dates))
    assert_same(frame_of(DAILY.set_axis(cells).rename_axis("day")), DAILY)


@pytest.mark.parametrize("between", [" ", "T", ", "])
def test_days_and_hours_of_any_width(frame_of, between):
    cells = [f"{t.month}/{t.day}/{t.year}{between}{t.hour}:{t.minute:02}" for t in HOURS]
    cells[30] = cells[30].partition(between)[0]  # Midnight, which some programs leave out.
    assert_same(frame_of(DAILY.set_axis(cells).rename_axis("time")), DAILY.set_axis(HOURS))


def test_zones_become_utc(frame_of):
    utc = pd.date_range("2020-10-24 20:00", periods=60, freq="h")
    assert_same(
        frame_of(DAILY.set_axis(utc.tz_localize("UTC").tz_convert("Europe/Berlin"))), DAILY.set_axis(utc)
    )


@pytest.mark.parametrize(
    "zone", ["Europe/Berlin", "Europe/London", "America/New_York", "America/Los_Angeles"]
)
@pytest.mark.parametrize("start", ["2020-10-24 20:00", "2020-10-31 20:00"])
def test_zones_may_be_named_also_where_summer_time_ends(frame_of, zone, start):
    utc = pd.date_range(start, periods=60, freq="h")
    spelt = utc.tz_localize("UTC").tz_convert(zone).strftime("%Y-%m-%d %H:%M %Z")
    assert_same(frame_of(DAILY.set_axis(spelt)), DAILY.set_axis(utc))


def test_an_order_that_nothing_settles_is_not_guessed(frame_of):
    content = DAILY[:12].set_axis([f"{day:02}/01/2020" for day in range(1, 13)])
    frame = frame_of(content)
    assert (frame.index[1], "day_first=True" in frame.attrs["undated"]) == (1, True)
    assert frame_of(content, day_first=True).index[1] == pd.Timestamp("2020-01-02")
    assert frame_of(content, day_first=False).index[1] == pd.Timestamp("2020-02-01")
    for contents, options in (([content, DAILY], {}), ([content], {"returns": True})):
        with pytest.raises(ValueError, match="day_first=True"):
            frame_of(*contents, **options)


def test_a_day_that_does_not_exist_keeps_its_row(frame_of):
    frame = frame_of(DAILY.to_csv().replace("2019-12-20", "2019-02-30"))
    assert (len(frame), np.flatnonzero(frame.index.isna()).tolist()) == (60, [10])


def test_measurements_called_like_units_of_time_stay(frame_of):
    whole = DAILY.round().astype(int).clip(upper=59).set_axis(["mm", "min"], axis=1)
    hours = pd.date_range("2020", periods=60, freq="h")
    frame = frame_of(
        whole.set_axis(pd.MultiIndex.from_arrays([hours.date, hours.hour], names=["date", "hour"]))
    )
    assert_same(frame, whole.set_axis(hours))


def test_minutes_are_no_variable_even_without_dates(frame_of):
    assert list(frame_of(DAILY.assign(m=HOURS.minute).to_csv(index=False))) == ["rain", "wind"]


def test_the_second_column_of_dates_on_request(frame_of):
    content = DAILY.assign(paid=MONTHS)
    assert_same(frame_of(content), DAILY)
    assert_same(frame_of(content, exclude="date"), DAILY.set_axis(MONTHS))


@pytest.mark.filterwarnings("ignore:Series that wander")  # Leeds has grown cleaner.
def test_the_real_files_have_pandas_dates(shared):
    import betatail as bt

    for name in ("leeds_pollution.csv", "french_wind.csv"):
        assert_same(
            bt.read(shared / "data" / name),
            pd.read_csv(shared / "data" / name, index_col=0, parse_dates=True),
        )


@pytest.mark.parametrize(
    ("dates", "start", "between", "end"),
    [
        (HOURS, "%d.%m.%Y %H:%M", " - ", "%d.%m.%Y %H:%M"),
        (HOURS, "%d/%m/%Y %H:%M:%S", " - ", "%d/%m/%Y %H:%M:%S (CET)"),
        (HOURS, "%Y-%m-%dT%H:%MZ", "/", "%Y-%m-%dT%H:%MZ"),
        (HOURS, "%Y-%m-%d %H:%M", "-", "%H:%M"),
        (HOURS, "%Y-%m-%d,%H:%M", " - ", "%H:%M"),
        (DAYS, "%Y-%m-%d", " to ", "%Y-%m-%d"),
        (DAYS, "%Y-%m-%d", "/", "%Y-%m-%d"),
    ],
)
def test_a_range_is_dated_by_its_start(frame_of, dates, start, between, end):
    cells = dates.strftime(start) + between + (dates + (dates[1] - dates[0])).strftime(end)
    content = DAILY.set_axis(cells).rename_axis("date,time" if "," in start else "time").to_csv()
    assert_same(frame_of(content.replace('"', "")), DAILY.set_axis(dates))


@pytest.mark.parametrize("middle", [0, 0.5])
def test_decimal_years(frame_of, middle):
    monthly = MONTHS.year + (MONTHS.month - 1 + middle) / 12
    daily = DAYS.year + (DAYS.day_of_year - 1 + middle) / (365 + DAYS.is_leap_year)
    for dates, years in ((MONTHS, monthly), (DAYS, daily)):
        for name in ("time", "decimal date", "t"):
            content = DAILY.set_axis(np.round(years, 3)).rename_axis(name)
            assert_same(frame_of(content), DAILY.set_axis(dates))


def test_a_month_after_a_point_is_no_fraction_of_a_year(frame_of):
    content = DAILY.set_axis(MONTHS.strftime("%Y.%m")).rename_axis("date")
    assert_same(frame_of(content), DAILY.set_axis(MONTHS))


def test_sorted_measurements_are_no_years(frame_of):
    content = DAILY.assign(rain=np.sort(DAILY.rain) + 1900).to_csv(index=False)
    assert list(frame_of(content)) == ["rain", "wind"]


@pytest.mark.parametrize(
    ("header", "form"),
    [("year,month", "{},{}"), ("date", "{}{:02}01"), ("date", "{}-{:02}-01"), ("date", "1.{1}.{0}")],
)
def test_years_past_2200(frame_of, header, form):
    cells = [form.format(2298 + i // 12, i % 12 + 1) for i in range(60)]
    frame = frame_of(DAILY.set_axis(cells).rename_axis(header).to_csv().replace('"', ""))
    np.testing.assert_array_equal(
        frame.index, np.arange("2298-01", "2303-01", dtype="M8[M]").astype("M8[us]")
    )
    assert list(frame) == ["rain", "wind"]


@pytest.mark.parametrize(
    ("name", "form"),
    [("when", "%d. Okt %Y"), ("when", "%Y_%m_%d"), ("date", "day %j"), ("when", "%Y-31-%d"), ("x", "%d %b")],
)
def test_dates_that_cannot_be_read_are_not_dropped_in_silence(frame_of, name, form):
    frame = frame_of(DAILY.set_axis(DAYS.strftime(form).str.replace("-31-0", "-31-2")).rename_axis(name))
    assert f"'{name}' looks like dates" in frame.attrs["undated"]


@pytest.mark.parametrize(
    ("header", "form", "impossible"),
    [
        ("date", "%Y-%m-%d", "2001-02-30"),
        ("year,month,day", "%Y,%m,%d", "2001,2,30"),
        ("year,doy", "%Y,%j", "2001,366"),
    ],
)
def test_a_day_that_does_not_exist_is_pointed_out_and_is_no_other_day(frame_of, header, form, impossible):
    days = pd.date_range("2001-01-01", periods=60)
    cells = [*days[:59].strftime(form), impossible]
    frame = frame_of(DAILY.set_axis(cells).rename_axis(header).to_csv().replace('"', ""))
    assert list(frame.index) == [*days[:59], pd.NaT]
    assert "in 1 row, first in row 60" in frame.attrs["undated"]


@pytest.mark.parametrize("space", "\xa0\u202f")
def test_a_space_that_does_not_break_is_a_space(frame_of, space):
    rows = (f"2020-01-31 {n}:30 PM CET,{n * n % 7}.5".replace(" ", space) for n in range(1, 9))
    frame = frame_of("\n".join(["time,wind", *rows]))
    assert list(frame.index) == list(pd.date_range("2020-01-31 12:30", periods=8, freq="h"))
