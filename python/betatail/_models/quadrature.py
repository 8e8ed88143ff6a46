"""Adaptive quadrature of many integrals at once.

SciPy's `quad_vec` shares its panels among the integrals, so each value would depend on the others in the
call.
"""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models.arrays import IndexArray

NODES = 24
_TOLERANCE = 1e-11
_MOST_HALVINGS = 12


@functools.cache
def _rule() -> tuple[FloatArray, FloatArray]:
    """Gauss-Legendre nodes on (0, 1), and weights for the mean and the last two Legendre coefficients."""
    nodes, weights = np.polynomial.legendre.leggauss(NODES)
    basis = np.polynomial.legendre.legvander(nodes, NODES - 1).T[[0, -2, -1]]
    return (nodes + 1) / 2, basis * weights / 2


def integrate(integrand: Callable[[IndexArray, FloatArray], FloatArray], scale: FloatArray) -> FloatArray:
    """Integrals over (0, 1), one for each entry of `scale`, which is the size of what each is added to.

    ``integrand(which, s)`` gives the functions numbered `which` at the rows of `s`. A panel is halved until
    its last Legendre coefficients are negligible. The rule is exact to twice that degree, so the error is
    then far below the tolerance.
    """
    nodes, weights = _rule()
    count = len(scale)
    total, which, left, width = np.zeros(count), np.arange(count), np.zeros(count), 1.0
    for halvings in range(_MOST_HALVINGS + 1):
        values = integrand(which, left[:, None] + width * nodes)
        # Not a matrix product, whose rounding depends on the number of rows.
        part, even, odd = (width * (values * row).sum(axis=1) for row in weights)
        size = scale + np.abs(total) + np.bincount(which, np.abs(part), count)
        rough = np.abs(even) + np.abs(odd) > _TOLERANCE * size[which] + 1e-300
        rough &= halvings < _MOST_HALVINGS
        total += np.bincount(which[~rough], part[~rough], count)
        if not rough.any():
            break
        width /= 2
        which, left = np.repeat(which[rough], 2), (left[rough, None] + [0, width]).ravel()
    return total


@functools.cache
def unit_rule() -> tuple[FloatArray, FloatArray]:
    """Tanh-sinh nodes and weights on (0, 1), for functions that bend sharply only at its ends."""
    steps = np.arange(-36, 37) / 12
    inner = np.pi / 2 * np.sinh(steps)
    weights = np.cosh(steps) / np.cosh(inner) ** 2
    return 1 / (1 + np.exp(-2 * inner)), weights / weights.sum()
