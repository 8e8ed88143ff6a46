"""Multivariate normal probabilities: deterministic, vectorised, and right for singular correlations.

SciPy's are randomised, and take one correlation matrix a call. Here `limits` has shape (m, count) and
`correlation` (m, m, count), and no value depends on the others in the call.
"""

from __future__ import annotations

import itertools

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models.arrays import IndexArray, blocks
from betatail._models.normal_qmc import qmc_probability
from betatail._models.quadrature import NODES, integrate
from betatail._models.trivariate import trivariate

MOST_BY_QUADRATURE = 5
_INFINITE = 40.0  # the normal tail beyond it underflows


def normal_cdf(limits: FloatArray, correlation: FloatArray, *, relative: bool = False) -> FloatArray:
    """The chance that standard normal variables are all below their limits.

    The error is small next to 1. With `relative`, which is slower, it is small next to the result.
    """
    m, count = limits.shape
    with np.errstate(under="ignore"):
        if m > MOST_BY_QUADRATURE:
            return _by_qmc(limits, correlation, np.arange(count))
        values, uncancelled = _by_quadrature(limits, correlation, relative)
        if relative and m > 2:
            lost = np.flatnonzero(values < 1e-10 * uncancelled)
            values[lost] = _by_qmc(limits, correlation, lost)
    return values


def density(z: FloatArray) -> FloatArray:
    """The standard normal density."""
    return np.asarray(np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi))


