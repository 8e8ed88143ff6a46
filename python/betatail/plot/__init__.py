"""Pictures of tail dependence. They need Matplotlib: ``pip install "betatail[plot]"``.

Each function draws on `ax`, or else on a new pyplot figure, and returns the axes. Column names are drawn as
typed, except that the middle of one beyond 48 characters is left out.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.warning import silenced as _silenced
from betatail._estimator.empirical import k_is_automatic, names_of
from betatail._estimator.vocabulary import named_points
from betatail._fit import FitResult
from betatail._fit.arguments import in_order_of
from betatail._interface.tail import EmpiricalTail
from betatail._models import Model
from betatail._tables.labels import positions_of
from betatail.plot import _drawing, _panels
from betatail.plot._check import check
from betatail.plot._conditions import chi_over_time, level_over_time
from betatail.plot._contours import contours
from betatail.plot._design import design_events
from betatail.plot._levels import chi_vs_level
from betatail.plot._returns import return_curves, return_levels
from betatail.plot._simulated import simulated_events
from betatail.plot._structure import tree, tree_heatmap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "check",
    "chi_heatmap",
    "chi_over_time",
    "chi_vs_level",
    "coefficient_vs_distance",
    "contours",
    "design_events",
    "estimate_vs_k",
    "level_over_time",
    "pickands",
    "ranks",
    "return_curves",
    "return_levels",
    "simulated_events",
    "tree",
    "tree_heatmap",
]


def __dir__() -> list[str]:
    return __all__


def estimate_vs_k(
    tail: EmpiricalTail,
    x: ArrayLike | None = None,
    *,
    k: ArrayLike | None = None,
    ax: Axes | None = None,
    **bootstrap_options: Any,
) -> Axes:
    """The extremal coefficient, or the stdf at one point, against k, with pointwise intervals.

    A small k gives a wide band, and a large k a drift, which is bias that the band does not show.

    Parameters
    ----------
    tail : EmpiricalTail
        The curve is that of ``tail.with_k``. The estimate of `tail` itself is marked.
    x : array_like, shape (d,), optional
        The point. By default all ones, which gives the extremal coefficient.
    k : array_like, optional
        The values to try. By default 20, spaced geometrically up to ``tail.k`` or beyond.
    ax : matplotlib.axes.Axes, optional
    **bootstrap_options
        For `EmpiricalTail.bootstrap`, such as `rng`, `confidence_level` or `block_length`. There are 199
        resamples by default. Its warnings are left out, as the curve is meant to pass through poor k.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> tail = bt.EmpiricalTail(bt.Logistic(0.5).sample(1000, rng=0), k=50)
    >>> ax = plot.estimate_vs_k(tail, rng=0)
    """
    _check(tail, ax)
    point, shape = named_points("x", np.ones(tail.d) if x is None else x, names_of(tail), tail.d)
    if shape:
        raise ValueError(f"x must be one point, of shape ({tail.d},), got shape {(*shape, tail.d)}")
    own = tail.stdf(point[0])
    grid = _grid_of_k(tail, float(point.max()), k)
    # One seed for every k, or the band's edges would be ragged.
    options = {"n_resamples": 199, **bootstrap_options, "rng": checks.seed(bootstrap_options.get("rng"))}
    with _silenced():
        results = [tail.with_k(value).bootstrap("stdf", point[0], **options) for value in grid]
    return _panels.against_k(_drawing.axes(ax), tail, point[0], own, grid, results)


def pickands(
    tail: EmpiricalTail,
    model: Model | FitResult | None = None,
    *,
    pair: Sequence[Hashable] | None = None,
    ax: Axes | None = None,
    **bootstrap_options: Any,
) -> Axes:
    """The Pickands function of two variables, with its simultaneous band, its bounds and a model.

    It runs along the top under independence, and down the V under complete dependence.

    Parameters
    ----------
    tail : EmpiricalTail
    model : model or FitResult, optional
        For all the variables of `tail`. One that fits stays inside the band.
    pair : two names or positions, optional
        As in `EmpiricalTail.select`. By default the first two variables.
    ax : matplotlib.axes.Axes, optional
    **bootstrap_options
        For `EmpiricalTail.bootstrap`, such as `rng`, `confidence_level` or `block_length`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> tail = bt.EmpiricalTail(bt.Logistic(0.5).sample(1000, rng=0), k=50)
    >>> ax = plot.pickands(tail, bt.fit(tail, bt.Logistic(0.7)), rng=0)
    """
    _check(tail, ax)
    fitted = _model_for(tail, model)
    positions = _positions(tail, pair)
    view = _drawing.pair_view(tail, *positions)
    share = np.linspace(0, 1, 51)
    weights = np.zeros((len(share), tail.d))
    weights[:, positions] = np.column_stack([1 - share, share])
    result = view.bootstrap("pickands", weights[:, positions], **bootstrap_options)
    curve = None if fitted is None else (type(fitted).__name__, fitted.pickands(weights))
    return _panels.pickands(_drawing.axes(ax), view, share, result, curve)


def chi_heatmap(tail: EmpiricalTail | Model | FitResult, *, ax: Axes | None = None) -> Axes:
    """The pairwise coefficients chi as a heat map, always on the scale from 0 to 1.

    Up to 12 variables the cells show their values. Beyond 40, only some variables are named.

    Parameters
    ----------
    tail : EmpiricalTail, model or FitResult
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> ax = plot.chi_heatmap(bt.BrownResnick([0, 1, 2, 5], alpha=1, rho=2))
    """
    _drawing.check_axes(ax)
    source = tail.model if isinstance(tail, FitResult) else tail
    if not isinstance(source, EmpiricalTail | Model):
        raise TypeError(f"tail must be an EmpiricalTail, a model or a FitResult, got {checks.show(tail)}")
    chi = source.chi()
    columns = source.columns if isinstance(source, EmpiricalTail) else range(source.d)
    return _panels.heatmap(_drawing.axes(ax), chi, _drawing.labels(columns))


def coefficient_vs_distance(
    tail: EmpiricalTail,
    locations: ArrayLike,
    model: Model | FitResult | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The extremal coefficient of each pair of sites, which is 2 - chi, against their distance.

    Parameters
    ----------
    tail : EmpiricalTail
    locations : array_like, shape (d, dimensions) or (d,)
        The site of each variable, by a frame's index or else in order. Distances are Euclidean.
    model : model or FitResult, optional
        An isotropic `BrownResnick` on these locations is drawn as a curve, any other model pair by pair.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> sites = [0, 1, 2, 5]
    >>> model = bt.BrownResnick(sites, alpha=1, rho=2)
    >>> tail = bt.EmpiricalTail(model.sample(1000, rng=0), k=50)
    >>> ax = plot.coefficient_vs_distance(tail, sites, model)
    """
    _check(tail, ax)
    fitted = _model_for(tail, model)
    sites = _drawing.sites_of(tail, locations)
    chi = tail.chi()
    return _panels.against_distance(_drawing.axes(ax), sites, chi, fitted)


