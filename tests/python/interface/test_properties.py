import numpy as np
import oracles
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)

SIDES = st.sampled_from(["upper", "lower"])
PLAIN_OPTIONS = {
    "side": SIDES,
    "smoothing": st.sampled_from(["beta", "none"]),
    "offset": st.sampled_from([0, 0.5, 1]),
    "ties": st.sampled_from(oracles.RULES),
}
OPTIONS = st.fixed_dictionaries(
    {
        **PLAIN_OPTIONS,
        "ties": st.sampled_from([*oracles.RULES, "random"]),
        "rng": st.integers(0, 9),
        "correction": st.sampled_from([None, "beirlant", "fougeres", "fougeres-ratio", "extrapolate"]),
    }
)


@st.composite
def cases(draw, least_n=2):
    """Integer data with few or many ties and no constant column, a k, and points in [0, n / k]."""
    n, d = draw(st.integers(least_n, 60) | st.integers(500, 900)), draw(st.integers(2, 4))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    levels = draw(st.sampled_from([2, 5, 40, 10_000]))
    data = rng.integers(levels, size=(n, d)) + draw(st.integers(0, 3)) * rng.integers(levels, size=(n, 1))
    data[rng.integers(n), np.ptp(data, axis=0) == 0] += 1
    k = draw(st.integers(1, n) | st.floats(0.01, n))
    share = st.just(0) | st.floats(1e-12, 1) | st.floats(1e-12, k / n)
    x = np.array(draw(st.lists(st.lists(share, min_size=d, max_size=d), min_size=1, max_size=3))) * n / k
    return data, k, np.vstack([x, rng.random((2, d))])


@seeded
@given(cases(), st.fixed_dictionaries(PLAIN_OPTIONS))
def test_values_are_those_of_the_literal_formulas(case, options):
    data, k, x = case
    tail, oracle = bt.EmpiricalTail(data, k, **options), oracles.Tail(data, k, **options)
    assert_allclose(tail.stdf(x), oracle.stdf(x), rtol=1e-11, atol=1e-290)
    assert_allclose(tail.tail_copula(x), oracle.tail_copula(x), rtol=1e-11, atol=1e-15)


@seeded
@given(cases(), SIDES)
def test_margins_are_exact_and_bounds_hold(case, side):
    data, k, x = case
    tail = bt.EmpiricalTail(data, k, side=side)
    assert_array_equal(tail.stdf(x[:, :, np.newaxis] * np.eye(tail.d)), x)
    assert (x.max(axis=1) <= tail.stdf(x)).all()
    assert (tail.stdf(x) <= x.sum(axis=1)).all()
    assert (tail.tail_copula(x) >= 0).all()
    assert (tail.tail_copula(x) <= x.min(axis=1)).all()


@seeded
@given(cases(), SIDES, st.floats(0, 1))
def test_estimates_increase_with_each_coordinate_but_no_faster(case, side, factor):
    data, k, x = case
    tail = bt.EmpiricalTail(data, k, side=side)
    for j in range(tail.d):
        less = x.copy()
        less[:, j] *= factor
        for method in (tail.stdf, tail.tail_copula):
            gain, rounding = method(x) - method(less), 1e-13 * x.sum(axis=1)
            assert ((-rounding <= gain) & (gain <= x[:, j] - less[:, j] + rounding)).all()


@seeded
@given(cases(), st.integers(0, 99))
def test_the_order_of_rows_and_of_columns_does_not_matter(case, seed):
    data, k, x = case
    rng = np.random.default_rng(seed)
    order = rng.permutation(data.shape[1])
    tail, shuffled = bt.EmpiricalTail(data, k), bt.EmpiricalTail(rng.permutation(data)[:, order], k)
    assert_allclose(shuffled.stdf(x[:, order]), tail.stdf(x), rtol=1e-13)
    assert_allclose(shuffled.tail_copula(x[:, order]), tail.tail_copula(x), rtol=1e-13, atol=1e-300)
    assert_allclose(shuffled.chi(), tail.chi()[np.ix_(order, order)], rtol=1e-13, atol=1e-15)


@seeded
@given(cases())
def test_the_lower_tail_is_the_upper_tail_of_the_negatives(case):
    data, k, x = case
    lower, upper = bt.EmpiricalTail(data, k, side="lower"), bt.EmpiricalTail(-data, k)
    assert_array_equal(lower.stdf(x), upper.stdf(x))
    assert_array_equal(lower.tail_copula(x), upper.tail_copula(x))


@seeded
@given(cases(least_n=20), OPTIONS)
def test_increasing_transformations_change_no_bit(case, options):
    data, k, x = case
    warped = np.sinh(data / data.max(axis=0) * 600 - 300)
    warped[data == data.max(axis=0)] = np.inf
    tail, other = (bt.EmpiricalTail(values, k, **options) for values in (data, warped))
    assert_array_equal(other.stdf(x), tail.stdf(x))
    assert_array_equal(other.tail_copula(x), tail.tail_copula(x))
    assert_array_equal(other.chi(), tail.chi())


@seeded
@given(cases(least_n=20), OPTIONS, st.sampled_from(["stdf", "tail_copula"]))
def test_other_points_in_the_call_change_no_bit(case, options, method):
    data, k, x = case
    alone = [getattr(bt.EmpiricalTail(data, k, **options), method)(point) for point in x]
    together = getattr(bt.EmpiricalTail(data, k, **options), method)
    assert_array_equal(together(x), alone)
    assert_array_equal(together(x[::-1]), alone[::-1])


@seeded
@given(cases(least_n=20), OPTIONS)
def test_chi_comes_from_stdf(case, options):
    data, k, _ = case
    tail = bt.EmpiricalTail(data, k, **options)
    unit = np.eye(tail.d)
    expected = np.where(unit, 1, np.clip(2 - tail.stdf(np.maximum(unit, unit[:, np.newaxis])), 0, 1))
    assert_allclose(tail.chi(), expected, rtol=0, atol=1e-12)
    assert_array_equal(tail.chi(), tail.chi().T)


@seeded
@given(cases())
def test_the_tail_is_a_corner_of_the_copula(case):
    data, k, x = case
    n, copula = len(data), bt.EmpiricalCopula(data)
    u = np.minimum(k * x / n, 1)
    assert_allclose(bt.EmpiricalTail(data, k).stdf(x) * k / n, 1 - copula.cdf(1 - u), rtol=0, atol=1e-13)
    lower = bt.EmpiricalTail(data, k, side="lower")
    assert_allclose(lower.tail_copula(x) * k / n, copula.cdf(u), rtol=1e-11, atol=1e-15)
