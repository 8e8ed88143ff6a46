"""A normal probability in many dimensions, by Genz's (1992) separation of variables on fixed Sobol points."""

from __future__ import annotations

import functools
import math

import numpy as np

from betatail._base.checks import FloatArray

_LOG2_POINTS = 14
_NO_VARIANCE = 1e-12


@functools.lru_cache(maxsize=4)
def sobol(dimension: int) -> FloatArray:
    """Points as columns. They are shifted, not scrambled, so that no seed or SciPy release moves them."""
    from scipy.stats import qmc

    points = qmc.Sobol(dimension, scramble=False).random_base2(_LOG2_POINTS).T
    cells = 2**_LOG2_POINTS
    shifts = (cells * (np.arange(1, dimension + 1) * (math.sqrt(5) - 1) / 2 % 1)).astype(np.int64)
    return np.ascontiguousarray((((points * cells).astype(np.int64) ^ shifts[:, None]) + 0.5) / cells)


def _factorise(limits: FloatArray, correlation: FloatArray) -> list[tuple[FloatArray, FloatArray]]:
    """A Cholesky factor that takes the tightest limit first, as the rows and limits that end in each column.

    A singular correlation has several rows that end in one column, and they bound its variable together.
    """
    from scipy.special import log_ndtr

    m = len(limits)
    factor, variances, slack = np.zeros((m, m)), np.ones(m), limits.copy()
    waiting = np.arange(m)
    stages: list[tuple[FloatArray, FloatArray]] = []
    while len(waiting):
        column = len(stages)
        # A pivot of almost no variance would blow up the rounding in the other rows.
        usable = waiting[variances[waiting] >= 1e-4 * variances[waiting].max()]
        tightness = slack[usable] / np.sqrt(variances[usable])
        # If rounding broke the ties among symmetric sites, the result would jitter with the parameters.
        pivot = usable[np.argmax(tightness <= tightness.min() + 1e-9)]
        deviation = math.sqrt(variances[pivot])
        factor[waiting, column] = (correlation[waiting, pivot] - factor[waiting] @ factor[pivot]) / deviation
        factor[pivot, column] = deviation
        variances -= factor[:, column] ** 2
        top = min(max(slack[pivot] / deviation, -1e3), 1e3)
        slack += factor[:, column] * math.exp(-top * top / 2 - log_ndtr(top)) / math.sqrt(2 * math.pi)
        spent = variances[waiting] <= _NO_VARIANCE
        stages.append((factor[waiting[spent], : column + 1], limits[waiting[spent]]))
        waiting = waiting[~spent]
    return stages


def qmc_probability(limits: FloatArray, correlation: FloatArray, scales: FloatArray | None = None) -> float:
    """The chance that standard normal variables are all below their limits, as a mean of positive terms.

    `scales` multiply the limits, one for each point. They are a function of the first Sobol coordinate.
    """
    from scipy.special import ndtr, ndtri

    stages = _factorise(limits, correlation)
    uniforms = sobol(len(limits)) if scales is None else sobol(len(limits) + 1)[1:]
    normals, chance = np.empty_like(uniforms), np.ones(uniforms.shape[1])
    sign: float | FloatArray
    for column, (rows, tops) in enumerate(stages):
        scaled = tops[:, None] if scales is None else tops[:, None] * scales
        ends = (scaled - rows[:, :-1] @ normals[:column]) / rows[:, -1:]
        rising = rows[:, -1] > 0
        high = ends[rising].min(axis=0)
        if rising.all():
            sign, below, width = 1.0, 0.0, ndtr(high)
        else:
            # An interval far to the right is mirrored, where its ends would both round to 1.
            low = ends[~rising].max(axis=0)
            sign = np.where(low > 0, -1.0, 1.0)
            below = ndtr(np.where(low > 0, -high, low))
            width = np.maximum(ndtr(np.where(low > 0, -low, high)) - below, 0)
        chance *= width
        share = (1 - sign) / 2 + sign * uniforms[column]
        normals[column] = sign * np.clip(ndtri(below + share * width), -40, 40)
    return float(chance.mean())
