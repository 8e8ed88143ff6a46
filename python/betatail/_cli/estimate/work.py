"""The work of `betatail estimate`, and its record."""

from __future__ import annotations

import os
from argparse import Namespace
from typing import Any

import betatail as bt
from betatail._cli import conditions, console, destination, output
from betatail._cli.conditions.work import conditions_record, moved, split_covariates
from betatail._cli.estimate.levels import as_columns, levels_record, make_joint, ranked_pairs
from betatail._cli.estimate.report import report
from betatail._cli.notes import Notes
from betatail._cli.reading.sources import file_label
from betatail._cli.reading.work import input_record, read_with_whole
from betatail._cli.record import Record, show
from betatail._cli.tail import has_whole_rows, make_tail, tail_record
from betatail._files.errors import InputError, require_extra
from betatail._result.overview import Result, overview

_AFFORDABLE = 330_000_000  # units of work, which take one core some twenty seconds


def run(arguments: Namespace, notes: Notes) -> None:
    if arguments.output is not None:
        destination.check("--output", arguments.output, arguments.files)
    if arguments.plot is not None:
        destination.check("--plot", arguments.plot, arguments.files)
        require_extra("plot", "--plot", "matplotlib")
    data, whole = read_with_whole(arguments, notes)
    joint = None
    if conditions.are_stated(arguments):  # The limit too is then that of the moved values.
        whole, covariates = split_covariates(arguments, whole)
        with notes.collecting():
            joint = make_joint(arguments, whole, covariates)
        data, whole = moved(joint, whole, keep_gaps=arguments.pairwise)
        notes.drop("wander")  # It is said again if the moved values still wander.
    about_input = len(notes.texts)
    with notes.collecting():
        tail = make_tail(arguments, data)
        settings: dict[str, Any] = {
            "confidence_level": arguments.level,
            "n_resamples": arguments.resamples or (999 if arguments.k else _affordable_resamples(tail)),
            "resampler": arguments.resampler,
            "block_length": arguments.block_length,
        }
        if isinstance(arguments.block_length, int) and arguments.block_length > tail.n // 2:
            raise InputError(
                f"--block-length must be from 1 to n / 2 = {tail.n // 2}, got {arguments.block_length}"
            )
        extremal: Result | None
        chi, extremal = overview(tail, rng=arguments.seed, **settings)
        if extremal is None and has_whole_rows(tail):
            extremal = tail.bootstrap("extremal_coefficient", rng=arguments.seed, **settings)
    with notes.collecting(new_kinds_only=True), console.busy("estimating chi at levels, pair by pair"):
        joint = joint or make_joint(arguments, whole, None)
        levels = levels_record(joint, whole)
    result = {
        **tail_record(tail, data, arguments),
        **settings,
        "block_length": chi.block_length,
        "conditions": conditions_record(joint),
        "chi_at_levels": levels,
        "extremal_coefficient": _of_bootstrap(extremal),
        "chi": _of_bootstrap(chi),
    }
    try:
        if arguments.output is not None:
            limits = {key: result["chi"][key] for key in ("low", "high", "standard_error")}
            output.write_pairs(arguments.output, result, {"chi": chi.estimate, **limits}, as_columns(levels))
        if arguments.plot is not None:
            from betatail.plot._saving import save
            from betatail.plot._summary import AtLevel, summary_figure

            with notes.collecting(), console.busy("drawing the picture"):
                title = os.path.basename(file_label(arguments.file))
                title += f", for {result['conditions']['text']}" if result["conditions"] else ""
                alike = {**settings, "block_length": chi.block_length if arguments.block_length else None}
                # The doubts about the estimate come first, as the page has room for only a few.
                doubted = notes.texts[about_input:] + notes.texts[:about_input]
                told = levels["headline"]
                pairs, known = ranked_pairs(levels, chi.estimate)
                estimate, low, high = (levels[key][told] for key in ("estimate", "low", "high"))
                at_level = AtLevel(joint, levels["p"][told], estimate, low, high, pairs[:known])
                figure = summary_figure(
                    at_level,
                    tail,
                    chi,
                    extremal,
                    title,
                    rows_dropped=data.rows_dropped,
                    warnings=doubted,
                    rng=arguments.seed,
                    **alike,
                )
                with destination.writing("--plot", arguments.plot) as file:
                    save(figure, file, arguments.plot[-3:].lower())
    except InputError:
        show(
            arguments, result, input_record(data), notes, report
        )  # A full disk need not cost the numbers too.
        raise
    show(arguments, result, input_record(data), notes, report)


def _affordable_resamples(tail: bt.EmpiricalTail) -> int:
    """By a count of the work, so that the result does not depend on the machine.

    The interval takes only their mean and deviation, so 49 still give its width to a tenth.
    """
    work = tail.k * tail.d * (1 + tail.d / 130)  # drawing the columns, and counting the pairs
    return min(999, max(49, int(_AFFORDABLE / work)))


def _of_bootstrap(result: Result | None) -> Record:
    if result is None:
        return dict.fromkeys(("estimate", "low", "high", "standard_error"))
    low, high = result.confidence_interval
    return {"estimate": result.estimate, "low": low, "high": high, "standard_error": result.standard_error}
