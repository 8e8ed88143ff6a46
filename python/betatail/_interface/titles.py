"""The parts of a result's title that say how a `JointTail` understood its question."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.durations import duration_text
from betatail._base.terms import name_columns
from betatail._base.text import printable
from betatail._interface.events import Event


def of_sides(settings: dict[str, Any], event: Event) -> str:
    lower = [event.names[j] for j in event.columns if settings["sides"][j] == "lower"]
    if len(lower) in (0, len(event.columns)):
        return f"Beyond means {'below' if lower else 'above'}."
    return f"Beyond means below for {name_columns(lower)}, and otherwise above."


def of_return_level(settings: dict[str, Any], asked: Event, stated: str) -> str:
    """A risk manager may mean a quantile by 0.99, so the title spells out how it was read."""
    values = np.unique(asked.levels)
    if stated == "periods":
        span = (
            f"{values[0]:,.12g} year{'s' * bool(values[0] != 1)}"
            if len(values) == 1
            else "the period, in years"
        )
        title = f"This is the level that each variable passes on average once in {span}."
    else:
        chance = f"{100 * values[0]:.10g}%" if len(values) == 1 else "a share p"
        title = f"This is the level that each variable passes in {chance} of the rows."
    return f"{title}{if_quantile(values, stated)}\n{of_sides(settings, asked)}"


def if_quantile(rarities: FloatArray, stated: str) -> str:
    """A line for a period or a chance that looks like a quantile, such as 0.99. Otherwise it is empty."""
    suspect = rarities[(rarities > 0.5) & (rarities < 1)]
    if not len(suspect):
        return ""
    reading = "The share p lies beyond the level, not short of it."
    if stated == "periods":
        reading = "A period is a number of years, not a quantile."
    share = suspect.max()
    quantile = f"the level that {100 * share:.10g}% of the rows stay short of"
    return f"\n{reading} For {quantile}, give p={1 - share:.10g}."


def of_within(settings: dict[str, Any], event: Event) -> str:
    """Empty where no lag applies."""
    rows, seconds = settings["within"], settings["within_seconds"]
    if not (rows or seconds) or event.is_any():
        return ""
    return f", at most {duration_text(seconds) if seconds else _rows(rows)} apart"


def unrelated_groups(firsts: Sequence[int], names: Sequence[Hashable]) -> tuple[tuple[Hashable, ...], ...]:
    """From the first variable of each one's group, or -1. Empty unless there are several groups."""
    groups: dict[int, list[Hashable]] = {}
    for first, name in zip(firsts, names, strict=True):
        if first >= 0:
            groups.setdefault(first, []).append(name)
    return tuple(map(tuple, groups.values())) if len(groups) > 1 else ()


def of_groups(groups: Sequence[Sequence[Hashable]]) -> str:
    listed = ", ".join(f"({', '.join(map(printable, group))})" for group in groups)
    return f"taken to be unrelated, since the record shows no link between them: {listed}"


def of_episodes(values: FloatArray, step: float | None) -> str:
    """From the core's answers, which for return levels may differ from variable to variable.

    `step` is the table's in seconds, if the question's rows have another. Rows would then be ambiguous.
    """
    if not values.size:
        return "Observed counts episodes."
    rows, years, gaps = values[4:]
    per_year = rows / years
    year = f"A year is {per_year[0]:,.5g} rows. " if np.allclose(per_year, per_year[0]) else ""
    if not gaps.max():
        return f"{year}Observed counts episodes, and each row with the event is one."
    ends = np.unique([gaps.min(), gaps.max()])
    spans = [duration_text(round(gap * step, 3)) if step else _rows(gap) for gap in ends]
    return f"{year}Observed counts episodes, which end after {' to '.join(spans)} without the event."


def _rows(count: float) -> str:
    return f"{count:,.0f} row{'s' * bool(count != 1)}"
