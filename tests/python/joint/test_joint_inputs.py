"""Every kind of table gives the same levels in their units and the same years, and so does a pickle."""

import copy
import pickle
import pickletools
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from daily import numbers, record
from numpy.testing import assert_allclose, assert_array_equal

import betatail as bt

FRAME = record(8, memory=0.5).round(1)
FRAME.iloc[5:900:11, 0] = np.nan
LEVELS = {"surge": 4.3, "rain": 3.7}  # both occur in the data, and neither is exact in binary
ARRAY = xr.DataArray(FRAME.to_numpy().T, {"station": list(FRAME), "time": FRAME.index})
TABLES = {
    "float32": FRAME.astype(np.float32),
    "long double": FRAME.astype(np.longdouble),
    "Decimal": FRAME.map(lambda value: Decimal(str(value))),
    "nullable": FRAME.astype("Float64"),
    "shuffled": FRAME.sample(frac=1, random_state=0),
    "a column of dates": FRAME.reset_index(),
    "polars": pl.from_pandas(FRAME.reset_index()),
    "Arrow": pa.table(FRAME),
    "DataArray": ARRAY,
    "Dataset": ARRAY.to_dataset("station"),
    "packed": ((ARRAY - 2) * 4).fillna(-999).assign_attrs(scale_factor=0.25, add_offset=2, _FillValue=-999),
}


@pytest.mark.parametrize("kind", TABLES)
def test_each_kind_of_table_gives_the_same_period(kind):
    found, expected = (bt.JointTail(data).return_period(LEVELS) for data in (TABLES[kind], FRAME))
    assert_allclose(numbers(found), numbers(expected), rtol=1e-4)


@pytest.mark.parametrize(("calendar", "days"), [("noleap", 365), ("360_day", 360), ("standard", 365.25)])
def test_a_climate_models_calendar_gives_its_rows_a_year(calendar, days):
    times = xr.date_range("1700", periods=len(FRAME), calendar=calendar, use_cftime=True)
    joint = bt.JointTail(ARRAY.assign_coords(time=times))
    assert joint.per_year == pytest.approx(days)
    assert joint.return_period(LEVELS).observed == bt.JointTail(FRAME).return_period(LEVELS).observed


@pytest.mark.parametrize("calendar", ["360_day", "all_leap"])
def test_a_duration_counts_a_climate_models_days(calendar):
    times = xr.date_range("1700", periods=len(FRAME), calendar=calendar, use_cftime=True)
    found, expected = (
        bt.JointTail(data, episode_gap="30D", within="2D").return_period(LEVELS)
        for data in (ARRAY.assign_coords(time=times), FRAME)
    )
    assert (found.episode_gap, found.observed) == (30, expected.observed)


def test_labelled_levels_and_sides_go_by_name():
    expected = numbers(bt.JointTail(FRAME).probability([3.7, 4.3]))
    for levels in (LEVELS, pd.Series(LEVELS), xr.DataArray([4.3, 3.7], {"station": list(LEVELS)})):
        assert_array_equal(numbers(bt.JointTail(FRAME).probability(levels)), expected)
    mirrored = bt.JointTail(FRAME * [1, -1], side=pd.Series({"surge": "lower"}))
    assert_array_equal(numbers(mirrored.probability([3.7, -4.3])), expected)


@pytest.mark.parametrize(
    "convert",
    [lambda codes: pd.Categorical(codes, ordered=True), lambda codes: [10**30 + int(code) for code in codes]],
    ids=["categories", "huge integers"],
)
def test_values_without_usable_units_keep_their_ranks(convert):
    frame = (10 * FRAME.dropna()).round()
    joint = bt.JointTail(frame.assign(rain=convert(frame["rain"])))
    assert_array_equal(numbers(joint.chi(0.05)), numbers(bt.JointTail(frame).chi(0.05)))
    with pytest.raises(TypeError, match="levels need units.*'rain'"):
        joint.probability(LEVELS)


def test_the_data_are_copied():
    values = FRAME.to_numpy(copy=True)
    joint = bt.JointTail(values)
    before = numbers(joint.probability([4, 4]))
    values[:] = 0
    assert_array_equal(numbers(copy.deepcopy(joint).probability([4, 4])), before)


def test_pickles_keep_the_calendar_and_the_options():
    frame = FRAME[FRAME.index.month > 6] * [1, -1]
    joint = bt.JointTail(
        frame, side={"surge": "lower"}, thresholds={"rain": 2}, episode_gap=4, confidence_level=0.8
    )
    period = joint.return_period([4, -4])
    pickled = pickle.dumps((joint, period, joint.margins))
    twin, its_period, margins = pickle.loads(pickled)
    assert (twin.per_year, twin.episode_gap, margins["rain"].threshold) == (184, 4, 2)
    assert_array_equal(numbers(twin.return_period([4, -4])), numbers(period))
    assert its_period.to_frame().equals(period.to_frame())
    texts = [text for _, text, _ in pickletools.genops(pickled) if isinstance(text, str)]
    assert not [text for text in texts if text.startswith(("betatail.", "pandas"))]
