"""The work of `betatail contour`, its record and its report."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

import numpy as np

import betatail as bt
from betatail._cli import asking, console, figures, output, page
from betatail._cli.conditions.work import conditions_record
from betatail._cli.notes import Notes
from betatail._cli.record import Record
from betatail._files.errors import InputError, listing, quote
from betatail._interface.episodes import Clock
from betatail._interface.insight import end_of, values_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CURVES = {"points": "", "inner": " inner", "outer": " outer"}


def run(arguments: Namespace, notes: Notes) -> None:
    asking.check_outputs(arguments)
    data, covariates = asking.read_record(arguments, notes, fewest=2)
    side = asking.sides_by_name(arguments, data)
    names = list(side)
    if len(names) != 2:
        raise InputError(
            f"a contour is of two variables, and there are {len(names):,} ({listing(map(quote, names), 8)}); "
            "choose two with --columns"
        )
    with notes.collecting(), console.busy("simulating the contours"):
        joint = asking.make_joint(arguments, data, covariates, side)
        asking.require_years(joint, data, "a contour")
        found = joint.contour(names, arguments.period)
    result = {
        "columns": names,
        "sides": side,
        "confidence_level": arguments.level,
        "seed": arguments.seed,
        "conditions": conditions_record(joint),
        "years": found.years,
        "episode_gap": found.episode_gap,
        "contours": [_contour(joint, found, i, period) for i, period in enumerate(arguments.period)],
    }

    def figure(file: str) -> Figure:
        from betatail.plot._pages import contour_figure

        heading = [file, "Environmental contours: each tangent is crossed once in the period"]
        return contour_figure(joint, np.array(arguments.period), found, heading, notes.texts)

    asking.finish(arguments, result, data, notes, _report, figure, lambda: _write(arguments.output, result))


def _contour(joint: bt.JointTail, found: bt.Estimate, i: int, period: float) -> Record:
    curves = list(asking.interval(found, i).values())
    clock, ends = Clock(joint), []
    values = np.column_stack([values_of(joint, j) for j in range(2)])[clock.order]
    for k, name in enumerate(joint.columns):
        for end in ("largest", "smallest"):
            point, *limits = (end_of(curve, k, end == "largest") for curve in curves)
            low, high = sorted(limit[k] for limit in limits)
            sign = 1 if end == "largest" else -1
            beyond = np.flatnonzero((sign * values[:, k] > sign * point[k]) & ~np.isnan(values).any(axis=1))
            ends.append(
                {"column": name, "end": end, "estimate": point[k], "low": low, "high": high}
                | {"point": point, "observed": int(clock.firsts(beyond, found.episode_gap).sum())}
            )
    return {
        "period": period,
        **dict(zip(_CURVES, curves, strict=True)),
        "observed": found.observed[i, :, 0].astype(np.int64),
        "ends": ends,
    }


def _write(name: str, result: Record) -> None:
    labels = [output.as_text(column) + suffix for suffix in _CURVES.values() for column in result["columns"]]
    with output.csv_rows(name, labels) as write:
        # A sea state's own period is likely to have the plain word.
        write(["return period (years)", *labels, "episodes beyond"])
        for contour in result["contours"]:
            points = np.hstack([contour[curve] for curve in _CURVES]).tolist()
            for point, observed in zip(points, contour["observed"].tolist(), strict=True):
                write([contour["period"], *point, observed])


def _report(record: Record) -> str:
    names, tables = record["columns"], []
    for contour in record["contours"]:
        rows, spreads = [], np.ptp(contour["points"], axis=0) / 5
        for end in contour["ends"]:
            cells = [
                figures.with_limits(end) if name == end["column"] else figures.figure(value, spread)
                for name, value, spread in zip(names, end["point"], spreads, strict=True)
            ]
            rows.append([f"{end['end']} {end['column']}", *cells, f"{end['observed']:,}"])
        expected = figures.figure(float(f"{record['years'] / contour['period']:.2g}"))
        title = f"The {contour['period']:,g}-year contour (crossings expected of each tangent: {expected})"
        tables.append(figures.table(title, ["", *names, "crossed"], rows))
    key = (
        "Crossed counts the record's episodes beyond that value. The contour as a whole is left more often "
        "than any one tangent. --output and --json have all the points."
    )
    return page.join(
        figures.source(record),
        *tables,
        figures.footnote(record, figures.of_episodes(record, "short of a tangent"), key),
    )
