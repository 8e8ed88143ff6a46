"""A grid's cells have the answers of their own JointTail."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

DAYS = 1500


@pytest.fixture(scope="module")
def data():
    """Two by three cells. One is sea, without values, and one is constant."""
    rain, surge = np.log(bt.Logistic(0.6).sample(6 * DAYS, rng=0)).T.reshape(2, DAYS, 2, 3)
    rain[:, 0, 1], surge[:, 1, 2] = np.nan, 0
    dims = "time", "lat", "lon"
    coords = {"time": pd.date_range("2000", periods=DAYS), "lon": [3, 4, 5]}
    coords["lat"] = "lat", [50, 51], {"units": "degrees_north"}
    return xr.Dataset(
        {
            "rain": (dims, rain, {"units": "mm"}),
            "surge": (dims, surge),
            "height": (dims[1:], np.ones((2, 3))),
        },
        coords,
    )


DIKES = xr.DataArray([4.0, 5.0], {"lat": [50, 51]})
QUESTIONS = {
    "probability": lambda model, dike: model.probability({"rain": 4, "surge": dike}, given=["rain"]),
    "return_period": lambda model, dike: model.return_period({"surge": dike, "rain": 4}, at_least=1),
    "marginal_period": lambda model, dike: model.return_period(marginal_period=2),
    "return_level": lambda model, dike: model.return_level([2, 20]),
    "chi": lambda model, dike: model.chi(0.02),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_each_cell_has_the_bits_of_its_own_record_and_dask_changes_none(data, question):
    ask, options = QUESTIONS[question], {"confidence_level": 0.9, "episode_gap": "2D"}
    found = ask(bt.JointGrid(data, **options), DIKES)
    for lat, lon in (0, 0), (1, 1):
        record = data[["rain", "surge"]].isel(lat=lat, lon=lon, drop=True).to_dataframe()
        own, cell = ask(bt.JointTail(record, **options), float(DIKES[lat])), found.isel(lat=lat, lon=lon)
        expected = own.estimate, *own.confidence_interval, own.observed
        np.testing.assert_array_equal([cell.estimate, cell.low, cell.high, cell.observed], expected)
    assert found.lat.units == data.lat.units == "degrees_north"
    assert not found.estimate.attrs

    lazy = ask(pickle.loads(pickle.dumps(bt.JointGrid(data.chunk(time=500, lon=1), **options))), DIKES)
    assert lazy.estimate.chunks
    xr.testing.assert_identical(lazy.compute(), found)


def test_cells_without_an_answer_have_their_reason_and_one_line_sums_up(data):
    with pytest.warns(bt.BetatailWarning) as caught:
        found = bt.JointGrid(data).return_period(marginal_period=500)
    (warning,) = caught
    assert warning.message.kind == "cells"
    assert "of 6 cells, 2 have no answer" in str(warning.message)
    assert "4 warn of short" in str(warning.message)
    np.testing.assert_array_equal(found.estimate.isnull(), [[0, 1, 0], [0, 0, 1]])
    assert "no values" in found.warnings.values[0, 1]
    assert "constant" in found.warnings.values[1, 2]


def test_nothing_is_read_until_it_is_computed(data):
    def refuse(block):
        raise RuntimeError("read")

    lazy = data.chunk(lon=1)
    lazy["rain"] = lazy.rain.copy(data=lazy.rain.data.map_blocks(refuse, meta=np.empty((0, 0, 0))))
    found = bt.JointGrid(lazy).chi(0.01)
    with pytest.raises(RuntimeError, match="read"):
        found.compute()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda data: bt.JointGrid(data.rain.values), "xarray Dataset"),
        (lambda data: bt.JointGrid(data, "day"), "dimension 'day'"),
        (lambda data: bt.JointGrid(data, side="up"), "side"),
        (lambda data: bt.JointGrid(data).probability({"wind": 1}), "wind"),
        (lambda data: bt.JointGrid(data).probability([1, 2]), "map names"),
        (lambda data: bt.JointGrid(data).probability(p=5), "between 0 and 1"),
        (lambda data: bt.JointGrid(data).probability({"rain": data.rain}), "must not vary"),
        (lambda data: bt.JointGrid(data.drop_vars("time")).return_level(10), "per_year"),
        (lambda data: bt.JointGrid(data.rename(lon="variable")).return_level(10), "rename it"),
    ],
)
def test_a_fault_of_the_question_is_an_error_and_no_map_of_nan(data, ask, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ask(data)
