"""`fit`: from an estimated tail to a model with standard errors."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._base.warning import warn_of
from betatail._fit import arguments
from betatail._fit.estimate import estimate
from betatail._fit.evidence import Evidence
from betatail._fit.families import family_of
from betatail._fit.result import FitResult
from betatail._fit.search import search
from betatail._fit.targets import Values
from betatail._interface.tail import EmpiricalTail
from betatail._models import Model
from betatail._result.doubts import doubts


def fit(
    tail: EmpiricalTail,
    model: Model,
    x: ArrayLike | None = None,
    *,
    method: Literal["least-squares", "m-estimator"] = "least-squares",
    weights: Literal["identity", "optimal"] | ArrayLike | Callable[[Any], ArrayLike] = "identity",
    block_length: int | str | None = None,
    rng: Rng = None,
) -> FitResult:
    """Fit a model to an estimated tail by weighted least squares on the stdf.

    Parameters
    ----------
    tail : EmpiricalTail
        The estimate to match.
    model : Logistic, AsymmetricLogistic, MaxLinear, HuslerReiss, BrownResnick, ExtremalT or Clayton
        The family, and the values to start from; `HuslerReiss` starts from ``tail.variogram()``. `Clayton`
        needs ``side="lower"``. Where both have names, the variables are matched by name.
    x : array_like, shape (..., d), optional
        The q points at which to compare the two. By default, points on pairs of variables that suit the
        family. For the M-estimator, each point picks the pair of its two non-zero coordinates; a list of
        pairs of names or positions does the same.
    method : {"least-squares", "m-estimator"}
        Match the values at the points, or each pair's integral over the unit square (Einmahl, Kiriliouk,
        Krajina and Segers, 2016). The latter takes no correction: with no k given, it uses that of
        ``correction=None``.
    weights : "identity", "optimal", array_like of shape (q, q), or callable, default "identity"
        A symmetric, positive definite matrix, or a function that gives one for each model tried.
        "optimal" is the inverse covariance of the estimates at the points.
    block_length : int or "auto", optional
        For a time series: the standard errors and the test allow for dependence within blocks of this many
        rows. By default they take the rows to be independent.
    rng : int, numpy.random.Generator or None, optional
        Seeds the bootstrap that gives the covariance if there are blocks, gaps or a bias
        correction. Other fits do not use it.

    Returns
    -------
    FitResult

    Warns
    -----
    BetatailWarning
        If the fit is on a boundary, did not converge or is not identified, and of the same traits of the data
        as `EmpiricalTail.bootstrap`.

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
    model, seed = arguments.model_for(arguments.checked_tail(tail), model), checks.seed(rng)
    if checks.choice("method", method, ("least-squares", "m-estimator")) == "m-estimator":
        evidence = Evidence.on_squares(tail, arguments.squares(tail, model, x), block_length, seed)
    else:
        evidence = Evidence.at_points(tail, arguments.points(tail, model, x), block_length, seed)
    result, raised = estimate(
        evidence, model, weights, doubts(evidence.tail, evidence.block_length, fit=True)
    )
    warn_of(raised)
    return result


def least_squares_model(model: Model, points: FloatArray, observed: FloatArray) -> tuple[Model, bool]:
    """`fit`'s identity-weight model and whether it is on a boundary, with no checks and no inference.

    For simulation studies, which fit thousands of times to the stdf values `observed` at the q x d `points`.
    """
    family = family_of(model, Values(points))
    solution = search(family, observed, None, family.starts())
    return family.model(solution.position), bool(solution.boundary)
