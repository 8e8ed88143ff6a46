"""The library's choice of k, the extrapolation, and the allowance in its interval."""

import pickle

import numpy as np
import pytest
from scipy import stats

import betatail as bt

# What the diagnostics say about these samples is tested elsewhere.
pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

SMOOTHINGS = ["beta", "none"]


def student(n, rng, d=2):
    normal = rng.normal(size=(n, d + 1))
    return (normal[:, :1] + normal[:, 1:]) / np.sqrt(rng.chisquare(4, size=(n, 1)))


STUDENT_STDF = 2 * stats.t.cdf(np.sqrt(5 / 3), 5)


def posterior_limit(values, t, variance, power, spread):
    """From the full normal law of the steps, for each threshold at which the tail may begin."""
    if len(t) == 1:
        return values[0]
    steps, bias = -np.diff(values), t**power
    weights, limits = [], []
    for start in range(len(t)):
        in_tail = np.arange(len(steps)) >= start
        design = -np.diff(bias) * in_tail
        covariance = np.diag(variance[:-1] + 0.11 * ~in_tail) + spread**2 * np.outer(design, design)
        weights.append(2**start * stats.multivariate_normal(cov=covariance).pdf(steps))
        limits.append(values[start] - bias[start] * spread**2 * design @ np.linalg.solve(covariance, steps))
    return np.average(limits, weights=weights)


def literal(data, k, x, smoothing="beta", *, joint=False, root=False, plain=False):
    """The manual's formulas over all rows, before the cut."""
    n = len(data)
    depth = stats.rankdata(-data, axis=0)
    largest = max(x)
    x = np.asarray(x) / largest

    def overlap(t, joint=False):
        if smoothing == "none" and n * (1 - np.exp(-t)) >= 1:
            t = -np.log(1 - round(n * (1 - np.exp(-t))) / n)
        u = 1 - np.exp(-t * x)
        weight = stats.binom.sf(depth - 1, n, u) if smoothing == "beta" else np.clip(n * u - depth + 1, 0, 1)
        if joint:
            both = weight.prod(axis=1).mean()
            rate = np.log(1 + (both - u.prod()) / ((1 - u.min()) * (1 - u.prod() / u.min()))) / t
            return rate, both / u.min() * x.min()
        none = (1 - weight).prod(axis=1).mean()
        return x.sum() + np.log(none) / t, (u.sum() - 1 + none) / u.max()

    top, pilot = 2**1.5 * k / n, max(x.sum(), 2)
    for _ in range(2 if x.sum() > 2 else 0):
        pilot = np.clip(x.sum() - overlap(2 * top / pilot)[0], 2, x.sum())
    nominal = top / 2.0 ** np.arange(32)
    nominal = nominal[n * (1 - np.exp(-2 * nominal / pilot)) >= 16]
    t, s = 2 * nominal / pilot, min(pilot, x.sum())
    rates, shares = np.transpose([overlap(one, joint) for one in t])
    scale = x.min() if joint else s - 1
    variance = 0.285 * (2 if joint else s * (3 - 2 * s / x.sum())) / (scale * n * t)
    law = (0.5, 1) if root else (0.8, 0.17)
    values, thresholds = (
        (shares if plain else rates) / scale,
        len(t) + (0 if joint else min(0, np.log2(2 * scale))),
    )
    thresholds = max(thresholds, 1)
    counts = [int(np.floor(thresholds)), int(np.ceil(thresholds))]
    limits = [
        min(shares[:m].max(), scale * posterior_limit(values[:m], nominal[:m], variance[:m], *law))
        for m in counts
    ]
    limit = limits[0] + thresholds % 1 * (limits[1] - limits[0])
    return largest * (limit if joint else x.sum() - limit)


@pytest.mark.parametrize(
    ("n", "k", "plain_k"), [(2, 1, 1), (30, 7, 5), (1000, 250, 50), (8000, 1200, 200), (27_000, 2700, 450)]
)
def test_k_follows_the_size(n, k, plain_k):
    data = student(n, np.random.default_rng(0))
    tail = bt.EmpiricalTail(data)
    assert (tail.k, tail.correction) == (k, "extrapolate")
    assert 1 <= tail.stdf([1, 1]) <= 2
    plain = bt.EmpiricalTail(data, correction=None)
    assert plain.k == plain_k
    assert plain.stdf([1, 1]) == bt.EmpiricalTail(data, plain_k).stdf([1, 1])


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("k", [None, 33.3])
@pytest.mark.parametrize("x", [(1, 1, 1), (0.3, 2, 0.7), (0.01, 0, 0.02), (1, 0.2, 0)])
def test_stdf_is_the_literal_formula(smoothing, k, x):
    data = student(600, np.random.default_rng(1), d=3)
    tail = bt.EmpiricalTail(data, k, smoothing=smoothing, correction="extrapolate")
    expected = literal(data, tail.k, x, smoothing)
    assert max(x) < expected < sum(x)
    assert tail.stdf(x) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("x", [(1, 1, 1), (0.5, 2, 0.7, 1), (1,) * 14])
