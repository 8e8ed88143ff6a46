"""Figure 2: the error of least squares fits to either estimator, with identity weights."""

from __future__ import annotations

from itertools import combinations

import numpy as np

import betatail as bt
from betatail._fit import least_squares_model
from paper.design import ESTIMATORS, MODELS, SITES, Array, Measured, Results, estimates

POINTS = {
    "logistic": np.array([[0.5, 0.5], [1, 0.5], [0.5, 1], [1, 1]]),
    "Brown-Resnick": np.array([first + second for first, second in combinations(np.eye(4), 2)]),
}
# The searches do not start from the truth.
STARTS = {"logistic": bt.Logistic(0.5), "Brown-Resnick": bt.BrownResnick(SITES, alpha=1.5, rho=1.5)}
QUANTITIES = ("RMSE", "median absolute error", "fits on a boundary")


def simulate(model: str, samples: int, rng: np.random.Generator) -> Array:
    """By sample, estimator and k: the fitted parameters, and last 1 for a fit on a boundary."""
    observed = estimates(model, samples, POINTS[model], rng)
    fits = []
    for values in observed.reshape(-1, observed.shape[-1]):
        fitted, at_boundary = least_squares_model(STARTS[model], POINTS[model], values)
        fits.append([*fitted.params.values(), at_boundary])
    return np.reshape(fits, (*observed.shape[:-1], -1))


def _accuracy(errors: Array, at_boundary: Array) -> Array:
    """By quantity, method and k."""
    both = np.array(
        [np.sqrt(np.mean(errors**2, axis=0)), np.median(np.abs(errors), axis=0), at_boundary.sum(axis=0)]
    )
    return np.concatenate([both, np.diff(both, axis=1)], axis=1)


def summarise(model: str, fits: Array) -> Results:
    """The Monte Carlo errors come from resampling the samples, which serves a median as well as a mean."""
    redrawn = np.random.default_rng(0).integers(len(fits), size=(1000, len(fits)))
    results = {}
    for p, (parameter, truth) in enumerate(MODELS[model].params.items()):
        errors, at_boundary = fits[..., p] - truth, fits[..., -1]
        values = _accuracy(errors, at_boundary)
        spreads = np.std([_accuracy(errors[rows], at_boundary[rows]) for rows in redrawn], axis=0, ddof=1)
        for i, quantity in enumerate(QUANTITIES):
            for j, method in enumerate((*ESTIMATORS, "difference")):
                results[f"{model} {parameter}", quantity, method] = Measured(values[i, j], spreads[i, j])
    return results
