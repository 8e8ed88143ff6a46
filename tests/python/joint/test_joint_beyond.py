"""The answers of `JointTail` beyond the data: their order, their bounds and their coverage."""

import numpy as np
import pytest
from scipy import stats

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


def gaussian(rho, n, rng, d=2):
    return rng.multivariate_normal(np.zeros(d), rho + (1 - rho) * np.eye(d), n)


def awkward(name, n=600):
    rng = np.random.default_rng(0)
    x, lasting = rng.normal(size=n), np.exp(-1 / bt.Logistic(0.5, d=3).sample(n, rng=rng))
    return {
        "lasting": lasting,
        "fading": gaussian(0.6, n, rng, 3),
        "identical": np.c_[x, x, x],
        "mirrored": np.c_[x, -x, x],
        "dry": np.where(lasting > 0.93, lasting, 0),
        "binary": lasting > 0.99,
        "capped": np.minimum(lasting, 0.9),
        "joined at the top": np.c_[x, np.where(x > 2, x, -np.abs(x)), rng.random(n)],
        "tiny": lasting[:12],
    }[name]


AWKWARD = [
    "lasting",
    "fading",
    "identical",
    "mirrored",
    "dry",
    "binary",
    "capped",
    "joined at the top",
    "tiny",
]


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("d", [2, 3])
def test_a_chance_falls_along_a_ray_and_keeps_within_the_bounds_of_the_margins(name, d):
    joint = bt.JointTail(awkward(name)[:, :d])
    scales = np.r_[1 - 1e-12, np.geomspace(0.99, 1e-5, 150), 1e-12, 1e-50, 1e-200, 1e-300]
    for ray in np.ones(d), np.array([0.05, 0.01, 0.002][:d]):
        p = np.outer(scales, ray)
        for at_least in range(1, d + 1):
            answer = joint.probability(p=p, at_least=at_least)
            (low, high), estimate = answer.confidence_interval, answer.estimate
            # Three variables need an integral, whose noise shows where the chance is flat.
            assert np.all(estimate <= np.minimum.accumulate(estimate) * (1 + (1e-12 if d == 2 else 0.01)))
            assert np.all((low >= 0) & (low <= estimate) & (estimate <= high) & (high <= 1))
            assert np.all(high <= (p.min(1) if at_least == d else p.sum(1) / at_least) * (1 + 1e-12))
            assert np.all(low >= (p.max(1) if at_least == 1 else p.sum(1) - d + 1) * (1 - 1e-12) - 1e-15)
            assert np.all(estimate[:-3] > 0)


@pytest.mark.parametrize("name", ["lasting", "fading", "joined at the top"])
def test_a_pairs_chance_falls_as_either_level_alone_grows_rarer(name):
    p = np.geomspace(0.25, 1e-6, 37)
    grid = np.stack(np.meshgrid(p, p), axis=-1)
    chance = bt.JointTail(awkward(name, 1500)[:, :2]).probability(p=grid).estimate
    for axis in (0, 1):
        assert np.max(chance / np.minimum.accumulate(chance, axis)) < 1.05


@pytest.mark.parametrize("name", AWKWARD)
def test_any_levels_get_an_answer_in_order(name):
    joint = bt.JointTail(awkward(name))
    p = np.random.default_rng(0).choice([5e-324, 1e-30, 1e-5, 0.003, 0.1, 0.5, 1 - 1e-16], (150, 3))
    for at_least, given in (3, []), (2, []), (1, []), (2, [0]), (1, [0]), (1, [0, 2]):
        answer = joint.probability(p=p, at_least=at_least, given=given)
        (low, high), estimate = answer.confidence_interval, answer.estimate
        assert np.all((low >= 0) & (low <= estimate) & (estimate <= high) & (high <= 1))


def test_the_two_ends_of_dependence():
    assert bt.JointTail(awkward("identical", 2000)).chi(0.001).estimate[0, 1] > 0.97
    p = np.array([0.3, 0.05, 0.001])
    mirrored = bt.JointTail(awkward("mirrored", 2000)).chi(p).estimate[:, 0, 1]
    assert np.all(mirrored < p / 5)  # independence gives p
    assert np.all(2000 * p * mirrored < 1.5)  # in rows, of which the record has none