def test_tail_copula_is_the_literal_formula(smoothing, x):
    data = bt.Logistic(0.4, d=len(x)).sample(600, rng=2)
    tail = bt.EmpiricalTail(data, smoothing=smoothing)
    expected = literal(data, tail.k, x, smoothing, joint=True)
    assert 0 < expected < min(x)
    assert tail.tail_copula(x) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("ties", ["spread", "average", "max"])
def test_statistics_agree(smoothing, ties):
    data = student(500, np.random.default_rng(3), d=3).round(1)
    tail = bt.EmpiricalTail(data, smoothing=smoothing, ties=ties)
    pair = tail.select([0, 2])
    assert (pair.k, pair.correction) == (tail.k, tail.correction)
    assert tail.chi()[0, 2] == pytest.approx(2 - pair.extremal_coefficient(), abs=1e-14)
    assert pair.stdf([0.4, 1.5]) == pytest.approx(tail.stdf([0.4, 0, 1.5]), abs=1e-14)
    assert pair.tail_copula([0.4, 1.5]) == pytest.approx(1.9 - pair.stdf([0.4, 1.5]), abs=1e-14)
    assert tail.stdf(np.diag([0.3, 1, 2.5])).tolist() == [0.3, 1, 2.5]
    assert tail.stdf([0, 0, 0]) == tail.tail_copula([1, 0, 1]) == 0


@pytest.mark.parametrize("scale", [1e-300, 1e-3, 50, 1e99])
def test_estimates_are_homogeneous(scale):
    tail, x = bt.EmpiricalTail(student(500, np.random.default_rng(4), d=3)), np.array([1, 0.5, 0.8])
    assert tail.stdf(scale * x) / scale == pytest.approx(tail.stdf(x), rel=1e-13)
    assert tail.tail_copula(scale * x) / scale == pytest.approx(tail.tail_copula(x), rel=1e-13)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
@pytest.mark.parametrize(("n", "k"), [(2, None), (5, 5), (30, None), (30, 30), (200, 1e-100), (200, 0.5)])
def test_edges_stay_within_bounds(smoothing, resampler, n, k):
    steps = np.arange(float(n))
    x = np.array([[1, 1, 1], [1, 1e-300, 0.5], [1e-300, 1e-300, 1], [0.2, 1, 0.9]])
    for columns in [steps, steps, steps], [steps, -steps, steps % 2]:
        tail = bt.EmpiricalTail(np.transpose(columns), k, smoothing=smoothing, correction="extrapolate")
        for name, low, high in ("stdf", x.max(axis=1), x.sum(axis=1)), ("tail_copula", 0, x.min(axis=1)):
            result = tail.bootstrap(name, x, n_resamples=9, resampler=resampler, rng=0)
            values = np.array(
                [result.estimate, *result.confidence_interval, *result.bootstrap_distribution.T]
            )
            assert np.all((low <= values) & (values <= high))


def test_complete_dependence_is_exact_without_smoothing():
    tail = bt.EmpiricalTail(np.tile(np.arange(700.0), (3, 1)).T, smoothing="none")
    assert tail.extremal_coefficient() == pytest.approx(1, abs=1e-14)
    assert tail.tail_copula([1, 1, 1]) == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize(("theta", "d"), [(0.3, 31), (0.8, 10), (1, 31)])
def test_many_variables_have_little_bias(theta, d):
    model = bt.Logistic(theta, d=d)
    estimates = [bt.EmpiricalTail(model.sample(4000, rng=i)).extremal_coefficient() for i in range(30)]
    assert np.mean(estimates) == pytest.approx(d**theta, rel=0.05)


