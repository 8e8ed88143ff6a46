"""Husler-Reiss and Brown-Resnick against integrals that involve no multivariate normal probability.

The stdf is the mean of max(x W) and the tail copula that of min(x W), for log-normal W of mean one.
"""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtr

from betatail import BrownResnick, HuslerReiss


def independent_spectral_variables(variances, x):
    """The model whose log W are independent, and its two functions as integrals over one level."""
    step = min(np.sqrt(variances.min()), 1) / 12
    levels = step * np.arange(-round(150 / step), round(150 / step))
    z = (levels[:, None] - np.log(x) + variances / 2) / np.sqrt(variances)
    weights = step * np.exp(levels)
    model = HuslerReiss((variances[:, None] + variances) * (1 - np.eye(len(x))))
    return model, weights @ -np.expm1(log_ndtr(z).sum(axis=1)), weights @ np.exp(log_ndtr(-z).sum(axis=1))


def smith(sites, x, pick):
    """For alpha = 2 and rho = 1: the integral over the plane of the max or min of Gaussian bumps."""
    centres = np.sqrt(2) * np.asarray(sites, dtype=float)
    east, north = centres.T

    def along_north(u):
        heights = np.log(x) - (u - east) ** 2 / 2
        levels = heights - north**2 / 2
        i, j = np.nonzero(north[:, None] > north)
        ends = np.unique([-60, *np.clip((levels[j] - levels[i]) / (north[i] - north[j]), -60, 60), 60])
        best = pick(levels + (ends[1:] + ends[:-1])[:, None] / 2 * north, axis=1)
        low, high = ends[:-1] - north[best], ends[1:] - north[best]
        return np.exp(heights[best]) @ np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))

    levels, corners = np.log(x) - (centres**2).sum(axis=1) / 2, [-30, -10, 0, 10, 30]
    for i, *others in itertools.combinations(range(len(x)), 3):
        if abs(np.linalg.det(sides := centres[others] - centres[i])) > 1e-12:
            corners.append(np.linalg.solve(sides, levels[i] - levels[others])[0])
    pieces = itertools.pairwise(np.unique(np.clip(corners, -30, 30)))
    return sum(
        quad(along_north, *ends, epsabs=0, epsrel=1e-13, full_output=1)[0] for ends in pieces
    ) / np.sqrt(2 * np.pi)


@pytest.mark.parametrize("size", [0.05, 1, 30, 300])
@pytest.mark.parametrize("d", [2, 3, 4, 5, 6])
def test_up_to_six_variables_are_right_to_rounding(d, size):
    generator = np.random.default_rng(d)
    x = generator.lognormal(0, 0.5, d)
    variances = size * generator.uniform(0.05, 0.3 if size > 100 else 1, d)
    model, stdf, joint = independent_spectral_variables(variances, x)
    assert_allclose(model.stdf(x), stdf, rtol=1e-14)
    assert_allclose(model.tail_copula(x), joint, rtol=1e-12)


@pytest.mark.parametrize("d", [7, 12, 22])
def test_more_variables_are_within_the_documented_error(d):
    generator = np.random.default_rng(d)
    x = generator.lognormal(0, 0.5, d)
    model, stdf, joint = independent_spectral_variables(generator.uniform(0.1, 3, d), x)
    value = model.stdf(x)
    assert_allclose(value, stdf, rtol=1e-4)
    assert_allclose(model.tail_copula(x), joint, rtol=1e-3)
    if d == 7:
        assert model.stdf([2 * x, x])[1] == value


TURN = np.array([[0.8, 0.6], [-0.6, 0.8]])
HEXAGON = [[np.cos(angle), np.sin(angle)] for angle in 0.1 + np.pi / 3 * np.arange(6)]


@pytest.mark.parametrize(
    ("sites", "tolerance"),
    [
        (np.array([[0, 0], [0, 6], [0, 12]]) @ TURN, 1e-12),  # the tail copula is 2e-17
        (np.array([[0, 0], [0, 1], [0, 1.5], [0, 3]]) @ TURN, 1e-13),
        (np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) @ TURN, 1e-13),
        (np.random.default_rng(0).uniform(0, 9, (4, 2)), 1e-12),
        (np.random.default_rng(1).uniform(0, 2, (6, 2)), 1e-13),
        (HEXAGON, 1e-8),  # six sites on a circle are the worst case
        (np.random.default_rng(2).uniform(0, 2, (8, 2)), 1e-4),
    ],
)
def test_alpha_two_where_the_correlations_are_singular(sites, tolerance):
    model = BrownResnick(sites, 2, 1)
    for x in (np.ones(model.d), np.random.default_rng(0).lognormal(0, 1, model.d)):
        assert_allclose(model.stdf(x), smith(sites, x, np.argmax), rtol=tolerance)
        assert_allclose(model.tail_copula(x), smith(sites, x, np.argmin), rtol=tolerance)


def test_a_tail_copula_whose_terms_would_cancel():
    sites = np.array([[0, 0], [14, 0], [-7, 12], [-7, -12]]) @ TURN / 1.5
    expected = smith(sites, np.ones(4), np.argmin)
    assert expected < 1e-25
    assert_allclose(BrownResnick(sites, 2, 1).tail_copula(np.ones(4)), expected, rtol=1e-4)


@pytest.mark.parametrize(("gap", "tolerance"), [(0, 0), (1e-20, 1e-9), (1e-12, 1e-5)])
def test_coincident_sites_act_as_one(gap, tolerance):
    twins, single = BrownResnick([0, gap, 1, 3], 1, 1), BrownResnick([0, 1, 3], 1, 1)
    for a, b in [(1, 1), (0.4, 1), (1, 0)]:
        assert_allclose(twins.stdf([a, b, 1, 2]), single.stdf([max(a, b), 1, 2]), rtol=tolerance)
        assert_allclose(
            twins.tail_copula([a, b, 1, 2]), single.tail_copula([min(a, b), 1, 2]), rtol=tolerance
        )


def test_anisotropy_is_a_linear_map_of_the_sites():
    sites, (angle, ratio) = np.random.default_rng(0).random((4, 2)), (0.6, 2.5)
    v = np.array([[np.cos(angle), -np.sin(angle)], [ratio * np.sin(angle), ratio * np.cos(angle)]])
    expected = HuslerReiss(2 * (np.linalg.norm((sites[:, None] - sites) @ v.T, axis=-1) / 0.8) ** 1.3)
    model = BrownResnick(sites, 1.3, 0.8, angle=angle, ratio=ratio)
    assert_allclose(model.chi(), expected.chi(), rtol=1e-14)
    assert_allclose(model.stdf([1, 2, 3, 4]), expected.stdf([1, 2, 3, 4]), rtol=1e-14)


def test_values_in_many_variables_move_smoothly_on_a_symmetric_grid():
    """A fit takes differences of them."""
    sites = np.array(list(itertools.product(range(4), range(2)))) @ TURN
    rises = np.diff([BrownResnick(sites, 1, 1 + 1e-6 * i).extremal_coefficient() for i in range(4)])
    assert_allclose(rises, rises[0], rtol=1e-4)
