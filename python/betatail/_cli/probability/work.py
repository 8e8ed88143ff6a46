"""The work of `betatail probability`, and its record."""

from __future__ import annotations

import math
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import betatail as bt
from betatail._base.terms import spelt_by
from betatail._cli import asking
from betatail._cli.conditions.work import conditions_record
from betatail._cli.notes import Notes
from betatail._cli.probability import grid, report
from betatail._cli.record import Record
from betatail._cli.spelling import as_flag
from betatail._files.dataset import Dataset
from betatail._files.errors import InputError, listing, quote
from betatail._files.variables.selection import split_names
from betatail._interface.insight import independent_chance, own_levels, rows_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNKNOWN = {"estimate": None, "low": None, "high": None}


def run(arguments: Namespace, notes: Notes) -> None:
    asking.check_outputs(arguments)
    if arguments.grid:
        grid.run(arguments, notes)
        return
    with spelt_by(_as_levels if arguments.above or arguments.below else as_flag):
        data, covariates = asking.read_record(arguments, notes)
    levels, side = _levels_and_sides(arguments, data)
    names = list(side)
    given = _given(arguments, data, names)
    event = {"levels": levels} if levels else {"marginal_period": arguments.marginal_period}
    event["at_least"] = arguments.at_least

    with notes.collecting():
        joint = asking.make_joint(arguments, data, covariates, side)
        chance = joint.probability(**event, given=given or None)
        rows, per_year, step = rows_of(joint, arguments.at_least, given or None)
        at_cap = []
        if not levels:
            own = own_levels(joint, arguments.marginal_period, arguments.at_least, given or None)
            levels = {name: level for name, (level, _) in zip(names, own, strict=True)}
            at_cap = [name for name, (_, capped) in zip(names, own, strict=True) if capped]
        result: Record = {
            "columns": names,
            "sides": side,
            "levels": levels,
            "at_cap": at_cap,
            "marginal_period": arguments.marginal_period,
            "at_least": arguments.at_least or len(names) - len(set(given)),
            "given": list(dict.fromkeys(given)),
            "confidence_level": arguments.level,
            "rows": rows,
            "n": asking.count(chance.n),
            "observed": asking.count(chance.observed),
            "probability": asking.interval(chance),
            "independent_probability": independent_chance(joint, **event, given=given or None),
            "unrelated_groups": [list(group) for group in chance._unrelated],
            "per_year": per_year,
            "years": chance.years,
            "episode_gap": chance.episode_gap,
            "episode_gap_seconds": step and round(step * chance.episode_gap, 3),
            "within": arguments.within,
            "conditions": conditions_record(joint),
            **_in_time(joint, event, data, conditional=bool(given)),
        }

    def figure(file: str) -> Figure:
        from betatail.plot._event import event_figure

        return event_figure(
            joint,
            [levels[name] for name in names],
            result["at_least"],
            [file, *report.headline(result)],
            notes.texts,
            chance=list(result["probability"].values()),
            period=result["return_period"]["estimate"],
            given=result["given"],
        )

    asking.finish(arguments, result, data, notes, report.report, figure)


def _as_levels(name: str, value: object, column: str | None) -> str:
    """The levels choose the columns, so the reader's advice about columns is advice about them."""
    if name == "exclude" and value is not None:
        return "it no level"
    return "--above/--below" if name == "columns" else as_flag(name, value, column)


def _given(arguments: Namespace, data: Dataset, names: list[str]) -> list[str]:
    given: list[str] = []
    for word in split_names(arguments.given, data.meanings):
        # Only the columns with a level were read, so the file may well have this one.
        if arguments.marginal_period is None and not set(data.meanings.get(word, [word])) <= set(names):
            raise InputError(f"--given: {quote(word)} has no level; give it one with --above or --below")
        given += asking.meaning("--given", word, data)
    return given


def _levels_and_sides(arguments: Namespace, data: Dataset) -> tuple[dict[str, float], dict[str, str]]:
    if arguments.marginal_period is not None:
        return {}, asking.sides_by_name(arguments, data)
    levels: dict[str, float] = {}
    side: dict[str, str] = {}
    for flag, which, pairs in (("--above", "upper", arguments.above), ("--below", "lower", arguments.below)):
        for word, level in pairs:
            names = asking.meaning(flag, word, data)
            if twice := [name for name in names if name in levels]:
                raise InputError(
                    f"{flag}: {listing(map(quote, twice))} has a level already; give each one only"
                )
            levels |= dict.fromkeys(names, level)
            side |= dict.fromkeys(names, which)
    return levels, side


def _in_time(joint: bt.JointTail, event: dict[str, Any], data: Dataset, *, conditional: bool) -> Record:
    """The return period and what follows from it, or else why there is none."""
    reason = "a chance under --given has no return period"
    if not conditional:
        try:
            period = joint.return_period(**event)
        except ValueError as error:  # no rows a year, or episodes that merge
            reason = str(error).partition("; ask for its probability")[0].partition(". The event happens")[0]
            reason = asking.without_years(joint, data) or reason
        else:
            years = asking.interval(period)

            def within(span: int) -> Record:
                ends = {"estimate": "estimate", "low": "high", "high": "low"}
                return {key: -math.expm1(-span / years[end]) for key, end in ends.items()}

            return {
                "return_period": years,
                "episodes": asking.count(period.observed),
                "in_one_year": within(1),
                "in_fifty_years": within(50),
                "no_period": None,
            }
    lacking = dict.fromkeys(("return_period", "in_one_year", "in_fifty_years"), _UNKNOWN)
    return {**lacking, "episodes": None, "no_period": reason}
