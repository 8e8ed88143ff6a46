"""The answers of a `JointTail` about change: its effects, and chi through time."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from betatail._base.durations import rows_or_seconds
from betatail._base.text import printable
from betatail._interface import conditions
from betatail._interface.events import read_pair
from betatail._result.estimate import Estimate, make_estimate

if TYPE_CHECKING:
    from betatail._interface.joint import JointTail

YEAR_SECONDS = 365.25 * 86_400


def effects(joint: JointTail) -> Estimate:
    values, doubts, _ = joint._compiled.effects(joint._workers)
    joint._warn(doubts)
    drivers = conditions.driver_names(joint)
    names = np.fromiter(joint.columns, dtype=object, count=joint.d)
    labels = [
        ("variable", np.repeat(names, len(drivers))),
        ("driver", np.tile(np.fromiter(drivers, dtype=object), joint.d)),
    ]
    steps = ["a year of the trend"] * bool(joint._settings["trend"])
    steps += ["one unit of a covariate"] * bool(joint._settings["covariates"])
    title = f"This is the change in each variable's 10-year level with {', or '.join(steps)}."
    title += "\nObserved counts the episodes beyond that level." + conditions.title_lines(joint)
    return make_estimate(
        title, values[:5], (joint.d, len(drivers)), labels, joint._settings["confidence_level"]
    )


def chi_over_time(joint: JointTail, p: float, window: Any, columns: Any) -> tuple[Estimate, list[float]]:
    """With the edges of its windows, in seconds since 1970 or else in rows."""
    if columns is None and joint.d != 2:
        raise ValueError(
            f"chi_over_time is for one pair, and there are {joint.d} variables; name two in columns"
        )
    pair = [0, 1] if columns is None else read_pair(joint._source, columns, None).columns
    (values, doubts, _), edges, pvalue = joint._compiled.chi_over_time(
        p, *_length(joint, window), pair, joint._workers
    )
    joint._warn(doubts)
    dated = joint._compiled.is_dated()
    ends = np.array([conditions.date_of(edge) if dated else round(edge) for edge in edges])
    if dated and np.diff(edges).min() > 20 * 86_400:
        ends = ends.astype("M8[D]")
    first, second = (printable(joint.columns[j]) for j in pair)
    title = (
        f"Chi is the chance that one of {first} and {second} is among the most extreme {100 * p:g}% of a "
        f"window's rows, given that the other is.\nThe test of no change has the p-value {pvalue:.2g}."
    )
    found = make_estimate(
        title + conditions.title_lines(joint),
        values[:5],
        (len(ends) - 1,),
        [("start", ends[:-1]), ("end", ends[1:])],
        joint._settings["confidence_level"],
        pvalue=pvalue,
    )
    return found, edges


def _length(joint: JointTail, window: Any) -> tuple[float, bool]:
    """In rows, or else in seconds. Years are too long for their unequal lengths to matter."""
    if isinstance(window, str) and (years := re.fullmatch(r"(?i)\s*(\d+\.?\d*) ?(y|years?)\s*", window)):
        if not joint._compiled.is_dated() and joint.per_year:
            return float(years[1]) * joint.per_year, False
        return float(years[1]) * YEAR_SECONDS, True
    rows, seconds = rows_or_seconds("window", window)
    if seconds is None:
        return rows or 0, False
    return seconds * 365.25 / joint._source.state["days_a_year"], True
