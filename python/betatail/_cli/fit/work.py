"""The work of `betatail fit`, and its record."""

from __future__ import annotations

from argparse import Namespace

import betatail as bt
from betatail._base.warning import warn_of
from betatail._cli import console
from betatail._cli.fit.report import report
from betatail._cli.fit.starting_values import starting_model
from betatail._cli.notes import Notes
from betatail._cli.reading.sources import source_of
from betatail._cli.reading.work import input_record, options_of, read
from betatail._cli.record import Record, show
from betatail._cli.tail import make_tail, tail_record
from betatail._files import errors
from betatail._files.dataset import Dataset
from betatail._files.locations import Locations, read_locations
from betatail._result.doubts import doubts


def run(arguments: Namespace, notes: Notes) -> None:
    data = read(arguments, notes)
    sites = _read_sites(arguments, data, notes) if arguments.locations else None
    with notes.collecting(), console.busy("fitting the model"):
        tail = make_tail(arguments, data)
        warn_of(doubts(tail, block_length=1, fit=True))  # With k given, only a bootstrap would raise these.
        start = starting_model(
            arguments.model,
            tail.chi(),
            sites=sites.coordinates if sites else None,
            anisotropic=arguments.anisotropic,
            factors=arguments.factors or 2,
        )
        fitted = bt.fit(tail, start, weights=arguments.weights, rng=arguments.seed)
        result = {
            **tail_record(tail, data, arguments),
            "model": arguments.model,
            "weights": arguments.weights,
            **_of_fit(fitted, tail),
            "locations": _of_locations(sites) if sites else None,
        }
    show(arguments, result, input_record(data), notes, report)


def _of_fit(result: bt.FitResult, tail: bt.EmpiricalTail) -> Record:
    test = result.goodness_of_fit
    return {
        "params": result.params,
        "standard_error": result.standard_error,
        "goodness_of_fit": test and {"statistic": test.statistic, "df": test.df, "pvalue": test.pvalue},
        "converged": result.converged,
        "at_boundary": result.at_boundary,
        "chi": {"estimate": tail.chi(), "model": result.model.chi()},
    }


def _of_locations(sites: Locations) -> Record:
    return {
        "file": sites.file,
        "columns": sites.columns,
        "matched_by": sites.matched_by,
        "projected": sites.projected,
        "coordinates": sites.coordinates,
    }


def _read_sites(arguments: Namespace, data: Dataset, notes: Notes) -> Locations:
    remarks = errors.Notes()
    try:
        return read_locations(source_of(arguments.locations), data, options_of(arguments), remarks)
    finally:
        for remark in remarks:
            notes.add(*remark)
