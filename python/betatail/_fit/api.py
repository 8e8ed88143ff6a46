"""`fit`: from an estimated tail to a model with standard errors."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._base.terms import either, option
from betatail._base.text import printable
from betatail._base.warning import Doubt, warn_of
from betatail._fit.brown_resnick import BrownResnickFamily
from betatail._fit.covariance import LimitCovariance, bootstrap_noise
from betatail._fit.exchangeable import ClaytonFamily, LogisticFamily
from betatail._fit.family import Entry, Family, Solution
from betatail._fit.husler_reiss import HuslerReissFamily
from betatail._fit.inference import Linearisation
from betatail._fit.max_linear import MaxLinearFamily
from betatail._fit.points import default_points
from betatail._fit.result import FitResult
from betatail._fit.search import search
from betatail._fit.weights import given_root, inverse_root, updating_root
from betatail._models import BrownResnick, Clayton, HuslerReiss, Logistic, MaxLinear, Model

if TYPE_CHECKING:
    from betatail import EmpiricalTail

_FAMILIES: dict[type[Model], Callable[[Any, FloatArray], Family]] = {
    Logistic: LogisticFamily,
    Clayton: ClaytonFamily,
    MaxLinear: MaxLinearFamily,
    BrownResnick: BrownResnickFamily,
    HuslerReiss: HuslerReissFamily,
}

# Continuous updating works out the covariance twice for each parameter at each step.
_MOST_UPDATED = 6


def fit(
    tail: EmpiricalTail,
    model: Model,
    x: ArrayLike | None = None,
    *,
    weights: Literal["identity", "optimal"] | ArrayLike | Callable[[Any], ArrayLike] = "identity",
    rng: Rng = None,
) -> FitResult:
    """Fit a model to an estimated tail by weighted least squares on the stdf.

    Parameters
    ----------
    tail : EmpiricalTail
        The estimate to match. Standard errors and the test take its rows to be independent.
    model : Logistic, MaxLinear, BrownResnick, HuslerReiss or Clayton
        The family, and the values to start from. `Clayton` needs a tail with ``side="lower"``.
    x : array_like, shape (..., d), optional
        The q points at which to compare the two. By default, points on pairs of variables that suit the
        family.
    weights : "identity", "optimal", array_like of shape (q, q), or callable, default "identity"
        A symmetric, positive definite matrix, or a function that gives one for each model tried.
        "optimal" is the inverse covariance of the estimates at the points.
    rng : int, numpy.random.Generator or None, optional
        Seeds the bootstrap that gives the covariance if `tail` has a bias correction. Other fits draw
        nothing.

    Returns
    -------
    FitResult

    Warns
    -----
    BetatailWarning
        If the fit is on a boundary, did not converge, or is not identified by the points.

    Examples
    --------
    >>> import betatail as bt
    >>> data = bt.Logistic(0.7).sample(5000, rng=0)
    >>> result = bt.fit(bt.EmpiricalTail(data, k=150), bt.Logistic(0.5))
    >>> abs(result.params["theta"] - 0.7) < 3 * result.standard_error["theta"]
    True
    >>> result.goodness_of_fit.df
    3
    """
    points = _checked_points(tail, model, x)
    family, seed = _family(model, points), checks.seed(rng)
    root = given_root(weights, len(points))
    observed = tail.stdf(points)
    limit = LimitCovariance(points, tail.k) if tail.correction is None else None

    solution = search(family, observed, root, family.starts())
    noise = limit(family.model(solution.position)) if limit else bootstrap_noise(tail, points, seed)
    updated, doubts = False, []
    if isinstance(weights, str) and weights == "optimal":
        inverse = inverse_root(noise, tail.k)
        if not Linearisation(family, solution.position).survives(inverse):
            doubts.append(
                Doubt(
                    "singular",
                    "the covariance is too singular to give optimal weights, so the identity was used",
                )
            )
        elif limit and family.smooth and len(family.names) <= _MOST_UPDATED:
            solution = search(family, observed, updating_root(limit, len(inverse)), [solution.position])
            noise = limit(family.model(solution.position))
            root, updated = inverse_root(noise, tail.k), True
        else:
            root = inverse
            solution = search(family, observed, root, [solution.position])

    fitted, linear = family.model(solution.position), Linearisation(family, solution.position)
    matrix = root(fitted) if callable(root) else root
    covariance = linear.covariance(noise, matrix)
    kinks = family.kink_variance(solution.position, tail.k)
    test = linear.test(observed - family.values(solution.position), noise, kinks, updated)
    entries = family.entries(fitted.params, tail.columns or range(tail.d))
    doubts += _doubts(solution, [entry.label for entry in entries if not linear.identifies(entry.free)])
    kind = weights if isinstance(weights, str) else "given"
    result = FitResult._make(
        model=fitted,
        converged=solution.converged,
        at_boundary=bool(solution.boundary),
        _test=None if test is None else tuple(test),
        _doubts=tuple(doubt.message for doubt in doubts),
        _title=f"{type(fitted).__name__} fit to the {tail.side} tail: n = {tail.n}, k = {tail.k:g}, "
        f"{'' if tail.correction is None else f'correction {tail.correction}, '}"
        f"{len(points)} point{'s' * (len(points) > 1)}, {kind} weights",
        **_uncertainty(fitted.params, entries, covariance, linear),
    )
    warn_of(doubts)
    return result


def least_squares_model(model: Model, points: FloatArray, observed: FloatArray) -> tuple[Model, bool]:
    """`fit`'s identity-weight model and whether it is on a boundary, with no checks and no inference.

    For simulation studies, which fit thousands of times to the stdf values `observed` at the q x d `points`.
    """
    family = _family(model, points)
    solution = search(family, observed, None, family.starts())
    return family.model(solution.position), bool(solution.boundary)


def _family(model: Model, points: FloatArray) -> Family:
    return next(family for kind, family in _FAMILIES.items() if isinstance(model, kind))(model, points)


def _checked_points(tail: object, model: object, x: object) -> FloatArray:
    from betatail import EmpiricalTail

    if not isinstance(tail, EmpiricalTail):
        raise TypeError(
            f"tail must be an EmpiricalTail, got {type(tail).__name__}; pass EmpiricalTail(data, k)"
        )
    if not isinstance(model, Model):
        raise TypeError(
            f"model must be a model with starting values, such as Logistic(0.5, d={tail.d}), "
            f"got {checks.show(model)}"
        )
    if model.d != tail.d:
        raise ValueError(
            f"model has {model.d} variables but tail has {tail.d}; build the model for {tail.d} variables, "
            "or use tail.select"
        )
    if isinstance(model, Clayton) and tail.side != "lower":
        raise ValueError(
            f"model is Clayton, which describes a lower tail, but tail has side={tail.side!r}; "
            "pass EmpiricalTail(data, k, side='lower')"
        )
    points = default_points(model) if x is None else checks.points("x", x, tail.d)[0]
    if not len(points):
        raise ValueError("x must hold at least one point, got none; omit it for the default points")
    checks.require_memory(
        f"a fit at {len(points)} points", 64 * (len(points) + int(np.count_nonzero(points))) ** 2
    )
    return points


def _doubts(solution: Solution, unidentified: Sequence[str]) -> list[Doubt]:
    doubts = []
    if not solution.converged:
        others = either(
            "other starting values, other points or a simpler model", "another --k or a simpler --model"
        )
        doubts.append(Doubt("unconverged", f"the fit did not converge; try {others}"))
    if solution.boundary:
        message = (
            f"the fit is on the boundary in {_listed(solution.boundary)}, so its standard errors and test "
            f"do not hold; the model may not suit the data, or {option('k')} may be too small"
        )
        doubts.append(Doubt("boundary", message))
    if unidentified:
        remedy = either(
            "add points in other directions or on other pairs, or use a simpler model",
            "use a simpler --model",
        )
        message = (
            f"{either('the points do', 'the fit does')} not identify {_listed(unidentified)}, so other "
            f"values fit as well; {remedy}"
        )
        doubts.append(Doubt("unidentified", message))
    return doubts


def _listed(names: Sequence[str]) -> str:
    return printable(" and ".join(names[:3])) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _uncertainty(
    params: dict[str, Any], entries: Sequence[Entry], covariance: FloatArray, linear: Linearisation
) -> dict[str, Any]:
    """The result's standard errors, table and covariance: infinite wherever a parameter is not identified."""
    errors = {name: np.zeros(np.shape(value)) for name, value in params.items()}
    rows = []
    for label, name, places, free in entries:
        error = np.sqrt(max(covariance[np.ix_(free, free)].sum(), 0)) if linear.identifies(free) else np.inf
        for place in places:
            errors[name][place] = error
        rows.append((label, float(np.asarray(params[name])[places[0]]), float(error)))
    known = np.array([linear.identifies([i]) for i in range(len(covariance))])
    return {
        "_standard_error": {name: error if error.ndim else float(error) for name, error in errors.items()},
        "_rows": tuple(rows),
        "covariance": np.where(known[:, None] & known, covariance, np.inf),
    }
