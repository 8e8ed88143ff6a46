"""The work of `betatail response`, and its record."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

import numpy as np

import betatail as bt
from betatail._base.terms import spelt_by
from betatail._base.warning import silenced
from betatail._cli import asking, console
from betatail._cli.check.work import check_record
from betatail._cli.conditions.work import by_name, conditions_record
from betatail._cli.notes import Notes
from betatail._cli.reading.sources import source_of
from betatail._cli.reading.work import options_of
from betatail._cli.record import Record
from betatail._cli.response import edge, report
from betatail._cli.response.questions import answers
from betatail._cli.response.surface import Surface
from betatail._cli.spelling import as_flag
from betatail._files.dataset import Dataset
from betatail._files.errors import InputError, quote
from betatail._files.errors import Notes as FileNotes
from betatail._files.lookup import read_runs
from betatail._interface.insight import values_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def run(arguments: Namespace, notes: Notes) -> None:
    asking.check_outputs(arguments)
    with spelt_by(_as_weights if arguments.weights else as_flag):
        data, covariates = asking.read_record(arguments, notes)
    weights = _by_name("--weights", arguments.weights, data)
    surface = _surface(arguments, data, notes)
    slopes = dict(zip(surface.runs.inputs, surface.slopes, strict=True)) if surface else weights
    given, side = _given_and_sides(arguments, data, slopes)

    with notes.collecting(), console.busy("simulating the response"):
        joint = asking.make_joint(arguments, data, covariates, side)
        if arguments.period or arguments.check:
            asking.require_years(joint, data, "--period" if arguments.period else "--check")
        no_period = (
            "a response under given levels has no period" if given else asking.without_years(joint, data)
        )
        if no_period is None and joint.per_year is None:
            no_period = "the dates do not tell the rows a year; give them with --per-year"
        settings = {"side": arguments.side, "given": given}
        response = joint.response(surface.function(arguments.beyond) if surface else weights, **settings)
        found = answers(response, arguments, no_period)
        with silenced():  # These only serve to describe the answers above.
            behind = response.mean()
            if surface:
                other = joint.response(surface.function(edge.OTHER_RULE[arguments.beyond]), **settings)
                edge.mark(found, answers(other, arguments, no_period), surface, arguments.beyond, notes)
        check = response.check(rng=arguments.seed) if arguments.check else None
    result = {
        "columns": list(side),
        "sides": side,
        "response": surface.runs.result if surface else str(response._formula),
        "side": arguments.side,
        "weights": weights or None,
        "table": surface and _table_record(arguments, surface, joint),
        "given": given,
        "confidence_level": arguments.level,
        "seed": arguments.seed,
        "conditions": conditions_record(joint),
        "n": asking.count(behind.n),
        "years": None if no_period else behind.years,
        "episode_gap": behind.episode_gap,
        **found,
        "check": check and check_record(check),
    }

    def figure(file: str) -> Figure:
        from betatail.plot._pages import response_figure

        levels = found["return_levels"]
        in_years = no_period is None and (not levels or levels[0]["period"] is not None)
        argument = "period" if in_years else "p"
        return response_figure(
            response,
            result["response"],
            argument,
            [level[argument] for level in levels if level[argument] is not None],
            [level["level"] for level in found["levels"]],
            [file, *report.headline(result)],
            notes.texts,
            edge=(surface.runs.inputs, surface.outline()) if surface and len(slopes) == 2 else None,
            check=check,
        )

    asking.finish(arguments, result, data, notes, lambda record: report.report(record, check), figure)


def _as_weights(name: str, value: object, column: str | None) -> str:
    """The weights choose the columns, so the reader's advice about columns is advice about them."""
    if name == "exclude" and value is not None:
        return "it no weight"
    return "--weights" if name == "columns" else as_flag(name, value, column)


def _by_name(flag: str, pairs: list[tuple[str, float]], data: Dataset) -> dict[str, float]:
    return by_name(flag, pairs, data.meanings) or {}


def _surface(arguments: Namespace, data: Dataset, notes: Notes) -> Surface | None:
    if arguments.lookup is None:
        return None
    own = FileNotes()
    runs = read_runs(source_of(arguments.lookup), data, arguments.result, options_of(arguments), own)
    for note in own:
        notes.add(*note)
    return Surface(runs)


def _given_and_sides(
    arguments: Namespace, data: Dataset, slopes: dict[str, float]
) -> tuple[dict[str, float], dict[str, str]]:
    """Unless the options say otherwise, a variable's side is the one that drives the response to its own."""
    above = _by_name("--given-above", arguments.given_above, data)
    below = _by_name("--given-below", arguments.given_below, data)
    names = [name for name in data.columns if arguments.columns or name in slopes | above | below]
    opposite = "lower" if arguments.side == "upper" else "upper"
    side = {name: opposite if slopes.get(name, 0) < 0 else arguments.side for name in names}
    if arguments.lower:
        stated = asking.sides_by_name(Namespace(lower=arguments.lower, side="upper"), data)
        side = {name: stated[name] for name in names}
    if twice := [name for name in above if name in below or (arguments.lower and side[name] == "lower")]:
        raise InputError(f"--given-above: {quote(twice[0])} is on the lower side too; give it one side only")
    return above | below, side | dict.fromkeys(above, "upper") | dict.fromkeys(below, "lower")


def _table_record(arguments: Namespace, surface: Surface, joint: bt.JointTail) -> Record:
    inputs = surface.runs.inputs
    rows = np.column_stack([values_of(joint, joint.columns.index(name)) for name in inputs])
    return {
        "file": arguments.lookup,
        "runs": len(surface.runs.values),
        "grid": [len(axis) for axis in surface.axes] if surface.is_grid else None,
        "ranges": {name: [surface.low[k], surface.high[k]] for k, name in enumerate(inputs)},
        "beyond": arguments.beyond,
        "rows_outside": int(surface.is_outside(rows[~np.isnan(rows).any(axis=1)]).sum()),
    }
