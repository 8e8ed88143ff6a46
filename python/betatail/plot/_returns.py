"""Return curves and return levels, in the data's own units."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._interface import insight
from betatail._interface.joint import JointTail
from betatail._interface.response import Response
from betatail._result.estimate import Estimate
from betatail._tables.labels import position_of
from betatail.plot import _drawing
from betatail.plot._labels import label_points
from betatail.plot._marks import LINES, levels_over_peaks, once_in, record_rows, traced
from betatail.plot._response import draw_response
from betatail.plot._scales import fit_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DATED = 5  # episodes beside the curves


def return_curves(
    joint: JointTail,
    columns: Sequence[Hashable] | None = None,
    period: ArrayLike | None = None,
    *,
    probability: ArrayLike | None = None,
    at_least: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The return curves of two variables, over the data and the dates of their largest episodes.

    One curve has its band: the rarest that the record should pass about twice. Draw another alone to see
    its band. A heavy tail gets a logarithmic axis.

    Parameters
    ----------
    joint : JointTail
    columns : two names or positions, optional
        By default the first two variables.
    period, probability : array_like, optional
        A curve for each, as in `JointTail.return_curve`. By default up to three powers of ten that suit the
        record: years if it has rows a year, and else chances a row.
    at_least : {2, 1}, optional
        Both variables beyond a point of the curve, or either.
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
    >>> ax = plot.return_curves(joint, period=[1, 10])
    """
    _drawing.check_joint(joint, ax)
    if period is not None and probability is not None:
        raise TypeError("give period or probability, not both")
    columns = joint.columns[:2] if columns is None else columns
    in_years = probability is None and (period is not None or joint.per_year is not None)
    asked = period if in_years else probability
    if asked is None:
        curves = _usual_curves(joint, columns, at_least, in_years)
    else:
        name = "period" if in_years else "probability"
        values = checks.real_array(name, asked).ravel().tolist()
        if not values:
            raise ValueError(f"{name} is empty; give at least one, or leave it out")
        curves = {value: _curve(joint, columns, at_least, in_years, value) for value in values}
    return _draw_curves(ax, joint, columns, at_least, curves, in_years, _rarest_in_reach(curves, in_years))


def curve_through(
    ax: Axes, joint: JointTail, levels: Sequence[float], at_least: int | None, rarity: float, in_years: bool
) -> None:
    """The curve of the event at `levels`, whose period or chance is `rarity`, among the usual ones."""
    curves = _usual_curves(joint, joint.columns, at_least, in_years)
    main = _rarest_in_reach(curves, in_years)
    with contextlib.suppress(ValueError):  # The event may be too rare or too common to have a curve.
        own = _curve(joint, joint.columns, at_least, in_years, rarity)
        # A curve close by would only crowd its band.
        curves = {value: curve for value, curve in curves.items() if not 1 / 3 < value / rarity < 3}
        main = float(f"{rarity:.3g}")
        curves = dict(sorted({**curves, main: own}.items(), reverse=not in_years))
    _draw_curves(ax, joint, joint.columns, at_least, curves, in_years, main, levels)


def _curve(joint: JointTail, columns: Any, at_least: int | None, in_years: bool, value: float) -> Estimate:
    return joint.return_curve(columns, **{"period" if in_years else "probability": value}, at_least=at_least)


def _usual_curves(
    joint: JointTail, columns: Any, at_least: int | None, in_years: bool
) -> dict[float, Estimate]:
    rows = len(insight.paired_values(joint, columns, at_least)[0])
    values, curves = _usual(rows, joint.per_year if in_years else None).tolist(), {}
    for value in values:
        try:
            curves[value] = _curve(joint, columns, at_least, in_years, value)
        except ValueError:  # Of our own choices, the commonest may have episodes that merge.
            if value == values[-1]:
                raise
    return curves


def _rarest_in_reach(curves: dict[float, Estimate], in_years: bool) -> float:
    """Further out a band floods the picture. If no curve is in the record's reach, it is the commonest."""
    expected = {
        value: curve.years / value if in_years else curve.n.max() * value for value, curve in curves.items()
    }
    reached = [value for value in curves if expected[value] >= 1.5]
    return min(reached, key=expected.__getitem__) if reached else max(curves, key=expected.__getitem__)


