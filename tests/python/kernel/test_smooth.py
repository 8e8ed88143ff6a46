"""beta_smooth against the literal sum, binomial moments and the beta estimator."""

import itertools

import numpy as np
import pytest
from scipy.stats import binom

import betatail as bt


def largest(y):
    return y.max(axis=1)


def smoothed_largest(x, n, k):
    """E max_j S_j / k, as the sum over s of the chance that the maximum exceeds s."""
    beyond = binom.sf(np.arange(n)[:, None], n, k * np.asarray(x) / n)
    with np.errstate(divide="ignore"):
        return -np.expm1(np.log1p(-beyond).sum(axis=1)).sum() / k


@pytest.mark.parametrize("x", [[0.3], [1, 2.5], [0, 1, 0.2], [12 / 4.5, 1e-3, 2]])
def test_equals_the_literal_sum(x):
    n, k = 12, 4.5

    def pilot(y):
        return 2 + np.cos(y @ np.arange(1, len(x) + 1))

    counts = np.array(list(itertools.product(range(n + 1), repeat=len(x))))
    weights = binom.pmf(counts, n, k * np.array(x) / n).prod(axis=1)
    assert bt.beta_smooth(pilot, x, n=n, k=k) == pytest.approx(weights @ pilot(counts / k), rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("x", "n", "k"),
    [
        ([1, 1, 1], 2000, 100),
        ([1, 0.99], 20_000, 3000),
        ([1e-9, 3e-9, 2e-9], 1000, 50),
        ([1e-300, 2e-300], 1000, 50),
        ([1 - 1e-12, 0.999], 300, 300),
        ([1, 0.8] + [0] * 98, 1000, 30),
        ([0.5, 0.2], 1, 1),
    ],
)
def test_exact_sum_has_twelve_digits(x, n, k):
    assert bt.beta_smooth(largest, x, n=n, k=k) == pytest.approx(smoothed_largest(x, n, k), rel=1e-12, abs=0)


@pytest.mark.parametrize(("n", "k"), [(1000, 50), (2**53, 1e8)])
def test_second_moment_is_binomial(n, k):
    variance = bt.beta_smooth(lambda y: (y[:, 0] - 0.7) ** 2, [0.7], n=n, k=k)
    assert variance == pytest.approx(0.7 / k * (1 - k * 0.7 / n), rel=1e-10, abs=0)


@pytest.mark.parametrize(("scale", "tolerance"), [(1, 1e-4), (1e-2, 1e-3), (1e-4, 1e-3), (1e-12, 1e-8)])
@pytest.mark.parametrize("d", [6, 30])
def test_sobol_rule_meets_its_documented_error(d, scale, tolerance):
    x = scale * np.linspace(0.5, 1, d)
    value = bt.beta_smooth(largest, x, n=600, k=20)
    assert value == pytest.approx(smoothed_largest(x, 600, 20), rel=tolerance, abs=0)


def test_sobol_rule_is_exact_for_sums_of_margins():
    x = np.array([1, 0, 2, 1e-7, 0.5, 20, 3, 0.01])
    expected = 1 + np.sum(x**2 + x / 50 * (1 - x / 20))
    value = bt.beta_smooth(lambda y: 1 + (y**2).sum(axis=1), x, n=1000, k=50)
    assert value == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("offset", [0, 0.5])
@pytest.mark.parametrize(("d", "tolerance"), [(2, 1e-12), (3, 1e-12), (6, 1e-4)])
def test_smoothing_the_unsmoothed_estimator_gives_the_beta_estimator(offset, d, tolerance):
    rng = np.random.default_rng(d)
    data = rng.normal(size=(300, d)) + rng.normal(size=(300, 1))
    x = rng.uniform(0.3, 1.2, d)
    pilot = bt.EmpiricalTail(data, 14.5, smoothing="none", offset=offset).stdf
    expected = bt.EmpiricalTail(data, 14.5).stdf(x)
    assert bt.beta_smooth(pilot, x, n=300, k=14.5) == pytest.approx(expected, rel=tolerance)


def test_corners_are_not_smoothed():
    assert bt.beta_smooth(largest, [0, 0], n=100, k=7) == 0
    for x in (100 / 7, np.nextafter(100 / 7, 20)):
        assert bt.beta_smooth(largest, [x, 0], n=100, k=7) == 100 / 7


def test_shapes():
    assert isinstance(bt.beta_smooth(largest, [1, 1], n=100, k=10), float)
    for shape in [(1,), (2, 3), (0,)]:
        assert bt.beta_smooth(largest, np.ones((*shape, 2)), n=100, k=10).shape == shape


def test_a_value_depends_on_its_own_point_alone():
    x = np.array([[1, 1, 1, 1, 1], [1, 0, 0.5, 0, 0], [0.7, 1, 0.9, 2, 1]])
    together = bt.beta_smooth(largest, x, n=500, k=40)
    assert together.tolist() == [bt.beta_smooth(largest, point, n=500, k=40) for point in x]


@pytest.mark.parametrize("x", [[1, 1, 1], [1] * 20])
def test_pilot_gets_small_blocks_inside_its_domain_and_may_overwrite_them(x):
    def pilot(y):
        assert y.nbytes <= 2**22
        assert y.min() >= 0
        assert y.max() <= 200 / 60
        values = y.sum(axis=1)
        y[:] = np.nan
        return values

    assert bt.beta_smooth(pilot, x, n=200, k=60) == pytest.approx(len(x), rel=1e-12)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"pilot": 3}, TypeError, "pilot must be a function.*got 3"),
        ({"pilot": np.max}, ValueError, r"one value for each row.*got shape \(\)"),
        ({"pilot": lambda y: y[:, :1]}, ValueError, r"one value for each row.*got shape \(\d+, 1\)"),
        ({"pilot": lambda y: None}, TypeError, "pilot must hold real numbers"),
        ({"pilot": lambda y: y[:, 0] + 1j}, TypeError, "pilot must hold real numbers"),
        ({"pilot": lambda y: np.where(y.any(axis=1), 1, np.nan)}, ValueError, r"got nan at \[0.0, 0.0\]"),
        ({"x": 1}, ValueError, "x must have from 1 to"),
        ({"x": []}, ValueError, "x must have from 1 to"),
        ({"x": np.ones(20_001)}, ValueError, "x must have from 1 to 20,000"),
        ({"x": [1, -1]}, ValueError, r"x\[1\] = -1"),
        ({"x": [1, np.nan]}, ValueError, r"x\[1\] = nan"),
        ({"x": [1, 10.001]}, ValueError, "at most n/k = 10.0, got 10.001"),
        ({"n": 0}, ValueError, "n must be at least 1"),
        ({"n": 10**400}, ValueError, "n must be at most"),
        ({"n": 100.5}, TypeError, "n must be an integer"),
        ({"k": 0}, ValueError, "k must lie in"),
        ({"k": 101}, ValueError, "k must lie in"),
        ({"n": 10**15, "k": 1e12}, ValueError, r"k \* x must be at most"),
    ],
)
def test_bad_input_is_refused(change, error, message):
    with pytest.raises(error, match=message):
        bt.beta_smooth(**{"pilot": largest, "x": [1, 1], "n": 100, "k": 10, **change})
