"""The pictures of the extremal tree."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._interface.tail import EmpiricalTail
from betatail.plot import _drawing, _panels, _tree_layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 120


def tree(tail: EmpiricalTail, *, ax: Axes | None = None) -> Axes:
    """The tree of `EmpiricalTail.tree`, with the strongest links darkest and thickest.

    The lengths of the edges mean nothing. Beyond 120 variables, only the 40 with most links are named.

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
    >>> data = bt.BrownResnick([0, 1, 2, 5], alpha=1, rho=2).sample(1000, rng=0)
    >>> ax = plot.tree(bt.EmpiricalTail(data, k=50))
    """
    edges = _core.spanning_tree(_variogram(tail, ax))
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection
    from matplotlib.colors import ListedColormap, Normalize

    ax, places = _drawing.axes(ax), _tree_layout.in_the_plane(edges)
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
    style, box = (
        _drawing.verbatim(*names),
        {"boxstyle": "round,pad=0.15", "fc": "white", "ec": _drawing.LIGHT_GREY},
    )
    for j in range(tail.d) if tail.d <= _MOST_NAMED else np.argsort(-links, kind="stable")[:40]:
        x, y = places[j]
        ax.text(
            x, y, names[j], ha="center", va="center", fontsize=max(9 * size, 5), bbox=box, zorder=3, **style
        )
    ax.margins(0.08)
    ax.set_axis_off()
    return ax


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
