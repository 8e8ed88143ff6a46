import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import betatail as bt
from betatail import plot

FRAME = pd.DataFrame(np.log(bt.Logistic(0.5).sample(2000, rng=0)) * [10, -1], columns=["rain", "pressure"])
JOINT = bt.JointTail(FRAME, side={"pressure": "lower"}, per_year=100, episode_gap=0)


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


@pytest.mark.parametrize("at_least", [1, 2])
def test_curves_lie_over_the_data_in_their_units(at_least):
    pair = ["pressure", "rain"]
    ax = plot.return_curves(JOINT, pair, [1, 10], at_least=at_least, ax=Figure().subplots())
    assert ([ax.get_xlabel(), ax.get_ylabel()], len(ax.patches)) == (pair, 2)
    assert_array_equal(lines(ax)["rows"], FRAME[pair])
    assert_array_equal(
        lines(ax)["once in 10 years"], JOINT.return_curve(pair, 10, at_least=at_least).estimate
    )


def test_return_levels_lie_over_the_peaks():
    drawn = lines(plot.return_levels(JOINT, "pressure", ax=Figure().subplots()))
    assert_allclose(
        drawn["observed"][:4], np.column_stack([20 / np.arange(1, 5), FRAME["pressure"].nsmallest(4)])
    )
    years, levels = drawn["fitted, with its interval"].T
    assert_allclose(levels, JOINT.return_level({"pressure": years}).estimate[:, 0])


def test_without_years_the_pictures_are_of_chances():
    joint = bt.JointTail(FRAME.abs())
    assert "chance 0.001 a row" in lines(plot.return_curves(joint, ax=Figure().subplots()))
    assert plot.return_levels(joint, ax=Figure().subplots()).get_xlabel() == "one row in"
    with pytest.raises(ValueError, match="per_year"):
        plot.return_curves(joint, period=10)


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
def test_a_long_tail_on_the_harmless_side_does_not_squeeze_the_curves():
    values = np.random.default_rng(0).lognormal(size=(2000, 2))
    ax = plot.return_curves(bt.JointTail(values, side=["upper", "lower"]), probability=0.01)
    assert ax.get_xlim()[1] > values[:, 0].max()
    assert ax.get_ylim()[0] < values[:, 1].min()
    assert np.median(values[:, 1]) < ax.get_ylim()[1] < 4
