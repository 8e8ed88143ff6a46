"""Figure 1: the squared bias, variance and mean squared error of both estimators, over the unit cube.

With errors e1 and e2 from two independent samples at one uniform point, Fubini's theorem gives the three
integrals as E[e1 e2], E[(e1 - e2)^2] / 2 and E[e1^2]. Here a group of samples shares its points, and every
pair in the group counts. The expectations are the same, and the squared bias has far less noise.
"""

from __future__ import annotations

import numpy as np

from paper.design import ESTIMATORS, MODELS, Array, Results, estimates, mean_of

GROUP = 20  # samples, and as many points
QUANTITIES = ("squared bias", "variance", "MSE")


def over_pairs(errors: Array) -> Array:
    """The three quantities, from errors with samples on the first axis and points on the last."""
    variance = errors.var(axis=0, ddof=1)  # the mean of (e1 - e2)^2 / 2 over the pairs
    mse = np.mean(errors**2, axis=0)
    return np.asarray(np.mean([mse - variance, variance, mse], axis=-1))


def simulate(model: str, samples: int, rng: np.random.Generator) -> Array:
    """Estimates by group, quantity, estimator and k."""
    groups = []
    for _ in range(samples // GROUP):
        points = rng.random((GROUP, MODELS[model].d))
        groups.append(over_pairs(estimates(model, GROUP, points, rng) - MODELS[model].stdf(points)))
    return np.array(groups)


def summarise(model: str, groups: Array) -> Results:
    results = {}
    for quantity, (empirical, beta) in zip(QUANTITIES, np.moveaxis(groups, 0, 2), strict=True):
        for method, draws in zip(
            (*ESTIMATORS, "difference"), (empirical, beta, beta - empirical), strict=True
        ):
            results[model, quantity, method] = mean_of(draws)
    return results
