"""The one-page picture of an event: its return curves or its conditional chance, and the return levels."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from betatail._interface.joint import JointTail
from betatail.plot import _drawing
from betatail.plot._given import conditional_chance
from betatail.plot._pages import new_page, panel
from betatail.plot._returns import curve_through, draw_levels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 6


def event_figure(
    joint: JointTail,
    levels: Sequence[float],
    at_least: int | None,
    heading: Sequence[str],
    warnings: Sequence[str],
    *,
    chance: Sequence[float],
    period: float | None,
    given: Sequence[Hashable] = (),
) -> Figure:
    """A page made without pyplot, so that it needs no display and leaves no state.

    `chance`, with its two limits, and `period` are the event's own.
    """
    shown = min(joint.d, _MOST_PANELS)
    names = [str(j) for j in range(shown)]
    figure = new_page((11.69, 7.5) if joint.d > 1 else (8.27, 5.8), heading, warnings)
    across = min(shown, 2 if shown == 4 else 3)
    cells = names + ["."] * (-shown % across)
    grid = [cells[i : i + across] for i in range(0, shown, across)]
    if joint.d == 2:
        panels = figure.subplot_mosaic([["curves", "0"], ["curves", "1"]], width_ratios=[1.5, 1])
    elif given:
        grid = [["curves", *[*names, "."][i : i + 2]] for i in range(0, shown, 2)]
        panels = figure.subplot_mosaic(grid, width_ratios=[2, 1, 1])  # type: ignore[arg-type]
    else:
        panels = figure.subplot_mosaic(grid)  # type: ignore[arg-type]

    for name, ax in panels.items():
        if name != "curves":
            title = "One variable by itself" + f" ({shown} of {joint.d:,} shown)" * (shown < joint.d)
        elif given:
            title = "The chance on a row that meets the condition"
        else:
            title = (
                f"How often {'either variable is' if at_least == 1 else 'both variables are'} beyond a point"
            )
        with panel(ax, title):
            if name != "curves":
                draw_levels(ax, joint, int(name), levels[int(name)])
            elif given:
                conditional_chance(ax, joint, levels, at_least, given, chance)
            else:
                curve_through(ax, joint, levels, at_least, period or chance[0], period is not None)
            _drawing.legend(ax, columns=3 if name == "curves" else 1 if given and joint.d > 2 else 2)
    return figure
