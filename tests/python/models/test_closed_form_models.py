"""The logistic, asymmetric logistic, Clayton and max-linear models against their literal formulas."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest

from betatail import AsymmetricLogistic, Clayton, HuslerReiss, Logistic, MaxLinear

POINTS = [[1, 1], [0.3, 1.7], [1e-12, 1], [1, 1.0001, 0.9999], [1e-9, 1e-3, 5], [0.2, 0.4, 0.6, 0.8, 1, 1]]


def power_sum(x, power):
    return mp.fsum(mp.mpf(value) ** power for value in x) ** (1 / power)


def alternating_sum(x, power):
    return mp.fsum(
        (-1) ** (size + 1) * power_sum(subset, power)
        for size in range(1, len(x) + 1)
        for subset in itertools.combinations(x, size)
    )


def alternating_sum_at_ones(d, power):
    return mp.fsum((-1) ** (j + 1) * math.comb(d, j) * mp.mpf(j) ** (1 / power) for j in range(1, d + 1))


def close(value, expected, tolerance=5e-15):
    return abs(value - expected) <= tolerance * abs(expected)


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(120):
        yield


@pytest.mark.parametrize("theta", [1 / 3000, 0.05, 0.3, 0.7, 0.99, 1 - 1e-12])
def test_logistic(theta):
    for x in POINTS:
        model = Logistic(theta, len(x))
        assert close(model.stdf(x), power_sum(x, 1 / mp.mpf(theta)))
        assert close(model.tail_copula(x), alternating_sum(x, 1 / mp.mpf(theta)))
    joint = Logistic(theta, 200).tail_copula(np.ones(200))
    assert close(joint, alternating_sum_at_ones(200, 1 / mp.mpf(theta)), 5e-14)
    assert close(Logistic(theta).chi()[0, 1], 2 - 2 ** mp.mpf(theta))


def test_logistic_at_one_is_independence():
    assert Logistic(1, 3).stdf([0.1, 0.2, 0.4]) == 0.1 + 0.2 + 0.4
    assert Logistic(1, 3).tail_copula([0.1, 0.2, 0.4]) == 0


@pytest.mark.parametrize("theta", [0.01, 0.015, 0.05, 0.5, 2, 30, 3000])
def test_clayton(theta):
    for x in POINTS:
        model = Clayton(theta, len(x))
        assert close(model.stdf(x), alternating_sum(x, -mp.mpf(theta)))
        assert close(model.tail_copula(x), power_sum(x, -mp.mpf(theta)), 5e-15 + 3e-16 / theta)
    assert close(Clayton(theta, 200).extremal_coefficient(), alternating_sum_at_ones(200, -mp.mpf(theta)))


def test_max_linear():
    model = MaxLinear([[0.3, 0.7], [0.5, 0.5], [0.9, 0.1]])
    assert model.stdf([1, 0.8, 0.5]) == pytest.approx(0.45 + 0.7)
    assert model.tail_copula([1, 0.8, 0.5]) == pytest.approx(0.3 + 0.05)
    assert MaxLinear(np.eye(3)).extremal_coefficient() == 3
    assert MaxLinear(np.ones((3, 1))).extremal_coefficient() == 1


@pytest.mark.parametrize("theta", [[0.3, 0.8, 0.5], [1 / 3000, 1, 0.05], [1 - 1e-12] * 3])
def test_asymmetric_logistic(theta):
    weights = np.array([[0.25, 0.75, 0], [0.5, 0.125, 0.375], [2.0**-30, 0, 1 - 2.0**-30]])
    model = AsymmetricLogistic(theta, weights)

    def over_parts(formula, x, rows):
        return mp.fsum(formula(x * w[rows], 1 / mp.mpf(t)) for t, w in zip(theta, weights.T, strict=True))

    for x in np.array([[1, 1, 1], [0.3, 1.7, 0.9], [1e-9, 1e-3, 5]]):
        assert close(model.stdf(x), over_parts(power_sum, x, [0, 1, 2]))
        assert close(model.tail_copula(x), over_parts(alternating_sum, x, [0, 1, 2]))
    for pair in ([0, 1], [0, 2], [2, 1]):
        assert close(model.chi()[tuple(pair)], over_parts(alternating_sum, 1, pair))


def test_bivariate_models_agree_with_evd(r_numbers):
    theirs = r_numbers["abvevd"]
    models = {
        "alog": AsymmetricLogistic([0.4, 1, 1], [[0.3, 0.7, 0], [0.8, 0, 0.2]]),
        "log": Logistic(0.6),
        "hr": HuslerReiss((2 / 1.25) ** 2 * (1 - np.eye(2))),
    }
    for name, model in models.items():
        assert model.stdf(theirs["x"]) == pytest.approx(theirs[name], rel=1e-14)
