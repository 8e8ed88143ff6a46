"""The five methods that the estimator and every model share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import Frozen


def simplex_points(w: object, d: int) -> tuple[FloatArray, tuple[int, ...]]:
    """Like `checks.points`, for weights that sum to one."""
    points, shape = checks.points("w", w, d)
    wrong = points[np.abs(points.sum(axis=1) - 1) > 1e-9]
    if len(wrong):
        raise ValueError(
            f"w must sum to 1, got {checks.show(wrong[0].tolist())} with sum {wrong[0].sum()}; "
            "divide it by its sum, or use stdf"
        )
    return points, shape


class TailDependence(Frozen, ABC):
    """A stable tail dependence function, estimated or given by a model."""

    @property
    @abstractmethod
    def d(self) -> int:
        """The number of variables."""

    @abstractmethod
    def _stdf(self, points: FloatArray) -> FloatArray:
        """Values at q x d points, already known to be finite and non-negative."""

    @abstractmethod
    def _tail_copula(self, points: FloatArray) -> FloatArray:
        """Values at q x d points, already known to be finite and non-negative."""

    @abstractmethod
    def _chi(self) -> FloatArray:
        """A new d x d array."""

    def stdf(self, x: ArrayLike) -> Any:
        """The stable tail dependence function: how often at least one variable is extreme.

        For small t, ``t * stdf(x)`` is the chance that some variable j is in its most extreme
        share ``t * x[j]``.

        Parameters
        ----------
        x : array_like, shape (..., d)
            Finite, non-negative points.

        Returns
        -------
        float or ndarray, shape (...)
            From ``max(x)`` under complete dependence to ``sum(x)`` under independence.
        """
        points, shape = checks.points("x", x, self.d)
        return checks.shaped(self._stdf(points), shape)

    def tail_copula(self, x: ArrayLike) -> Any:
        """The tail copula: how often all of the variables are extreme at once.

        Parameters
        ----------
        x : array_like, shape (..., d)
            Finite, non-negative points. A zero coordinate gives 0; it does not drop the variable.

        Returns
        -------
        float or ndarray, shape (...)
            From 0 under independence to ``min(x)`` under complete dependence.
        """
        points, shape = checks.points("x", x, self.d)
        return checks.shaped(self._tail_copula(points), shape)

    def pickands(self, w: ArrayLike) -> Any:
        """The Pickands dependence function, which is `stdf` on the simplex.

        Parameters
        ----------
        w : array_like, shape (..., d)
            Non-negative weights that sum to 1 within 1e-9. They are never rescaled.

        Returns
        -------
        float or ndarray, shape (...)
        """
        points, shape = simplex_points(w, self.d)
        return checks.shaped(self._stdf(points), shape)

    def extremal_coefficient(self) -> float:
        """The effective number of independent variables in the tail, from 1 to d: ``stdf([1, ..., 1])``."""
        return float(self._stdf(np.ones((1, self.d)))[0])

    def chi(self) -> FloatArray:
        """For each pair, the chance that one variable is extreme given that the other is.

        Returns
        -------
        ndarray, shape (d, d)
            ``2 - stdf(e_i + e_j)``, cut to [0, 1], with ones on the diagonal.
        """
        checks.require_memory(f"chi for {self.d} variables", 8 * self.d**2)
        return self._chi()
