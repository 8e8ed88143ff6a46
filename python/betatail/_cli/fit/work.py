"""The work of `betatail fit`, and its record."""

from __future__ import annotations

import os
from argparse import Namespace

import betatail as bt
from betatail._base.warning import silenced
from betatail._cli import console, destination, output
from betatail._cli.fit.report import report
from betatail._cli.fit.starting_values import starting_model
from betatail._cli.notes import Notes
from betatail._cli.reading.sources import file_label, source_of
from betatail._cli.reading.work import input_record, options_of, read
from betatail._cli.record import Record, show
from betatail._cli.tail import make_tail, tail_record
from betatail._files import errors
from betatail._files.dataset import Dataset
from betatail._files.locations import Locations, read_locations
from betatail._fit.comparison import COLUMNS
from betatail._fit.evidence import without_correction
from betatail._fit.held_out import compare_in_blocks


def run(arguments: Namespace, notes: Notes) -> None:
    sources = list(filter(None, [*arguments.files, arguments.locations]))
    if arguments.output is not None:
        destination.check("--output", arguments.output, sources)
    if arguments.plot is not None:
        destination.check("--plot", arguments.plot, sources)
        errors.require_extra("plot", "--plot", "matplotlib")
    data = read(arguments, notes)
    sites = _read_sites(arguments, data, notes) if arguments.locations else None
    with notes.collecting(), console.busy(f"fitting the model{'s' * (len(arguments.model) > 1)}"):
        with silenced():  # the fit has the same doubts, in its own words
            tail = make_tail(arguments, data)
        if isinstance(arguments.block_length, int) and arguments.block_length > tail.n // 2:
            raise errors.InputError(
                f"--block-length must be from 1 to n / 2 = {tail.n // 2}, got {arguments.block_length}"
            )
        if arguments.method == "m-estimator":
            tail = without_correction(tail)  # so that the record has the k that was used
        fits, best, extras = _fit(arguments, tail, sites)
        result = {
            **tail_record(tail, data, arguments),
            "model": best,
            "weights": arguments.weights,
            **_of_fit(fits[best], tail),
            "locations": _of_locations(sites) if sites else None,
            **extras,
        }
    try:
        if arguments.output is not None:
            models = {name: fits[name].model.chi() for name in arguments.model}
            output.write_pairs(arguments.output, result, {"chi": result["chi"]["estimate"], **models})
        if arguments.plot is not None:
            with notes.collecting(), console.busy("drawing the picture"):
                _draw(arguments, tail, fits, sites, list(notes.texts))
    except errors.InputError:
        show(arguments, result, input_record(data), notes, report)  # a full disk need not cost the numbers
        raise
    show(arguments, result, input_record(data), notes, report)


def _fit(
    arguments: Namespace, tail: bt.EmpiricalTail, sites: Locations | None
) -> tuple[dict[str, bt.FitResult], str, Record]:
    """The fits by name, the name of the best, and what the record holds only if it was asked for."""
    chi, places = tail.chi(), sites.coordinates if sites else None
    starts = {
        name: starting_model(
            name, chi, sites=places, anisotropic=arguments.anisotropic, factors=arguments.factors or 2
        )
        for name in arguments.model
    }
    extras: Record = {} if arguments.method == "least-squares" else {"method": arguments.method}
    if len(starts) == 1:
        (best,) = starts
        options = {name: getattr(arguments, name) for name in ("method", "weights", "block_length")}
        fits = {best: bt.fit(tail, starts[best], rng=arguments.seed, **options)}
    else:
        ranking = compare_in_blocks(tail, starts, arguments.block_length, arguments.seed)
        fits, best = ranking.fits, ranking._best
        extras["comparison"] = [
            dict(zip(COLUMNS, row, strict=True)) | _of_fit(fits[row[0]], tail) for row in ranking._rows
        ]
    if arguments.block_length is not None:
        extras["block_length"] = fits[best].block_length
    return fits, best, extras


def _draw(
    arguments: Namespace,
    tail: bt.EmpiricalTail,
    fits: dict[str, bt.FitResult],
    sites: Locations | None,
    warnings: list[str],
) -> None:
    from betatail.plot._fits import fits_figure
    from betatail.plot._saving import save
    from betatail.plot._summary import note_warnings

    figure = fits_figure(
        tail,
        {name: fits[name].model for name in arguments.model},
        os.path.basename(file_label(arguments.file)),
        sites.coordinates if sites else None,
        rng=arguments.seed,
        block_length=arguments.block_length,
    )
    note_warnings(figure, warnings)
    with destination.writing("--plot", arguments.plot) as file:
        save(figure, file, arguments.plot[-3:].lower())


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