def standardise(limits: FloatArray, covariance: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Limits and correlations from a covariance, in which a variance may be zero."""
    deviations = np.sqrt(np.maximum(np.einsum("ii...->i...", covariance), 1e-60))
    return limits / deviations, covariance / (deviations[:, None] * deviations)


def _by_qmc(limits: FloatArray, correlation: FloatArray, which: IndexArray) -> FloatArray:
    limits = np.clip(limits, -_INFINITE, _INFINITE)
    return np.array([qmc_probability(limits[:, i], np.clip(correlation[..., i], -1, 1)) for i in which])


def _by_quadrature(h: FloatArray, r: FloatArray, relative: bool) -> tuple[FloatArray, FloatArray]:
    """The probabilities, and the size of the terms that they were summed from."""
    from scipy.special import ndtr

    m, count = h.shape
    if m < 2:
        values = ndtr(h[0]) if m else np.ones(count)
        return values, values
    h = np.clip(h, -_INFINITE, _INFINITE)
    # The probability moves like the root of 1 - |r|, so rounding in a perfect r would cost 8 digits.
    r = np.where(np.abs(r) > 1 - 1e-14, np.sign(r), r)
    if m == 2:
        values = _bivariate(h[0], h[1], r[0, 1], relative)
        return values, values
    values = trivariate(h, r) if m == 3 and not relative else np.full(count, np.nan)
    uncancelled, waiting = values.copy(), np.flatnonzero(np.isnan(values))
    for block in blocks(len(waiting), NODES * m):
        which = waiting[block]
        values[which], uncancelled[which] = _plackett(h[:, which], r[..., which], relative)
    return values, uncancelled


def _bivariate(h: FloatArray, k: FloatArray, r: FloatArray, relative: bool) -> FloatArray:
    """Owen's (1956) formula, and a sum of positive terms where that one cancels."""
    from scipy.special import ndtr, owens_t

    h, k = (np.where(np.abs(limit) < 1e-100, 1e-100, limit) for limit in (h, k))
    low, high = np.minimum(h, k), np.maximum(h, k)
    below_low, below_high = ndtr(low), ndtr(high)
    least = np.maximum(below_low - ndtr(-high), 0)
    sign, root = np.sign(r), np.sqrt(np.maximum((1 - r) * (1 + r), 1e-100))

    def owen(a: FloatArray, b: FloatArray) -> FloatArray:
        return np.asarray(owens_t(a, ((b - sign * a) + (sign - r) * a) / (a * root)))

    values = (below_low + below_high - (h * k < 0)) / 2 - owen(h, k) - owen(k, h)
    values = np.where(r == 1, below_low, np.where(r == -1, least, values))
    if relative:
        small = np.flatnonzero((values < 1e-2 * below_high) & (np.abs(r) < 1))
        start = np.where(r < 0, least, below_low * below_high)[small]
        values[small] = start + _bivariate_rise(h[small], k[small], r[small], start)
    return np.asarray(np.clip(values, least, below_low))


def _bivariate_rise(h: FloatArray, k: FloatArray, r: FloatArray, scale: FloatArray) -> FloatArray:
    """What the probability gains as the correlation rises to r: from -1 if r is negative, and else from 0."""
    first = np.where(r < 0, 0, np.pi / 2)
    span = np.arccos(-r) - first

    def slope(which: IndexArray, s: FloatArray) -> FloatArray:
        half = (first[which, None] + span[which, None] * s) / 2
        plus, minus = (h + k)[which, None] / np.sin(half), (h - k)[which, None] / np.cos(half)
        return np.asarray(np.exp(-(plus**2 + minus**2) / 8) * span[which, None] / (2 * np.pi))

    return integrate(slope, scale)


def _drop_repeats(h: FloatArray, r: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of two perfectly correlated variables, keep the tighter limit, and make the other one never bind."""
    h, r = h.copy(), r.copy()
    for i, j in itertools.combinations(range(len(h)), 2):
        same = np.flatnonzero(r[i, j] == 1)
        h[i, (r[i, j] == -1) & (h[i] + h[j] <= 0)] = -_INFINITE
        if len(same):
            h[i, same], h[j, same] = np.minimum(h[i, same], h[j, same]), _INFINITE
            r[j, :, same] = r[:, j, same] = 0
            r[j, j] = 1
    return h, r


def _plackett(h: FloatArray, r: FloatArray, relative: bool) -> tuple[FloatArray, FloatArray]:
    """Plackett's (1954) reduction: start with one variable independent, and scale its correlations up by t.

    The slope in r[0, j] is the density of variables 0 and j at their limits, times the probability of the
    rest given those two.
    """
    from scipy.special import ndtr

    m, count = h.shape
    h, r = _drop_repeats(h, r)
    # The least correlated variable goes first: its path is the shortest and the smoothest.
    order = np.argsort(np.sort(np.abs(r), axis=1)[:, -2], axis=0, kind="stable")
    each = np.arange(count)
    h, r = h[order, each], r[order[:, None], order, each]
    start = ndtr(h[0]) * _by_quadrature(h[1:], r[1:, 1:], relative)[0]
    # The path turns singular about `gap` beyond t = 1: crowd the nodes by 1 - t = gap * sinh(rate * s)^2.
    gap = np.clip(np.linalg.det(np.moveaxis(r, -1, 0)), 1e-12, 1)[:, None]
    rate = np.arcsinh(gap**-0.5)

    def slope(which: IndexArray, s: FloatArray) -> FloatArray:
        limit, corr = h[:, which, None], r[:, :, which, None]
        sinh = np.sinh(rate[which] * s)
        short = gap[which] * sinh**2
        t, total = 1 - short, np.zeros_like(s)
        for j in range(1, m):
            rest = [i for i in range(1, m) if i != j]
            r0j, rj = corr[0, j], corr[j, rest]
            deviation = np.sqrt((1 - r0j) * (1 + r0j) + r0j**2 * short * (1 + t))
            z = (limit[0] - r0j * limit[j] + short * (r0j * limit[j])) / deviation
            loading = (corr[0, rest] - r0j * rj) * (t / deviation)
            covariance = corr[np.ix_(rest, rest)] - rj[:, None] * rj - loading[:, None] * loading
            given = standardise(limit[rest] - rj * limit[j] - loading * z, covariance)
            inner = _by_quadrature(given[0].reshape(m - 2, -1), given[1].reshape(m - 2, m - 2, -1), relative)
            total += r0j * density(limit[j]) * density(z) / deviation * inner[0].reshape(s.shape)
        return np.asarray(total * (2 * gap[which] * rate[which]) * sinh * np.sqrt(1 + sinh**2))

    values = start + integrate(slope, start if relative else np.ones(count))
    return np.clip(values, 0, ndtr(h.min(axis=0))), start
