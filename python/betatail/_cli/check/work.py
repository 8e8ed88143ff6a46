"""The work of `betatail check`, its record and its report."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

import betatail as bt
from betatail._cli import asking, console, figures, page
from betatail._cli.conditions.work import conditions_record, split_covariates
from betatail._cli.notes import Notes
from betatail._cli.reading.work import read
from betatail._cli.record import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEYS = ("held_out", "period", "years", "predicted", "low", "high", "counted", "agrees")


def run(arguments: Namespace, notes: Notes) -> None:
    asking.check_outputs(arguments)
    data = read(arguments, notes, keep_gaps=True, fewest=1)
    data, covariates = split_covariates(arguments, data)
    if arguments.trend is not None:
        notes.drop("wander")
    side = asking.sides_by_name(arguments, data)
    with notes.collecting(), console.busy("fitting halves of the record"):
        joint = asking.make_joint(arguments, data, covariates, side)
        check = joint.check(at_least=arguments.at_least, rng=arguments.seed)
    names = list(data.columns)
    result = {
        "columns": names,
        "sides": side,
        "at_least": arguments.at_least or len(names),
        "within": arguments.within,
        "conditions": conditions_record(joint),
        "seed": arguments.seed,
        **check_record(check),
    }

    def report(record: Record) -> str:
        return page.join(figures.source(record), str(check), page.pointer(record))

    def figure(file: str) -> Figure:
        from betatail.plot._check import check_figure

        return check_figure(check, file, notes.texts)

    asking.finish(arguments, result, data, notes, report, figure)


def check_record(check: bt.Check) -> Record:
    counts = [
        {key: getattr(row, key) for key in _KEYS}
        | {"levels": dict(zip(check._names, row.levels, strict=True))}
        for row in check._rows
    ]
    return {"passed": check.passed, "verdict": check._verdict, "counts": counts}
