"""Masks that `np.asarray` would strip, xarray's objects, and Arrow's tables."""

import dask.array
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")

VALUES = np.random.default_rng(0).gumbel(20, 3, (600, 3)).astype(np.float32)
MASK = np.repeat(np.arange(600) % 20 == 0, 3).reshape(600, 3)
FILLED = np.where(MASK, np.float32(999.9), VALUES)
EXPECTED = bt.EmpiricalTail(VALUES[~MASK[:, 0]], 40).chi()
COORDS = {"time": pd.date_range("2000", periods=600), "station": ["Oslo", "Bern", "Riga"]}
ARRAY = xr.DataArray(np.where(MASK, np.nan, VALUES), COORDS, name="wind")


def read(data):
    tail = bt.EmpiricalTail(data, 40, nan_policy="omit")
    assert_array_equal(tail.chi(), EXPECTED)
    return tail.columns


def test_a_netcdf_variable_keeps_its_mask(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "wind.nc", "w") as file:
        file.createDimension("time", 600)
        file.createDimension("station", 3)
        variable = file.createVariable("wind", "f4", ("time", "station"), fill_value=999.9)
        variable[:] = FILLED
        read(variable)
    for decoded in (True, False):
        with xr.open_dataset(tmp_path / "wind.nc", mask_and_scale=decoded) as dataset:
            assert read(dataset) == (0, 1, 2)


def test_a_dask_array_keeps_its_mask():
    lazy = dask.array.ma.masked_array(dask.array.from_array(FILLED, 100), MASK)
    read(lazy)
    assert_array_equal(bt.ranks(list(lazy[:3]), nan_policy="omit"), bt.ranks(VALUES[1:3]))
    with pytest.raises(ValueError, match="masked entries"):
        bt.Logistic(0.5, 3).stdf(lazy)


@pytest.mark.parametrize(
    "data",
    [
        ARRAY,
        ARRAY.T,
        ARRAY.T.chunk(50),
        ARRAY.T.rename(time="when"),
        ARRAY.T.drop_vars("time").rename(time="row"),
        ARRAY.expand_dims(height=[10]),
        ARRAY.to_dataset("station"),
        ARRAY.to_dataset().assign(altitude=("station", [1, 2, 3])),
        ARRAY.drop_vars("station").assign_coords(name=("station", [b"Oslo", b"Bern", b"Riga"])),
        ARRAY.copy(data=FILLED).assign_attrs(missing_value=999.9),
        ARRAY.copy(data=-FILLED).assign_attrs(_FillValue=-999.9, scale_factor=-0.1),
        ARRAY.fillna(9.969209968386869e36),
    ],
)
def test_xarray_has_time_in_rows_and_a_column_for_each_station(data):
    assert read(data) == ("Oslo", "Bern", "Riga")


def test_several_variables_at_several_stations():
    dataset = xr.Dataset({"wind": ARRAY[:, :2].T, "tide": ARRAY[:, 2].drop_vars("station")})
    assert read(dataset) == ("wind Oslo", "wind Bern", "tide")
    assert bt.ranks(ARRAY[1:4, 0]).shape == (3,)
    with pytest.raises(ValueError, match="none stands out as time"):
        bt.ranks(xr.DataArray(np.ones((2, 3, 4))))


def test_arrow_keeps_names_nulls_and_large_integers():
    frame = ARRAY.to_pandas()
    assert (
        read(pa.Table.from_pandas(frame))
        == read(pa.record_batch(frame.reset_index(drop=True)))
        == tuple(frame)
    )
    table = pa.table({"big": [2**60 + 1, None, 2**60, 2**60 + 2], "x": [0.5, 1, 0.25, 0]})
    assert bt.ranks(table, nan_policy="omit").tolist() == [[2, 3], [1, 2], [3, 1]]
    assert bt.ranks(table["big"], nan_policy="omit").tolist() == [2, 1, 3]
    with pytest.raises(TypeError, match="column 'time' holds dates"):
        bt.ranks(pa.Table.from_pandas(frame.reset_index()))
