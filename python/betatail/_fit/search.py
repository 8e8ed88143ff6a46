"""The least squares search."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.family import Curve, Family, Solution, differentiate
from betatail._models import Model

# A root R of the weights R'R: None for the identity, a matrix, or a function of the model.
Root = FloatArray | Callable[[Model], FloatArray] | None

_ATTEMPTS: tuple[tuple[Literal["dogbox", "trf"], int], ...] = (("dogbox", 60), ("trf", 500))


def search(family: Family, observed: FloatArray, root: Root, starts: Iterable[FloatArray]) -> Solution:
    """The best of the minima found from `starts`; the first, if it leaves no doubt."""
    best, unit = None, None
    for given in starts:
        start = np.clip(given, family.lower, family.upper)
        if unit is None:
            # Neither the size of the weights nor that of the points may decide when the search stops.
            matrix = root(family.model(start)) if callable(root) else root
            unit = (family.points.max() or 1) * (1 if matrix is None else np.abs(matrix).max())
        residuals, jacobian = _weighted(family, observed, root, unit)
        # Steps with updated weights are dear, and a part in 10^9 of a chi-square is nothing.
        found, flat = _descend(family, residuals, jacobian, start, 1e-9 if callable(root) else 1e-13)
        if best is None or found.cost < best.cost * (1 - 1e-9) - 1e-20:
            best = found
        if family.smooth and found.converged and not found.boundary and not flat:
            break
    assert best is not None
    return family.constrain(best, residuals, jacobian)


def _weighted(family: Family, observed: FloatArray, root: Root, unit: float) -> tuple[Curve, Curve]:
    """The weighted residuals and their Jacobian, as functions of the working coordinates."""

    def residuals(position: FloatArray) -> FloatArray:
        matrix = root(family.model(position)) if callable(root) else root
        misfit = (family.values(position) - observed) / unit
        return misfit if matrix is None else matrix @ misfit

    def jacobian(position: FloatArray) -> FloatArray:
        if callable(root):
            return differentiate(residuals, position, family.lower, family.upper)
        slopes = family.jacobian(position) / unit
        return slopes if root is None else root @ slopes

    return residuals, jacobian


def _descend(
    family: Family, residuals: Curve, jacobian: Curve, start: FloatArray, tolerance: float
) -> tuple[Solution, bool]:
    """A local minimum, and whether the cost is almost flat there in some direction."""
    from scipy.optimize import least_squares

    lower, upper = family.lower, family.upper
    # SciPy sizes its first step by the start's distance from zero, so keep that near one.
    origin = start - 1 / np.sqrt(len(start))
    shifted = start - origin

    def of_shifted(function: Curve) -> Callable[..., Any]:
        return lambda moved: function(np.clip(origin + moved, lower, upper))

    # The dogleg is twice as quick; the reflective method copes where it stalls, on a Jacobian of low rank.
    for method, most_steps in _ATTEMPTS:
        with np.errstate(divide="ignore", invalid="ignore", under="ignore"):
            found = least_squares(
                of_shifted(residuals),
                shifted,
                of_shifted(jacobian),
                bounds=(lower - origin, upper - origin),
                method=method,
                ftol=tolerance,
                xtol=1e-9,
                gtol=1e-13,
                max_nfev=most_steps,
            )
        if found.success:
            break
        shifted = np.clip(found.x, lower - origin, upper - origin)
    position, cost = np.clip(origin + found.x, lower, upper), float(found.cost)
    # The search only creeps up to a bound: step onto it if that is no worse.
    nearest = np.where(position - lower < upper - position, lower, upper)
    for i in np.flatnonzero(np.abs(position - nearest) < 1e-4 * (upper - lower)):
        moved = np.where(np.arange(len(position)) == i, nearest, position)
        moved_cost = float(np.sum(residuals(moved) ** 2)) / 2
        if moved_cost <= cost * (1 + 1e-9) + 1e-20 or abs(position[i] - nearest[i]) < 1e-8:
            position, cost = moved, moved_cost
    boundary = tuple(dict.fromkeys(family.names[i] for i in np.flatnonzero(position == nearest).tolist()))
    slopes = np.asarray(found.jac)
    flat = np.linalg.eigvalsh(slopes.T @ slopes)[0] < 1e-6
    return Solution(position, cost, bool(found.success), boundary), bool(flat)
