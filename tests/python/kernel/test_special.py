"""betainc and betaincc against mpmath, closed forms and their own identities."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

import betatail as bt


def lower_tail(a, b, x):
    """DLMF 8.17.8: a series of positive terms, which the product does not use."""
    return x**a * (1 - x) ** b / (a * mpmath.beta(a, b)) * mpmath.hyp2f1(a + b, 1, a + 1, x, maxterms=10**7)


def assert_matches_mpmath(a, b, x):
    a, b, x = float(a), float(b), float(x)
    with mpmath.workdps(350):  # enough to take 1 - 1e-300 from 1
        p, q, u = mpmath.mpf(a), mpmath.mpf(b), mpmath.mpf(x)
        small_x = u < 0.5
        tail = lower_tail(p, q, u) if small_x else lower_tail(q, p, 1 - u)
        expected = [float(tail), float(1 - tail)][:: 1 if small_x else -1]
    actual = [bt.betainc(a, b, x), bt.betaincc(a, b, x)]
    assert_allclose(actual, expected, rtol=1e-12, atol=1e-305, err_msg=f"{a=}, {b=}, {x=}")


def test_oracle_is_mpmaths_own_function():
    with mpmath.workdps(40):
        a, b, x = mpmath.mpf(2.5), mpmath.mpf(0.25), mpmath.mpf(0.375)
        assert abs(lower_tail(a, b, x) / mpmath.betainc(a, b, 0, x, regularized=True) - 1) < 1e-35


@pytest.mark.parametrize(
    ("first", "second"),
    [((-300, -3), (-300, 3)), ((-3, 1), (-3, 1)), ((-3, 1), (1, 4)), ((1, 4), (1, 4)), ((3, 4), (3, 4))],
)
def test_bulk_and_far_tails(first, second):
    rng = np.random.default_rng(0)
    for width in [1, 4, 35] * 8:
        a, b = rng.permutation([10 ** rng.uniform(*first), 10 ** rng.uniform(*second)])
        spread = math.sqrt(1 / (a + 1) + 1 / (b + 1))
        logit = math.log((a + 1) / (b + 1)) + spread * rng.uniform(-width, width)
        assert_matches_mpmath(a, b, special.expit(min(logit, 36)))


@pytest.mark.parametrize(
    "seam",
    [
        (1, 3.3, 0.4),  # the power series ends at a = 1,
        (0.01, 3.3, 0.5),  # at x = 1/2
        (1e-9, 1024, 2**-9),  # and at b x = 2
        (2500, 1, 1 - 1 / 2500),  # the slowest continued fraction
        (10, 10, 0.3),  # Stirling's series begins
        (1000, 1000, 0.5),  # the near-normal expansion begins,
        (1000, 1000, 0.4454),  # and is at its widest
        (527, 10_000, 0.0403),
        (527, 10_000, 0.0611),
    ],
)
def test_both_sides_of_each_change_of_method(seam):
    for axis, direction in itertools.product(range(3), [0, math.inf]):
        arguments = list(seam)
        arguments[axis] = math.nextafter(seam[axis], direction)
        assert_matches_mpmath(*arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        (0.5, 3, 5e-324),
        (1e-300, 1e-300, 0.3),
        (1e-200, 5, 1e-300),
        (1.01, 1e4, 1e-299),
        (1e4, 17, 1 - 2**-53),
    ],
)
def test_extreme_arguments(arguments):
    assert_matches_mpmath(*arguments)


@pytest.mark.parametrize("b", [1e-300, 1e-8, 0.5, 7, 1e8, 1e200])
def test_closed_form_at_a_equal_to_one(b):
    x = np.minimum(np.array([1e-9, 0.3, 1.9, 2.1, 40, 600]) / max(b, 1), 0.99)
    assert_allclose(bt.betaincc(1, b, x), np.exp(b * np.log1p(-x)), rtol=1e-12, atol=1e-305)
    assert_allclose(bt.betainc(1, b, x), -np.expm1(b * np.log1p(-x)), rtol=1e-12, atol=1e-305)


@pytest.mark.parametrize(("a", "b"), [(1e8, 1e8), (1e8 + 0.1, 3e5 + 0.7), (2e6, 1e15), (1e14, 3e14)])
@pytest.mark.parametrize("deviations", [0.01, 3, 6, 30])
def test_large_shapes_against_quadrature(a, b, deviations):
    spread = math.sqrt(a * b / (a + b) ** 3)
    for sign, function in [(-1, bt.betainc), (1, bt.betaincc)]:
        x = a / (a + b) + sign * deviations * spread
        with mpmath.workdps(40):
            p, q, u = mpmath.mpf(a), mpmath.mpf(b), mpmath.mpf(x)
            step = sign * spread / max(deviations, 4)

            def relative_density(t, p=p, q=q, u=u, step=step):
                return (1 + t * step / u) ** (p - 1) * (1 - t * step / (1 - u)) ** (q - 1)

            with mpmath.workdps(35):
                integral = mpmath.quad(relative_density, [0, 10, 45], method="gauss-legendre")
            expected = abs(step) * integral * u ** (p - 1) * (1 - u) ** (q - 1) / mpmath.beta(p, q)
        assert function(a, b, x) == pytest.approx(float(expected), rel=1e-12, abs=0)


def test_every_magnitude_gives_a_distribution_function():
    shapes = np.array([5e-324, 1e-300, 1e-16, 0.5, 1, 2, 10, 1e3, 1e8, 1e33, 1e155, 1e300, 1.79e308])
    x = np.array([0, 5e-324, 1e-300, 1e-155, 1e-8, 0.25, 0.5 - 2**-54, 0.5, 0.75, 1 - 2**-53, 1])
    arguments = shapes[:, None, None], shapes[:, None], x
    lower, upper = bt.betainc(*arguments), bt.betaincc(*arguments)
    assert lower.min() == upper.min() == 0
    assert_allclose(lower + upper, 1, rtol=3e-16)
    assert_array_equal(lower[..., 0], 0)
    assert_array_equal(upper[..., -1], 0)
    assert np.all(np.diff(lower) >= -1e-13 * lower[..., 1:] - 1e-305)
    assert_allclose(bt.betainc(shapes, shapes, 0.5), 0.5, rtol=1e-14)


def test_broadcasts_as_scipy_does():
    arguments = [[1], [2]], np.float32([0.5, 3, 4]), 0.25
    assert_allclose(bt.betainc(*arguments), special.betainc([[1.0], [2.0]], [0.5, 3, 4], 0.25), rtol=1e-13)
    assert isinstance(bt.betaincc(1, 2, 0.5), float)
    assert bt.betainc([], 1, 0.5).shape == (0,)


@pytest.mark.parametrize("name", ["betainc", "betaincc"])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 1, 0.5), "a must be finite and positive, got 0"),
        ((math.inf, 1, 0.5), "a must be finite and positive, got inf"),
        ((1, [2, -1.5], 0.5), "b must be finite and positive, got -1.5"),
        ((1, math.nan, 0.5), "b must be finite and positive, got nan"),
        ((1, 1, -0.1), r"x must lie in \[0, 1\], got -0.1;"),
        ((1, 1, 1 + 2**-52), r"x must lie in \[0, 1\], got 1.0000000000000002"),
        ((1, 1, math.nan), r"x must lie in \[0, 1\], got nan"),
    ],
)
def test_bad_input_is_refused(name, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(bt, name)(*arguments)
