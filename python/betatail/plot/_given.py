"""A conditional chance against the level of one variable."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from betatail._interface import insight
from betatail._interface.joint import JointTail
from betatail.plot import _drawing
from betatail.plot._scales import fit_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def conditional_chance(
    ax: Axes,
    joint: JointTail,
    levels: Sequence[float],
    at_least: int | None,
    given: Sequence[Hashable],
    answer: Sequence[float],
) -> None:
    """The first variable that is not given runs through its levels, and the others stay at theirs.

    `answer` is the estimate and the limits for `levels`. Levels stated by periods make it narrower.
    """
    others = [j for j, name in enumerate(joint.columns) if name not in given]
    j, upper = others[0], insight.is_upper(joint, others[0])
    data = insight.values_of(joint, j)
    data, asked = data[np.isfinite(data)], levels[j]
    ends = np.array([np.median(data), data.max() if upper else data.min(), asked])
    fit_axis(ax, "x", joint, j, ends, np.empty(0))
    scale = ax.xaxis.get_transform()
    left, right = scale.transform(np.array(ax.get_xlim()))
    grid = scale.inverted().transform(np.linspace(left, right, 60))

    def question(columns: Sequence[int]) -> dict[Hashable, object]:
        return {joint.columns[i]: grid if i == j else levels[i] for i in columns}

    chance = joint.probability(question(range(joint.d)), at_least=at_least, given=given)
    band = f"its {100 * chance.confidence_level:g}% band"
    ax.plot(grid, chance.estimate, color=_drawing.BLUE, linewidth=2, label="given the condition")
    ax.fill_between(grid, *chance.confidence_interval, label=band, **_drawing.BAND)
    plain = joint.probability(question(others), at_least=at_least)
    ax.plot(grid, plain.estimate, color=_drawing.GREY, linestyle="--", label="on any row")
    if chance.n[0] > 0:
        counted = f"counted in the {chance.n[0]:,.0f} such row{'s' * bool(chance.n[0] != 1)}"
        ax.plot(grid, chance.observed / chance.n, ".", color="black", markersize=5, label=counted)
    ax.vlines(asked, answer[1], answer[2], color=_drawing.VERMILION, linewidth=1.5)
    ax.plot(asked, answer[0], **_drawing.ASKED, label="the answer, with its interval")
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(lambda value, _: f"{value:.0%}")
    side, name = "above" if upper else "below", _drawing.variable_label(joint, j)
    fixed = ", with the other levels as asked" * (len(others) > 1)
    _drawing.label_axes(ax, f"{name} {side} …{fixed}", "chance of the event")
