"""What the paper's experiments share: the sample size, the models and the two estimators."""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import betatail as bt

Array = NDArray[np.float64]

N = 1000
KS = (25, 50, 75, 100, 125, 150)
ESTIMATORS = ("empirical", "beta")
SITES = ((0, 0), (1, 0), (0, 1), (1, 1))
MODELS: dict[str, bt.Logistic | bt.MaxLinear | bt.BrownResnick] = {
    "logistic": bt.Logistic(0.7),
    "max-linear": bt.MaxLinear([[0.3, 0.7], [0.5, 0.5], [0.9, 0.1]]),
    "Brown-Resnick": bt.BrownResnick(SITES, alpha=1, rho=1),
}


class Measured(NamedTuple):
    """Values with their Monte Carlo standard errors."""

    value: Array
    error: Array


# A result by (subject, quantity, method). The method "difference" is beta less the other, sample by sample.
Results = dict[tuple[str, str, str], Measured]


def mean_of(draws: Array) -> Measured:
    """Over the first axis, whose entries are independent."""
    return Measured(draws.mean(axis=0), draws.std(axis=0, ddof=1) / np.sqrt(len(draws)))


def estimates(model: str, samples: int, points: Array, rng: np.random.Generator) -> Array:
    """Both estimates of the stdf from new samples, by sample, estimator, k and point."""
    values = np.empty((samples, len(ESTIMATORS), len(KS), len(points)))
    for i, data in enumerate(MODELS[model].sample(samples * N, rng=rng).reshape(samples, N, -1)):
        for j, smoothing in enumerate(("none", "beta")):
            tail = bt.EmpiricalTail(data, KS[-1], smoothing=smoothing, offset=0.5, workers=1)
            with warnings.catch_warnings():  # the paper's errors are integrated right up to the origin
                warnings.filterwarnings("ignore", "too few rows lie as far out", bt.BetatailWarning)
                # From the largest k down, so that the sample is ranked once.
                values[i, j, ::-1] = [tail.with_k(k).stdf(points) for k in KS[::-1]]
    return values
