"""The one-page picture of an event: a pair's return curves, and each variable's return levels."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from betatail._base.warning import silenced
from betatail._interface.joint import JointTail
from betatail.plot import _drawing
from betatail.plot._returns import return_curves, return_levels
from betatail.plot._summary import note_warnings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 6


def event_figure(
    joint: JointTail,
    levels: Sequence[float],
    at_least: int | None,
    heading: Sequence[str],
    warnings: Sequence[str],
) -> Figure:
    """A page made without pyplot, so that it needs no display and leaves no state."""
    _drawing.require_matplotlib()
    from matplotlib.figure import Figure

    shown = min(joint.d, _MOST_PANELS)
    names = [str(j) for j in range(shown)]
    figure = Figure(figsize=(11.69, 7.5) if joint.d > 1 else (8.27, 5.8), layout="constrained")
    across = min(shown, 2 if shown == 4 else 3)
    cells = names + ["."] * (-shown % across)
    grid = [cells[i : i + across] for i in range(0, shown, across)]
    if joint.d == 2:
        panels = figure.subplot_mosaic([["curves", "0"], ["curves", "1"]], width_ratios=[1.5, 1])
    else:
        panels = figure.subplot_mosaic(grid)  # type: ignore[arg-type]
    title = "\n".join(_drawing.shorten(line, int(11 * figure.get_figwidth())) for line in heading)
    figure.suptitle(title, fontsize=11, linespacing=1.5, **_drawing.verbatim(title))
    note_warnings(figure, warnings)

    for name, ax in panels.items():
        try:
            with silenced():  # the report has given the warnings already
                if name == "curves":
                    return_curves(joint, at_least=at_least, ax=ax)
                else:
                    return_levels(joint, joint.columns[int(name)], ax=ax)
        except ValueError as error:  # such as a column with no tail, which need not cost the other panels
            text = textwrap.fill(_drawing.shorten(error, 300), 45)
            ax.text(0.5, 0.5, text, ha="center", va="center", fontsize=9, **_drawing.verbatim(text))
            ax.set_axis_off()
            continue
        if name == "curves":
            ax.plot(*levels, "*", color="black", markersize=13, label="the levels asked about")
            ax.set_xlim(_holding(ax.get_xlim(), levels[0]))
            which = "either variable is" if at_least == 1 else "both variables are"
            ax.set_title(f"How often {which} beyond a point", fontsize=10, fontweight="bold")
        else:
            ax.axhline(levels[int(name)], **_drawing.BOUND, label="the level asked about")
            part = f" ({shown} of {joint.d:,} shown)" * (shown < joint.d)
            ax.set_title(f"One variable by itself{part}", fontsize=10, fontweight="bold")
        ax.set_ylim(_holding(ax.get_ylim(), levels[1 if name == "curves" else int(name)]))
        _drawing.legend(ax)
    return figure


def _holding(limits: tuple[float, float], level: float) -> tuple[float, float]:
    room = 0.05 * (limits[1] - limits[0])
    return min(limits[0], level - room), max(limits[1], level + room)
