"""Which answers rest on the rule beyond a look-up table's edge: those that the other rule would change."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from betatail._cli import figures
from betatail._cli.notes import Notes
from betatail._cli.record import Record
from betatail._cli.response.report import level_of
from betatail._cli.response.surface import Surface
from betatail._files.errors import listing

OTHER_RULE = {"extend": "hold", "hold": "extend"}
# A change is worth a warning from this share of the interval's width: in the estimate, and in a limit.
_IN_ESTIMATE, _IN_LIMIT = 0.02, 0.1


def mark(found: Record, other: Record, surface: Surface, rule: str, notes: Notes) -> None:
    """Give each answer its `rests_on_rule` and `under_other_rule`, which is from `other`, and warn."""
    moved, outside, limits = [], [], []
    for (what, answer, own), (_, _, theirs) in zip(_each(found), _each(other), strict=True):
        changes = _changes(own, theirs, is_chance="probability" in answer)
        event = [
            answer["design_event"][name]["estimate"]
            for name in surface.runs.inputs
            if "design_event" in answer
        ]
        answer["under_other_rule"] = {key: theirs[key] for key in ("estimate", "low", "high")}
        answer["rests_on_rule"] = "estimate"
        if changes[0] > _IN_ESTIMATE:
            spread = abs(theirs["estimate"] - own["estimate"]) * 5
            new, old = (figures.figure(one["estimate"], spread) for one in (theirs, own))
            moved.append(f"{what} would be {new} and not {old}")
        elif event and surface.is_outside(np.array([event]))[0]:
            outside.append(what)
        elif max(changes[1:]) > _IN_LIMIT:
            answer["rests_on_rule"] = "interval"
            limits.append(what)
        else:
            answer["rests_on_rule"] = None
    flag = f"--beyond {OTHER_RULE[rule]}"
    said = [f"with {flag}, {listing(moved, 4)}"] * bool(moved)
    said += [f"the design event lies outside it for {listing(outside, 4)}"] * bool(outside)
    said += [f"{flag} would change the interval of {listing(limits, 4)}"] * bool(limits)
    if said:
        what = "Answers" if moved or outside else "Intervals"
        notes.add(
            "edge",
            f"{what} rest on the rule beyond the table's edge: {'; '.join(said)}. Add runs of the model "
            "further out.",
        )


def _each(found: Record) -> Iterator[tuple[str, Record, Record]]:
    """Each answer's name, its record, and the interval by which it is judged."""
    for answer in found["return_levels"]:
        yield f"the {level_of(answer)}", answer, answer
    for answer in found["levels"]:
        yield f"the chance a row of passing {answer['level']:g}", answer, answer["probability"]
    for answer in found["shortfalls"]:
        yield f"the shortfall at {answer['p']:g}", answer, answer
    if found["mean"]:
        yield "the mean", found["mean"], found["mean"]
    for answer in found["layers"]:
        yield f"the layer from {answer['from']:g} to {answer['to']:g}", answer, answer


def _changes(own: Record, theirs: Record, *, is_chance: bool) -> list[float]:
    """In the estimate and the limits, as shares of the narrower interval."""
    both = np.array([[one[key] for key in ("estimate", "low", "high")] for one in (own, theirs)])
    with np.errstate(all="ignore"):
        both = np.log(both) if is_chance else both
        width = np.fmin(*(both[:, 2] - both[:, 1]))
        if not math.isfinite(width):
            width = 1 if is_chance else abs(both[0, 0])
        changes = np.where(
            np.isclose(both[0], both[1], rtol=1e-9, atol=0, equal_nan=True),
            0,
            np.abs(both[0] - both[1]) / width,
        )
    return [math.inf if math.isnan(change) else change for change in changes.tolist()]