@pytest.mark.parametrize("model", [bt.Logistic(0.1), bt.Logistic(0.7), bt.Clayton(2)], ids=repr)
def test_interval_stretches_to_the_other_regressions(model):
    data = model.sample(800, rng=5) * (-1 if isinstance(model, bt.Clayton) else 1)
    tail, x = bt.EmpiricalTail(data), (1, 1)
    result = tail.bootstrap("stdf", x, n_resamples=50, rng=0)
    estimate = result.estimate
    others = [literal(data, tail.k, x, root=True, plain=plain) for plain in (False, True)]
    smoothing = (2 - np.sqrt(2)) * (estimate - literal(data, tail.k, x, "none"))
    half = stats.norm.ppf(0.975) * result.standard_error + abs(
        result.bootstrap_distribution.mean() - estimate
    )
    expected = np.clip(
        [min(estimate, estimate - smoothing, *others) - half, max(estimate, *others) + half], 1, 2
    )
    np.testing.assert_allclose(result.confidence_interval, expected, rtol=1e-10)

    chi = tail.bootstrap("chi", n_resamples=50, rng=0).confidence_interval
    np.testing.assert_allclose([2 - chi.high[0, 1], 2 - chi.low[0, 1]], expected, rtol=1e-10)


@pytest.mark.parametrize("theta", [0.15, 0.6])
def test_a_callable_gets_the_same_allowance(theta):
    tail = bt.EmpiricalTail(bt.Logistic(theta).sample(800, rng=7))

    def allowance(statistic, x=None):
        result = tail.bootstrap(statistic, x, n_resamples=20, rng=0)
        shift = abs(result.bootstrap_distribution.mean() - result.estimate)
        half = stats.norm.ppf(0.975) * result.standard_error + shift
        return np.abs(np.subtract(result.confidence_interval, result.estimate)) - half

    named = allowance("stdf", [1, 1])
    assert named.max() > 0.005
    np.testing.assert_allclose(allowance(lambda t: -3 * t.stdf([1, 1])), 3 * named[::-1], atol=1e-12)


def test_a_point_that_would_overflow_is_refused():
    with pytest.raises(ValueError, match="x must be at most 1e100"):
        bt.EmpiricalTail(student(100, np.random.default_rng(8))).stdf([1e308, 1e308])


@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
def test_standard_error_matches_the_spread(resampler):
    tails = [bt.EmpiricalTail(bt.Logistic(0.6).sample(500, rng=i)) for i in range(300)]
    errors = [
        tail.bootstrap("stdf", [1, 1], n_resamples=50, resampler=resampler, rng=i).standard_error
        for i, tail in enumerate(tails[:40])
    ]
    assert 0.85 < np.mean(errors) / np.std([tail.stdf([1, 1]) for tail in tails]) < 1.2


def test_standard_error_matches_the_spread_far_from_the_diagonal():
    truth, x = bt.ExtremalT([[1, 0.6], [0.6, 1]], 2), [[1, 1 / 16], [1 / 8, 1]]
    tails = [bt.EmpiricalTail(truth.sample(5000, rng=seed)) for seed in range(300)]
    errors = [tail.bootstrap("stdf", x, n_resamples=40, rng=0).standard_error for tail in tails[:50]]
    ratios = np.mean(errors, axis=0) / np.std([tail.stdf(x) for tail in tails], axis=0)
    assert np.all((ratios > 0.85) & (ratios < 1.3))


def test_interval_covers_where_the_bias_exceeds_the_noise():
    rng = np.random.default_rng(6)
    tails = [bt.EmpiricalTail(student(5000, rng)) for _ in range(60)]

    def coverage(method):
        results = [tail.bootstrap("stdf", [1, 1], n_resamples=30, method=method, rng=rng) for tail in tails]
        low, high = np.transpose([result.confidence_interval for result in results])
        return np.mean((low <= STUDENT_STDF) & (high >= STUDENT_STDF))

    assert coverage("bias-aware") >= 0.9
    assert coverage("normal") < 0.7


