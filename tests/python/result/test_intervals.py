import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import dependent
from scipy import stats

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

METHODS = ["bias-aware", "percentile", "basic", "normal"]
X = np.array([[1, 1, 1], [0.3, 0.9, 0.6], [0, 0.7, 0], [0.2, 0.9, 0.1]])
U = X / 2


def definition(result, method, level, shifted, low, high):
    """The interval and the band, from the estimate and the replicates."""
    estimate, replicates = np.asarray(result.estimate), result.bootstrap_distribution
    mean, error = replicates.mean(axis=-1), replicates.std(axis=-1, ddof=1)
    varies = np.ptp(replicates, axis=-1) > 0
    deviations = np.abs(replicates - mean[..., np.newaxis])[varies] / error[varies][:, np.newaxis]
    bias = np.abs(mean - estimate) if method == "bias-aware" and shifted else 0

    def around_estimate(factor):
        limits = np.array([estimate - factor * error - bias, estimate + factor * error + bias])
        return np.clip(limits, low, high) if method == "bias-aware" else limits

    percentiles = np.quantile(replicates, [(1 - level) / 2, (1 + level) / 2], axis=-1)
    interval = {"percentile": percentiles, "basic": 2 * estimate - percentiles[::-1]}.get(method)
    if interval is None:
        interval = around_estimate(stats.norm.isf((1 - level) / 2))
    factor = max(np.quantile(deviations.max(axis=0), level), stats.norm.isf((1 - level) / 2))
    band = around_estimate(factor)
    return error, interval, np.array([np.minimum(band[0], interval[0]), np.maximum(band[1], interval[1])])


@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("statistic", "x", "low", "high"),
    [
        ("stdf", X, X.max(axis=1), X.sum(axis=1)),
        ("tail_copula", X, 0, X.min(axis=1)),
        ("pickands", [0.9, 0.05, 0.05], 0.9, 1),
        ("extremal_coefficient", None, 1, 3),
        ("chi", None, np.eye(3), 1),
        ("cdf", U, np.maximum(U.sum(axis=1) - 2, 0), U.min(axis=1)),
        (lambda tail: -np.log(tail.chi()[0] + 0.1), None, -np.inf, np.inf),
    ],
    ids=["stdf", "tail_copula", "pickands", "extremal_coefficient", "chi", "cdf", "callable"],
)
def test_intervals_and_bands_follow_their_definitions(statistic, x, low, high, method, resampler):
    data = dependent(120, 3)
    estimator = bt.EmpiricalCopula(data) if statistic == "cdf" else bt.EmpiricalTail(data, 8)
    result = estimator.bootstrap(
        statistic, x, n_resamples=77, resampler=resampler, method=method, confidence_level=0.9, rng=0
    )
    error, interval, band = definition(result, method, 0.9, resampler == "beta", low, high)
    assert_allclose(result.standard_error, error, rtol=1e-12, atol=1e-14)
    assert_allclose(result.confidence_interval, interval, rtol=1e-12, atol=1e-14)
    assert_allclose(result.simultaneous_band, band, rtol=1e-12, atol=1e-14)
    flat = result.bootstrap_distribution.reshape(-1, 77)
    assert_allclose(result.covariance, np.atleast_2d(np.cov(flat)), rtol=1e-11, atol=1e-17)


@pytest.mark.parametrize("level", [1e-9, 0.01, 0.5, 0.99, 1 - 1e-12])
@pytest.mark.parametrize("count", [2, 200])
@pytest.mark.parametrize("method", ["normal", "percentile"])
def test_extreme_levels_and_few_resamples(method, count, level):
    tail = bt.EmpiricalTail(dependent(120, 3), 20)
    result = tail.bootstrap("stdf", X, n_resamples=count, method=method, confidence_level=level, rng=0)
    _, interval, band = definition(result, method, level, False, None, None)
    assert_allclose(result.confidence_interval, interval, rtol=1e-12)
    assert_allclose(result.simultaneous_band, band, rtol=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_the_band_holds_the_pointwise_interval(method):
    tail = bt.EmpiricalTail(dependent(120, 3), 8)
    for seed in range(20):
        result = tail.bootstrap("stdf", X[: 1 + seed % 3], n_resamples=30, method=method, rng=seed)
        assert (result.simultaneous_band.low <= result.confidence_interval.low).all()
        assert (result.simultaneous_band.high >= result.confidence_interval.high).all()


def test_the_defaults():
    result = bt.EmpiricalTail(dependent(120, 3), 20).bootstrap("extremal_coefficient", rng=0)
    assert result.bootstrap_distribution.shape == (999,)
    assert_allclose(
        result.confidence_interval, definition(result, "bias-aware", 0.95, True, 1, 3)[1], rtol=1e-12
    )


@pytest.mark.parametrize("method", METHODS)
def test_what_does_not_vary_has_no_width(method):
    tail = bt.EmpiricalTail(dependent(120, 3), 20)
    for arguments in (("stdf", [0, 0.1, 0]), (lambda _: 0.1,)):
        result = tail.bootstrap(*arguments, n_resamples=30, method=method, rng=0)
        assert result.standard_error == 0
        assert result.confidence_interval == result.simultaneous_band == (0.1, 0.1)
        assert result.covariance.tolist() == [[0]]


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_results_scale_with_the_statistic(scale):
    tail = bt.EmpiricalTail(dependent(120, 3), 20)
    plain, scaled = (tail.bootstrap(lambda t, s=s: s * t.stdf(X), n_resamples=30, rng=0) for s in (1, scale))
    assert_allclose(scaled.standard_error / scale, plain.standard_error, rtol=1e-12)
    assert_allclose(np.divide(scaled.simultaneous_band, scale), plain.simultaneous_band, rtol=1e-12)


def test_a_large_mean_costs_the_covariance_no_digits():
    tail = bt.EmpiricalTail(dependent(120, 3), 20)
    x = np.random.default_rng(0).random((530, 3))
    result = tail.bootstrap(lambda t: 1e6 + t.stdf(x), n_resamples=20, rng=0)
    assert_allclose(result.covariance, np.cov(result.bootstrap_distribution - 1e6), rtol=0, atol=1e-15)
    assert_array_equal(result.covariance, result.covariance.T)
    assert_allclose(np.sqrt(np.diag(result.covariance)), result.standard_error, rtol=1e-12)


def test_bias_aware_intervals_cover_where_smoothing_misleads_the_others():
    model = bt.Logistic(0.1)
    covered = {"bias-aware": 0, "percentile": 0}
    for seed, sample in enumerate(model.sample(100_000, rng=0).reshape(100, 1000, 2)):
        tail = bt.EmpiricalTail(sample, 32)
        for method in covered:
            low, high = tail.bootstrap(
                "stdf", [1, 1], n_resamples=199, method=method, rng=seed
            ).confidence_interval
            covered[method] += low <= 2**0.1 <= high
    assert covered["bias-aware"] >= 87
    assert covered["percentile"] <= 10
