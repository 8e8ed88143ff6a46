"""Design events over the record: those of a response, or those on a return curve."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.warning import silenced
from betatail._interface import insight
from betatail._interface.events import one_of
from betatail._interface.formula import UnforeseenColumnError
from betatail._interface.joint import JointTail
from betatail._interface.response import Response
from betatail.plot import _drawing, _marks
from betatail.plot._labels import label_points
from betatail.plot._scales import fit_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWS = 100


def design_events(
    of: Response | JointTail,
    columns: Sequence[Hashable] | None = None,
    period: ArrayLike | None = None,
    *,
    p: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Design events in the plane of two variables, over the data.

    Those of a response have their intervals. If it depends on these two variables alone, each lies on the
    line along which the response is at its return level. Those of a `JointTail` are the likeliest points of
    its return curves, among draws that show how much likelier they are than the rest.

    Parameters
    ----------
    of : Response or JointTail
    columns : two names or positions, optional
        By default the first two variables, starting with those that a response uses.
    period, p : float or array_like, optional
        In years, by default 10 and 100. For a response, a chance a row will do instead.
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
    >>> ax = plot.design_events(joint.response({0: 1, 1: 2}), period=[1, 10])
    """
    _drawing.check_axes(ax)
    if not isinstance(of, Response | JointTail):
        raise TypeError(f"of must be a Response or a JointTail, got {checks.show(of)}")
    argument, value, _ = one_of(period=(10, 100) if period is None and p is None else period, p=p)
    rarities = checks.real_array(argument, value).ravel()
    if not rarities.size:
        raise ValueError(f"{argument} is empty; give at least one, or leave it out")
    joint = of._joint if isinstance(of, Response) else of
    if columns is None:
        order = dict.fromkeys([*(of._formula.columns if isinstance(of, Response) else ()), *range(joint.d)])
        columns = [joint.columns[j] for j in order][:2]
    pair = insight.pair_of(joint, columns)
    if isinstance(of, Response):
        return draw_design(ax, of, pair, argument, rarities)
    if p is not None:
        raise TypeError("design events on a return curve are stated by period; leave out p")
    return _on_curves(ax, joint, columns, pair, rarities)


def draw_design(
    ax: Axes | None, response: Response, pair: list[int], argument: str, rarities: FloatArray
) -> Axes:
    """`argument` is "period" or "p"."""
    found = response.design_event(**{argument: rarities})
    with silenced():  # The same has just been said.
        levels = response.return_level(**{argument: rarities}).estimate
    events, low, high = (values[:, pair] for values in (found.estimate, *found.confidence_interval))
    ax = _frame(ax, response._joint, pair, events, np.concatenate([low, high]))
    bars = []
    for (x, y), least, most in zip(events, low, high, strict=True):
        bars += [np.array([[least[0], y], [most[0], y]]), np.array([[x, least[1]], [x, most[1]]])]
    for bar in bars:
        ax.plot(*bar.T, color=_drawing.VERMILION, linewidth=1.2, zorder=4)
    names = [_marks.once_in(rarity, argument == "period") for rarity in rarities]
    lines = []
    if set(response._formula.columns) <= set(pair):
        lines = _lines_of_level(ax, response, pair, levels)
    for line, level, style in zip(lines, levels, itertools.cycle(["-", *_marks.LINES])):
        label = f"response at {_marks.short(level)}"
        ax.plot(*line.T, color=_drawing.BLUE, linewidth=1.6, linestyle=style, label=label)
    label = f"design events, with {100 * found.confidence_level:g}% intervals"
    _finish(ax, events, label, names, [*lines, *map(_marks.traced, bars)])
    return ax


