"""A side for each variable."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

UPPER = pd.DataFrame(
    np.log(bt.Logistic(0.5, 3).sample(800, rng=0)).round(1), columns=["wind", "pressure", "rain"]
)
FRAME = UPPER * [1, -1, 1]
SIDES = ("upper", "lower", "upper")
X = [[1, 1, 1], [0.5, 2, 0], [0, 1, 0.3]]


@pytest.mark.parametrize(
    "side",
    [
        SIDES,
        np.array(SIDES),
        {"pressure": "lower"},
        {1: "lower"},
        pd.Series({"rain": "upper", "pressure": "lower"}),
    ],
)
def test_a_lower_side_is_the_upper_one_of_the_negative(side):
    tail, plain = pickle.loads(pickle.dumps(bt.EmpiricalTail(FRAME, side=side))), bt.EmpiricalTail(UPPER)
    assert tail.side == SIDES
    assert_array_equal(tail.stdf(X), plain.stdf(X))
    for statistic in ("chi", lambda replicate: replicate.chi()):
        for scheme in ({}, {"block_length": 4}):
            results = [one.bootstrap(statistic, n_resamples=5, rng=0, **scheme) for one in (tail, plain)]
            assert_array_equal(*(result.bootstrap_distribution for result in results))


@pytest.mark.parametrize("ties", ["min", "max", "average", "ordinal"])
@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2]])
def test_rules_for_ties_speak_of_the_data_as_given(ties, order):
    from scipy.stats import binom, rankdata

    n, k, sides = len(FRAME), 60, np.array(SIDES)[order]
    ranks = rankdata(FRAME.iloc[:, order], method=ties, axis=0)
    depths = np.where(sides == "upper", n + 1 - ranks, ranks)
    tail = bt.EmpiricalTail(FRAME.iloc[:, order], k, side=sides, ties=ties, smoothing="none", offset=0)
    assert_allclose(tail.stdf(X), [(depths < k * np.array(x) + 1).any(axis=1).sum() / k for x in X])
    if ties != "average":
        weights = binom.sf(depths - 1, n, k / n)
        smooth = bt.EmpiricalTail(FRAME.iloc[:, order], k, side=sides, ties=ties)
        assert smooth.tail_copula([1, 1, 1]) == pytest.approx(weights.prod(axis=1).sum() / k, rel=1e-10)


def test_views_keep_their_sides_and_equal_sides_are_one():
    tail = bt.EmpiricalTail(FRAME, 50, side={"pressure": "lower", "rain": "lower"}, ties="max")
    lower = pickle.loads(pickle.dumps(tail.select(["rain", "pressure"])))
    assert (lower.side, tail.select([1, 0]).with_k(9).side) == ("lower", ("lower", "upper"))
    assert lower.stdf([1, 2]) == bt.EmpiricalTail(
        FRAME[["rain", "pressure"]], 50, side="lower", ties="max"
    ).stdf([1, 2])
    assert "mixed tail" in repr(tail)


@pytest.mark.parametrize(
    ("side", "words"),
    [
        (["upper", "lower"], "each of the 3 variables, got 2"),
        ({"presure": "lower"}, "side has 'presure'"),
        ({"rain": "low"}, "did you mean 'lower'"),
        ({"rain": "lower", 2: "upper"}, "twice"),
    ],
)
def test_refusals(side, words):
    with pytest.raises(ValueError, match=words):
        bt.EmpiricalTail(FRAME, 50, side=side)
