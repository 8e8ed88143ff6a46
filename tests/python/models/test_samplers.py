"""Each sampler passes a test against its own formulas that a slightly wrong parameter fails."""

import numpy as np
import pytest
from scipy.stats import kstest

from betatail import AsymmetricLogistic, BrownResnick, Clayton, ExtremalT, HuslerReiss, Logistic, MaxLinear

ROWS = 150_000
SQUARE = [[0, 0], [1, 0], [0, 1], [1, 1]]
VARIOGRAM = np.array([[0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]])
CORRELATION = np.array([[1, 0.6, -0.3], [0.6, 1, 0.5], [-0.3, 0.5, 1]])
WEIGHTS = [[0.6, 0.4, 0], [0.5, 0.2, 0.3], [1, 0, 0]]


def directions(d):
    eye = np.eye(d)
    pairs = [eye[i] + eye[j] for i in range(d) for j in range(i)]
    return np.vstack([eye, pairs, np.ones(d), np.linspace(0.3, 1, d), np.linspace(1, 0.3, d)])


def worst_z(rows, model):
    """min(1 / (x Z)) is exponential with rate stdf(x), under a max-stable law."""
    x = directions(model.d)
    waits = np.array([np.mean(1 / (rows * point).max(axis=1)) for point in x])
    return np.abs(waits * model.stdf(x) - 1).max() * np.sqrt(len(rows))


@pytest.mark.parametrize(
    ("model", "wrong"),
    [
        (Logistic(0.7), Logistic(0.73)),
        (Logistic(0.3, 4), Logistic(0.315, 4)),
        (Logistic(1, 3), Logistic(0.98, 3)),
        (Logistic(1 / 3000, 3), Logistic(0.02, 3)),
        (MaxLinear([[0.3, 0.7], [0.5, 0.5], [1, 0]]), MaxLinear([[0.3, 0.7], [0.5, 0.5], [0.96, 0.04]])),
        (BrownResnick(SQUARE, 1, 1), BrownResnick(SQUARE, 1, 1.08)),
        (BrownResnick(SQUARE, 2, 2, angle=0.3, ratio=2), BrownResnick(SQUARE, 2, 2, angle=0.4, ratio=2)),
        (BrownResnick([0, 1, 1, 3], 2, 2), BrownResnick([0, 1, 1, 3], 1.8, 2)),
        (BrownResnick([0, 1, 1e9, 1e9 + 1], 2, 1), BrownResnick([0, 1, 1e9, 1e9 + 1], 2, 1.06)),
        (HuslerReiss(VARIOGRAM), HuslerReiss(1.12 * VARIOGRAM)),
        (AsymmetricLogistic([0.4, 0.7, 1], WEIGHTS), AsymmetricLogistic([0.44, 0.7, 1], WEIGHTS)),
        (AsymmetricLogistic([1e-3, 1, 0.2], WEIGHTS), AsymmetricLogistic([1e-3, 0.85, 0.2], WEIGHTS)),
        (ExtremalT(CORRELATION, 3), ExtremalT(CORRELATION, 3.4)),
        (ExtremalT(CORRELATION, 0.2), ExtremalT(CORRELATION, 0.27)),
        (ExtremalT(1 - VARIOGRAM / 2e9, 1e9), ExtremalT(1 - VARIOGRAM / 2e9, 1.12e9)),
        (ExtremalT([[1, -1], [-1, 1]], 1), ExtremalT([[1, -0.9], [-0.9, 1]], 1)),
    ],
    ids=repr,
)
def test_max_stable_samples(model, wrong):
    rows = model.sample(ROWS, rng=0)
    assert worst_z(rows, model) < 4 < worst_z(rows, wrong)
    assert kstest(model.extremal_coefficient() / rows[:20_000].max(axis=1), "expon").pvalue > 1e-3


@pytest.mark.parametrize("theta", [1 / 3000, 0.5])
def test_logistic_ratios_have_the_right_spread(theta):
    rows = Logistic(theta).sample(50_000, rng=0)
    ratios = np.log(rows[:, 0] / rows[:, 1]) / theta
    assert kstest(ratios, "logistic").pvalue > 1e-3 > kstest(1.06 * ratios, "logistic").pvalue


@pytest.mark.parametrize("theta", [0.5, 2, 30, 3000])
def test_clayton_samples(theta):
    rows = Clayton(theta, 3).sample(50_000, rng=0)
    assert min(kstest(column, "uniform").pvalue for column in rows.T) > 1e-3

    def rosenblatt_pvalue(theta):
        logs = -theta * np.log(rows)
        top = logs.max(axis=1, keepdims=True)
        sums = np.cumsum(np.exp(logs - top), axis=1) - np.arange(3) * np.exp(-top)
        third = (sums[:, 1] / sums[:, 2]) ** (1 / theta + 2)
        return kstest(third[rows[:, 0] < 0.2], "uniform").pvalue

    assert rosenblatt_pvalue(theta) > 1e-3 > rosenblatt_pvalue(1.15 * theta)


def test_coincident_sites_draw_equal_values():
    rows = BrownResnick([0, 1, 0], 1, 1).sample(100, rng=0)
    assert (rows[:, 0] == rows[:, 2]).all()
