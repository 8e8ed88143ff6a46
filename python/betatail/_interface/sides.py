"""The hint that an event or a condition on most rows may have been meant for the other side."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.terms import either, name_columns
from betatail._base.text import printable, sentence
from betatail._base.warning import warn
from betatail._interface.conditions import values_under
from betatail._interface.events import Event

if TYPE_CHECKING:
    from betatail._interface.joint import JointTail


def warn_of_side(joint: JointTail, stated: str, event: Event, values: FloatArray) -> None:
    """`values` are the core's answers about `event`."""
    if hint := _hint(joint, stated, event, values):
        warn(hint, kind="side")


def warn_of_common(joint: Any, given: list[tuple[int, float]]) -> None:
    """A stress test that holds on most rows was probably meant for the other side."""
    for j, level in given:
        if _are_common(joint, j, level):
            side = joint._settings["sides"][j]
            beyond, other = ("above", "lower") if side == "upper" else ("below", "upper")
            warn(
                f"the condition holds on most rows, as it means that {printable(joint.columns[j])} is "
                f"{beyond} {level:g}; for the other tail, give that variable the side {other}",
                kind="side",
            )


def explained(error: ValueError, joint: JointTail, stated: str, event: Event) -> ValueError:
    """The refusal of a period, with the hint if that is the likely cause."""
    try:
        values = joint._compiled.probability(stated, event.levels, event.parts(), joint._workers)[0]
    except ValueError:
        return error
    hint = _hint(joint, stated, event, values)
    return type(error)(f"{error}. {sentence(hint)}") if hint else error


def _are_common(joint: JointTail, j: int, levels: float | FloatArray) -> bool:
    """Whether most of a variable's values are beyond each of these levels."""
    middle = np.nanmedian(values_under(joint, j))
    return bool(np.all(levels < middle if joint._settings["sides"][j] == "upper" else levels > middle))


def _hint(joint: JointTail, stated: str, event: Event, values: FloatArray) -> str:
    # Levels that sweep from common to rare are meant so, and under a condition a high chance is no surprise.
    if stated != "values" or event.given or not values.size or not (values[3] > values[4] / 2).all():
        return ""
    common: dict[str, list[int]] = {"upper": [], "lower": []}
    for j, levels in zip(event.columns, event.levels.T, strict=True):
        if _are_common(joint, j, levels):
            common[joint._settings["sides"][j]].append(j)
    side = "upper" if common["upper"] else "lower"
    if not common[side]:
        return ""
    beyond, other, sizes = ("above", "lower", "small") if side == "upper" else ("below", "upper", "large")
    remedy = either(f'side="{other}"', "--below" if side == "upper" else "--above")
    return (
        f"the event happens on most rows, as beyond means {beyond} for "
        f"{name_columns([event.names[j] for j in common[side]])}; "
        f"if {sizes} values are the extreme ones, use {remedy}"
    )
