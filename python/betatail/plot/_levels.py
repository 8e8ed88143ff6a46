"""Chi against the level: what the record shows, and how the estimate goes on beyond it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from betatail._interface import insight
from betatail._interface.joint import JointTail
from betatail.plot import _drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEPS = 6  # to a power of ten


def chi_vs_level(joint: JointTail, *, pair: Sequence[Hashable] | None = None, ax: Axes | None = None) -> Axes:
    """How often one of two variables is beyond its level when the other is, as the level grows rarer.

    Dots are the record's own counts, and shrink with the rows behind them. The estimate and its band go on
    past the end of the data, to a level some thirty times rarer.

    Parameters
    ----------
    joint : JointTail
    pair : two names or positions, optional
        By default the first two variables.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> ax = plot.chi_vs_level(bt.JointTail(bt.Logistic(0.5).sample(2000, rng=0)))
    """
    _drawing.check_joint(joint, ax)
    if joint.d < 2:
        raise ValueError("chi needs at least 2 variables, got 1")
    return against_level(ax, joint, [0, 1] if pair is None else insight.pair_of(joint, pair, "pair"))


def against_level(ax: Axes | None, joint: JointTail, pair: list[int]) -> Axes:
    """`pair` holds positions."""
    from matplotlib import ticker

    rows = int(np.sum(~np.isnan([insight.values_of(joint, j) for j in pair]).any(axis=0)))
    steps = np.arange(_STEPS // 2 + 1, int(_STEPS * math.log10(30 * max(rows, 1))) + 1)
    wait = 10.0 ** (steps / _STEPS)
    chi = insight.chi_of_pair(joint, pair, 1 / wait)
    ax = _drawing.axes(ax)
    counted = (steps % 2 == 0) & (chi.n >= 1)
    ax.scatter(
        wait[counted],
        chi.observed[counted] / chi.n[counted],
        s=np.clip(5 * np.sqrt(chi.n[counted]), 7, 36),
        color=_drawing.VERMILION,
        linewidths=0,
        zorder=3,
        clip_on=False,
        label="counted in the record",
    )
    ax.plot(wait, chi.estimate, color=_drawing.BLUE, label="estimate")
    band = f"{100 * chi.confidence_level:g}% pointwise band"
    ax.fill_between(wait, *chi.confidence_interval, label=band, **_drawing.BAND)
    ax.plot(wait, 1 / wait, label="independence", **_drawing.BOUND)
    ax.axvline(rows, color=_drawing.GREY, linestyle="--", linewidth=1, label=f"the data end: {rows:,} rows")
    ax.set(xscale="log", xlim=(wait[0], wait[-1]), ylim=(0, 1))
    ax.xaxis.set_major_formatter(
        lambda value, _: f"{value:,.0f}" if value < 1e6 else f"$10^{{{math.log10(value):.0f}}}$"
    )
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    first, second = (_drawing.variable_label(joint, j) for j in pair)
    joined = "\n" if len(first + second) > 28 else " "
    _drawing.label_axes(ax, "level: each is beyond it in 1 row of …", f"χ of {first}{joined}and {second}")
    _drawing.note_conditions(ax, joint)
    _drawing.legend(ax, columns=3)
    return ax
