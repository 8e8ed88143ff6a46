"""Return curves and return levels, in the data's own units."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._interface import insight
from betatail._interface.joint import JointTail
from betatail._tables.labels import position_of
from betatail.plot import _drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = (_drawing.BLUE, "#009E73", _drawing.VERMILION, "#CC79A7")
_LINES = ("-", "--", "-.", ":")


def return_curves(
    joint: JointTail,
    columns: Sequence[Hashable] | None = None,
    period: ArrayLike | None = None,
    *,
    probability: ArrayLike | None = None,
    at_least: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The return curves of two variables, with their bands, over the data.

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
    pair = insight.pair_of(joint, columns)
    rows, windows = insight.paired_values(joint, columns, at_least)
    x, y = rows.T
    in_years = probability is None and (period is not None or joint.per_year is not None)
    asked = period if in_years else probability
    values = _usual(joint, len(x)) if asked is None else checks.real_array("period", asked).ravel()

    curves = []
    for value in values:
        try:
            rarity = {"period" if in_years else "probability": value}
            curves.append((value, joint.return_curve(columns, **rarity, at_least=at_least)))
        except ValueError:  # Of our own choices, the commonest may have episodes that merge.
            if asked is not None or value == values[-1]:
                raise

    ax = _drawing.axes(ax)
    size = 2.5 if len(x) > 20_000 else 4.5
    _scatter(
        ax,
        x,
        y,
        color=_drawing.LIGHT_GREY,
        markersize=size,
        label="maxima within the lag" if windows else "rows",
    )
    for i, (value, curve) in enumerate(curves):
        colour, (low, high) = _COLOURS[i % 4], curve.confidence_interval
        # The inner edge of the band is the low one for an upper side only.
        upper = np.array([insight.is_upper(joint, j) for j in pair])
        inner, outer = np.where(upper, low, high), np.where(upper, high, low)
        ax.fill(*np.concatenate([inner, outer[::-1]]).T, **{**_drawing.BAND, "color": colour, "alpha": 0.15})
        label = f"once in {value:,g} year{'s' * bool(value != 1)}" if in_years else f"chance {value:g} a row"
        ax.plot(*curve.estimate.T, color=colour, linestyle=_LINES[i % 4], label=label)
    for limit, data, k in ((ax.set_xlim, x, 0), (ax.set_ylim, y, 1)):
        shown = np.concatenate([data, *(curve.estimate[:, k] for _, curve in curves)])
        limit(*_span(_towards_extremes(shown, np.median(data), insight.is_upper(joint, pair[k]))))
    _drawing.label_axes(ax, *(_drawing.variable_label(joint, j) for j in pair))
    _drawing.legend(ax)
    return ax


def return_levels(joint: JointTail, column: Hashable | None = None, *, ax: Axes | None = None) -> Axes:
    """One variable's return levels, with their band, over the peaks of its episodes.

    Peaks that stray from the band speak against the fitted tail. Without rows a year, the axis is in rows.

    Parameters
    ----------
    joint : JointTail
    column : name or position, optional
        By default the first variable.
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
    """
    _drawing.check_joint(joint, ax)
    j = 0 if column is None else position_of(column, joint.columns, joint.d, "column")
    peaks, waits = insight.observed_levels(joint, j)
    grid = np.geomspace(waits[-1], 10 * waits[0], 60)
    fitted, low, high = insight.levels_at(joint, j, grid)

    ax = _drawing.axes(ax)
    ax.fill_between(grid, low, high, **_drawing.BAND)
    ax.plot(grid, fitted, color=_drawing.BLUE, label="fitted, with its interval")
    _scatter(ax, waits, peaks, color="black", markersize=4, label="observed")
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    ax.set_ylim(*_span(np.concatenate([peaks, fitted])))
    axis = "one row in" if joint.per_year is None else "return period (years)"
    _drawing.label_axes(ax, axis, _drawing.variable_label(joint, j))
    _drawing.legend(ax)
    return ax


def _usual(joint: JointTail, rows: int) -> checks.FloatArray:
    """The last is the first power of ten beyond the record."""
    rarest = np.ceil(np.log10(rows / (joint.per_year or 1)))
    powers: checks.FloatArray = 10 ** (rarest + np.array([-2.0, -1, 0]))
    if not joint.per_year:
        return 1 / powers[powers > 1]
    return powers[1:] if rarest == 1 else powers  # a tenth of a year lies in the bulk of the data


def _towards_extremes(values: checks.FloatArray, middle: float, upper: bool) -> checks.FloatArray:
    """Without a long tail on the harmless side, such as the floods in a picture of low flows."""
    reach = 1.5 * abs((values.max() if upper else values.min()) - middle)
    return np.clip(values, middle - reach, middle + reach) if reach > 0 else values


def _span(values: checks.FloatArray) -> tuple[float, float]:
    """A band may leave the picture, lest it squeeze the data into a corner."""
    low, high = float(values.min()), float(values.max())
    room = 0.08 * (high - low) or 1
    return low - room, high + room


def _scatter(ax: Axes, x: checks.FloatArray, y: checks.FloatArray, **style: Any) -> None:
    ax.plot(x, y, ".", markeredgewidth=0, rasterized=len(x) > _drawing.MOST_VECTOR_MARKERS, **style)
