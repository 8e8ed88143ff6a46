"""Environmental contours over the record."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._interface import insight
from betatail._interface.joint import JointTail
from betatail._result.estimate import Estimate
from betatail.plot import _drawing, _marks
from betatail.plot._labels import label_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def contours(
    joint: JointTail,
    columns: Sequence[Hashable] | None = None,
    period: ArrayLike = (1, 10, 100),
    *,
    ax: Axes | None = None,
) -> Axes:
    """Environmental contours of two variables, over the data.

    The longest period's contour has its band, and its points at which each variable is most extreme. The axes
    are straight, so that a contour stays convex.

    Parameters
    ----------
    joint : JointTail
    columns : two names or positions, optional
        By default the first two variables.
    period : float or array_like
        In years, with a contour for each, as in `JointTail.contour`.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import numpy as np
    >>> import betatail as bt
    >>> from betatail import plot
    >>> joint = bt.JointTail(np.log(bt.Logistic(0.5).sample(5000, rng=0)), per_year=365)
    >>> ax = plot.contours(joint, period=[1, 10])
    """
    _drawing.check_joint(joint, ax)
    columns = joint.columns[:2] if columns is None else columns
    periods = np.unique(checks.real_array("period", period))
    found = joint.contour(columns, periods)
    return draw_contours(ax, joint, insight.pair_of(joint, columns), periods, found)


def draw_contours(
    ax: Axes | None, joint: JointTail, pair: list[int], periods: FloatArray, found: Estimate
) -> Axes:
    """`periods` rise, and `found` has a contour for each."""
    rows = np.column_stack([insight.values_of(joint, j) for j in pair])
    rows = rows[np.isfinite(rows).all(axis=1)]
    longest, (inner, outer) = found.estimate[-1], (edges[-1] for edges in found.confidence_interval)
    ends = np.array([insight.end_of(longest, k, insight.is_upper(joint, j)) for k, j in enumerate(pair)])
    ends = ends[: 2 - np.allclose(*ends)]

    ax = _drawing.axes(ax)
    _marks.record_rows(ax, rows)
    for period, curve, line in zip(periods[:-1], found.estimate, itertools.cycle(_marks.LINES)):
        ax.plot(*curve.T, color="#222222", linewidth=1, linestyle=line, label=_marks.once_in(period))
    ax.plot(*longest.T, color=_drawing.BLUE, linewidth=2, label=_marks.once_in(periods[-1]))
    # The inner edge runs the other way round, which leaves a hole in the fill.
    band = np.concatenate([outer, inner[::-1]])
    ax.fill(*band.T, label=f"its {100 * found.confidence_level:g}% band", **_drawing.BAND)
    if len(outside := rows[~_is_inside(rows, longest)]):
        _marks.scatter(ax, *outside.T, color="black", markersize=6, zorder=4, label="rows outside it")
    ax.plot(*ends.T, **_marks.STAR, label="its most extreme points")
    shown = np.concatenate([rows, longest])
    for limits, own, edge in zip(("xlim", "ylim"), shown.T, outer.T, strict=True):
        span = float(np.ptp(own))
        edge = np.r_[own, np.clip(edge, own.min() - span / 2, own.max() + span / 2)]
        ax.set(**{limits: (edge.min() - span / 20, edge.max() + span / 12)})
    _drawing.label_axes(ax, *(_drawing.variable_label(joint, j) for j in pair))
    _drawing.note_conditions(ax, joint)
    texts = [f"({_marks.short(x)}, {_marks.short(y)})" for x, y in ends]
    label_points(ax, ends, texts, np.concatenate([*found.estimate, outside]))
    _marks.legend(ax)
    return ax


def _is_inside(rows: FloatArray, contour: FloatArray) -> NDArray[np.bool_]:
    """A row on the contour, as a dry day is, counts as inside."""
    from matplotlib.path import Path

    centre = contour.mean(axis=0)
    return Path((contour - centre) * (1 + 1e-6)).contains_points(rows - centre)
