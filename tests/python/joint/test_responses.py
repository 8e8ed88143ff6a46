"""Responses, contours and design events, against the closed forms of elliptical laws."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

N, RHO, WEIGHTS = 40_000, 0.6, np.array([1.0, 2.0])
COVARIANCE = np.array([[1, RHO], [RHO, 1]])
SPREAD = np.sqrt(WEIGHTS @ COVARIANCE @ WEIGHTS)


def elliptical(degrees, n=N, seed=0):
    rng = np.random.default_rng(seed)
    rows = rng.multivariate_normal([0, 0], COVARIANCE, n)
    rows /= np.sqrt(rng.chisquare(degrees, (n, 1)) / degrees) if degrees else 1
    return pd.DataFrame(rows, columns=["a", "b"])


@pytest.fixture(scope="module", params=[None, 5], ids=["normal", "Student t"])
def known(request):
    """The model, its weighted sum, and the law of each variable."""
    joint = bt.JointTail(elliptical(request.param), per_year=365, confidence_level=0.99)
    return joint, joint.response({"a": 1, "b": 2}), stats.t(request.param) if request.param else stats.norm()


@pytest.fixture(scope="module")
def small():
    return bt.JointTail(elliptical(None, 3000), per_year=365)


def agrees(found, truth, tolerance):
    low, high = found.confidence_interval
    np.testing.assert_allclose(found.estimate, truth, rtol=tolerance)
    assert np.all((low <= truth) & (truth <= high))


def test_levels_chances_shortfall_and_layers(known):
    _, loss, law = known
    p = np.array([0.05, 0.01, 1e-3, 1e-4])
    agrees(loss.return_level(p=p), SPREAD * law.isf(p), 0.07)
    agrees(loss.probability(SPREAD * law.isf(p[:3])), p[:3], 0.25)
    shortfalls = [SPREAD * law.expect(lb=law.isf(share), conditional=True) for share in p[:3]]
    agrees(loss.shortfall(p[:3]), shortfalls, 0.07)
    for low, high in (4, 8), (6, np.inf):
        paid = law.expect(lambda x, ends=(low, high): min(SPREAD * x, ends[1]) - ends[0], lb=low / SPREAD)
        agrees(loss.layer(low, high), paid, 0.15)
    low, high = loss.mean().confidence_interval
    assert low < 0 < high
    assert high - low == pytest.approx(2 * 2.576 * SPREAD * law.std() / np.sqrt(N), rel=0.35)


def test_marginal_shortfall_and_covar(known):
    joint, _, law = known
    level = law.isf(0.01)
    stressed = joint.response("b", given={"a": level})
    agrees(stressed.mean(), RHO * law.expect(lb=level, conditional=True), 0.1)

    covar = stressed.return_level(p=0.1)
    given = law.isf(0.01 * (np.arange(20_000) + 0.5) / 20_000)
    degrees = law.args[0] if law.args else 1e9
    scale = np.sqrt((1 - RHO**2) * (degrees + given**2) / (degrees + 1))
    low, middle, high = (
        stats.t.sf((y - RHO * given) / scale, degrees + 1).mean()
        for y in (covar.confidence_interval.low, covar.estimate, covar.confidence_interval.high)
    )
    assert high < 0.1 < low
    assert middle == pytest.approx(0.1, rel=0.35)
    with pytest.raises(ValueError, match="no period"):
        stressed.return_level(10)


def test_a_design_event_is_the_regression_on_the_response(known):
    _, loss, law = known
    event = loss.design_event(p=[1e-2, 1e-3])
    agrees(event, np.outer(law.isf([1e-2, 1e-3]), COVARIANCE @ WEIGHTS / SPREAD), 0.12)
    np.testing.assert_allclose(
        event.estimate @ WEIGHTS, loss.return_level(p=[1e-2, 1e-3]).estimate, rtol=1e-4
    )


def test_a_contour_is_an_ellipse(known):
    joint, _, law = known
    found = joint.contour(["a", "b"], [0.2, 1])
    whitening = np.linalg.inv(np.linalg.cholesky(COVARIANCE)).T
    radius, inner, outer = (
        np.linalg.norm(x @ whitening, axis=-1) for x in (found.estimate, *found.confidence_interval)
    )
    truth = law.isf(1 / (365 * np.array([[0.2], [1]])))
    np.testing.assert_allclose(radius / truth, 1, atol=0.15)
    assert np.mean((inner < truth) & (truth < outer)) > 0.8
    np.testing.assert_array_equal(found.estimate[:, 0], found.estimate[:, -1])


def test_design_events_lie_on_the_curve_and_the_likeliest_is_near_its_mode(known):
    joint, _, law = known
    density = stats.multivariate_t(shape=COVARIANCE, df=law.args[0] if law.args else np.inf).pdf
    curve = joint.return_curve(["a", "b"], 10).estimate
    assert density(joint.design_events(["a", "b"], 10).estimate) > 0.7 * density(curve).max()
    draws = joint.design_events(["a", "b"], 10, n=200, rng=0).estimate
    np.testing.assert_allclose(joint.return_period(draws[:10]).estimate, 10, rtol=0.1)
    assert 0.3 < np.mean(draws[:, 0] > draws[:, 1]) < 0.7


def test_curves_of_several_periods_are_padded_to_one_length():
    joint = bt.JointTail(elliptical(None, 3000).round(1), per_year=365)
    both = joint.return_curve(["a", "b"], [0.2, 50]).estimate
    for curve, period in zip(both, [0.2, 50], strict=True):
        alone = joint.return_curve(["a", "b"], period).estimate
        np.testing.assert_array_equal(curve[: len(alone)], alone)
        assert np.isnan(curve[len(alone) :]).all()


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_one_variable_has_the_answers_of_its_margin_in_episodes(side):
    data = signal.lfilter([1], [1, -0.8], elliptical(5, 10_000).to_numpy(), axis=0)
    own = bt.JointTail(data, per_year=365, side=side).return_level({0: [1, 30, 300]})
    found = bt.JointTail(data, per_year=365).response(0, side=side).return_level([1, 30, 300])
    np.testing.assert_allclose(found.estimate, own.estimate[:, 0], rtol=0.01)
    np.testing.assert_allclose(
        found.confidence_interval, np.array(own.confidence_interval)[..., 0], rtol=0.12
    )
    assert found.episode_gap > 0
    np.testing.assert_allclose(found.observed, own.observed[:, 0], atol=1)


def test_episodes_shorten_where_a_brief_cause_takes_over_from_a_lasting_one():
    rng = np.random.default_rng(2)
    tide = signal.lfilter([np.sqrt(1 - 0.99**2)], [1, -0.99], rng.normal(size=100_000))
    joint = bt.JointTail(np.column_stack([tide, 0.24 * rng.exponential(size=len(tide))]), per_year=8760)
    either, burst = joint.response(lambda x: np.maximum(x[0], x[1])), joint.response(1)
    assert np.all(
        either.return_period([3, 3.5, 4]).estimate < 1.2 * burst.return_period([3, 3.5, 4]).estimate
    )


def test_a_condition_that_holds_on_most_rows_points_to_the_side(small):
    with pytest.warns(bt.BetatailWarning, match="most rows, as it means that a is above -2"):
        small.response("b", side="lower", given={"a": -2})
    with pytest.warns(bt.BetatailWarning, match="most rows, as it means that a is above 2"):
        small.under(shift={"a": 4}).sample(1, given={"a": 2})


def test_the_noise_of_the_simulation_is_well_below_the_interval():
    data = elliptical(None, 3000)
    found = [
        bt.JointTail(data, rng=seed).response({"a": 1, "b": -1}).return_level(p=1e-4) for seed in range(6)
    ]
    values = np.array([(one.estimate, *one.confidence_interval) for one in found])
    assert np.all(values.std(axis=0) < np.array([0.03, 0.1, 0.1]) * np.ptp(values.mean(axis=0)))
    assert len(set(values[:, 0])) == 6


def test_a_response_may_be_zero_in_the_whole_record(small):
    crest = elliptical(None, 3000).sum(axis=1).max() + 0.1
    flood = small.response(lambda x: np.maximum(x["a"] + x["b"] - crest, 0))
    found = flood.return_period(0)
    truth = 1 / (365 * stats.norm.sf(crest / np.sqrt(2 + 2 * RHO)))
    assert found.observed == 0
    assert found.confidence_interval.low < truth < found.confidence_interval.high
    assert flood.return_level(1).estimate == 0 < flood.return_level(1000).estimate
    assert 0 < flood.mean().estimate < flood.mean().confidence_interval.high < 0.01


def test_a_design_event_gives_its_level_and_has_the_unused_variables_too():
    rows = elliptical(None, 3000).assign(c=lambda frame: 10 - frame.a + 0.1 * np.sin(frame.index))
    highest = bt.JointTail(rows, per_year=365).response(lambda x: np.maximum(x["a"], x["b"]))
    a, b, c = highest.design_event(10).estimate
    assert max(a, b) == pytest.approx(highest.return_level(10).estimate, rel=1e-3)
    assert c == pytest.approx(10 - a, abs=0.5)


def test_an_infinite_mean_is_said_to_be_one():
    joint = bt.JointTail(np.random.default_rng(1).pareto([0.7, 3], (5000, 2)))
    with pytest.warns(bt.BetatailWarning, match="infinite mean"):
        assert joint.response(0).mean().estimate == np.inf
    assert joint.response(0).shortfall(0.01).estimate == np.inf
    assert joint.response({0: -1}).mean().estimate == -np.inf
    agrees(joint.response(0).layer(10, 100), (101**0.3 - 11**0.3) / 0.3, 0.2)
    agrees(joint.response(1).mean(), 0.5, 0.1)
    assert np.isfinite(joint.response(lambda x: 1e6 * (x[1] > 300)).mean().confidence_interval.high)


def test_a_level_that_nothing_reaches_keeps_an_upper_limit(small):
    with pytest.warns(bt.BetatailWarning, match="beyond the simulation"):
        found = small.response(lambda x: np.tanh(x["a"])).probability(2)
    assert found.estimate == 0 < found.confidence_interval.high < 1e-6


def test_a_function_is_called_a_few_times_and_may_choose_its_variables_late(small):
    sizes = []

    def late(x):
        sizes.append(len(x["a"]))
        return x["a"] + (x["b"] if len(x["a"]) > 1000 else 0)

    assert (
        small.response(late).return_level(5).estimate
        == small.response({"a": 1, "b": 1}).return_level(5).estimate
    )
    assert len(sizes) < 10


def test_a_response_survives_pickling(small):
    weights = {"a": 1, "b": 2}
    loss = small.response(weights, side="lower", given={"a": 1})
    weights["a"] = 100
    assert pickle.loads(pickle.dumps(loss)).mean().estimate == loss.mean().estimate


@pytest.mark.parametrize(
    ("of", "message"),
    [
        (lambda x: 1 / 0, "raised ZeroDivisionError"),
        (lambda x: x["c"], "'c'"),
        (lambda x: max(x["a"], 0), "raised ValueError"),
        (lambda x: x["a"].sum(), "one number for each row"),
        (lambda x: np.column_stack([x["a"], x["b"]]), "one number for each row"),
        (lambda x: np.where(x["a"] > 4.5, np.nan, x["b"]), "NaN where .*'a' is"),
        (lambda x: np.where(x["a"] > 4.5, np.inf, 0), "infinite where"),
        (lambda x: x["a"].astype(str), "function returns"),
        (lambda x: x["a"] - x["a"].mean(), "depends on the other rows"),
        ({"a": 0}, "no weight"),
        ({"a": np.nan}, "weight"),
        ("c", "'c'"),
    ],
)
def test_a_faulty_response_is_refused_at_once(small, of, message):
    with pytest.raises((TypeError, ValueError), match=message):
        small.response(of)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda loss: loss.layer(2, 1), "low below high"),
        (lambda loss: loss.shortfall(1), "between 0 and 1"),
        (lambda loss: loss.probability(np.nan), "finite"),
        (lambda loss: loss.return_level(1e12), "1e-11"),
        (lambda loss: loss.return_level(1e-4), "at least"),
        (lambda loss: loss.return_level(), "exactly one"),
    ],
)
def test_a_faulty_question_is_refused(small, ask, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ask(small.response("a"))
