"""The covariance of the estimated stdf at the points of a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models import Model
from betatail._models.arrays import IndexArray
from betatail._resampler.replicates import stdf_replicates

if TYPE_CHECKING:
    from betatail import EmpiricalTail

_JOINS_AT_A_TIME = 2**22


class Noise(NamedTuple):
    """The covariance of the estimates, and how far it can be trusted."""

    covariance: FloatArray
    rounding: float  # a variance below this is zero
    worth: float | None = None  # the independent draws that would estimate it as well, or None if it is exact


class LimitCovariance:
    """The limit covariance of an uncorrected estimator (Einmahl, Krajina and Segers, 2012), over k.

    The limit is ``W(x) - sum(gradient(x)[j] * W(x[j] e_j))``, and ``Cov(W(x), W(y))`` is
    ``stdf(x) + stdf(y) - stdf(maximum(x, y))``. What does not depend on the model is prepared once.
    """

    def __init__(self, points: FloatArray, k: float) -> None:
        self._points, self._k = points, k
        self._rows, self._columns = np.nonzero(points)
        on_axes = np.zeros((len(self._rows), points.shape[1]))
        on_axes[np.arange(len(on_axes)), self._columns] = points[self._rows, self._columns]
        self._arguments, self._argument_of = _distinct(np.vstack([points, on_axes]))
        self._pairs = np.triu_indices(len(self._arguments))
        self._step = max(1, _JOINS_AT_A_TIME // points.shape[1])
        self._first_joins = self._joins(0)

    def _joins(self, start: int) -> tuple[FloatArray, IndexArray]:
        i, j = (side[start : start + self._step] for side in self._pairs)
        return _distinct(np.maximum(self._arguments[i], self._arguments[j]))

    def __call__(self, model: Model) -> Noise:
        q, count = len(self._points), len(self._arguments)
        joined = np.empty((count, count))
        for start in range(0, len(self._pairs[0]), self._step):
            joins, which = self._joins(start) if start else self._first_joins
            i, j = (side[start : start + self._step] for side in self._pairs)
            joined[i, j] = joined[j, i] = model._stdf(joins)[which]
        alone = joined.diagonal()
        terms = np.zeros((q, count))
        terms[np.arange(q), self._argument_of[:q]] = 1
        terms[self._rows, self._argument_of[q:]] -= model._gradient(self._points)[self._rows, self._columns]
        covariance = terms @ (alone[:, None] + alone - joined) @ terms.T / self._k
        covariance = (covariance + covariance.T) / 2
        # Where the model's values are approximate, negative eigenvalues show by how much.
        rounding = max(1e-13 * q * alone.max() / self._k, -3 * np.linalg.eigvalsh(covariance)[0])
        return Noise(covariance, float(rounding))


def bootstrap_noise(tail: EmpiricalTail, points: FloatArray, seed: int) -> Noise:
    """The covariance of a corrected estimator, for which the limit formula is too small."""
    resamples = max(500, 5 * len(points))
    covariance = np.atleast_2d(np.cov(stdf_replicates(tail, points, resamples, seed)[0]))
    # However many resamples there are, they all come from one tail. Its inverse covariance was measured to be
    # as inflated as that of 2 k to 3 k draws.
    return Noise(covariance, 1e-20 * float(points.max()) ** 2, 1 / (1 / resamples + 1 / (2 * tail.k)))


def principal_axes(covariance: FloatArray, rounding: float) -> tuple[FloatArray, FloatArray]:
    """The variances that are not numerically zero, and their directions as columns."""
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > max(rounding, 1e-10 * variances.max(initial=0))
    return variances[kept], directions[:, kept]


def _distinct(rows: FloatArray) -> tuple[FloatArray, IndexArray]:
    """`np.unique` over rows, as bytes, which sort far quicker than records do."""
    keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * 8}").ravel()
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows[first], which
