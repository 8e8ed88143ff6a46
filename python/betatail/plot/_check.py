"""The picture of a check on held-out years."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from betatail._base import checks
from betatail._result.check import LATER, RANDOM, Check
from betatail.plot import _drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_HEADINGS = {True: "The check passed", False: "The check failed", None: "The record is too short to judge"}


def check(result: Check, *, ax: Axes | None = None) -> Axes:
    """The episodes counted in held-out years, against those predicted and the range that chance allows.

    Parameters
    ----------
    result : Check
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import betatail as bt
    >>> from betatail import plot
    >>> ax = plot.check(bt.JointTail(bt.Logistic(0.5).sample(5000, rng=0), per_year=365).check())
    """
    _drawing.check_axes(ax)
    if not isinstance(result, Check):
        raise TypeError(f"result must be a Check, got {checks.show(result)}; use joint.check()")
    ax, rows = _drawing.axes(ax), result._rows
    if not rows:
        text = textwrap.fill(_drawing.shorten(result._verdict, 300), 50)
        ax.text(0.5, 0.5, text, ha="center", va="center", transform=ax.transAxes, **_drawing.verbatim(text))
        ax.set_axis_off()
        return ax
    half = len(rows) // 2
    x = np.arange(len(rows)) + (np.arange(len(rows)) >= half)
    low, high, predicted, counted, agrees = (
        np.array([getattr(row, name) for row in rows])
        for name in ("low", "high", "predicted", "counted", "agrees")
    )
    ax.bar(x, high - low, 0.55, low, label="allowed by chance", **_drawing.BAND)
    ax.hlines(predicted, x - 0.275, x + 0.275, color=_drawing.BLUE, linewidth=2, label="predicted")
    for shown, marker, colour, label in (
        (agrees, "o", "black", "counted"),
        (~agrees, "X", _drawing.VERMILION, "counted, outside the range"),
    ):
        if shown.any():
            ax.plot(x[shown], counted[shown], marker, color=colour, markersize=7, clip_on=False, label=label)
    # On this scale chance gives every count the same spread, and a count of 0 has a place.
    ax.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
    top = 1.3 * max(high.max(), counted.max(), 4)
    ticks = [digit * 10**power for power in range(9) for digit in (1, 2, 5)]
    ax.set_yticks([0, *(tick for tick in ticks if top / 150 < tick < top)])
    ax.set_ylim(0, top)
    ax.set_xticks(x, [f"{row.period:g}" for row in rows])
    ax.axvline(half, color=_drawing.LIGHT_GREY, linewidth=1)
    headings = {RANDOM: "random years", LATER: f"later years\n{result._halves[1]}"}
    for held_out, middle in ((RANDOM, x[:half].mean()), (LATER, x[half:].mean())):
        ax.text(middle, 0.98, headings[held_out], ha="center", va="top", transform=ax.get_xaxis_transform())
    ax.set_title(_HEADINGS[result.passed], fontsize=10, fontweight="bold")
    _drawing.label_axes(ax, "level, by its period in the record (years)", "episodes in held-out years")
    _drawing.legend(ax, columns=4)
    return ax


def check_figure(result: Check, title: str, warnings: Sequence[str]) -> Figure:
    """A page made without pyplot, so that it needs no display and leaves no state."""
    _drawing.require_matplotlib()
    from matplotlib.figure import Figure

    from betatail.plot._summary import note_warnings

    figure = Figure(figsize=(8.27, 5.8), layout="constrained")
    lines = [_drawing.shorten(line, 90) for line in (title, f"Episodes in which {result._event}")]
    heading = "\n".join(lines)
    figure.suptitle(heading, fontsize=11, linespacing=1.5, **_drawing.verbatim(heading))
    note_warnings(figure, warnings)
    ax = check(result, ax=figure.add_subplot())
    if result._rows:
        verdict = textwrap.fill(result._verdict, 115)
        ax.set_title(verdict, fontsize=9, fontweight="normal", linespacing=1.3, **_drawing.verbatim(verdict))
    return figure
