"""The work of `betatail probability`, and its record."""

from __future__ import annotations

import math
import os
from argparse import Namespace
from typing import Any

import betatail as bt
from betatail._base.terms import spelt_by
from betatail._cli import console, destination
from betatail._cli.conditions.work import conditions_record, joint_under, split_covariates
from betatail._cli.notes import Notes
from betatail._cli.probability import report
from betatail._cli.reading.sources import file_label
from betatail._cli.reading.work import input_record, read, sides
from betatail._cli.record import Record, show
from betatail._cli.spelling import as_flag
from betatail._files.dataset import Dataset
from betatail._files.errors import InputError, listing, quote, require_extra
from betatail._files.variables.selection import split_names, suggest
from betatail._interface.insight import independent_chance, own_levels, rows_of

_UNKNOWN = {"estimate": None, "low": None, "high": None}


def run(arguments: Namespace, notes: Notes) -> None:
    if arguments.plot is not None:
        destination.check("--plot", arguments.plot, arguments.files)
        require_extra("plot", "--plot", "matplotlib")
    with spelt_by(_as_levels if arguments.above or arguments.below else as_flag):
        data = read(arguments, notes, keep_gaps=True, fewest=1)
    notes.drop("wander")  # JointTail says it again, with a remedy that suits a question about levels
    data, covariates = split_covariates(arguments, data)
    levels, side = _levels_and_sides(arguments, data)
    names = list(side)
    given = _given(arguments, data, names)
    event = {"levels": levels} if levels else {"marginal_period": arguments.marginal_period}
    event["at_least"] = arguments.at_least

    with notes.collecting():
        joint = joint_under(
            arguments,
            data,
            names,
            covariates,
            side=side,
            per_year=arguments.per_year,
            episode_gap="auto" if arguments.episode_gap is None else arguments.episode_gap,
            within=arguments.within,
            confidence_level=arguments.level,
            rng=arguments.seed,
            workers=arguments.threads,
        )
        chance = joint.probability(**event, given=given or None)
        rows, per_year, step = rows_of(joint, arguments.at_least, given or None)
        at_cap = []
        if not levels:
            own = own_levels(joint, arguments.marginal_period, arguments.at_least, given or None)
            levels = {name: level for name, (level, _) in zip(names, own, strict=True)}
            at_cap = [name for name, (_, capped) in zip(names, own, strict=True) if capped]
        result = {
            "columns": names,
            "sides": side,
            "levels": levels,
            "at_cap": at_cap,
            "marginal_period": arguments.marginal_period,
            "at_least": arguments.at_least or len(names) - len(set(given)),
            "given": list(dict.fromkeys(given)),
            "confidence_level": arguments.level,
            "rows": rows,
            "n": _count(chance.n),
            "observed": _count(chance.observed),
            "probability": _interval(chance),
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
    try:
        if arguments.plot is not None:
            _draw(joint, result, arguments, notes)
    except InputError:  # A full disk need not cost the numbers too.
        show(arguments, result, input_record(data), notes, report.report)
        raise
    show(arguments, result, input_record(data), notes, report.report)


def _as_levels(name: str, value: object, column: str | None) -> str:
    """The levels choose the columns, so the reader's advice about columns is advice about them."""
    if name == "exclude" and value is not None:
        return "it no level"
    return "--above/--below" if name == "columns" else as_flag(name, value, column)


def _meaning(flag: str, word: str, data: Dataset) -> list[str]:
    if word not in data.meanings:
        raise InputError(
            f"{flag}: there is no column {quote(word)} among those used; {suggest(word, data.columns)}"
        )
    return list(data.meanings[word])


def _given(arguments: Namespace, data: Dataset, names: list[str]) -> list[str]:
    given: list[str] = []
    for word in split_names(arguments.given, data.meanings):
        # Only the columns with a level were read, so the file may well have this one.
        if arguments.marginal_period is None and not set(data.meanings.get(word, [word])) <= set(names):
            raise InputError(f"--given: {quote(word)} has no level; give it one with --above or --below")
        given += _meaning("--given", word, data)
    return given


def _levels_and_sides(arguments: Namespace, data: Dataset) -> tuple[dict[str, float], dict[str, str]]:
    if arguments.marginal_period is not None:
        chosen = sides(arguments, data)
        return {}, dict.fromkeys(data.columns, chosen) if isinstance(chosen, str) else chosen
    levels: dict[str, float] = {}
    side: dict[str, str] = {}
    for flag, which, pairs in (("--above", "upper", arguments.above), ("--below", "lower", arguments.below)):
        for word, level in pairs:
            names = _meaning(flag, word, data)
            if twice := [name for name in names if name in levels]:
                raise InputError(
                    f"{flag}: {listing(map(quote, twice))} has a level already; give each one only"
                )
            levels |= dict.fromkeys(names, level)
            side |= dict.fromkeys(names, which)
    return levels, side


def _count(value: float) -> float:
    return int(value) if value == int(value) else value


def _interval(estimate: bt.Estimate) -> Record:
    low, high = estimate.confidence_interval
    return {"estimate": estimate.estimate, "low": low, "high": high}


def _in_time(joint: bt.JointTail, event: dict[str, Any], data: Dataset, *, conditional: bool) -> Record:
    """The return period and what follows from it, or else why there is none."""
    reason = "a chance under --given has no return period"
    if not conditional:
        try:
            period = joint.return_period(**event)
        except ValueError as error:  # no rows a year, or episodes that merge
            reason = str(error).partition("; ask for its probability")[0].partition(". The event happens")[0]
            if joint.per_year is None and data.dates is None:
                reason = f"{data.undated}; give the rows a year with --per-year"
        else:
            years = _interval(period)

            def within(span: int) -> Record:
                ends = {"estimate": "estimate", "low": "high", "high": "low"}
                return {key: -math.expm1(-span / years[end]) for key, end in ends.items()}

            return {
                "return_period": years,
                "episodes": _count(period.observed),
                "in_one_year": within(1),
                "in_fifty_years": within(50),
                "no_period": None,
            }
    lacking = dict.fromkeys(("return_period", "in_one_year", "in_fifty_years"), _UNKNOWN)
    return {**lacking, "episodes": None, "no_period": reason}


def _draw(joint: bt.JointTail, result: Record, arguments: Namespace, notes: Notes) -> None:
    from betatail.plot._event import event_figure
    from betatail.plot._saving import save

    with notes.collecting(), console.busy("drawing the picture"):
        heading = [os.path.basename(file_label(arguments.files[0])), *report.headline(result)]
        figure = event_figure(
            joint,
            [result["levels"][name] for name in result["columns"]],
            result["at_least"],
            heading,
            notes.texts,
            chance=list(result["probability"].values()),
            period=result["return_period"]["estimate"],
            given=result["given"],
        )
        with destination.writing("--plot", arguments.plot) as file:
            save(figure, file, arguments.plot[-3:].lower())