def ranks(tail: EmpiricalTail, *, pair: Sequence[Hashable] | None = None, ax: Axes | None = None) -> Axes:
    """The ranks of two variables, divided by n + 1, with the k most extreme of each marked.

    Tied values stand at their average rank, and rows that coincide make a larger marker. Where a group has
    over 10,000 rows, a fixed random sample of them is drawn; the legend counts them all.

    Parameters
    ----------
    tail : EmpiricalTail
    pair : two names or positions, optional
        As in `EmpiricalTail.select`. By default the first two variables.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> tail = bt.EmpiricalTail(bt.Clayton(2).sample(1000, rng=0), k=50, side="lower")
    >>> ax = plot.ranks(tail)
    """
    _check(tail, ax)
    view = _drawing.pair_view(tail, *_positions(tail, pair))
    return _panels.ranks(_drawing.axes(ax), view)


def _check(tail: object, ax: object) -> None:
    _drawing.check_axes(ax)
    if not isinstance(tail, EmpiricalTail):
        raise TypeError(f"tail must be an EmpiricalTail, got {checks.show(tail)}; use EmpiricalTail(data)")


def _model_for(tail: EmpiricalTail, model: object) -> Model | None:
    model = model.model if isinstance(model, FitResult) else model
    if model is not None and not isinstance(model, Model):
        raise TypeError(f"model must be a model, such as Logistic(0.5), or a fit, got {checks.show(model)}")
    model = None if model is None else in_order_of(tail, model)
    if model is not None and model.d != tail.d:
        raise ValueError(f"model must have the tail's {tail.d} variables, got {model.d}; use tail.select")
    return model


def _positions(tail: EmpiricalTail, pair: object) -> list[int]:
    if pair is None:
        return [0, 1]
    if isinstance(pair, str | bytes) or not isinstance(pair, Iterable):
        raise TypeError(f"pair must be a list of two names or positions, got {checks.show(pair)}")
    positions = positions_of(pair, names_of(tail), tail.d)
    if len(positions) != 2 or positions[0] == positions[1]:
        raise ValueError(f"pair must name two different variables, got {checks.show(pair)}")
    return positions


def _grid_of_k(tail: EmpiricalTail, largest_x: float, k: ArrayLike | None) -> checks.FloatArray:
    most = tail.n / max(largest_x, 1) * (1 if largest_x <= 1 else 1 - 1e-15)  # so that x stays within n/k
    if k is None:
        wanted = max(tail.k if k_is_automatic(tail) else 2 * tail.k, 6 * tail.n**0.5)
        top = min(max(min(wanted, tail.n / 2), tail.k), most)
        return np.geomspace(min(max(5, top / 100), top / 4, tail.k), top, 20)
    grid = np.unique(checks.real_array("k", k))
    if len(grid) < 2 or not (grid[0] > 0 and grid[-1] <= most * (1 + 2e-15)):
        raise ValueError(f"k must hold at least two different values in (0, {most:g}], got {checks.show(k)}")
    return np.minimum(grid, most)
