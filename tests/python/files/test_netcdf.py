"""NetCDF files and xarray objects."""

import sys

import numpy as np
import pandas as pd
import pytest
from small_tables import DAILY, DAYS, assert_same

import betatail as bt

xr = pytest.importorskip("xarray")

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")

SITES = DAILY.set_axis(["Köln", "Bonn"], axis=1)
RAIN = xr.DataArray(SITES.to_numpy().T, {"station": list(SITES), "time": DAYS.to_numpy()}, name="rain")


@pytest.fixture(params=["scipy", "h5netcdf"])
def saved(request, tmp_path):
    def saved(data, **encoding):
        data.to_netcdf(tmp_path / "data.nc", engine=request.param, encoding={"rain": encoding})
        return (tmp_path / "data.nc").read_bytes()

    return saved


def test_names_dates_and_packed_values_with_a_fill(frame_of, saved):
    frame = frame_of(saved(RAIN.where(RAIN < 30), dtype="int16", scale_factor=0.1, _FillValue=32767))
    assert (list(frame), list(frame.index), frame.attrs) == (list(SITES), list(DAYS), {})
    np.testing.assert_allclose(frame, SITES.where(SITES < 30), rtol=1e-12)


def test_the_default_fill_and_valid_ranges_are_gaps(frame_of, saved):
    unwritten = RAIN.where(RAIN < 30, 9.969209968386869e36)
    for data in (unwritten, RAIN.assign_attrs(valid_max=29.99), RAIN.assign_attrs(valid_range=[0, 29.99])):
        assert_same(frame_of(saved(data, _FillValue=None)), SITES.where(SITES < 30))


def test_a_marker_in_single_precision(frame_of, saved):
    content = saved(RAIN.where(RAIN < 30, 99.9), dtype="float32")
    for na in (99.9, {"rain": 99.9}):
        np.testing.assert_array_equal(frame_of(content, na=na).isna(), SITES >= 30)


def test_variables_and_stations_as_the_conventions_name_them(frame_of, saved):
    data = xr.Dataset({"rain": RAIN, "wind": RAIN.T + 1}).drop_vars("station")
    data = data.assign(
        lat=("station", [50.9, 50.7]), code=("station", [b"K", b"B"], {"cf_role": "timeseries_id"})
    )
    assert set(frame_of(saved(data))) == {"rain K", "rain B", "wind K", "wind B"}
    assert_same(frame_of(saved(data), columns="wind"), (SITES + 1).set_axis(["K", "B"], axis=1))


def test_objects_in_memory_and_a_join_with_text(frame_of, saved):
    assert_same(bt.read(RAIN), SITES)
    assert_same(bt.read(RAIN.to_dataset("station")), SITES)
    grid = RAIN.rename(station="lat").assign_coords(lat=[50.5, 51]).expand_dims(lon=[6, 7], level=[850])
    assert list(bt.read(grid)) == ["6 50.5", "6 51.0", "7 50.5", "7 51.0"]
    frame = frame_of(saved(RAIN), DAILY[["wind"]])
    assert_same(frame, pd.concat([SITES.add_prefix("rain "), DAILY.wind.rename("wind b")], axis=1))


def test_refusals(frame_of, saved):
    with pytest.raises(ValueError, match="damaged"):
        frame_of(saved(RAIN)[:150])
    with pytest.raises(ValueError, match="which dimension is time"):
        frame_of(saved(RAIN.drop_vars(["time", "station"]).rename(time="x")))


@pytest.mark.parametrize(
    ("form", "compression", "absent"),
    [
        ("NETCDF4", "zlib", "h5netcdf"),
        ("NETCDF4", "zstd", "netCDF4"),
        ("NETCDF3_64BIT_DATA", None, "netCDF4"),
    ],
)
def test_whichever_engine_can_read_the_file(tmp_path, monkeypatch, form, compression, absent):
    import netCDF4

    values = np.tile(DAILY.rain, 100)
    with netCDF4.Dataset(tmp_path / "data.nc", "w", format=form) as file:
        if compression == "zstd" and not file.has_zstd_filter():
            pytest.skip("this build of netCDF4 cannot write zstd")
        file.createDimension("time", len(values))
        file.createVariable("rain", "f8", ("time",), compression=compression)[:] = values
    np.testing.assert_array_equal(bt.read(tmp_path / "data.nc").rain, values)
    monkeypatch.setitem(sys.modules, absent, None)
    try:
        np.testing.assert_array_equal(bt.read(tmp_path / "data.nc").rain, values)
    except ValueError as error:  # h5py reads zstd only where it finds a plugin.
        assert absent == "netCDF4" and "pip install" in str(error) and "damaged" not in str(error)
