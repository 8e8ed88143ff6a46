"""block_length="auto" on series whose memory is known."""

import numpy as np
import pytest
from scipy import signal

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

AUTO = {"resampler": "multiplier", "block_length": "auto"}


def max_autoregressive(memory, n, rng, d=2):
    series = bt.Logistic(0.7, d).sample(n + 50, rng=rng)
    for t in range(1, len(series)):
        series[t] = np.maximum(series[t], memory * series[t - 1])
    return series[50:]


def picked(data, k=50, **options):
    tail = bt.EmpiricalTail(data, k, **options)
    return tail.bootstrap("extremal_coefficient", n_resamples=2, rng=0, **AUTO).block_length


@pytest.mark.parametrize(("memory", "k"), [(0.5, 50), (0.8, 50), (0.8, None)])
def test_blocks_restore_coverage(memory, k):
    rng = np.random.default_rng(0)
    covered = []
    for _ in range(200):
        tail = bt.EmpiricalTail(max_autoregressive(memory, 1000, rng), k)
        intervals = [
            tail.bootstrap("stdf", [1, 1], n_resamples=99, rng=rng, **options).confidence_interval
            for options in (AUTO, {})
        ]
        covered.append([low <= 2**0.7 <= high for low, high in intervals])
    with_blocks, without = np.mean(covered, axis=0)
    assert with_blocks >= 0.88 > without


@pytest.mark.parametrize("k", [50, None])
def test_independent_rows_pay_little(k):
    rng = np.random.default_rng(1)
    widths, lengths = [], []
    for _ in range(60):
        tail = bt.EmpiricalTail(bt.Logistic(0.7).sample(1000, rng=rng), k)
        results = [tail.bootstrap("stdf", [1, 1], n_resamples=199, rng=rng, **kind) for kind in (AUTO, {})]
        widths.append([np.ptp(result.confidence_interval) for result in results])
        lengths.append(results[0].block_length)
    with_blocks, without = np.mean(widths, axis=0)
    assert with_blocks <= 1.15 * without
    assert np.median(lengths) == 1


def test_blocks_grow_with_the_memory_and_the_series():
    rng = np.random.default_rng(2)

    def typical(memory, n):
        return np.median([picked(max_autoregressive(memory, n, rng), n / 20) for _ in range(7)])

    assert 1 < typical(0.3, 1000) < typical(0.8, 1000) < typical(0.8, 8000) <= 8000 / 16


def test_auto_is_the_length_that_it_reports():
    tail = bt.EmpiricalTail(max_autoregressive(0.7, 1000, 3), 50)
    auto = tail.bootstrap("chi", n_resamples=20, rng=4, **AUTO)
    given = tail.bootstrap(
        "chi", n_resamples=20, rng=4, resampler="multiplier", block_length=auto.block_length
    )
    assert auto.block_length == tail.diagnostics().block_length > 1
    np.testing.assert_array_equal(auto.bootstrap_distribution, given.bootstrap_distribution)


def test_one_clustered_variable_among_many_is_enough():
    data = bt.Logistic(0.7, 40).sample(1000, rng=5)
    data[:, 17] = max_autoregressive(0.7, 1000, 6)[:, 0]
    assert picked(data) > 15


def test_dependence_that_comes_and_goes_is_seen_without_clusters_in_any_variable():
    data = np.random.default_rng(7).standard_normal((8000, 2))
    together = np.arange(8000) // 50 % 4 == 0
    data[together, 1] = data[together, 0]
    checks = bt.EmpiricalTail(data, 800).diagnostics()
    assert checks.extremal_index.min() > 0.85
    assert checks.block_length > 50
    assert any("the joint extremes come in clusters" in text for text in checks.warnings)


def test_the_side_that_is_asked_for_decides():
    data = max_autoregressive(0.7, 1000, 8)
    assert picked(-data, side="lower") == picked(data) > 1


def test_a_copula_gets_the_spread_of_a_series():
    rng = np.random.default_rng(9)
    estimates, errors = [], []
    for _ in range(150):
        series = signal.lfilter([1], [1, -0.8], rng.standard_normal((650, 2)), axis=0)[50:]
        result = bt.EmpiricalCopula(series).bootstrap("cdf", [0.5, 0.5], n_resamples=49, rng=rng, **AUTO)
        estimates.append(result.estimate)
        errors.append(result.standard_error)
    # Without blocks the ratio is near 0.6.
    assert np.mean(errors) / np.std(estimates) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("direction", [1, -1])
def test_sorted_rows_are_no_time_series(direction):
    data = bt.Logistic(0.7).sample(1000, rng=10)
    assert picked(data[np.argsort(direction * data[:, 1])]) == 1


@pytest.mark.parametrize("n", [2, 3, 5, 17, 33])
@pytest.mark.parametrize("share", [1e-9, 0.3, 1])
def test_the_length_is_valid_for_the_shortest_series(n, share):
    assert 1 <= picked(max_autoregressive(0.9, n, n), share * n) <= n / 2
