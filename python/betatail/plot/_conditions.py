"""A return level and chi, each through time."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.terms import name_columns
from betatail._base.warning import silenced
from betatail._interface import changes, conditions, insight
from betatail._interface.joint import JointTail
from betatail._tables.labels import position_of
from betatail.plot import _drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DATES = 13


def level_over_time(
    joint: JointTail,
    column: Hashable | None = None,
    period: float = 10,
    *,
    until: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """One variable's return level under its trend, with its band, over the extreme of each year.

    Parameters
    ----------
    joint : JointTail
        With a `trend` and dates. Its other conditions hold throughout.
    column : name or position, optional
        By default the first variable with a trend.
    period : float
        In years.
    until : year or date, optional
        By default the date that `joint` answers for, or the record's end if that is later.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> import betatail as bt
    >>> from betatail import plot
    >>> sea = np.random.default_rng(0).gumbel(size=7300) + np.arange(7300) / 3650
    >>> joint = bt.JointTail(pd.Series(sea, pd.date_range("2000", periods=7300)), trend=True)
    >>> ax = plot.level_over_time(joint, until="2030")
    """
    _drawing.check_joint(joint, ax)
    trending, now = joint._settings["trend"], conditions.conditions_of(joint)
    j = (trending or [0])[0] if column is None else position_of(column, joint.columns, joint.d, "column")
    times = joint._source.times()
    if j not in trending or now.date is None or times is None:
        raise ValueError(
            f"a level through time needs dates, and a trend in {name_columns([joint.columns[j]])}; "
            "give JointTail both"
        )
    period = checks.real("period", period)
    first, last = times.min(), times.max()
    end = max(last, now.date) if until is None else conditions.seconds_of(until)
    if end <= first:
        raise ValueError(f"until must come after the record's first day, got {checks.show(until)}")

    def level(seconds: float) -> list[float]:
        found = joint.under(date=conditions.date_of(seconds)).return_level({joint.columns[j]: period})
        return [found.estimate[0], *np.ravel(found.confidence_interval)]

    grid = np.linspace(first, end, _DATES)
    with silenced():  # The last date speaks for all.
        levels = [level(seconds) for seconds in grid[:-1]]
    estimate, low, high = np.transpose([*levels, level(end)])

    ax = _drawing.axes(ax)
    ax.fill_between(_years(grid), low, high, **_drawing.BAND)
    label = f"{period:g}-year level, by a {conditions.form_of(joint, j)}"
    ax.plot(_years(grid), estimate, color=_drawing.BLUE, label=label)
    in_scenario = now.scale[j] * joint._source.values(j) + now.shift[j]
    values = np.where(np.isnan(insight.values_of(joint, j)), np.nan, in_scenario)
    rows = _yearly_extremes(times, values if insight.is_upper(joint, j) else -values)
    ax.plot(_years(times[rows]), values[rows], ".", color="black", markersize=4, label="each year's extreme")
    if end > last:
        ax.axvline(float(_years(last)), label="the data end", **_drawing.BOUND)
    _drawing.label_axes(ax, "year", _drawing.variable_label(joint, j))
    _drawing.note_conditions(ax, joint, date=False)
    ax.locator_params(axis="x", integer=True)
    _drawing.legend(ax, columns=3)
    return ax


def chi_over_time(
    joint: JointTail,
    p: float,
    window: Any,
    columns: Sequence[Hashable] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A pair's chi in one window after another, with its intervals and the test of no change.

    Parameters
    ----------
    joint : JointTail
    p, window, columns
        As in `JointTail.chi_over_time`.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> ax = plot.chi_over_time(bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=0)), 0.05, 2000)
    """
    _drawing.check_joint(joint, ax)
    p = checks.real("p", p)
    chi, ends = changes.chi_over_time(joint, p, window, columns)
    pair = [0, 1] if columns is None else insight.pair_of(joint, columns)
    dated = joint._compiled.is_dated()
    edges = _years(np.array(ends)) if dated else np.array(ends)
    low, high = chi.confidence_interval

    ax = _drawing.axes(ax)
    band = f"{100 * chi.confidence_level:g}% intervals"
    ax.fill_between(
        np.repeat(edges, 2)[1:-1], np.repeat(low, 2), np.repeat(high, 2), label=band, **_drawing.BAND
    )
    label = f"estimate (no change: p = {chi.pvalue:.2g})"
    ax.hlines(chi.estimate, edges[:-1], edges[1:], color=_drawing.BLUE, linewidth=2, label=label)
    ax.axhline(p, label="independence", **_drawing.BOUND)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(0, 1))
    ax.locator_params(axis="x", integer=True)
    first, second = (_drawing.variable_label(joint, j) for j in pair)
    _drawing.label_axes(
        ax, "year" if dated else "row", f"χ of {first} and {second}\nat the most extreme {100 * p:g}%"
    )
    _drawing.note_conditions(ax, joint, date=False)
    _drawing.legend(ax, columns=3)
    return ax


def _years(seconds: Any) -> FloatArray:
    return np.asarray(1970 + seconds / changes.YEAR_SECONDS)


def _yearly_extremes(seconds: FloatArray, values: FloatArray) -> Any:
    """The row of each year's greatest value."""
    rows = np.flatnonzero(~np.isnan(values))
    rows = rows[np.argsort(-values[rows], kind="stable")]
    return rows[np.unique(seconds[rows].astype("M8[s]").astype("M8[Y]"), return_index=True)[1]]