def _on_curves(
    ax: Axes | None, joint: JointTail, columns: Sequence[Hashable], pair: list[int], periods: FloatArray
) -> Axes:
    events = joint.design_events(columns, periods).estimate
    with silenced():
        curves = joint.return_curve(columns, periods).estimate
        draws = joint.design_events(columns, periods, n=_DRAWS).estimate.reshape(-1, 2)
    ax = _frame(ax, joint, pair, np.concatenate([events, *curves]), np.empty((0, 2)))
    for i, curve in enumerate(curves):
        ax.plot(*curve.T, color="#444444", linewidth=1, label="return curves" * (i == 0))
    ax.plot(*draws.T, "o", color=_drawing.BLUE, alpha=0.4, ms=5, mew=0, label="draws by the density")
    names = [_marks.once_in(period) for period in periods]
    _finish(ax, events, "the likeliest points", names, [_marks.traced(curve) for curve in curves])
    return ax


def _frame(ax: Axes | None, joint: JointTail, pair: list[int], shown: FloatArray, band: FloatArray) -> Axes:
    rows = np.column_stack([insight.values_of(joint, j) for j in pair])
    rows = rows[np.isfinite(rows).all(axis=1)]
    ax = _drawing.axes(ax)
    _marks.record_rows(ax, rows)
    shown = np.concatenate([rows, shown])
    fit_axis(ax, "x", joint, pair[0], shown[:, 0], band[:, 0])
    fit_axis(ax, "y", joint, pair[1], shown[:, 1], band[:, 1])
    # A response may drive a variable far out on its harmless side, which `fit_axis` would cut off.
    for limits, own in ((ax.set_xlim, shown[len(rows) :, 0]), (ax.set_ylim, shown[len(rows) :, 1])):
        (low, high), own = limits(), own[np.isfinite(own)]
        least, most = own.min(initial=low), own.max(initial=high)
        limits(least - 0.1 * (low - least), most + 0.1 * (most - high))
    _drawing.label_axes(ax, *(_drawing.variable_label(joint, j) for j in pair))
    _drawing.note_conditions(ax, joint)
    return ax


def _finish(ax: Axes, events: FloatArray, label: str, names: list[str], avoid: list[FloatArray]) -> None:
    ax.plot(*events.T, **_drawing.ASKED, label=label)
    rows = np.asarray(ax.lines[0].get_xydata())
    avoid = [*avoid, rows[:: 1 + len(rows) // 20_000]]
    known = np.flatnonzero(np.isfinite(events).all(axis=1))
    label_points(ax, events[known], [names[i] for i in known], np.concatenate(avoid), distances=(20, 32, 48))
    _drawing.legend(ax)


def _lines_of_level(ax: Axes, response: Response, pair: list[int], levels: FloatArray) -> list[FloatArray]:
    """For each level, the points in view that give it, with NaN between the pieces of the line."""
    from contourpy import contour_generator  # Matplotlib depends on it.

    joint, grids = response._joint, []
    for j, axis, limits in zip(pair, (ax.xaxis, ax.yaxis), (ax.get_xlim(), ax.get_ylim()), strict=True):
        # The function need not hold past a bound of the record, as for rain below 0.
        values, (low, high) = insight.values_of(joint, j), limits
        low, high = (
            max(low, 0) if np.nanmin(values) >= 0 else low,
            min(high, 0) if np.nanmax(values) <= 0 else high,
        )
        scale = axis.get_transform()
        first, last = scale.transform(np.array([low, high]))
        grids.append(scale.inverted().transform(np.linspace(first, last, 200)))
    x, y = np.meshgrid(*grids)
    try:
        with np.errstate(all="ignore"):
            heights = response._formula.on(pair)(np.column_stack([x.ravel(), y.ravel()]))
    except (ValueError, UnforeseenColumnError):  # The events can be drawn without their lines.
        return []
    lines = contour_generator(x, y, np.ma.masked_invalid(heights.reshape(x.shape)), line_type="Separate")
    gap = np.full((1, 2), np.nan)
    return [
        np.vstack([gap, *(np.vstack([np.asarray(piece), gap]) for piece in lines.lines(level))])
        for level in levels
    ]
