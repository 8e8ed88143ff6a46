"""The asymmetric logistic model."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import public
from betatail._models.arrays import IndexArray, shares_matrix
from betatail._models.base import Model
from betatail._models.logistic import Logistic, pair_stdf, pair_tail_copula
from betatail._models.names import row_names
from betatail._models.quadrature import unit_rule


class _Part(NamedTuple):
    members: IndexArray  # the variables that have weight in it
    weights: FloatArray  # theirs
    model: Logistic


@public
class AsymmetricLogistic(Model):
    """Tawn's asymmetric logistic model: each variable is the largest of its weighted, independent parts.

    ``stdf(x)`` is the sum over the parts b of ``sum((weights[:, b] * x) ** (1 / theta[b])) ** theta[b]``.

    Parameters
    ----------
    theta : float or array_like, shape (parts,)
        For each part, in (0, 1] as in `Logistic`. It has no effect on a part with one variable.
    weights : array_like, shape (d, parts)
        Non-negative, with rows that sum to 1 within 1e-9. Zeros stay zero in a fit.

    Examples
    --------
    One part that both variables share, and one that each has alone:

    >>> import betatail as bt
    >>> model = bt.AsymmetricLogistic([0.5, 1, 1], [[0.3, 0.7, 0], [0.4, 0, 0.6]])
    >>> round(model.stdf([1, 1]), 6)
    1.8
    """

    _theta: FloatArray
    _weights: FloatArray

    def __init__(self, theta: ArrayLike, weights: ArrayLike) -> None:
        matrix, thetas = shares_matrix("weights", weights, "part"), checks.real_array("theta", theta)
        parts = matrix.shape[1]
        if thetas.shape not in ((), (parts,)):
            raise ValueError(
                f"theta must be one number, or one for each of the {parts} parts (the columns of weights), "
                f"got shape {thetas.shape}"
            )
        thetas = np.broadcast_to(thetas, parts).copy()
        wrong = np.flatnonzero(~((thetas > 0) & (thetas <= 1)))
        if len(wrong):
            raise ValueError(f"theta must be in (0, 1], got theta[{wrong[0]}] = {thetas[wrong[0]]}")
        self._set(_theta=thetas, _weights=matrix, _names=row_names(weights))

    @classmethod
    def _unchecked(cls, theta: FloatArray, weights: FloatArray) -> AsymmetricLogistic:
        """For the steps of a search."""
        model = cls.__new__(cls)
        model._set(_theta=theta, _weights=weights)
        return model

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self._weights)

    @property
    def params(self) -> dict[str, Any]:
        """``{"theta": ..., "weights": ...}``."""
        return {"theta": self._theta.copy(), "weights": self._weights.copy()}

    def _selected(self, positions: list[int]) -> dict[str, Any]:
        return {"weights": self._weights[positions]}

    @functools.cached_property
    def _parts(self) -> list[_Part]:
        parts = []
        for theta, weights in zip(self._theta, self._weights.T, strict=True):
            if len(members := np.flatnonzero(weights)):
                model = Logistic(theta, len(members)) if len(members) > 1 else Logistic(1)
                parts.append(_Part(members, weights[members], model))
        return parts

    def _stdf(self, points: FloatArray) -> FloatArray:
        values = sum(model._stdf(points[:, members] * weights) for members, weights, model in self._parts)
        # The weights sum to 1 only up to rounding.
        return np.asarray(np.clip(values, points.max(axis=1), points.sum(axis=1)))

    def _tail_copula(self, points: FloatArray) -> FloatArray:
        shared = (part for part in self._parts if len(part.members) == self.d)
        values = sum(part.model._tail_copula(points * part.weights) for part in shared)
        return np.asarray(np.minimum(values, points.min(axis=1)))

    def _gradient(self, points: FloatArray) -> FloatArray:
        gradient = np.zeros_like(points)
        for members, weights, model in self._parts:
            gradient[:, members] += weights * model._gradient(points[:, members] * weights)
        return gradient

    def _split(self) -> tuple[FloatArray, list[tuple[float, FloatArray]]]:
        """Each variable's weight in parts that join nothing, and the theta and weights of the other parts."""
        joins = (np.count_nonzero(self._weights, axis=0) > 1) & (self._theta < 1)
        return self._weights @ ~joins, list(zip(self._theta[joins], self._weights.T[joins], strict=True))

    def _pair_stdf(self, first: IndexArray, second: IndexArray, x: FloatArray, y: FloatArray) -> FloatArray:
        alone, joint = self._split()
        values = alone[first] * x + alone[second] * y
        return np.asarray(sum((pair_stdf(w[first] * x, w[second] * y, theta) for theta, w in joint), values))

    def _pair_integral(self, first: IndexArray, second: IndexArray) -> FloatArray:
        """Each part bends sharply where its two terms are equal, so its integral is split there."""
        t, rule = unit_rule()
        alone, joint = self._split()
        total: FloatArray = (alone[first] + alone[second]) / 2
        for theta, weights in joint:
            low, high = np.sort([weights[first], weights[second]], axis=0)
            both = low > 0
            ratio = (low[both] / high[both])[:, None]
            edges = pair_stdf(np.ones(1), ratio * t, theta) + ratio**2 * pair_stdf(np.ones(1), t, theta)
            edges += (1 - ratio) * pair_stdf(ratio + (1 - ratio) * t, ratio, theta)
            total[both] += high[both] * (edges @ rule) / 3
            total[~both] += high[~both] / 2
        return total

    def _chi(self) -> FloatArray:
        chi = np.zeros((self.d, self.d))
        for members, weights, model in self._parts:
            chi[np.ix_(members, members)] += pair_tail_copula(weights[:, None], weights, model._theta)
        np.fill_diagonal(chi, 1.0)
        return np.minimum(chi, 1.0)

    def _extremal_logs(self, site: int, n: int, generator: np.random.Generator) -> FloatArray:
        own = [part for part in self._parts if site in part.members]
        chances = self._weights[site][self._weights[site] > 0]
        drawn = generator.choice(len(own), n, p=chances / chances.sum())
        logs = np.full((self.d, n), -np.inf)
        for number, (members, weights, model) in enumerate(own):
            rows, place = np.flatnonzero(drawn == number), int(np.searchsorted(members, site))
            inner = model._extremal_logs(place, len(rows), generator)[: len(members)]
            logs[np.ix_(members, rows)] = inner + (np.log(weights) - np.log(weights[place]))[:, None]
        return logs

    def _draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        rows = np.zeros((self.d, n))
        for members, weights, model in self._parts:
            drawn = weights[:, None] * model._draw(n, generator)[: len(members)]
            rows[members] = np.maximum(rows[members], drawn)
        return rows
