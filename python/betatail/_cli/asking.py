"""What the commands that ask a `JointTail` share: its making, its answers as records, and their ending."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import betatail as bt
from betatail._cli import console, destination
from betatail._cli.conditions.work import joint_under, split_covariates
from betatail._cli.notes import Notes
from betatail._cli.reading.sources import file_label
from betatail._cli.reading.work import input_record, read, sides
from betatail._cli.record import Record, show
from betatail._files.dataset import Dataset
from betatail._files.errors import InputError, quote, require_extra
from betatail._files.variables.selection import suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_outputs(arguments: Namespace) -> None:
    """Before any work, so that none is lost."""
    for flag, name in (("--output", getattr(arguments, "output", None)), ("--plot", arguments.plot)):
        if name is not None:
            destination.check(flag, name, arguments.files)
    if arguments.plot is not None:
        require_extra("plot", "--plot", "matplotlib")


def read_record(arguments: Namespace, notes: Notes, fewest: int = 1) -> tuple[Dataset, Any]:
    """The variables with all their rows, and a frame of the covariates or None."""
    data = read(arguments, notes, keep_gaps=True, fewest=fewest)
    notes.drop("wander")  # JointTail says it again, with a remedy that suits a question about levels.
    return split_covariates(arguments, data)


def meaning(flag: str, word: str, data: Dataset) -> list[str]:
    if word not in data.meanings:
        raise InputError(
            f"{flag}: there is no column {quote(word)} among those used; {suggest(word, data.columns)}"
        )
    return list(data.meanings[word])


def sides_by_name(arguments: Namespace, data: Dataset) -> dict[str, str]:
    chosen = sides(arguments, data)
    return dict.fromkeys(data.columns, chosen) if isinstance(chosen, str) else chosen


def make_joint(arguments: Namespace, data: Dataset, covariates: Any, side: Mapping[str, str]) -> bt.JointTail:
    """Of the variables that have a side, under the conditions that the options state."""
    return joint_under(
        arguments,
        data,
        list(side),
        covariates,
        side=side,
        per_year=arguments.per_year,
        episode_gap="auto" if arguments.episode_gap is None else arguments.episode_gap,
        within=arguments.within,
        confidence_level=getattr(arguments, "level", 0.95),
        rng=arguments.seed,
        workers=arguments.threads,
    )


def without_years(joint: bt.JointTail, data: Dataset) -> str | None:
    """Why the record has no years, if that is for want of dates."""
    lacking = joint.per_year is None and data.dates is None
    return f"{data.undated}; give the rows a year with --per-year" if lacking else None


def require_years(joint: bt.JointTail, data: Dataset, what: str) -> None:
    if reason := without_years(joint, data):
        raise InputError(f"{what} needs years, but {reason}, and for separate events add --episode-gap 0")


def interval(estimate: bt.Estimate, index: Any = None) -> Record:
    """Of a single answer, or of some of many."""
    values = zip(("estimate", "low", "high"), (estimate.estimate, *estimate.confidence_interval), strict=True)
    return {key: value if index is None else value[index] for key, value in values}


def count(value: float) -> float:
    return int(value) if value == int(value) else value


def finish(
    arguments: Namespace,
    result: Record,
    data: Dataset,
    notes: Notes,
    report: Callable[[Record], str],
    figure: Callable[[str], Figure],
    write: Callable[[], None] | None = None,
) -> None:
    """Write --output and --plot if they are wanted, and print the result. `figure` gets the input's name."""
    try:
        if write and arguments.output is not None:
            write()
        if arguments.plot is not None:
            from betatail.plot._saving import save

            with notes.collecting(), console.busy("drawing the picture"):
                page = figure(os.path.basename(file_label(arguments.files[0])))
                with destination.writing("--plot", arguments.plot) as file:
                    save(page, file, arguments.plot[-3:].lower())
    except InputError:  # A full disk need not cost the numbers too.
        show(arguments, result, input_record(data), notes, report)
        raise
    show(arguments, result, input_record(data), notes, report)
