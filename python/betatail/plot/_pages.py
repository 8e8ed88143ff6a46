"""The one-page pictures of a response, of contours and of simulated years. They are made without pyplot."""

from __future__ import annotations

import contextlib
import textwrap
from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.warning import silenced
from betatail._interface import insight
from betatail._interface.joint import JointTail
from betatail._interface.response import Response
from betatail._result.check import Check
from betatail._result.estimate import Estimate
from betatail.plot import _drawing
from betatail.plot._check import check as draw_check
from betatail.plot._contours import draw_contours
from betatail.plot._design import draw_design
from betatail.plot._response import draw_response
from betatail.plot._returns import draw_levels
from betatail.plot._simulated import simulated_events
from betatail.plot._summary import note_warnings

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDE, _NARROW = 11.69, 8.27  # inches: the sides of A4


def new_page(size: tuple[float, float], heading: Sequence[str], warnings: Sequence[str]) -> Figure:
    _drawing.require_matplotlib()
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout="constrained")
    title = "\n".join(_drawing.shorten(line, int(11 * size[0])) for line in heading)
    figure.suptitle(title, fontsize=11, linespacing=1.5, **_drawing.verbatim(title))
    note_warnings(figure, warnings)
    return figure


@contextlib.contextmanager
def panel(ax: Axes, title: str) -> Iterator[None]:
    """One that cannot be drawn, such as that of a column with no tail, says why, and spares the others."""
    try:
        with silenced():  # The report has given the warnings already.
            yield
    except ValueError as error:
        text = textwrap.fill(_drawing.shorten(error, 300), 45)
        ax.clear()
        ax.text(0.5, 0.5, text, ha="center", va="center", fontsize=9, **_drawing.verbatim(text))
        ax.set_axis_off()
    else:
        ax.set_title(title, fontsize=10, fontweight="bold")


def contour_figure(
    joint: JointTail, periods: FloatArray, found: Estimate, heading: Sequence[str], warnings: Sequence[str]
) -> Figure:
    figure = new_page((_NARROW, 6.8), heading, warnings)
    draw_contours(figure.add_subplot(), joint, [0, 1], periods, found)
    return figure


def simulation_figure(
    joint: JointTail, events: pd.DataFrame, years: int, heading: Sequence[str], warnings: Sequence[str]
) -> Figure:
    """Of the first two variables."""
    figure = new_page((_WIDE, 7.5) if joint.d > 1 else (_NARROW, 5.8), heading, warnings)
    if joint.d > 1:
        panels = figure.subplot_mosaic([["pair", "0"], ["pair", "1"]], width_ratios=[1.5, 1])
        some = f" (2 of {joint.d:,} variables)" * (joint.d > 2)
        with panel(panels["pair"], f"The most extreme values of each episode{some}"):
            simulated_events(joint, events, ax=panels["pair"])
    else:
        panels = figure.subplot_mosaic([["0"]])
    for j in range(min(joint.d, 2)):
        with panel(ax := panels[str(j)], "One variable by itself"):
            draw_levels(ax, joint, j)
            # Commoner peaks are listed only where another variable is extreme.
            sign = 1 if insight.is_upper(joint, j) else -1
            peaks = sign * np.sort(sign * events.iloc[:, j].to_numpy())[::-1][:years]
            waits = years / np.arange(1, len(peaks) + 1)
            ax.plot(waits, peaks, color=_drawing.VERMILION, linestyle="--", label="simulated")
            _drawing.legend(ax, columns=3)
    return figure


def response_figure(
    response: Response,
    name: str,
    argument: str,
    rarities: Sequence[float],
    asked: Sequence[float],
    heading: Sequence[str],
    warnings: Sequence[str],
    *,
    edge: tuple[Sequence[Hashable], FloatArray] | None = None,
    check: Check | None = None,
) -> Figure:
    """`argument` says whether `rarities` are a "period" or a "p". `edge` has a table's inputs and outline."""
    joint = response._joint
    has_events = joint.d > 1 and len(rarities) > 0
    grid = [["levels", *["events"] * has_events]]
    grid += [["check"] * len(grid[0])] * (check is not None)
    figure = new_page((_WIDE if has_events else _NARROW, 6.2 + 3.6 * (check is not None)), heading, warnings)
    panels = figure.subplot_mosaic(grid, height_ratios=[1.5, 1][: len(grid)])  # type: ignore[arg-type]
    with panel(panels["levels"], "Return levels"):
        draw_response(panels["levels"], response, argument == "period", name, rarities, asked)
    if has_events:
        some = f" (2 of {joint.d:,} variables)" * (joint.d > 2)
        with panel(ax := panels["events"], f"Design events{some}"):
            pair = (
                insight.pair_of(joint, edge[0]) if edge else _leading_pair(response, argument, rarities[-1])
            )
            draw_design(ax, response, pair, argument, np.array(rarities))
            if edge:
                ax.plot(*edge[1].T, ":", color="black", linewidth=1, label="the table's edge")
                _drawing.legend(ax)
    if check is not None:
        draw_check(check, ax=panels["check"])
    return figure


def _leading_pair(response: Response, argument: str, rarity: float) -> list[int]:
    """The two variables that stand furthest from their usual values in a design event, in their spreads."""
    joint, event = response._joint, response.design_event(**{argument: rarity}).estimate
    values = (insight.values_of(joint, j) for j in range(joint.d))
    distances = [abs(x - np.nanmedian(own)) / np.nanstd(own) for x, own in zip(event, values, strict=True)]
    used = [j in response._compiled.columns() for j in range(joint.d)]
    return sorted(np.lexsort((np.nan_to_num(distances), np.array(used)))[-2:].tolist())
