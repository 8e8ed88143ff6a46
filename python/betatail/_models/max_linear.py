"""The max-linear (factor) model."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base.checks import FloatArray
from betatail._base.frozen import public
from betatail._models.arrays import finite_matrix, require_entries
from betatail._models.base import Model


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
        matrix = finite_matrix("coefficients", coefficients, "(d, factors)")
        require_entries("coefficients", matrix, (matrix >= 0) & (matrix <= 1 + 1e-9), "between 0 and 1")
        sums = matrix.sum(axis=1)
        wrong = np.flatnonzero(np.abs(sums - 1) > 1e-9)
        if len(wrong):
            raise ValueError(
                f"each row of coefficients must sum to 1, got {sums[wrong[0]]} in row {wrong[0]}; "
                "give a row for each variable and a column for each factor, and divide each row by its sum"
            )
        self._set(_coefficients=matrix)

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self._coefficients)

    @property
    def params(self) -> dict[str, Any]:
        """``{"coefficients": ...}``."""
        return {"coefficients": self._coefficients.copy()}

    def _state(self) -> dict[str, Any]:
        return self.params

    def _stdf(self, points: FloatArray) -> FloatArray:
        return np.asarray(sum((points * factor).max(axis=1) for factor in self._coefficients.T))

    def _tail_copula(self, points: FloatArray) -> FloatArray:
        return np.asarray(sum((points * factor).min(axis=1) for factor in self._coefficients.T))

    def _gradient(self, points: FloatArray) -> FloatArray:
        return np.asarray(sum(factor * share_of_maximum(points * factor) for factor in self._coefficients.T))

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