def test_columns_that_always_agree_stay_together_far_beyond_a_short_record():
    far = bt.JointTail(awkward("identical", 400)).chi(1e-4)
    assert (far.estimate[0, 1] > 0.95, far.confidence_interval.high[0, 1]) == (True, 1)
    assert bt.JointTail(awkward("mirrored", 400)).chi(1e-4).confidence_interval.low[0, 1] == 0


def test_a_printed_answer_says_which_way_is_beyond():
    joint = bt.JointTail(awkward("fading"), side=["upper", "lower", "upper"])
    assert "Beyond means below for column 1, and otherwise above" in str(joint.probability(p=0.01))
    assert "Beyond means above" in str(joint.probability(p={0: 0.01, 2: 0.01}))


def test_the_interval_widens_as_the_level_leaves_the_data_and_with_the_confidence():
    data = gaussian(0.7, 5000, np.random.default_rng(0))
    low, high = (
        bt.JointTail(data).probability(p=np.outer(10.0 ** -np.arange(1, 7), [1, 1])).confidence_interval
    )
    assert np.all(np.diff(high / low) > 0)
    narrow = bt.JointTail(data, confidence_level=0.5).probability(p=1e-3).confidence_interval
    assert low[2] < narrow.low < narrow.high < high[2]


def logistic_truth(theta, p):
    return sum(p) - 1 + np.exp(-(np.sum((-np.log1p(-np.array(p))) ** (1 / theta)) ** theta))


def gaussian_truth(rho, p):
    return stats.multivariate_normal.cdf(stats.norm.ppf(p), cov=[[1, rho], [rho, 1]], abseps=1e-12)


def max_autoregressive(memory, n, rng):
    series = bt.Logistic(0.6).sample(n, rng=rng)
    for t in range(1, n):
        series[t] = np.maximum(memory * series[t - 1], (1 - memory) * series[t])
    return series


def coverage(draw, p, truth, samples=150, **options):
    rng = np.random.default_rng(1)
    limits = [bt.JointTail(draw(rng), **options).probability(p=p).confidence_interval for _ in range(samples)]
    return np.mean([low <= truth <= high for low, high in limits])


@pytest.mark.parametrize("p", [(0.4, 0.4), (0.05, 0.05), (0.001, 0.001), (0.001, 0.02)])
def test_intervals_cover_whether_dependence_lasts_or_fades(p):
    assert coverage(lambda rng: bt.Logistic(0.6).sample(2000, rng=rng), p, logistic_truth(0.6, p)) > 0.87
    assert coverage(lambda rng: gaussian(0.6, 2000, rng), p, gaussian_truth(0.6, p)) > 0.87


def test_the_estimate_tells_fading_from_lasting():
    rng = np.random.default_rng(0)
    for draw, truth in (
        (lambda: gaussian(0.6, 20_000, rng), gaussian_truth(0.6, [1e-4] * 2)),
        (lambda: bt.Logistic(0.7).sample(20_000, rng=rng), logistic_truth(0.7, [1e-4] * 2)),
    ):
        ratio = np.median([bt.JointTail(draw()).probability(p=1e-4).estimate for _ in range(21)]) / truth
        assert 1 / 1.5 < ratio < 1.5  # the two truths differ by a factor of 8


def test_some_of_several_learns_from_the_pairs_that_dependence_lasts():
    rng, p = np.random.default_rng(0), 1e-4
    none, none_of_four = ((1 - p) ** (d**0.6) for d in (5, 4))
    truth = 1 - none - 5 * (none_of_four - none)
    samples = [bt.Logistic(0.6, d=5).sample(1000, rng=rng) for _ in range(21)]
    answers = [bt.JointTail(data).probability(p=p, at_least=2).estimate for data in samples]
    assert 0.77 < np.median(answers) / truth < 1.3
    assert bt.JointTail(samples[0][:, ::-1]).probability(p=p, at_least=2).estimate == pytest.approx(
        answers[0]
    )


def test_intervals_allow_for_clusters_unasked():
    p = (0.05, 0.05)
    draw, truth = (lambda rng: max_autoregressive(0.85, 3000, rng)), logistic_truth(0.6, p)
    assert coverage(draw, p, truth, 80, block_length=None) < 0.8
    assert coverage(draw, p, truth, 80) >= 0.88
