"""A quick form of the normal probability in three dimensions, of which a fit's covariance needs many."""

from __future__ import annotations

import functools

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models.arrays import blocks

_NODE_COUNTS = np.array([8, 10, 12, 14, 16, 20, 24, 32, 48, 64])


def trivariate(h: FloatArray, correlation: FloatArray) -> FloatArray:
    """Probabilities to rounding error next to 1, and NaN where the correlations are too near singular.

    All correlations are scaled by t, from 0 to 1, and Plackett's slope is integrated by one Gauss rule.
    """
    r = correlation[[1, 0, 0], [2, 2, 1]]  # r[i] is between the other two
    needed = np.searchsorted(_NODE_COUNTS, _nodes_needed(r))
    values = np.full(h.shape[1], np.nan)
    for size in np.unique(needed[needed < len(_NODE_COUNTS)]):
        which, nodes = np.flatnonzero(needed == size), int(_NODE_COUNTS[size])
        for block in blocks(len(which), 8 * nodes):
            values[which[block]] = _along_path(h[:, which[block]], r[:, which[block]], nodes)
    return values


def _nodes_needed(r: FloatArray) -> FloatArray:
    """The slope is analytic until the matrix turns singular, at t = -1 / (an eigenvalue less 1)."""
    size = np.sqrt((r * r).sum(axis=0) / 3 + 1e-20)
    angle = np.arccos(np.clip(r.prod(axis=0) / size**3, -1, 1)) / 3
    rise, fall = 2 * size * np.cos(angle), -2 * size * np.cos(angle + 2 * np.pi / 3)
    ellipse = np.arccosh(np.maximum(np.minimum(2 / fall - 1, 2 / rise + 1), 1 + 1e-9))
    return np.asarray(16.5 / ellipse)


@functools.cache
def _rule(nodes: int) -> tuple[FloatArray, FloatArray]:
    t, weights = np.polynomial.legendre.leggauss(nodes)
    return (t + 1) / 2, weights / (4 * np.pi)


def _along_path(h: FloatArray, r: FloatArray, nodes: int) -> FloatArray:
    from scipy.special import ndtr

    margins, (t, weights) = ndtr(h), _rule(nodes)
    h, r = h[..., None], r[..., None]
    root = np.sqrt(1 - t * t * ((r * r).sum(axis=0) - 2 * r.prod(axis=0) * t))  # of the determinant
    slope = np.zeros_like(root)
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        between = r[k] * t
        variance = 1 - between * between
        deviation = np.sqrt(variance)
        mean = t * (h[i] * r[j] + h[j] * r[i] - between * (h[i] * r[i] + h[j] * r[j]))
        density = np.exp((h[i] * h[j] * between - (h[i] ** 2 + h[j] ** 2) / 2) / variance) / deviation
        slope += r[k] * density * ndtr((h[k] * variance - mean) / (deviation * root))
    return np.asarray(np.clip(margins.prod(axis=0) + (slope * weights).sum(axis=1), 0, margins.min(axis=0)))