def test_error_is_below_that_of_a_fixed_k():
    model, errors = bt.Logistic(0.7), []
    for seed in range(200):
        data = model.sample(1000, rng=seed)
        tails = bt.EmpiricalTail(data), bt.EmpiricalTail(data, 50, smoothing="none")
        errors.append([tail.stdf([1, 1]) - model.stdf([1, 1]) for tail in tails])
    automatic, fixed = np.linalg.norm(errors, axis=0)
    assert automatic < 0.8 * fixed


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("d", [6, 17, 35])
def test_chi_of_many_variables_is_that_of_each_pair(smoothing, d):
    data = student(400, np.random.default_rng(9), d).round(1)
    data[:, 3] = np.maximum(data[:, 3], 1)
    tail = bt.EmpiricalTail(data, smoothing=smoothing)
    first, second = np.triu_indices(d, 1)
    alone = 2 - tail.stdf(np.eye(d)[first] + np.eye(d)[second])
    np.testing.assert_allclose(tail.chi()[first, second], alone, atol=1e-13)
    whole, pair = (t.bootstrap("chi", n_resamples=200, rng=0) for t in (tail, tail.select([3, d - 1])))
    np.testing.assert_allclose(
        np.array(whole.confidence_interval)[:, 3, -1], np.array(pair.confidence_interval)[:, 0, 1], atol=0.06
    )


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize(("d", "ties"), [(2, "spread"), (5, "max"), (5, "average"), (18, "spread")])
def test_chi_of_a_long_sample_is_that_of_each_pair(smoothing, d, ties):
    data = student(60_000, np.random.default_rng(9), d)
    data[:, 1] = data[:, 1].round(1)
    data[:, -1] = np.clip(data[:, -1], 1, 6)
    tail = bt.EmpiricalTail(data, smoothing=smoothing, ties=ties)
    first, second = np.triu_indices(d, 1)
    points = np.eye(d)[first] + np.eye(d)[second]
    np.testing.assert_allclose(tail.chi()[first, second], np.maximum(2 - tail.stdf(points), 0), atol=1e-13)
    for resampler in ("beta", "multiplier"):
        chi, stdf = (
            tail.bootstrap(*asked, n_resamples=2, resampler=resampler, rng=0).bootstrap_distribution
            for asked in (["chi"], ["stdf", points])
        )
        np.testing.assert_allclose(chi[first, second], np.maximum(2 - stdf, 0), atol=1e-12)


def test_chi_of_variables_that_share_few_rows_is_that_of_each_pair():
    # Each block then blanks only the entries that it wrote, before the next one counts.
    data = np.random.default_rng(9).random((20_000, 40))
    data[:, 20] += data[:, 1]
    tail = bt.EmpiricalTail(data, 30, correction="extrapolate", workers=1)
    first, second = np.triu_indices(40, 1)
    alone = 2 - tail.stdf(np.eye(40)[first] + np.eye(40)[second])
    np.testing.assert_allclose(tail.chi()[first, second], alone, atol=1e-13)


@pytest.mark.parametrize("rho", [-1, -0.95, -0.5])
def test_variables_that_avoid_each_other_have_no_tail_dependence(rho):
    x, noise = np.random.default_rng(10).normal(size=(2, 1000))
    assert bt.EmpiricalTail(np.c_[x, rho * x + np.sqrt(1 - rho**2) * noise]).chi()[0, 1] < 0.005


@pytest.mark.parametrize("wet", [0.03, 0.2, 0.4])
def test_thresholds_stay_out_of_a_tie_at_the_bottom(wet):
    data = bt.Logistic(0.5, d=3).sample(10_000, rng=11)
    dry = np.where(data > -1 / np.log1p(-wet), data, 0)
    dry[:, :2], dry[:, 2] = dry[:, 1:], data[:, 0]
    tail = bt.EmpiricalTail(dry)
    result = tail.bootstrap("chi", n_resamples=50, rng=0)
    assert np.all(np.abs(result.estimate[np.triu_indices(3, 1)] - (2 - 2**0.5)) < 0.025 / np.sqrt(wet))
    assert (
        abs(result.bootstrap_distribution[0, 1].mean() - result.estimate[0, 1]) < result.standard_error[0, 1]
    )
    for same in tail.select([0, 1]), pickle.loads(pickle.dumps(tail)), bt.EmpiricalTail(-dry, side="lower"):
        assert same.chi()[0, 1] == pytest.approx(result.estimate[0, 1], abs=1e-13)


@pytest.mark.parametrize(("calm", "theta"), [(0, 0.4), (0.9, 0.85)])
def test_thresholds_move_into_a_tail_that_is_unlike_the_body(calm, theta):
    rng = np.random.default_rng(12)
    data = rng.multivariate_normal([0, 0], [[1, calm], [calm, 1]], 20_000)
    data[:3000] = 7 + 2 * np.log(bt.Logistic(theta).sample(3000, rng=rng))
    automatic, fixed = (abs(bt.EmpiricalTail(data, k).chi()[0, 1] - 2 + 2**theta) for k in (None, 1000))
    assert automatic < fixed
