"""A map of answers from the command line."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore:numpy.ndarray size changed")

EVENT = "probability", "grid.nc", "--grid", "--above", "rain=4", "--below", "pressure=-4"


@pytest.fixture
def data():
    rain, depression = np.log(bt.Logistic(0.6).sample(6000, rng=0)).T.reshape(2, 1000, 2, 3)
    rain[:, 0, 0] = np.nan
    dims = "valid_time", "lat", "lon"
    coords = {
        "valid_time": pd.date_range("2000", periods=1000),
        "lat": ("lat", [50.0, 51], {"units": "degrees_north"}),
    }
    made = xr.Dataset({"rain": (dims, rain), "pressure": (dims, -depression)}, coords)
    made.to_netcdf("grid.nc")
    return made


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
def test_the_map_has_each_cells_own_period(run, data):
    result = run(*EVENT, "--output", "map.nc", "--plot", "map.png", "--json")
    assert (result["cells"], result["answered"], result["warning_kinds"]) == (6, 5, ["cells"])
    found = xr.load_dataset("map.nc")
    own = bt.JointTail(data.isel(lat=1, lon=2, drop=True).to_dataframe(), side={"pressure": "lower"})
    assert found.estimate[1, 2] == own.return_period([4, -4]).estimate
    assert (found.Conventions, found.estimate.units, found.lat.units) == ("CF-1.8", "years", "degrees_north")
    assert "_FillValue" not in found.lat.encoding
    assert "no values" in found.warnings.values[0, 0]
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")
    assert "conditional chance" in run(*EVENT, "--given", "rain", "--output", "map.nc").out


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (EVENT, 2, "--output or --plot"),
        ((*EVENT, "--output", "map.nc", "--months", "1"), 2, "--months"),
        ((*EVENT, "--output", "map.nc", "--na", "0"), 2, "--na"),
        ((*EVENT[:2], *EVENT[3:], "--output", "map.nc"), 2, "--output needs --grid"),
        ((*EVENT, "--output", "grid.nc"), 1, "input file"),
        ((*EVENT, "--above", "wind=1", "--output", "map.nc"), 1, "'wind'"),
        (("probability", "data.csv", *EVENT[2:], "--output", "map.nc"), 1, "NetCDF"),
    ],
)
def test_refusals(run, data, words, status, message):
    assert message in run(*words, status=status).err
