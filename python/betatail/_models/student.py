"""Multivariate t probabilities, as normal ones averaged over the random scale. Shapes are as in `normal`."""

from __future__ import annotations

import functools
import math

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models.arrays import blocks
from betatail._models.normal import normal_cdf
from betatail._models.normal_qmc import qmc_probability, sobol

_MOST_BY_QUADRATURE = 4
_NEGLECTED = 36.0  # minus the logarithm of the mass beyond the nodes
_INFINITE = 1e100


def student_cdf(
    limits: FloatArray, correlation: FloatArray, df: float, *, relative: bool = False
) -> FloatArray:
    """The chance that t variables with `df` of at least 1 are all below their limits."""
    from scipy.special import stdtr

    m, count = limits.shape
    limits = np.clip(limits, -_INFINITE, _INFINITE)
    if m < 2:
        return np.asarray(stdtr(df, limits[0])) if m else np.ones(count)
    with np.errstate(under="ignore"):
        if m > _MOST_BY_QUADRATURE:
            correlation, scales = np.clip(correlation, -1, 1), _sobol_scales(df)
            return np.array(
                [qmc_probability(limits[:, i], correlation[..., i], scales) for i in range(count)]
            )
        logs, values = _log_variances(df, relative), np.empty(count)
        for block in blocks(count, len(logs) * m):
            values[block] = _mixture(limits[:, block], correlation[..., block], df, logs, relative)
    return values


@functools.lru_cache(maxsize=4)
def _sobol_scales(df: float) -> FloatArray:
    from scipy.special import gammaincinv

    shape = min(df, 1e16) / 2
    return np.asarray(np.sqrt(gammaincinv(shape, sobol(1)[0]) / shape))


def _log_variances(df: float, relative: bool) -> FloatArray:
    """Nodes in log(chi-square / df). The integrand is analytic in a strip, so even steps are exact."""
    reach = 2 * _NEGLECTED / df
    left = reach * (1 + relative)
    step = 1 / math.sqrt(16 + 1.2 * df)
    first, last = -left - math.sqrt(2 * left), math.log1p(reach + math.sqrt(2 * reach))
    return np.asarray(step * np.arange(math.floor(first / step), math.ceil(last / step) + 1))


def _mixture(h: FloatArray, r: FloatArray, df: float, logs: FloatArray, relative: bool) -> FloatArray:
    def density(at: FloatArray) -> FloatArray:
        # A large df keeps the nodes near 0, where the difference cancels and its series does not.
        series = np.polynomial.polynomial.polyval(
            at, [0, 0, 1 / 2, 1 / 6, 1 / 24, 1 / 120, 1 / 720, 1 / 5040]
        )
        return np.asarray(np.exp(-df / 2 * np.where(np.abs(at) < 0.01, series, np.expm1(at) - at)))

    # A limit far below zero is met only at small scales, so the nodes move there.
    moved = logs - np.log1p(np.minimum(h.min(axis=0), 0) ** 2 / df)[:, None]
    limits = (h[..., None] * np.exp(moved / 2)).reshape(len(h), -1)
    normal = normal_cdf(limits, np.repeat(r, len(logs), axis=-1), relative=relative)
    return np.asarray((normal.reshape(moved.shape) * density(moved)).sum(axis=1) / density(logs).sum())
