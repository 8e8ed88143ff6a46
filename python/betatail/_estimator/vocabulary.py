"""The five methods that the estimator and every model share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import Frozen
from betatail._tables.labels import Names, by_name


def named_points(argument: str, value: object, names: Names, d: int) -> tuple[FloatArray, tuple[int, ...]]:
    """Like `checks.points`, with labels matched to the variables' `names`."""
    return checks.points(
        argument, value if type(value) is np.ndarray else by_name(argument, value, names, d), d
    )


def simplex_points(w: object, d: int, names: Names = None) -> tuple[FloatArray, tuple[int, ...]]:
    """Like `named_points`, for weights that sum to one within their own precision."""
    tolerance = max(1e-9, d * _precision(w))
    weights = checks.real_array("w", by_name("w", w, names, d))
    if (
        d == 2
        and weights.size
        and weights.shape[-1:] != (2,)
        and (weights.ndim < 2 or weights.shape[-1] == 1)
    ):
        if weights.ndim == 1 and weights.size > 2 and abs(weights.sum() - 1) <= tolerance:
            raise ValueError(
                f"w must have 2 coordinates, got shape {weights.shape}; they sum to 1, like a point of more "
                "variables, so if each is a point's one weight, pass them as a column"
            )
        weights = weights[..., 0] if weights.ndim > 1 else weights
        if not ((weights >= 0) & (weights <= 1)).all():
            raise ValueError(
                f"w must be in [0, 1], as the second variable's weight, got {checks.show(weights.tolist())}"
            )
        weights = np.stack([1 - weights, weights], axis=-1)
    points, shape = checks.points("w", weights, d)
    wrong = points[np.abs(points.sum(axis=1) - 1) > tolerance]
    if len(wrong):
        raise ValueError(
            f"w must sum to 1, got {checks.show(wrong[0].tolist())} with sum {wrong[0].sum()}; "
            "divide it by its sum, or use stdf"
            + (
                "; to give two points by one weight each, pass them as a column"
                if weights.shape == (2,)
                else ""
            )
        )
    return points, shape


def _precision(w: Any) -> float:
    """That of the coarsest floats in `w`, and 0 if it has none."""
    if isinstance(w, Mapping):
        return max(map(_precision, w.values()), default=0)
    try:
        dtype = np.asarray(w).dtype
    except ValueError:  # ragged, which is reported later
        return 0
    return float(np.finfo(dtype).eps) if dtype.kind == "f" else 0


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

    def _variable_names(self) -> Names:
        """What labelled points are matched to."""
        names: Names = getattr(self, "_names", None)
        return names

    def _points(self, x: object) -> tuple[FloatArray, tuple[int, ...]]:
        return named_points("x", x, self._variable_names(), self.d)

    def stdf(self, x: ArrayLike) -> Any:
        """The stable tail dependence function: how often at least one variable is extreme.

        For small t, ``t * stdf(x)`` is the chance that some variable j is in its most extreme
        share ``t * x[j]``.

        Parameters
        ----------
        x : array_like, shape (..., d)
            Finite, non-negative points. A Series, frame or mapping is matched to the variables by name.

        Returns
        -------
        float or ndarray, shape (...)
            From ``max(x)`` under complete dependence to ``sum(x)`` under independence.
        """
        points, shape = self._points(x)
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
        points, shape = self._points(x)
        return checks.shaped(self._tail_copula(points), shape)

    def pickands(self, w: ArrayLike) -> Any:
        """The Pickands dependence function, which is `stdf` on the simplex.

        Parameters
        ----------
        w : array_like, shape (..., d)
            Non-negative weights that sum to 1 within 1e-9, or their own precision. They are never rescaled.
            With two variables, a number w is ``[1 - w, w]``, as is each in a list of other than two.

        Returns
        -------
        float or ndarray, shape (...)
        """
        points, shape = simplex_points(w, self.d, self._variable_names())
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
