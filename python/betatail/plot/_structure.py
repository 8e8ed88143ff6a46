"""The pictures of the extremal tree."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._interface.tail import EmpiricalTail
from betatail.plot import _drawing, _panels, _tree_layout
from betatail.plot._labels import label_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 120
_NORTH = re.compile(r"(?i)(lat|latitude|y|north|northing)([ _.(\[].*)?")


def tree(tail: EmpiricalTail, locations: ArrayLike | None = None, *, ax: Axes | None = None) -> Axes:
    """The tree of `EmpiricalTail.tree`, with the strongest links darkest and thickest.

    Beyond 120 variables, only the 40 with most links are named.

    Parameters
    ----------
    tail : EmpiricalTail
    locations : array_like, shape (d, 2), optional
        The site of each variable, by a frame's index or else in order, for a map. A frame's columns `lon` and
        `lat` are degrees, in either order. Without locations, the lengths of the edges mean nothing.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> data = bt.BrownResnick([0, 1, 2, 5], alpha=1, rho=2).sample(1000, rng=0)
    >>> ax = plot.tree(bt.EmpiricalTail(data, k=50))
    """
    edges = _core.spanning_tree(_variogram(tail, ax))
    places = _tree_layout.in_the_plane(edges) if locations is None else _on_a_map(tail, locations)
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap, Normalize

    ax = _drawing.axes(ax)
    ends, weights = np.array([edge[:2] for edge in edges]), np.array([edge[2] for edge in edges])
    heaviest, size = weights.max() or 1, float(np.clip(5 / np.sqrt(tail.d), 0.3, 1))
    lines = LineCollection(
        list(places[ends]),
        array=weights,
        cmap=ListedColormap(colormaps["viridis"](np.linspace(0, 0.9, 64))),  # its last yellow is too faint
        norm=Normalize(0, heaviest),
        linewidths=size * (5 - 3.5 * weights / heaviest),
    )
    ax.add_collection(lines)
    ax.scatter(places[:, 0], places[:, 1], s=25 * size**2, color=_drawing.GREY, zorder=2)
    ax.figure.colorbar(
        lines, ax=ax, label="variogram (small: extreme together)", location="bottom", shrink=0.5
    )
    names, links = _drawing.labels(tail.columns, 20), np.bincount(ends.ravel())
    named = np.arange(tail.d) if tail.d <= _MOST_NAMED else np.argsort(-links, kind="stable")[:40]
    ax.margins(0.08)
    if locations is not None:
        _frame_map(ax, places, _axis_names(locations))
        on_edges = np.linspace(places[ends[:, 0]], places[ends[:, 1]], 5)[1:-1].reshape(-1, 2)
        label_points(ax, places[named], [names[j] for j in named], on_edges, max(9 * size, 7), (4, 12, 22))
        return ax
    style, box = (
        _drawing.verbatim(*names),
        {"boxstyle": "round,pad=0.15", "fc": "white", "ec": _drawing.LIGHT_GREY},
    )
    for j in named:
        x, y = places[j]
        ax.text(
            x, y, names[j], ha="center", va="center", fontsize=max(9 * size, 5), bbox=box, zorder=3, **style
        )
    ax.set_axis_off()
    return ax


def _on_a_map(tail: EmpiricalTail, locations: ArrayLike) -> FloatArray:
    sites = _drawing.sites_of(tail, locations)
    if sites.shape[1] != 2:
        raise ValueError(f"locations must have two coordinates for a map, got shape {sites.shape}")
    names = _axis_names(locations)
    return sites[:, ::-1] if names and names != list(getattr(locations, "columns", ())) else sites


def _axis_names(locations: ArrayLike) -> list[str]:
    """A frame's own, with east first."""
    names = [name for name in getattr(locations, "columns", ()) if isinstance(name, str)]
    return sorted(names, key=lambda name: bool(_NORTH.fullmatch(name))) if len(names) == 2 else []


def _frame_map(ax: Axes, places: FloatArray, names: list[str]) -> None:
    in_degrees = bool(names) and names[1].lower().startswith("lat")
    if in_degrees and np.abs(places[:, 1]).max() > 90:
        raise ValueError(f"locations must have latitudes from -90 to 90, got {np.abs(places[:, 1]).max():g}")
    # A degree of longitude shrinks towards the poles.
    ax.set_aspect(1 / max(np.cos(np.radians(places[:, 1].mean())), 0.05) if in_degrees else 1, "datalim")
    ax.autoscale_view()
    _drawing.label_axes(ax, *(_drawing.shorten(name, 48) for name in names or ("x", "y")))


def tree_heatmap(tail: EmpiricalTail, *, ax: Axes | None = None) -> Axes:
    """`chi_heatmap` with the variables in the order of the tree, so that groups show as blocks.

    Parameters
    ----------
    tail : EmpiricalTail
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> data = bt.BrownResnick([0, 9, 1, 8], alpha=1, rho=2).sample(1000, rng=0)
    >>> ax = plot.tree_heatmap(bt.EmpiricalTail(data, k=50))
    """
    variogram = _variogram(tail, ax)
    order, names = (
        _tree_layout.in_a_row(_core.spanning_tree(variogram), variogram),
        _drawing.labels(tail.columns),
    )
    chi = tail.chi()[np.ix_(order, order)]
    return _panels.heatmap(_drawing.axes(ax), chi, [names[j] for j in order])


def _variogram(tail: object, ax: object) -> FloatArray:
    _drawing.check_axes(ax)
    if not isinstance(tail, EmpiricalTail):
        raise TypeError(f"tail must be an EmpiricalTail, got {checks.show(tail)}; use EmpiricalTail(data)")
    return tail.variogram()
