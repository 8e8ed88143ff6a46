"""The work of `betatail check`, its record and its report."""

from __future__ import annotations

import os
from argparse import Namespace

import betatail as bt
from betatail._cli import console, destination, page
from betatail._cli.conditions.report import condition_facts
from betatail._cli.conditions.work import conditions_record, joint_under, split_covariates
from betatail._cli.notes import Notes
from betatail._cli.reading.report import input_facts
from betatail._cli.reading.sources import file_label
from betatail._cli.reading.work import input_record, read, sides
from betatail._cli.record import Record, show
from betatail._files.errors import InputError, require_extra

_KEYS = ("held_out", "period", "years", "predicted", "low", "high", "counted", "agrees")


def run(arguments: Namespace, notes: Notes) -> None:
    if arguments.plot is not None:
        destination.check("--plot", arguments.plot, arguments.files)
        require_extra("plot", "--plot", "matplotlib")
    data = read(arguments, notes, keep_gaps=True, fewest=1)
    data, covariates = split_covariates(arguments, data)
    if arguments.trend is not None:
        notes.drop("wander")
    side = sides(arguments, data)
    with notes.collecting(), console.busy("fitting halves of the record"):
        joint = joint_under(
            arguments,
            data,
            data.columns,
            covariates,
            side=side,
            per_year=arguments.per_year,
            episode_gap="auto" if arguments.episode_gap is None else arguments.episode_gap,
            within=arguments.within,
            workers=arguments.threads,
        )
        check = joint.check(at_least=arguments.at_least, rng=arguments.seed)
    names = list(data.columns)
    result = {
        "columns": names,
        "sides": dict.fromkeys(names, side) if isinstance(side, str) else side,
        "at_least": arguments.at_least or len(names),
        "within": arguments.within,
        "conditions": conditions_record(joint),
        "seed": arguments.seed,
        **check_record(check),
    }

    def report(record: Record) -> str:
        source = input_facts({**record, "n": record["input"]["rows"]})
        return page.join(page.facts(source + condition_facts(record)), str(check), page.pointer(record))

    try:
        if arguments.plot is not None:
            _draw(check, arguments, notes)
    except InputError:  # A full disk need not cost the numbers too.
        show(arguments, result, input_record(data), notes, report)
        raise
    show(arguments, result, input_record(data), notes, report)


def check_record(check: bt.Check) -> Record:
    counts = [
        {key: getattr(row, key) for key in _KEYS}
        | {"levels": dict(zip(check._names, row.levels, strict=True))}
        for row in check._rows
    ]
    return {"passed": check.passed, "verdict": check._verdict, "counts": counts}


def _draw(check: bt.Check, arguments: Namespace, notes: Notes) -> None:
    from betatail.plot._check import check_figure
    from betatail.plot._saving import save

    with notes.collecting(), console.busy("drawing the picture"):
        figure = check_figure(check, os.path.basename(file_label(arguments.files[0])), notes.texts)
        with destination.writing("--plot", arguments.plot) as file:
            save(figure, file, arguments.plot[-3:].lower())
