"""The max-linear (factor) model."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base.checks import FloatArray
from betatail._base.frozen import public
from betatail._models.arrays import IndexArray, shares_matrix
from betatail._models.base import Model
from betatail._models.names import row_names


@public
class MaxLinear(Model):
    """The max-linear model: each variable is the largest of its weighted, independent factors.

    ``stdf(x)`` is the sum over the factors f of ``max(coefficients[:, f] * x)``.

    Parameters
    ----------
    coefficients : array_like, shape (d, factors)
        Non-negative, with rows that sum to 1 within 1e-9.

    Examples
    --------
    >>> import betatail as bt
    >>> bt.MaxLinear([[0.25, 0.75], [0.75, 0.25]]).stdf([1, 1])
    1.5
    """

    _coefficients: FloatArray

    def __init__(self, coefficients: ArrayLike) -> None:
        self._set(_coefficients=shares_matrix("coefficients", coefficients, "factor"))
        self._set(_names=row_names(coefficients))

    @classmethod
    def _unchecked(cls, coefficients: FloatArray) -> MaxLinear:
        """For the steps of a search."""
        model = cls.__new__(cls)
        model._set(_coefficients=coefficients)
        return model

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self._coefficients)

    @property
    def params(self) -> dict[str, Any]:
        """``{"coefficients": ...}``."""
        return {"coefficients": self._coefficients.copy()}

    def _selected(self, positions: list[int]) -> dict[str, Any]:
        return {"coefficients": self._coefficients[positions]}

    def _stdf(self, points: FloatArray) -> FloatArray:
        return np.asarray(sum((points * factor).max(axis=1) for factor in self._coefficients.T))

    def _tail_copula(self, points: FloatArray) -> FloatArray:
        return np.asarray(sum((points * factor).min(axis=1) for factor in self._coefficients.T))

    def _gradient(self, points: FloatArray) -> FloatArray:
        return np.asarray(sum(factor * share_of_maximum(points * factor) for factor in self._coefficients.T))

    def _pair_stdf(self, first: IndexArray, second: IndexArray, x: FloatArray, y: FloatArray) -> FloatArray:
        return np.asarray(sum(np.maximum(f[first] * x, f[second] * y) for f in self._coefficients.T))

    def _pair_integral(self, first: IndexArray, second: IndexArray) -> FloatArray:
        low, high = np.sort([self._coefficients[first], self._coefficients[second]], axis=0)
        return np.asarray((high / 2 + low**2 / (6 * np.maximum(high, 1e-300))).sum(axis=1))

    def _extremal_logs(self, site: int, n: int, generator: np.random.Generator) -> FloatArray:
        own = self._coefficients[site]
        drawn = self._coefficients[:, generator.choice(len(own), n, p=own / own.sum())]
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(drawn) - np.log(drawn[site]))

    def _chi(self) -> FloatArray:
        chi = np.zeros((self.d, self.d))
        for factor in self._coefficients.T:
            chi += np.minimum.outer(factor, factor)
        np.fill_diagonal(chi, 1.0)
        return np.minimum(chi, 1.0)

    def _draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        rows = np.zeros((self.d, n))
        for factor in self._coefficients.T:
            np.maximum(rows, factor[:, None] / generator.standard_exponential(n), out=rows)
        return rows


def share_of_maximum(values: FloatArray) -> FloatArray:
    """The slope of each row's maximum in its positive entries, shared equally where they tie."""
    leading = (values > 0) & (values >= values.max(axis=1, keepdims=True) * (1 - 1e-9))
    return np.asarray(leading / np.maximum(leading.sum(axis=1, keepdims=True), 1))
