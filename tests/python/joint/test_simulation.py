"""Simulated rows and years, against the other answers of the same model."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

N = 5000


def gaussian(rng, d=2, rho=0.7, n=N):
    return np.sqrt(rho) * rng.normal(size=(n, 1)) + np.sqrt(1 - rho) * rng.normal(size=(n, d))


LAWS = {
    "fading": gaussian,
    "lasting": lambda rng: np.log(bt.Logistic(0.6).sample(N, rng=rng)),
    "lasting, d = 4": lambda rng: np.log(bt.Logistic(0.6, d=4).sample(N, rng=rng)),
    "dry days": lambda rng: np.maximum(np.exp(gaussian(rng)) - 1.5, 0).round(1),
    "gaps": lambda rng: np.where(rng.random((N, 3)) < 0.1, np.nan, gaussian(rng, 3)),
}


@pytest.fixture(scope="module", params=LAWS)
def joint(request):
    return bt.JointTail(LAWS[request.param](np.random.default_rng(list(LAWS).index(request.param))))


def test_margins_are_those_of_sf(joint):
    rows = joint.sample(1_000_000, rng=0)
    for name, margin in joint.margins.items():
        levels = margin.isf([0.3, 0.03, 0.003, 3e-4])
        expected = len(rows) * margin.sf(levels)
        counted = (rows[name].to_numpy()[:, None] > levels).sum(axis=0)
        assert np.all(np.abs(counted - expected) < 4 * np.sqrt(expected) + 0.04 * expected)


@pytest.mark.parametrize("p", [3e-3, 0.1 / N])
def test_a_joint_event_is_as_frequent_as_probability_says(joint, p):
    levels = [margin.isf(p) for margin in joint.margins.values()]
    rows = joint.sample(20_000, given={0: levels[0]}, rng=0)
    assert rows[0].min() > levels[0]
    share, stated = (
        joint.margins[0].sf(levels[0]) * (rows > levels).all(axis=1).mean(),
        joint.probability(levels),
    )
    assert stated.confidence_interval.low < share < stated.confidence_interval.high
    assert abs(np.log(share / stated.estimate)) < np.log(1.3 if joint.d == 2 else 2)


def test_rows_go_beyond_the_record_but_keep_its_zeros_and_its_rounding():
    data = LAWS["dry days"](np.random.default_rng(1))
    rows = bt.JointTail(data).sample(200_000, rng=0).to_numpy()
    assert rows.min() == 0
    assert (rows.max(axis=0) > data.max(axis=0)).all()
    assert np.mean(rows == 0) == pytest.approx(np.mean(data == 0), abs=0.005)
    counts = np.random.default_rng(2).poisson(np.exp(gaussian(np.random.default_rng(3)) / 2 + 1))
    drawn = bt.JointTail(counts).sample(100_000, rng=0).to_numpy()
    np.testing.assert_allclose(drawn, drawn.round(), atol=1e-9)


def test_sizes_stay_positive_and_waves_do_not_break():
    rng = np.random.default_rng(4)
    height = 0.2 + rng.weibull(1.4, 20_000)
    steepness = 0.07 * rng.beta(2 + 2 * height, 2)
    rows = bt.JointTail(np.column_stack([height, np.sqrt(0.64 * height / steepness)])).sample(500_000, rng=0)
    assert rows.to_numpy().min() > 0
    simulated = 0.64 * rows[0] / rows[1] ** 2
    assert simulated.max() < 1 / 7
    assert np.mean(simulated > 0.08) < 0.002


def test_a_lower_side_is_the_mirror_image():
    data = gaussian(np.random.default_rng(5))
    upper = bt.JointTail(data).sample(1000, given={1: 2.5}, rng=1)
    lower = bt.JointTail(data * [1, -1], side={1: "lower"}).sample(1000, given={1: -2.5}, rng=1)
    np.testing.assert_array_equal(lower, upper * [1, -1])


def test_many_variables_with_no_complete_row():
    rng = np.random.default_rng(6)
    data = gaussian(rng, 30, 0.5, 400)
    data[rng.random(data.shape) < 0.25] = np.nan
    assert np.isnan(data).any(axis=1).all()
    rows = bt.JointTail(data, block_length=None).sample(5000, rng=0).to_numpy()
    assert np.isfinite(rows).all()
    assert np.corrcoef(rows.T)[np.triu_indices(30, 1)].mean() == pytest.approx(0.5, abs=0.1)


def test_a_seed_gives_the_same_bits_on_any_number_of_threads_and_after_pickling():
    data = signal.lfilter([1], [1, -0.6], gaussian(np.random.default_rng(7), 3), axis=0)

    def drawn(joint):
        response = joint.response({0: 1, 2: 2}).return_level(50)
        return joint.sample(50_000, rng=3), joint.event_set(5000, rng=3), response.to_frame()

    one, two = (bt.JointTail(data, per_year=365, workers=workers, rng=9) for workers in (1, 2))
    for first, second in zip(drawn(one), drawn(pickle.loads(pickle.dumps(two))), strict=True):
        pd.testing.assert_frame_equal(first, second, check_exact=True)
    assert not one.sample(10).equals(one.sample(10))


@pytest.mark.parametrize("memory", [0, 0.8])
def test_an_event_set_has_the_periods_of_its_episodes(memory):
    data = signal.lfilter([1], [1, -memory], np.log(bt.Logistic(0.5).sample(15_000, rng=8)), axis=0)
    joint, years = bt.JointTail(data, per_year=365), 50_000
    events = joint.event_set(years, rng=0)
    assert events.index.is_monotonic_increasing
    assert 0 <= events.index[0] < events.index[-1] < years
    lagged = bt.JointTail(data, per_year=365, within=joint.episode_gap)
    for period in 1, 10, 100:
        beyond = events > joint.return_level(period).estimate
        np.testing.assert_allclose(years / beyond.sum(), period, rtol=0.04 + 4 * np.sqrt(period / years))
        stated = lagged.return_period(joint.return_level(period).estimate).estimate
        assert abs(np.log(years / beyond.all(axis=1).sum() / stated)) < np.log(1.3)
    yearly = np.bincount(events.index, minlength=years)
    assert np.mean(yearly == 0) == pytest.approx(stats.poisson.pmf(0, yearly.mean()), abs=0.01)


def test_given_levels_may_add_variables_to_an_event():
    joint = bt.JointTail(pd.DataFrame(gaussian(np.random.default_rng(9), 3), columns=list("abc")))
    listed = joint.probability({"a": [1, 2], "c": 2.5}, given=["c"]).estimate
    np.testing.assert_array_equal(joint.probability({"a": [1, 2]}, given={"c": 2.5}).estimate, listed)
    np.testing.assert_array_equal(joint.probability({"a": [1, 2], "c": 2.5}, given={"c": 0}).estimate, listed)
    with pytest.raises(TypeError, match="needs levels too"):
        joint.probability(p={"a": 0.01}, given={"c": 2.5})


@pytest.mark.parametrize(
    ("options", "ask", "message"),
    [
        ({}, lambda joint: joint.sample(-1), "n must be"),
        ({}, lambda joint: joint.sample(10**15), "memory"),
        ({"per_year": 365}, lambda joint: joint.event_set(10**15), "memory"),
        ({}, lambda joint: joint.sample(1, given={0: 1e9}), "too small to simulate"),
        ({}, lambda joint: joint.sample(1, given=[0]), "map names to levels"),
        ({"side": {1: "lower"}}, lambda joint: joint.sample(1, given={0: 4.5, 1: -4.5}), "too seldom"),
        ({}, lambda joint: joint.event_set(10), "per_year"),
        ({"within": 2}, lambda joint: joint.sample(1), "within"),
        ({"within": 2}, lambda joint: joint.response(0), "within"),
    ],
)
def test_refusals_name_their_cause(options, ask, message):
    with pytest.raises((TypeError, ValueError, MemoryError), match=message):
        ask(bt.JointTail(gaussian(np.random.default_rng(10), rho=0.9), **options))


def test_variables_that_share_too_few_rows_are_named():
    data = pd.DataFrame(gaussian(np.random.default_rng(11), 3), columns=list("abc"))
    data.loc[:2500, "a"] = data.loc[2490:, "b"] = np.nan
    with pytest.raises(ValueError, match=r"'a' and .*'b' share only 0 rows"):
        bt.JointTail(data).sample(1)
    with pytest.raises(ValueError, match="at least 50 rows"):
        bt.JointTail(data[["c"]][:30]).sample(1)
