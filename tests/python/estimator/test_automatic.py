"""The library's choice of k, the extrapolation, and the allowance in its interval."""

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


def literal(data, k, x, smoothing="beta", *, joint=False, power=1.0, plain=False):
    """The manual's formulas over all rows, before the cut."""
    n = len(data)
    depth = stats.rankdata(-data, axis=0)
    scale = max(x)
    x = np.asarray(x) / scale

    def rate(t, joint=False, plain=False):
        if smoothing == "none" and n * (1 - np.exp(-t)) >= 1:
            t = -np.log(1 - round(n * (1 - np.exp(-t))) / n)
        u = 1 - np.exp(-t * x)
        weight = stats.binom.sf(depth - 1, n, u) if smoothing == "beta" else np.clip(n * u - depth + 1, 0, 1)
        if joint:
            excess = weight.prod(axis=1).mean() - u.prod()
            return np.log(1 + excess / ((1 - u.min()) * (1 - u.prod() / u.min()))) / t
        none = (1 - weight).prod(axis=1).mean()
        return (1 - none) / u.max() if plain else -np.log(none) / t

    pilot = x.sum()
    for _ in range(2):
        pilot = np.clip(rate(4 * k / n / pilot), 1, x.sum())
    grid = 4 * k / n / pilot / 2.0 ** np.arange(5)
    return scale * np.polyfit(grid**power, [rate(t, joint, plain) for t in grid], 1, w=np.sqrt(grid))[1]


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
@pytest.mark.parametrize("x", [(1, 1, 1), (0.3, 2, 0.7), (0.01, 0, 0.02)])
def test_stdf_is_the_literal_formula(smoothing, k, x):
    data = student(600, np.random.default_rng(1), d=3)
    tail = bt.EmpiricalTail(data, k, smoothing=smoothing, correction="extrapolate")
    expected = literal(data, tail.k, x, smoothing)
    assert max(x) < expected < sum(x)
    assert tail.stdf(x) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize("x", [(1, 0.6), (1, 1, 1), (0.5, 2, 0.7, 1), (1,) * 14])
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
    others = [literal(data, tail.k, x, power=0.5, plain=plain) for plain in (False, True)]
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
