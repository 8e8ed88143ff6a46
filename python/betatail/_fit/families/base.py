"""A model seen as a family to search."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.targets import Target
from betatail._models import Model

Curve = Callable[[FloatArray], FloatArray]


class Solution(NamedTuple):
    """Where a search ended, in working coordinates."""

    position: FloatArray
    cost: float
    converged: bool
    boundary: tuple[str, ...]  # what is on its boundary, in words


class Entry(NamedTuple):
    """A row of the result's table."""

    label: str
    name: str
    places: tuple[tuple[int, ...], ...]  # where it stands in the parameter of that name
    free: list[int]  # up to sign and a constant, it is the sum of these free parameters


class Family(ABC):
    """A family, and the target that it is to match.

    The search runs over *working coordinates*, which lie in a box and are of order one. Results are stated in
    the *free parameters*, which are the entries of `Model.params` less those that the others determine.
    """

    smooth = True  # the stdf is differentiable
    multimodal = False  # even a clean minimum may not be the lowest
    names: Sequence[str]  # of the working coordinates, for messages
    lower: FloatArray
    upper: FloatArray
    target: Target

    @abstractmethod
    def starts(self) -> Iterator[FloatArray]:
        """Where to search from, beginning with the user's model."""

    @abstractmethod
    def model(self, position: FloatArray) -> Model:
        """The member at `position`, in its canonical form."""

    @abstractmethod
    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The q x p slopes of `values` in the free parameters, and a large but plausible change in each."""

    def values(self, position: FloatArray) -> FloatArray:
        """The target's values."""
        return self.target.of(self.model(position))

    def jacobian(self, position: FloatArray) -> FloatArray:
        """The slopes of `values`."""
        return differentiate(self.values, position, self.lower, self.upper)

    def constrain(self, solution: Solution, residuals: Curve, jacobian: Curve) -> Solution:
        """Impose any constraint beyond the box."""
        return solution

    def kink_variance(self, position: FloatArray, k: float) -> FloatArray | None:
        """The mean square error at each point that the limit theory misses if the stdf has kinks."""
        return None

    def undetermined(self, position: FloatArray, covariance: FloatArray) -> tuple[list[int], str] | None:
        """The free parameters that this sample leaves unbounded despite their slopes, why, and what to do."""
        return None

    def with_curvature(self, position: FloatArray, covariance: FloatArray) -> FloatArray:
        """The linearised `covariance`, mended for a parameter that bends within its own error."""
        return covariance

    def entries(self, params: dict[str, Any], columns: Sequence[object]) -> list[Entry]:
        """The rows of the result's table."""
        return [Entry(name, name, ((),), [i]) for i, name in enumerate(params)]


def differentiate(function: Curve, at: FloatArray, lower: FloatArray, upper: FloatArray) -> FloatArray:
    """A Jacobian by central differences that stay inside the bounds, for coordinates of order one."""
    slopes = []
    for i in range(len(at)):
        left, right = at.copy(), at.copy()
        left[i], right[i] = max(at[i] - 1e-6, lower[i]), min(at[i] + 1e-6, upper[i])
        slopes.append((function(right) - function(left)) / (right[i] - left[i]))
    return np.array(slopes).T
