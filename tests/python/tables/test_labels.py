"""Labels on points and on what a callable returns, and the forms that weights and seeds take."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import betatail as bt
from betatail._tables.labels import by_name

DATA = bt.MaxLinear([[0.9, 0.1], [0.6, 0.4], [0.1, 0.9]]).sample(900, rng=0)
FRAME = pd.DataFrame(DATA, columns=list("abc"))
TAIL = bt.EmpiricalTail(FRAME, 60)
POINT = {"c": 0.125, "a": 0.625, "b": 0.25}
TABLE = {name: [value] for name, value in POINT.items()}

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


@pytest.mark.parametrize(
    "point",
    [
        POINT,
        pd.Series(POINT),
        pd.DataFrame(TABLE),
        pl.DataFrame(TABLE),
        pa.table(TABLE),
        xr.DataArray(list(POINT.values()), {"station": list(POINT)}),
        pd.Series([0.625, 0.25, 0.125]),
    ],
)
def test_points_are_matched_by_name(point):
    copula = bt.EmpiricalCopula(FRAME)
    bootstrap = lambda x: TAIL.bootstrap("stdf", x, n_resamples=2).estimate  # noqa: E731
    for method in (TAIL.stdf, TAIL.tail_copula, TAIL.pickands, copula.cdf, copula.logpdf, bootstrap):
        assert np.squeeze(method(point)) == method([0.625, 0.25, 0.125]) != method([0.125, 0.625, 0.25])


def test_labels_mean_nothing_to_data_without_names():
    assert bt.EmpiricalTail(DATA, 60).stdf(pd.Series(POINT)) == TAIL.stdf(list(POINT.values()))


def test_rows_can_carry_the_names():
    sites = pd.DataFrame({"x": [3, 1], "y": [4, 2]}, index=["b", "a"])
    assert by_name("locations", sites, ("a", "b"), 2, axis=0).tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("point", "words"),
    [
        (pd.Series({"a": 1, "b": 1, "z": 1}), "the label 'z'"),
        (pd.Series([1, 1, 1], index=[2, 1, 0]), "the label 2"),
        ({"a": 1, "b": 1}, r"nothing for \['c'\]"),
        (pd.Series([1, 1, 1], index=list("aab")), "twice"),
        ({"a": [1, 2], "b": [1, 2, 3], "c": 1}, "one shape"),
    ],
)
def test_labels_that_do_not_fit_are_refused(point, words):
    with pytest.raises(ValueError, match=words):
        TAIL.stdf(point)


@pytest.mark.parametrize("name", [pd.NA, np.nan, None, pd.NaT])
def test_a_name_that_is_a_missing_value(name):
    frame = FRAME.set_axis(pd.Index([name, "b", "c"], dtype=object), axis=1)
    tail = pickle.loads(pickle.dumps(bt.EmpiricalTail(frame, 60, side={name: "upper"})))
    assert (
        tail.select(["c", name]).chi()[0, 1]
        == tail.select([2, 0]).chi()[0, 1]
        == TAIL.select([2, 0]).chi()[0, 1]
    )
    assert tail.stdf({"c": 1, "b": 0, name: 2}) == TAIL.stdf([2, 0, 1])
    result = tail.bootstrap("chi", n_resamples=3)
    assert len(result.to_frame()) == len(tail.diagnostics().to_frame()) == 3
    assert str(name) in repr(result)


def test_a_callables_labels_reach_its_result_whatever_their_order():
    def in_order(tail):
        return pd.Series({"ab": tail.stdf([1, 1, 0]), "bc": tail.stdf([0, 1, 1]) - 0.2}).rename_axis("pair")

    result = TAIL.bootstrap(lambda tail: in_order(tail).sort_values(), n_resamples=30, rng=0)
    expected = TAIL.bootstrap(in_order, n_resamples=30, rng=0)
    assert len(set(expected.bootstrap_distribution.argmax(axis=0))) == 2
    frame = pickle.loads(pickle.dumps(result)).to_frame()
    pd.testing.assert_frame_equal(frame.sort_index(), expected.to_frame())
    assert frame.index.name == "pair"
    assert "bc" in repr(result)
    matrix = TAIL.bootstrap(lambda tail: pd.DataFrame(tail.chi(), list("abc"), list("abc")), n_resamples=2)
    assert matrix.to_frame().loc[("a", "c"), "estimate"] == TAIL.chi()[0, 2]
    with pytest.raises(ValueError, match="always return the labels"):
        TAIL.bootstrap(lambda tail: pd.Series({tail.stdf([1, 1, 1]): 1}), rng=0)


def test_weights_in_single_precision():
    w = np.array([0.1, 0.2, 0.7], np.float32)
    assert TAIL.pickands(w) == TAIL.bootstrap("pickands", w, n_resamples=2).estimate == TAIL.stdf(w)
    with pytest.raises(ValueError, match="sum to 1"):
        TAIL.pickands(w.astype(float))


@pytest.mark.parametrize("pair", [TAIL.select([0, 2]), bt.MaxLinear([[0.9, 0.1], [0.3, 0.7]])])
def test_one_weight_is_that_of_the_second_variable(pair):
    w = np.array([0, 0.25, 0.5])
    assert pair.pickands(0.25) == pair.pickands([0.75, 0.25]) != pair.pickands(0.75)
    with pytest.raises(ValueError, match="sum to 1.*as a column"):
        pair.pickands([0.25, 0.5])
    for weights in (w, w[:, None]):
        assert_array_equal(pair.pickands(weights), pair.pickands(np.column_stack([1 - w, w])))
    with pytest.raises(ValueError, match=r"in \[0, 1\]"):
        pair.pickands(1.5)


def test_all_bits_of_a_long_seed_count_and_blocks_imply_the_multiplier():
    def draws(rng, **options):
        return TAIL.bootstrap("chi", n_resamples=4, rng=rng, **options).bootstrap_distribution.tobytes()

    assert len({draws(seed) for seed in (5, 2**64 + 5, 2**127 + 5, 2**127 + 5)}) == 3
    assert draws(1, block_length=5) == draws(1, block_length=5, resampler="multiplier")
    assert draws(1, block_length=1) == draws(1)
