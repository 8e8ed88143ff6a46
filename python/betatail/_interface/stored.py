"""From the plain values that a `JointTail` stores, in any format version, to its compiled form."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from betatail import _core
from betatail._interface.source import Source

NO_LAG = {"within": None, "within_seconds": None}
NO_CONDITIONS: dict[str, Any] = {"trend": [], "covariates": [], "conditions": None}


def compiled(source: Source, settings: dict[str, Any], workers: int) -> _core.JointTail:
    time = {"per_year": source.state["per_year"], "times": source.times()}
    # A climate model's year was stretched to a true one, and its days with it.
    for name in ("episode_gap_seconds", "within_seconds"):
        time[name] = settings[name] and settings[name] * 365.25 / source.state["days_a_year"]
    named = [
        ("" if name == a else str(name), values) for a, (name, values) in enumerate(settings["covariates"])
    ]
    core = _core.JointTail(source.state["table"], settings | time | {"covariates": named}, workers)
    return core if settings["conditions"] is None else core.under(settings["conditions"], workers)


def from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """That version stored the rows a year without saying whether the caller or the dates gave them.

    They are kept only where the dates cannot have given them: those keep one step, and make another number.
    """
    old = state["_source"]
    source = {key: old[key] for key in ("table", "names", "unitless", "dates", "per_year")} | {
        "days_a_year": 365.25
    }
    settings = state["_settings"] | NO_LAG | NO_CONDITIONS | {"episode_gap_seconds": None}
    if old["dates"] is not None:
        n = len(old["dates"])
        every_row = Source(source | {"table": [(np.arange(n), None, "")], "per_year": None})
        core = compiled(every_row, settings | {"sides": [], "thresholds": []}, 1)
        kept, by_dates, _ = core.rows_of(([0], None, []))
        if by_dates and (old["skipped"] > 0 or kept < n or math.isclose(by_dates, old["per_year"])):
            source["per_year"] = None
    return state | {"_source": source, "_settings": settings}
