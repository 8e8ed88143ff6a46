"""The work of `betatail simulate`, its record and its report."""

from __future__ import annotations

import math
import os
from argparse import Namespace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

import betatail as bt
from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._cli import asking, console, figures, page
from betatail._cli.conditions.work import conditions_record
from betatail._cli.notes import Notes
from betatail._cli.record import Record
from betatail._cli.simulate.writing import write_events, year_column
from betatail._interface.insight import values_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERIOD = 100  # years; the file is compared with each variable's level of this period
_DRAWN_YEARS = 10_000
_EXTREMES = ("recorded", "simulated")


class _Tally:
    """What the report and the picture need of the parts, none of which stays in memory."""

    def __init__(self, signs: FloatArray, levels: FloatArray) -> None:
        self.signs, self.levels = signs, levels * signs
        self.episodes = self.years = 0
        self.beyond, self.largest = np.zeros(len(signs), dtype=np.int64), np.full(len(signs), -np.inf)
        self.drawn: list[pd.DataFrame] = []

    def __call__(self, part: pd.DataFrame, years: int) -> None:
        values = part.to_numpy() * self.signs
        self.beyond += (values > self.levels).sum(axis=0)
        self.largest = np.maximum(self.largest, values.max(axis=0, initial=-np.inf))
        if self.years < _DRAWN_YEARS:
            self.drawn.append(part[part.index < _DRAWN_YEARS])
        self.episodes += len(part)
        self.years += years


def run(arguments: Namespace, notes: Notes) -> None:
    asking.check_outputs(arguments)
    data, covariates = asking.read_record(arguments, notes)
    side = asking.sides_by_name(arguments, data)
    signs = np.array([1.0 if own == "upper" else -1.0 for own in side.values()])
    with notes.collecting():
        with console.busy("fitting the model"):
            joint = asking.make_joint(arguments, data, covariates, side)
            asking.require_years(joint, data, "simulate")
            levels = _levels(joint)
        tally = _Tally(signs, np.array([level["estimate"] for level in levels]))
        write_events(joint, arguments.years, checks.seed(arguments.seed), arguments.output, tally)
    result = {
        "columns": list(side),
        "sides": side,
        "years": arguments.years,
        "episodes": tally.episodes,
        "output": arguments.output,
        "bytes": os.path.getsize(arguments.output),
        "year_column": year_column(list(side)),
        "seed": arguments.seed,
        "conditions": conditions_record(joint),
        "within": arguments.within,
        "confidence_level": arguments.level,
        "variables": {
            name: {
                "recorded_extreme": signs[j] * np.nanmax(signs[j] * values_of(joint, j)),
                "simulated_extreme": signs[j] * tally.largest[j] if tally.episodes else math.nan,
                "hundred_year_level": levels[j],
                "episodes_beyond": None if math.isnan(levels[j]["estimate"]) else int(tally.beyond[j]),
            }
            for j, name in enumerate(side)
        },
    }

    def figure(file: str) -> Figure:
        from betatail.plot._pages import simulation_figure

        years = min(arguments.years, _DRAWN_YEARS)
        heading = f"{'The first ' * (years < arguments.years)}{figures.counted(years, 'simulated year')}"
        return simulation_figure(joint, pd.concat(tally.drawn), years, [file, heading], notes.texts)

    asking.finish(arguments, result, data, notes, _report, figure)


def _levels(joint: bt.JointTail) -> list[Record]:
    """Asking also brings out the doubts about the tails that the simulation rests on."""
    try:
        found = joint.return_level(_PERIOD)
    except ValueError:  # The simulation has its own refusals, and may do without these levels.
        return [dict.fromkeys(("estimate", "low", "high"), math.nan)] * joint.d
    return [asking.interval(found, j) for j in range(joint.d)]


def _report(record: Record) -> str:
    years, episodes = record["years"], record["episodes"]
    facts = [
        ("Simulated", f"{figures.counted(years, 'year')}, with {figures.counted(episodes, 'episode')}"),
        ("Written", f"{record['output']} ({record['bytes']:,} bytes), from seed {record['seed']}"),
    ]
    rows = []
    for name, own in record["variables"].items():
        level, beyond = own["hundred_year_level"], own["episodes_beyond"]
        rows.append(
            [
                f"{name}{' (low)' * (record['sides'][name] == 'lower')}",
                *(figures.figure(own[f"{key}_extreme"], level["high"] - level["low"]) for key in _EXTREMES),
                figures.with_limits(level),
                "" if beyond is None else f"{beyond:,} times, of {years / _PERIOD:,.12g} expected",
            ]
        )
    key = (
        f"A row has an episode's {record['year_column']}, from 0, and each variable's most extreme value. "
        "Episodes in which no variable passes its one-year level are left out. The file does not show how "
        "uncertain the model is; betatail response does."
    )
    return page.join(
        figures.source(record),
        page.facts(facts),
        figures.table(
            "Each variable's most extreme value, and how often the file passes its fitted level",
            ["", *_EXTREMES, f"{_PERIOD}-year level", "passed"],
            rows,
        ),
        figures.footnote(record, key),
    )
