import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal

import betatail as bt
from betatail import plot
from betatail.plot._event import event_figure

FRAME = pd.DataFrame(np.log(bt.Logistic(0.5).sample(2000, rng=0)) * [10, -1], columns=["rain", "pressure"])
JOINT = bt.JointTail(FRAME, side={"pressure": "lower"}, per_year=100, episode_gap=0)


def lines(ax):
    return {line.get_label(): line.get_xydata() for line in ax.lines}


@pytest.mark.parametrize("at_least", [1, 2])
def test_curves_lie_over_the_data_in_their_units(at_least):
    pair = ["pressure", "rain"]
    ax = plot.return_curves(JOINT, pair, [1, 10], at_least=at_least, ax=Figure().subplots())
    assert ([ax.get_xlabel(), ax.get_ylabel()], len(ax.patches)) == (pair, 1)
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


def test_only_the_rarest_curve_in_the_records_reach_has_a_band():
    ax = plot.return_curves(JOINT, period=[1, 10, 100], ax=Figure().subplots())
    (band,) = ax.patches
    edges = np.concatenate(JOINT.return_curve(FRAME.columns, 10).confidence_interval)
    assert_array_equal(np.unique(band.get_xy()), np.unique(edges))


def test_the_largest_episodes_are_dated_once_each_and_their_labels_are_apart():
    frame = FRAME.set_axis(pd.date_range("2001", periods=2000)).copy()
    frame.loc["2003-05-01":"2003-05-03"] = [[150, -15], [170, -17], [160, -16]]
    frame.loc["2004-02-02"] = [0, -20]  # A record in one variable alone is dated too.
    joint = bt.JointTail(frame[::-1], side={"pressure": "lower"}, episode_gap=3)
    for draw, count in ((plot.return_curves, 6), (plot.return_levels, 3)):
        ax = draw(joint, ax=Figure().subplots())
        dates = [text.get_text() for text in ax.texts]
        assert (len(dates), dates[0]) == (count, "2003-05-02")
        assert not {"2003-05-01", "2003-05-03"} & set(dates)
        assert [text.xy[draw is plot.return_levels] for text in ax.texts] == frame["rain"][dates].tolist()
        ax.figure.draw_without_rendering()
        boxes = [Text.get_window_extent(text) for text in ax.texts]
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
def test_only_heavy_tails_get_log_axes():
    heavy = bt.Logistic(0.5).sample(2000, rng=0)[:, 0]
    frame = FRAME.assign(loss=heavy, debt=1 - heavy)
    joint = bt.JointTail(frame, side={"debt": "lower"}, per_year=100, episode_gap=0)
    scales = [
        plot.return_levels(joint, name, ax=Figure().subplots()).get_yscale()
        for name in ("rain", "loss", "debt")
    ]
    assert scales == ["linear", "log", "symlog"]
    ax = plot.return_curves(joint, ["loss", "rain"], 10, ax=Figure().subplots())
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "linear")
    assert 0 < ax.get_xlim()[0] < heavy.min() < heavy.max() < ax.get_xlim()[1]


def test_the_page_of_an_event_has_the_curve_through_its_levels():
    levels = [60, -6]
    period = JOINT.return_period(levels).estimate
    ax = event_figure(JOINT, levels, 2, ["title"], [], chance=[0.1, 0, 1], period=period).axes[0]
    curve = lines(ax)[f"once in {period:.3g} years"]
    assert JOINT.return_period(curve).estimate == pytest.approx(period, rel=0.02)
    assert lines(ax)["the levels asked about"].tolist() == [levels]


def test_the_page_of_a_conditional_chance_draws_that_chance():
    figure = event_figure(
        JOINT, [60, -4], 1, ["title"], [], chance=[0.6, 0.4, 0.8], period=None, given=["pressure"]
    )
    drawn = lines(figure.axes[0])
    rain, chance = drawn["given the condition"].T
    assert_allclose(chance, JOINT.probability({"rain": rain, "pressure": -4}, given=["pressure"]).estimate)
    assert_allclose(drawn["on any row"][:, 1], JOINT.margins["rain"].sf(rain))
    assert drawn["the answer, with its interval"].tolist() == [[60, 0.6]]
