"""The CF conventions. A path, an open dataset and the classes must see the same record."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import betatail as bt
from betatail._tables.dates import dated_table

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")

DAYS = pd.date_range("2001-01-01", periods=400)
VALUES = np.random.default_rng(0).gumbel(20, 4, (400, 2)).round(1)
FRAME = pd.DataFrame(VALUES, DAYS, ["Oslo", "Bern"])
TIME = {"units": "days since 2001-01-01", "standard_name": "time"}
NAMES = ("station", list(FRAME), {"cf_role": "timeseries_id"})


def seen_by_the_classes(data):
    table, dates = dated_table(data)
    return np.column_stack([values for values, *_ in table.columns]), dates, table.days_a_year


@pytest.fixture
def every_way(tmp_path):
    """Saves raw variables, checks that all ways in agree, and gives the frame and what the classes see."""

    def every_way(variables, decodable=True):
        path = tmp_path / "data.nc"
        data = xr.Dataset(variables)
        unfilled = {
            name: {"_FillValue": None} for name in data.variables if "_FillValue" not in data[name].attrs
        }
        data.to_netcdf(path, engine="scipy", encoding=unfilled)
        frame = bt.read(path)
        values, dates, days_a_year = seen = seen_by_the_classes(frame)
        for options in [{"decode_cf": False}, {"decode_times": decodable}]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # xarray says when it turns to cftime.
                opened = xr.load_dataset(path, **options)
            pd.testing.assert_frame_equal(bt.read(opened), frame)
            own = seen_by_the_classes(opened)
            assert_array_equal(own[0], values)
            assert_array_equal(own[1], dates)
            assert own[2] == days_a_year
        return frame, seen

    return every_way


def daily(values, **about):
    return {"time": ("time", np.arange(len(values)), TIME), "wind": ("time", values, about)}


@pytest.mark.parametrize("layout", ["incomplete", "transposed", "contiguous", "indexed"])
def test_stations_with_their_own_times_are_matched_by_time(every_way, layout):
    own = [np.arange(0, 380), np.delete(np.arange(30, 400), [5, 90])]
    times, stations = np.concatenate(own), np.repeat([0, 1], [380, 368])
    if layout in ("incomplete", "transposed"):
        padded = np.full((2, 2, 380), -999.0)
        for j, rows in enumerate(own):
            padded[:, j, : len(rows)] = rows, VALUES[rows, j]
        dims, fill = ("station", "obs"), {"_FillValue": -999.0}
        dims, padded = (dims[::-1], padded.transpose(0, 2, 1)) if layout == "transposed" else (dims, padded)
        variables = {"time": (dims, padded[0], TIME | fill), "wind": (dims, padded[1], fill)}
    else:
        order = np.argsort(times) if layout == "indexed" else slice(None)
        variables = {"time": ("obs", times[order], TIME), "wind": ("obs", VALUES[times, stations][order])}
        if layout == "indexed":
            variables["index"] = "obs", stations[order], {"instance_dimension": "station"}
        else:
            variables["size"] = "station", [380, 368], {"sample_dimension": "obs"}
    opened = "station", [0, 30], {"units": TIME["units"]}
    frame, _ = every_way({"opened": opened, **variables, "name": NAMES})
    expected = pd.DataFrame({name: FRAME[name].iloc[rows] for name, rows in zip(FRAME, own, strict=True)})
    assert (list(frame), list(frame.index)) == (list(FRAME), list(DAYS))
    assert_array_equal(frame, expected)


def test_ragged_arrays_that_do_not_add_up():
    data = xr.Dataset({"time": ("obs", DAYS), "wind": ("obs", VALUES[:, 0]), "name": NAMES})
    for variable, message in (
        (("station", [300, 200], {"sample_dimension": "obs"}), "do not fit the 400 observations"),
        (("obs", np.arange(400) % 3, {"instance_dimension": "station"}), "station 2, but there are only 2"),
    ):
        for way in (bt.read, bt.JointTail):
            with pytest.raises(ValueError, match=message):
                way(data.assign(ragged=variable))


def test_one_station_with_bounds_and_a_period_in_seconds(every_way):
    variables = daily(VALUES[:, 0], units="seconds") | {"lat": 59.9}
    variables["time"] = "time", np.arange(400), TIME | {"bounds": "edges"}
    frame, _ = every_way(variables | {"edges": (("time", "side"), np.arange(400)[:, None] + [0, 1])})
    assert (list(frame), list(frame.index)) == (["wind"], list(DAYS))
    periods = xr.DataArray(pd.to_timedelta(VALUES[:, 0], "s"), {"time": DAYS})
    periods.encoding["units"] = "seconds"
    assert_allclose(bt.read(periods.to_dataset(name="period")), VALUES[:, :1])


@pytest.mark.parametrize(
    "about",
    [
        {"valid_range": np.int16([0, 250])},
        {"valid_max": np.int16(250), "scale_factor": np.float32(0.1), "add_offset": np.float32(7)},
        {"valid_range": np.int16([0, 250]), "scale_factor": -0.1},
        {"valid_range": [0, 25.05], "scale_factor": 0.1},
    ],
)
@pytest.mark.filterwarnings("ignore:.*outside its valid range, and were taken as missing")
def test_stored_values_outside_the_valid_range_or_unwritten_are_missing(every_way, about):
    stored = np.rint(10 * VALUES[:, 0]).astype(np.int16)
    stored[:3] = 250, 251, -32767
    expected = stored * float(about.get("scale_factor", 1)) + about.get("add_offset", 0)
    frame, _ = every_way(daily(stored, **about))
    assert_allclose(frame.wind, np.where((stored > 250) | (stored < 0), np.nan, expected), rtol=1e-6)


def scaled_in_place(wind):
    wind *= 3.6
    return wind


@pytest.mark.parametrize(
    "compute",
    [
        lambda wind: wind * 3.6,
        lambda wind: wind.resample(time="4D").sum(),
        lambda wind: wind.copy(data=wind.to_numpy() * 3.6),
        scaled_in_place,
    ],
)
def test_a_stale_valid_range_deletes_nothing(tmp_path, compute):
    xr.Dataset(daily(VALUES[:, 0], valid_range=[0, 75])).to_netcdf(tmp_path / "wind.nc", engine="scipy")
    with xr.set_options(keep_attrs=True):
        wind = compute(xr.load_dataset(tmp_path / "wind.nc").wind)
    for way in (bt.read, lambda data: seen_by_the_classes(data)[0]):
        with pytest.warns(
            bt.BetatailWarning, match=f"{int((wind > 75).sum())} of .* but were kept"
        ) as caught:
            assert_array_equal(np.ravel(way(wind)), wind)
        assert [warning.message.kind for warning in caught] == ["range"]


def test_stored_values_whose_file_is_gone_are_not_deleted_in_silence(tmp_path):
    xr.Dataset(daily(VALUES[:, 0], valid_max=30)).to_netcdf(tmp_path / "wind.nc", engine="scipy")
    data = xr.load_dataset(tmp_path / "wind.nc")
    (tmp_path / "wind.nc").unlink()
    with pytest.warns(bt.BetatailWarning, match="were taken as missing"):
        assert_array_equal(bt.read(data).wind, FRAME.Oslo.where(FRAME.Oslo <= 30))


@pytest.mark.parametrize(
    ("calendar", "year", "days", "sixtieth"),
    [
        ("360_day", 1981, 360, (2, 30)),
        ("366_day", 1981, 366, (2, 29)),
        ("noleap", 2000, 365, (3, 1)),
        ("noleap", 1, 365, (3, 1)),
        ("360_day", 1, 360, (2, 30)),
        ("proleptic_gregorian", 1, 365.25, (3, 1)),
        ("standard", 2400, 365.25, (2, 29)),
    ],
)
def test_calendars_keep_their_dates(every_way, calendar, year, days, sixtieth):
    time = "time", np.arange(400), {"units": f"days since {year:04}-01-01", "calendar": calendar}
    frame, (_, dates, days_a_year) = every_way(daily(VALUES[:, 0]) | {"time": time})
    assert (frame.index[59].year, frame.index[59].month, frame.index[59].day) == (year, *sixtieth)
    assert (days_a_year, dates[0]) == (days, np.datetime64(f"{year:04}"))
    assert_allclose(np.diff(dates) / np.timedelta64(1, "D"), 365.25 / days)
    assert bt.JointTail(frame[["wind"]]).per_year == pytest.approx(days)


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
@pytest.mark.parametrize("shift", [0, 0.5])
def test_months_since(every_way, calendar, shift):
    time = "time", np.arange(400) + shift, {"units": "months since 1960-01-01", "calendar": calendar}
    frame, _ = every_way(daily(VALUES[:, 0]) | {"time": time}, decodable=False)
    assert list(frame.index.to_period("M")) == list(pd.period_range("1960-01", periods=400, freq="M"))
    assert set(frame.index.day) <= ({15, 16} if shift else {1})


def test_files_of_a_model_join_each_other_but_not_true_days():
    days = xr.date_range("1981", periods=400, calendar="360_day", use_cftime=True)
    wind = xr.DataArray(VALUES[:, 0], {"time": days}, name="wind")
    with pytest.warns(bt.BetatailWarning, match="end to end"):
        assert list(bt.read([wind[20:], wind[:20]]).index) == list(days)
    with pytest.raises(ValueError, match="its calendar, 360_day, has days that the others lack"):
        bt.read([wind, wind.assign_coords(time=DAYS)])


def test_final_and_preliminary_data_are_merged(every_way):
    final = np.arange(400) < 350
    both = np.column_stack([np.where(final, VALUES[:, 0], np.nan), np.where(final, np.nan, VALUES[:, 0])])
    frame, _ = every_way(daily(VALUES[:, 0]) | {"wind": (("time", "expver"), both), "expver": [1, 5]})
    assert_array_equal(frame, VALUES[:, :1])


@pytest.mark.parametrize("dim", ["time", "sample"])
def test_data_with_no_time_are_undated(every_way, dim):
    for variables in (
        {"Oslo": (dim, VALUES[:, 0]), "Bern": (dim, VALUES[:, 1])},
        {"wind": (("station", dim), VALUES.T), "name": NAMES},
    ):
        frame, (_, dates, _) = every_way(variables)
        assert (list(frame), dates) == (list(FRAME), None)
        assert_array_equal(frame, VALUES)


def test_dates_that_cannot_be_read_are_pointed_out():
    data = xr.Dataset(
        daily(VALUES[:, 0]) | {"time": ("time", np.arange(400), {"units": "days since launch"})}
    )
    for way in (bt.read, bt.JointTail):
        with pytest.warns(bt.BetatailWarning, match="dates in 'time' cannot be read"):
            way(data)


def test_flag_variables(read):
    state = "time", np.int8(np.arange(400) % 50 == 0), {"flag_values": [0, 1], "flag_meanings": "good bad"}
    data = xr.Dataset(daily(VALUES[:, 0]) | {"rain": ("time", VALUES[:, 1]), "state": state})
    with pytest.warns(bt.BetatailWarning) as caught:
        assert list(bt.read(data)) == ["wind", "rain", "state"]
        assert bt.JointTail(data).columns == ("wind", "rain")
    assert ["were kept (8 with" in str(w.message) for w in caught if w.message.kind == "flagged"] == [
        True
    ] * 2
    content = bytes(data.to_netcdf(engine="scipy"))
    assert read(content, measurements_only=True).columns == ["wind", "rain"]
    assert read(content, measurements_only=True, columns=["wind,state"]).columns == ["wind", "state"]


def test_a_stale_range_that_was_saved_masks_values_with_a_warning(tmp_path):
    wind = xr.DataArray(3.6 * VALUES[:, 0], {"time": DAYS}, name="wind", attrs={"valid_range": [0.0, 80.0]})
    wind.to_netcdf(tmp_path / "wind.nc", engine="scipy")
    lost = f"{np.sum(wind.values > 80)} of the values of column 'wind' .* were taken as missing"
    with pytest.warns(bt.BetatailWarning, match=lost):
        bt.read(tmp_path / "wind.nc")
    with xr.open_dataset(tmp_path / "wind.nc") as data, pytest.warns(bt.BetatailWarning, match=lost):
        bt.JointTail(data)


@pytest.mark.parametrize("marker", [np.float64(77.7), np.array([77.7, 88.8])])
def test_a_marker_in_more_digits_than_the_values_is_missing(tmp_path, marker):
    import netCDF4

    values = np.where(np.arange(400) < 7, 77.7, VALUES[:, 0]).astype("f4")
    path = tmp_path / "data.nc"
    xr.Dataset(daily(values)).to_netcdf(path, encoding={"wind": {"_FillValue": None}})
    with netCDF4.Dataset(path, "a") as file:
        file["wind"].setncattr("missing_value", marker)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # xarray speaks of several markers.
        opened = xr.load_dataset(path)
    for found in (bt.read(path), bt.read(opened), seen_by_the_classes(opened)[0]):
        assert_array_equal(np.flatnonzero(np.isnan(found)), np.arange(7))


def names_every_way(tmp_path, variables):
    """The reader's names and the classes', each the same however the file is opened, and the warnings."""
    xr.Dataset(variables).to_netcdf(path := tmp_path / "data.nc")
    found = []
    for options in (None, {"decode_timedelta": True}, {"decode_cf": False}):
        data = path if options is None else xr.load_dataset(path, **options)
        for way in [bt.read] if options is None else [bt.read, bt.JointTail]:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", bt.BetatailWarning)
                found.append((list(way(data).columns), {warning.message.kind for warning in caught}))
    assert found[0] == found[1] == found[3] and found[2] == found[4] and found[0][1] == found[2][1]
    return found[0][0], found[2][0], found[0][1]


def test_a_station_with_no_observations_is_left_out(tmp_path):
    variables = {
        "time": ("obs", np.tile(np.arange(400), 2), TIME),
        "wind": ("obs", VALUES.T.ravel()),
        "size": ("station", [400, 0, 400], {"sample_dimension": "obs"}),
        "name": ("station", ["Oslo", "Riga", "Bern"]),
    }
    assert names_every_way(tmp_path, variables) == (list(FRAME), list(FRAME), {"columns"})
    with pytest.warns(bt.BetatailWarning, match="no values: column 'Riga'"):
        assert_array_equal(seen_by_the_classes(xr.Dataset(variables))[0], VALUES)


def along(labels):
    return daily(VALUES[:, 0]) | {"wind": (("time", "place"), VALUES), "place": labels}


@pytest.mark.parametrize("labels", [("place", [6, 12], {"units": "hours"}), pd.to_timedelta([6, 12], "h")])
def test_lead_times_are_named_in_their_stored_units(tmp_path, labels):
    assert names_every_way(tmp_path, along(labels)) == (["6", "12"], [6, 12], set())


def test_a_second_dimension_of_dates_is_named_by_them(tmp_path):
    names, *_ = names_every_way(tmp_path, along(("place", [6, 12], {"units": TIME["units"]})))
    assert [name[:10] for name in names] == ["2001-01-07", "2001-01-13"]


def test_stations_of_one_name_are_numbered_with_a_warning(tmp_path):
    assert names_every_way(tmp_path, along(["Oslo", "Oslo"])) == (["place 1", "place 2"], [0, 1], {"names"})


def test_a_coordinate_that_runs_over_time_is_no_variable(tmp_path):
    variables = daily(VALUES[:, 0], coordinates="y") | {"y": ("time", VALUES[:, 1])}
    assert names_every_way(tmp_path, variables) == (["wind"], ["wind"], set())


@pytest.mark.parametrize(
    ("name", "about"), [("y", {"units": "degrees_north"}), ("x", {"standard_name": "longitude"}), ("LAT", {})]
)
def test_a_position_that_moves_is_no_measurement(read, name, about):
    data = xr.Dataset(
        daily(VALUES[:, 0]) | {"rain": ("time", VALUES[::-1, 0]), name: ("time", VALUES[:, 1], about)}
    )
    for content in [bytes(data.to_netcdf(engine="scipy")), *[bt.read(data)] * (not about)]:
        found = read(content, measurements_only=True)
        assert found.columns == ["wind", "rain"]
        assert (found.origins[0].skipped_columns[-1].reason, list(read(content).columns)[-1]) == (
            "position",
            name,
        )
    with pytest.warns(bt.BetatailWarning, match=f"'{name}' seems to hold latitudes or longitudes"):
        bt.JointTail(data)


def test_a_measurement_may_state_its_latitude(read):
    data = xr.Dataset(
        daily(VALUES[:, 0], latitude=59.9) | {"from": ("time", VALUES[:, 1], {"units": "degree"})}
    )
    assert read(bytes(data.to_netcdf(engine="scipy")), measurements_only=True).columns == ["wind", "from"]


def with_unwritten_cells(tmp_path, kind, code, scale):
    stored = np.where(np.arange(400) < 391, np.rint(10 * VALUES[:, 0]), code).astype(kind)
    xr.Dataset(daily(stored, scale_factor=scale)).to_netcdf(tmp_path / "wind.nc")
    return xr.load_dataset(tmp_path / "wind.nc").wind


@pytest.mark.parametrize(
    "packing", [("i2", -32767, 0.1), ("i2", -32767, np.float32(-0.1)), ("u2", 65535, 0.1)]
)
def test_unwritten_cells_are_missing_after_a_change_of_units(tmp_path, packing):
    wind = 3.6 * with_unwritten_cells(tmp_path, *packing)
    for way in (bt.read, lambda data: seen_by_the_classes(data)[0]):
        with pytest.warns(bt.BetatailWarning, match=r"unwritten cells, and was taken as missing \(9 in all"):
            assert_array_equal(np.ravel(way(wind)), np.where(np.arange(400) < 391, wind, np.nan))


@pytest.mark.parametrize("compute", [lambda wind: wind + 273.15, lambda wind: wind.resample(time="4D").sum()])
def test_unwritten_cells_are_pointed_out_after_other_arithmetic(tmp_path, compute):
    wind = compute(with_unwritten_cells(tmp_path, "i2", -32767, 0.1))
    for way in (bt.read, lambda data: seen_by_the_classes(data)[0]):
        with pytest.warns(bt.BetatailWarning, match="unwritten cells, but was kept"):
            assert_array_equal(np.ravel(way(wind)), wind)


def test_a_true_extreme_is_not_taken_for_an_unwritten_cell():
    losses = xr.DataArray(np.append(VALUES[1:, 0], 4000.0), {"time": DAYS})
    assert_array_equal(seen_by_the_classes(losses)[0].ravel(), losses)
