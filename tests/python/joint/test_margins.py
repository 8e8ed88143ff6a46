"""One variable's tail and its return levels."""

import pickle

import numpy as np
import pytest
from daily import YEAR, record
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import betatail as bt


@pytest.mark.parametrize("unit", [1e-9, 1, 1e12])
def test_a_given_threshold_matches_evd(r_numbers, unit):
    assert len(r_numbers["fpot"]) == 3
    for theirs in r_numbers["fpot"]:
        joint = bt.JointTail(np.array(theirs["x"]) * unit, thresholds={0: theirs["threshold"] * unit})
        margin = joint.margins[0]
        assert margin.exceedances == theirs["exceedances"]
        assert margin.scale / unit == pytest.approx(theirs["scale"], rel=1e-6)
        assert margin.shape == pytest.approx(theirs["shape"], abs=1e-6)


def test_episodes_are_the_clusters_of_evd(r_numbers):
    theirs = r_numbers["clusters"]
    joints = [bt.JointTail(theirs["x"], per_year=100, episode_gap=run["r"]) for run in theirs["runs"]]
    counts = [joint.return_period(theirs["level"]).observed for joint in joints]
    assert counts == [run["clusters"] for run in theirs["runs"]]


@pytest.mark.parametrize(("side", "sign"), [("upper", 1), ("lower", -1)])
@pytest.mark.parametrize("shape", [-0.3, 0, 0.4])
def test_a_given_threshold_solves_the_score_equations_and_gives_the_usual_level(shape, side, sign):
    values = stats.genpareto(shape).rvs(3000, random_state=1)
    joint = bt.JointTail(sign * values, side=side, thresholds={0: sign * 1.5})
    margin, excesses = joint.margins[0], values[values > 1.5] - 1.5
    assert (margin.threshold, margin.exceedances) == (sign * 1.5, len(excesses))
    bent = 1 + margin.shape * excesses / margin.scale
    assert_allclose(
        [np.log(bent).mean(), np.mean(1 / bent)], [margin.shape, 1 / (1 + margin.shape)], atol=1e-7
    )
    level = 1.5 + stats.genpareto.isf(1e-4 * 3000 / len(excesses), margin.shape, scale=margin.scale)
    assert_allclose(joint.return_level(p=1e-4).estimate, [sign * level], rtol=1e-10)


def test_short_of_the_threshold_a_chance_is_the_count():
    frame = record().round(1)
    found = bt.JointTail(frame).probability({"rain": [-99, 0, 1.2]})
    counts = [(frame["rain"] > level).sum() for level in (-99, 0, 1.2)]
    assert found.observed.tolist() == counts
    assert_allclose(found.estimate * len(frame), counts)


@pytest.mark.parametrize(
    "law", [stats.norm(), stats.lognorm(1), stats.t(4), stats.beta(2, 5)], ids=lambda law: law.dist.name
)
def test_intervals_cover_levels_at_and_beyond_the_edge_of_the_record(law):
    rng, p = np.random.default_rng(0), np.array([1, 0.1]) / 2000
    samples = (bt.JointTail(law.rvs(2000, random_state=rng)) for _ in range(100))
    low, high = np.stack([joint.return_level(p=p).confidence_interval for joint in samples], axis=1)[..., 0]
    assert np.all(np.mean((low <= law.isf(p)) & (law.isf(p) <= high), axis=0) >= 0.8)


def test_the_automatic_shape_is_without_the_bias_of_the_likeliest():
    rng, shapes = np.random.default_rng(0), []
    for _ in range(300):
        values = rng.exponential(size=300)
        margin = bt.JointTail(values).margins[0]
        shapes.append([margin.shape, bt.JointTail(values, thresholds={0: margin.threshold}).margins[0].shape])
    automatic, likeliest = np.mean(shapes, axis=0)
    assert likeliest < -0.04
    assert abs(automatic) < 0.025


def test_return_levels_have_the_variables_last_and_use_all_their_values():
    frame = record()
    gappy = frame.assign(surge=frame["surge"].where(frame.index.year < 1990))
    found = bt.JointTail(gappy).return_level([[1, 5, 20]])
    assert found.estimate.shape == (1, 3, 2)
    assert found.n[0, 0].tolist() == gappy.count().tolist()
    assert_allclose(found.estimate[..., :1], bt.JointTail(frame["rain"]).return_level([[1, 5, 20]]).estimate)
    assert_allclose(found.estimate[0, 0], np.log(YEAR), atol=0.4)


def test_a_variable_without_a_tail_is_in_no_other_ones_way():
    frame = record(5)
    margins = bt.JointTail(frame.assign(flag=frame["rain"] > 2)).margins
    assert list(margins) == ["rain", "surge", "flag"]
    assert margins["rain"].exceedances > 100
    assert "no tail" in repr(margins)
    with pytest.raises(ValueError, match="'flag' has too few different values"):
        margins["flag"]
    with pytest.raises(KeyError, match="did you mean 'rain'"):
        margins["rian"]


def test_short_of_a_high_pile_chances_and_levels_are_the_datas_own(doubted):
    values = record()["rain"].to_numpy().copy()
    values[-300:] = 20  # a gauge that sticks
    joint, levels = bt.JointTail(values), np.array([3.0, 4, 6, 19])
    found, _ = doubted(joint.probability, levels[:, None])
    assert_allclose(found.estimate, np.mean(values > levels[:, None], axis=1))
    found, _ = doubted(joint.return_level, p=[0.06, 0.001])
    assert found.estimate[:, 0].tolist() == [np.sort(values)[-1 - int(0.06 * len(values))], 20]
    with pytest.warns(bt.BetatailWarning, match="all within 4.1% of the record, as if from a faulty gauge"):
        joint.probability([19])
    with pytest.warns(bt.BetatailWarning, match="as at a limit"):
        bt.JointTail(np.sort(values)).probability([19])


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
def test_a_rounded_tail_does_not_end_short_of_a_value_that_was_recorded():
    rng = np.random.default_rng(0)
    for _ in range(20):
        values = rng.beta(2, 1.5, 3000).round(2)
        joint, top = bt.JointTail(values), values.max()
        found = joint.probability([top - 0.001])
        assert found.confidence_interval.low <= found.estimate <= found.confidence_interval.high
        assert found.estimate * 3000 > found.observed / 10
        assert joint.return_level(p=1e-6).estimate[0] >= top


@pytest.mark.parametrize(("side", "sign"), [("upper", 1), ("lower", -1)])
def test_sf_and_isf_are_the_estimates_for_a_variable_alone(side, sign):
    frame = sign * record(memory=0.5)
    frame.iloc[:2000, 1] = np.nan
    joint = bt.JointTail(frame, side=side)
    margin = pickle.loads(pickle.dumps(joint.margins["rain"]))
    levels, p = sign * np.array([[-9, 0], [3, 10.5]]), np.array([0.5, 0.01, 1e-5])
    assert_array_equal(margin.sf(levels), joint.probability({"rain": levels}).estimate)
    assert_array_equal(margin.isf(p), joint.return_level(p={"rain": p}).estimate[:, 0])
    assert margin.sf(0) == np.mean(sign * frame["rain"] > 0)
    assert_array_equal(margin.sf(sign * np.array([-np.inf, np.nan, np.inf])), [1, np.nan, 0])
    assert (
        sign * margin.isf(1)
        == (sign * frame["rain"]).min()
        < sign * margin.isf(1e-300)
        <= sign * margin.isf(0)
    )
    with pytest.raises(ValueError, match="p must be from 0 to 1"):
        margin.isf(1.5)
