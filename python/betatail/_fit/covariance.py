"""The covariance of the estimated stdf at the targets of a fit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.targets import Target
from betatail._models import Model
from betatail._models.arrays import IndexArray

_EVENTS = 2**16
_JOINS_AT_A_TIME = 2**22


class Noise(NamedTuple):
    """The covariance of the estimates, and how far it can be trusted."""

    covariance: FloatArray
    rounding: float  # a variance below this is zero
    worth: float | None = None  # the independent draws that would estimate it as well, or None if it is exact
    from_data: bool = False  # and so errs along with the estimates
    invertible: bool = True  # it rests on enough draws for its smallest variances to mean something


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


def simulated_covariance(target: Target, model: Model, k: float) -> Noise:
    """The same limit, where its formula is too dear: the mean square of the influence of extreme events.

    Events are drawn with each variable in turn as an extreme one. The seed is fixed, so that a fit repeats.
    """
    generator, influence = np.random.default_rng(0), target.influence(model)
    reach = target.points.max(axis=0)
    sites, covariance, mass = np.flatnonzero(reach), np.zeros((len(target), len(target))), 0.0
    count = max(_EVENTS // max(len(sites), 1), 512)
    for site in sites.tolist():
        own = (np.arange(count) + generator.random(count)) * (reach[site] / count)
        with np.errstate(over="ignore", under="ignore"):
            depths = own * np.exp(-model._extremal_logs(site, count, generator))
        # An event is drawn once for each variable that is extreme in it.
        weights = reach[site] / count / np.maximum((depths < reach[:, None]).sum(axis=0), 1)
        errors = influence(depths) * np.sqrt(weights)
        covariance += errors @ errors.T
        mass += weights.sum()
    worth = count * len(sites) * reach.max() / mass if mass else None
    return Noise(covariance / k, 1e-12 * float(reach.max()) / k, worth)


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
