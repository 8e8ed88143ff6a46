"""The least squares search."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.families.base import Curve, Family, Solution, differentiate
from betatail._models import Model

# A root R of the weights R'R: None for the identity, a matrix, or a function of the model.
Root = FloatArray | Callable[[Model], FloatArray] | None

_ATTEMPTS: tuple[tuple[Literal["dogbox", "trf"], int], ...] = (("dogbox", 60), ("trf", 500))


def search(
    family: Family, observed: FloatArray, root: Root, starts: Iterable[FloatArray], tolerance: float = 1e-13
) -> Solution:
    """The best of the minima found from `starts`; the first, if it leaves no doubt.

    A descent ends when a step gains less than the share `tolerance` of the cost.
    """
    best, unit = None, None
    for given in starts:
        start = np.clip(given, family.lower, family.upper)
        if unit is None:
            # Neither the size of the weights nor that of the points may decide when the search stops.
            matrix = root(family.model(start)) if callable(root) else root
            unit = (family.target.points.max() or 1) * (1 if matrix is None else np.abs(matrix).max())
        residuals, jacobian = _weighted(family, observed, root, unit)
        # Steps with updated weights are dear, and a part in 10^9 of a chi-square is nothing.
        found, flat = _descend(family, residuals, jacobian, start, 1e-9 if callable(root) else tolerance)
        if best is None or found.cost < best.cost * (1 - 1e-9) - 1e-20:
            best = found
        if found.converged and not (family.multimodal or found.boundary or flat):
            break
    assert best is not None
    return family.constrain(best, residuals, jacobian)


def search_updating(
    family: Family, observed: FloatArray, root: Callable[[Model], FloatArray], start: FloatArray
) -> Solution:
    """`search` for optimal weights, which are dear, from a `start` that is within the noise of the answer.

    Gauss-Newton steps miss the curvature that comes from the weights, and crawl. Quasi-Newton steps learn it,
    and in units of the standard errors they need only a few.
    """
    from scipy.optimize import minimize

    lower, upper, first = family.lower, family.upper, root(family.model(start))
    known = {start.tobytes(): float(np.sum((first @ (family.values(start) - observed)) ** 2)) / 2}
    residuals, jacobian = _weighted(family, observed, root, 1.0)
    slopes = first @ family.jacobian(start)
    curvature = slopes.T @ slopes
    sizes, axes = np.linalg.eigh(curvature)
    axes = axes / np.sqrt(np.maximum(sizes, 1))

    def cost(position: FloatArray) -> float:
        if (key := position.tobytes()) not in known:
            known[key] = float(np.sum(residuals(position) ** 2)) / 2
        return known[key]

    def placed(steps: FloatArray) -> FloatArray:
        return np.asarray(np.clip(start + axes @ steps, lower, upper))

    def gradient(steps: FloatArray) -> FloatArray:
        at = placed(steps)
        moves = np.where(at + 1e-6 > upper, -1e-6, 1e-6)
        rises = np.array([cost(at + move) - cost(at) for move in np.diag(moves)])
        return np.asarray((rises / moves - moves * curvature.diagonal() / 2) @ axes)

    box = {
        "type": "ineq",
        "fun": lambda steps: np.concatenate([start + axes @ steps - lower, upper - start - axes @ steps]),
        "jac": lambda steps: np.vstack([axes, -axes]),
    }
    tolerance = 1e-12 if len(observed) <= 50 else 1e-6  # of half a chi-square; many points make steps dear
    settings: dict[str, Any] = {"jac": gradient, "constraints": box, "tol": tolerance, "method": "SLSQP"}
    settings["fun"] = lambda steps: cost(placed(steps))
    found = minimize(x0=np.zeros(len(start)), **settings)
    if not found.success:
        return search(family, observed, root, [start])
    return family.constrain(_settled(family, cost, placed(found.x), True), residuals, jacobian)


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
    position, slopes = np.clip(origin + found.x, lower, upper), np.asarray(found.jac)
    solution = _settled(
        family, lambda at: float(np.sum(residuals(at) ** 2)) / 2, position, bool(found.success)
    )
    return solution, bool(np.linalg.eigvalsh(slopes.T @ slopes)[0] < 1e-6)


def _settled(
    family: Family, cost_at: Callable[[FloatArray], float], position: FloatArray, converged: bool
) -> Solution:
    """A search only creeps up to a bound: step onto it if that is no worse."""
    lower, upper, cost = family.lower, family.upper, cost_at(position)
    nearest = np.where(position - lower < upper - position, lower, upper)
    for i in np.flatnonzero(np.abs(position - nearest) < 1e-4 * (upper - lower)):
        moved = np.where(np.arange(len(position)) == i, nearest, position)
        moved_cost = cost_at(moved)
        if moved_cost <= cost * (1 + 1e-9) + 1e-20 or abs(position[i] - nearest[i]) < 1e-8:
            position, cost = moved, moved_cost
    boundary = tuple(dict.fromkeys(family.names[i] for i in np.flatnonzero(position == nearest).tolist()))
    return Solution(position, cost, converged, boundary)
