"""The two commands. Each makes one record, which is printed as JSON or as a report."""

from __future__ import annotations

import dataclasses
import json
import os
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

import betatail as bt
from betatail._base.warning import BetatailWarning, warn
from betatail._cli import console, picture, record, report
from betatail._cli.messages import in_options, sentence
from betatail._cli.starting_values import starting_model
from betatail._files.errors import InputError
from betatail._files.locations import read_locations
from betatail._files.options import ReadOptions
from betatail._files.reader import Dataset, file_label, read_dataset
from betatail._result.doubts import doubts


def run(arguments: Namespace) -> None:
    if getattr(arguments, "plot", None) is not None:
        picture.check_destination(arguments.plot, arguments.file)
    given = vars(arguments).keys() & {field.name for field in dataclasses.fields(ReadOptions)}
    options = ReadOptions(**{name: getattr(arguments, name) for name in given})
    with console.busy(f"reading {file_label(arguments.file)}"):
        data = read_dataset(arguments.file, options)
    notes = list(data.warnings)
    try:
        if arguments.command == "estimate":
            _estimate(arguments, data, notes)
        else:
            _fit(arguments, data, options, notes)
    finally:  # Last, so that they are on the screen when the command ends, however it ends.
        for note in notes:
            console.tell(f"warning: {note}")


def _estimate(arguments: Namespace, data: Dataset, notes: list[str]) -> None:
    settings: dict[str, Any] = {
        "confidence_level": arguments.level,
        "n_resamples": arguments.resamples,
        "resampler": arguments.resampler,
        "block_length": arguments.block_length,
    }
    with _collecting(notes, arguments.command):
        tail = _tail(arguments, data)
        chi = tail.bootstrap("chi", rng=arguments.seed, **settings)
        extremal = tail.bootstrap("extremal_coefficient", rng=arguments.seed, **settings)
    result = {
        **record.of_tail(tail, data, arguments.smoothing, arguments.seed),
        **settings,
        "block_length": chi.block_length,
        "extremal_coefficient": record.of_bootstrap(extremal),
        "chi": record.of_bootstrap(chi),
    }
    try:
        if arguments.plot is not None:
            from betatail.plot._summary import summary_figure

            with _collecting(notes, arguments.command), console.busy("drawing the picture"):
                title = os.path.basename(file_label(arguments.file))
                alike = {**settings, "block_length": chi.block_length if arguments.block_length else None}
                # The doubts about the estimate come first, as the page has room for only a few.
                doubted = notes[len(data.warnings) :] + data.warnings
                figure = summary_figure(
                    tail,
                    chi,
                    extremal,
                    title,
                    rows_dropped=data.rows_dropped,
                    warnings=doubted,
                    rng=arguments.seed,
                    **alike,
                )
                picture.save(figure, arguments.plot, notes)
    except InputError:
        _show(arguments, result, data, notes)  # A full disk need not cost the numbers too.
        raise
    _show(arguments, result, data, notes)


def _fit(arguments: Namespace, data: Dataset, options: ReadOptions, notes: list[str]) -> None:
    sites = read_locations(arguments.locations, data, options, notes) if arguments.locations else None
    with _collecting(notes, arguments.command), console.busy("fitting the model"):
        tail = _tail(arguments, data)
        for doubt in doubts(tail, block_length=1):  # With k given, only a bootstrap would raise these.
            warn(doubt)
        start = starting_model(
            arguments.model,
            tail.chi(),
            sites=sites.coordinates if sites else None,
            anisotropic=arguments.anisotropic,
            factors=arguments.factors or 2,
        )
        fitted = bt.fit(tail, start, weights=arguments.weights, rng=arguments.seed)
        result = {
            **record.of_tail(tail, data, arguments.smoothing, arguments.seed),
            "model": arguments.model,
            "weights": arguments.weights,
            **record.of_fit(fitted, tail),
            "locations": record.of_locations(sites) if sites else None,
        }
    _show(arguments, result, data, notes)


def _tail(arguments: Namespace, data: Dataset) -> bt.EmpiricalTail:
    n = len(data.values)
    if arguments.k is not None and arguments.k > n:
        raise InputError(f"--k {arguments.k:g} is more than the {n:,} rows used; lower it, or leave it out")
    frame = pd.DataFrame(data.values, columns=data.columns, copy=False)
    return bt.EmpiricalTail(
        frame, arguments.k, side=arguments.side, smoothing=arguments.smoothing, workers=arguments.threads
    )


@contextmanager
def _collecting(notes: list[str], command: str) -> Iterator[None]:
    """Add the library's warnings to `notes`, each once. Those of other packages mean nothing to the user."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BetatailWarning)
        try:
            yield
        finally:
            for warning in caught:
                note = sentence(in_options(str(warning.message), command))
                if issubclass(warning.category, BetatailWarning) and note not in notes:
                    notes.append(note)


def _show(arguments: Namespace, result: record.Record, data: Dataset, notes: list[str]) -> None:
    result = {**result, "warnings": notes, "input": record.of_input(data), "version": bt.__version__}
    if arguments.json:
        console.show(json.dumps(record.plain(result), allow_nan=False))
    else:
        console.show(report.of_estimate(result) if arguments.command == "estimate" else report.of_fit(result))
