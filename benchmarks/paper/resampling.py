"""Table 1: how well the two resamplers estimate the limit covariance of a Clayton lower tail copula."""

from __future__ import annotations

import numpy as np

import betatail as bt
from betatail._base.warning import silenced
from paper.design import Array, Measured, N, Results, mean_of

THETA, K, REPLICATES = 0.5, 50, 500
POINTS = np.array([[np.cos(m * np.pi / 8), np.sin(m * np.pi / 8)] for m in (1, 2, 3)])
ENTRIES = ("11", "12", "13", "22", "23", "33")
RESAMPLERS = {"multiplier": "none", "beta": "beta"}  # each with the smoothing of its estimator
_UPPER = np.triu_indices(3)

PRINTED = {
    ("limit", "closed form"): np.array([0.087, 0.075, 0.052, 0.116, 0.075, 0.087]),
    ("mean", "beta"): np.array([0.087, 0.084, 0.049, 0.106, 0.069, 0.077]),
    ("mean", "multiplier"): np.array([0.100, 0.071, 0.045, 0.136, 0.071, 0.099]),
    ("MSE", "beta"): np.array([1.91, 3.11, 1.71, 4.28, 2.34, 2.34]) * 1e-4,
    ("MSE", "multiplier"): np.array([3.86, 3.49, 2.72, 8.89, 3.25, 3.77]) * 1e-4,
}


def limit_covariance() -> Array:
    """Of G(x) - L_1(x) G(x_1, inf) - L_2(x) G(inf, x_2), where Cov(G(x), G(y)) = L(min(x, y))."""

    def tail_copula(x: Array) -> Array:
        return np.asarray(np.sum(x**-THETA, axis=-1) ** (-1 / THETA))

    slopes = (tail_copula(POINTS)[:, None] / POINTS) ** (1 + THETA)
    places = np.concatenate([POINTS, POINTS * [1, np.inf], POINTS * [np.inf, 1]])
    weights = np.hstack([np.eye(3), -np.diag(slopes[:, 0]), -np.diag(slopes[:, 1])])
    return np.asarray((weights @ tail_copula(np.minimum(places[:, None], places)) @ weights.T)[_UPPER])


def simulate(_: str, samples: int, rng: np.random.Generator) -> Array:
    """By sample and resampler: three estimates, then the entries of k times the bootstrap covariance."""
    values = np.empty((samples, len(RESAMPLERS), len(POINTS) + len(ENTRIES)))
    for i, data in enumerate(bt.Clayton(THETA).sample(samples * N, rng=rng).reshape(samples, N, 2)):
        for j, (resampler, smoothing) in enumerate(RESAMPLERS.items()):
            tail = bt.EmpiricalTail(data, K, side="lower", smoothing=smoothing, offset=1, workers=1)
            with silenced():
                result = tail.bootstrap(
                    "tail_copula",
                    POINTS,
                    n_resamples=REPLICATES,
                    resampler=resampler,
                    rng=rng,
                    progress=False,
                )
            values[i, j] = [*result.estimate, *K * np.cov(result.bootstrap_distribution)[_UPPER]]
    return values


def summarise(model: str, values: Array) -> Results:
    estimates, covariances = values[..., : len(POINTS)], values[..., len(POINTS) :]
    limit = limit_covariance()
    centred = estimates - estimates.mean(axis=0)
    products = K * centred[..., _UPPER[0]] * centred[..., _UPPER[1]] * len(values) / (len(values) - 1)
    squared_errors = (covariances - limit) ** 2
    results = {(model, "limit", "closed form"): Measured(limit, np.zeros_like(limit))}
    for quantity, draws in (("mean", covariances), ("MSE", squared_errors), ("across samples", products)):
        for j, resampler in enumerate(RESAMPLERS):
            results[model, quantity, resampler] = mean_of(draws[:, j])
        results[model, quantity, "difference"] = mean_of(draws[:, 1] - draws[:, 0])
    return results