def _draw_curves(
    ax: Axes | None,
    joint: JointTail,
    columns: Any,
    at_least: int | None,
    curves: dict[float, Estimate],
    in_years: bool,
    main: float,
    asked: Sequence[float] | None = None,
) -> Axes:
    pair = insight.pair_of(joint, columns)
    rows, windows = insight.paired_values(joint, columns, at_least)
    upper = np.array([insight.is_upper(joint, j) for j in pair])
    largest, dates = insight.largest_episodes(
        joint, pair, at_least or 2, curves[main].episode_gap, _DATED, lagged=windows
    )

    ax = _drawing.axes(ax)
    record_rows(ax, rows, "maxima within the lag" if windows else "rows")
    ax.plot(*largest.T, "o", color="black", markersize=5.5, zorder=4, label="the largest episodes")
    # The inner edge of the band is the low one for an upper side only.
    low, high = curves[main].confidence_interval
    band = np.concatenate([np.where(upper, low, high), np.where(upper, high, low)[::-1]])
    lines = itertools.cycle(LINES)
    for value, curve in curves.items():
        label = once_in(value, in_years)
        if value == main:
            ax.plot(*curve.estimate.T, color=_drawing.BLUE, linewidth=2, label=label)
            ax.fill(*band.T, label=f"its {100 * curve.confidence_level:g}% band", **_drawing.BAND)
        else:
            ax.plot(*curve.estimate.T, color="#444444", linewidth=1, linestyle=next(lines), label=label)
    star = np.reshape([] if asked is None else asked, (-1, 2))
    if len(star):
        ax.plot(*star.T, **_drawing.ASKED, label="the levels asked about")
    shown = np.concatenate([rows, star, *(curve.estimate for curve in curves.values())])
    fit_axis(ax, "x", joint, pair[0], shown[:, 0], band[:, 0])
    fit_axis(ax, "y", joint, pair[1], shown[:, 1], band[:, 1])
    _drawing.label_axes(ax, *(_drawing.variable_label(joint, j) for j in pair))
    _drawing.note_conditions(ax, joint)
    traces = [traced(curve.estimate) for curve in curves.values()]
    label_points(ax, largest, dates, np.concatenate([np.repeat(star, 20, axis=0), *traces]))
    _drawing.legend(ax, columns=3 if ax.bbox.width > 4.5 * ax.figure.dpi else 2)
    return ax


def return_levels(
    joint: JointTail | Response, column: Hashable | None = None, *, ax: Axes | None = None
) -> Axes:
    """The return levels of one variable or of a response, with their band, over the peaks of its episodes.

    Peaks that stray from the band speak against the fitted tail. Without rows a year, or under `given`, the
    axis is in rows. The largest peaks are dated, and a heavy tail gets a logarithmic axis.

    Parameters
    ----------
    joint : JointTail or Response
    column : name or position, optional
        Of a JointTail, by default the first variable.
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
    >>> ax = plot.return_levels(joint, 1)
    >>> ax = plot.return_levels(joint.response({0: 1, 1: 2}))
    """
    if isinstance(joint, Response):
        _drawing.check_axes(ax)
        if column is not None:
            raise TypeError("a response has no columns to choose from; leave out column")
        return draw_response(ax, joint)
    _drawing.check_joint(joint, ax)
    j = 0 if column is None else position_of(column, joint.columns, joint.d, "column")
    return draw_levels(ax, joint, j)


def draw_levels(ax: Axes | None, joint: JointTail, j: int, asked: float | None = None) -> Axes:
    peaks, waits = insight.observed_levels(joint, j)
    grid = np.geomspace(waits[-1], 10 * waits[0], 60)
    fitted, low, high = insight.levels_at(joint, j, grid)

    ax = _drawing.axes(ax)
    levels_over_peaks(ax, grid, (fitted, low, high), waits, peaks, [] if asked is None else [asked])
    shown = np.concatenate([peaks, fitted, [] if asked is None else [asked]])
    fit_axis(ax, "y", joint, j, shown, np.r_[low, high])
    lines = [
        np.column_stack([grid, np.full(len(grid), line)]) for line in (fitted, asked) if line is not None
    ]
    _date_peaks(ax, joint, j, np.column_stack([waits, peaks]), np.vstack(lines))
    axis = "one row in" if joint.per_year is None else "return period (years)"
    _drawing.label_axes(ax, axis, _drawing.variable_label(joint, j))
    _drawing.note_conditions(ax, joint)
    _drawing.legend(ax)
    return ax


def _date_peaks(
    ax: Axes, joint: JointTail, j: int, peaks: checks.FloatArray, line: checks.FloatArray
) -> None:
    gap = insight.own_gap(joint, j) if joint.per_year else 0
    values, dates = insight.largest_episodes(joint, [j], 1, gap, min(3, len(peaks)))
    # Where the core left rows out, the table's largest value may be none of the peaks.
    same = np.flatnonzero(values[:, 0] == peaks[: len(values), 1])
    if len(same):
        label_points(ax, peaks[same], [dates[i] for i in same], np.vstack([peaks[:50], line]), 7)


def _usual(rows: int, per_year: float | None) -> checks.FloatArray:
    """The last is the first power of ten beyond the record."""
    rarest = np.ceil(np.log10(rows / (per_year or 1)))
    powers: checks.FloatArray = 10 ** (rarest + np.array([-2.0, -1, 0]))
    if not per_year:
        return 1 / powers[powers > 1]
    return powers[1:] if rarest == 1 else powers  # a tenth of a year lies in the bulk of the data
