"""The work of `betatail probability --grid`: a map of answers from one NetCDF file."""

from __future__ import annotations

import importlib.util
from argparse import Namespace
from typing import Any

import numpy as np

import betatail as bt
from betatail._cli import console, destination, page
from betatail._cli.notes import Notes
from betatail._cli.record import Record, show
from betatail._files.errors import InputError, listing, quote, require_extra
from betatail._files.variables.selection import split_names
from betatail._interface.cells import summary


def run(arguments: Namespace, notes: Notes) -> None:
    require_extra("netcdf", "--grid", "xarray")
    levels = dict(arguments.above + arguments.below)
    with _opened(arguments.files[0]) as data, notes.collecting(), console.busy("answering each cell"):
        dim = _time_dimension(data)
        along = [name for name in data if dim in data[name].dims]
        names = list(levels) or split_names(arguments.columns, along) or along
        if unknown := [name for name in names if name not in along]:
            raise InputError(
                f"no variable {quote(unknown[0])} runs over time; there are {listing(map(quote, along))}"
            )
        lower = [name for name, _ in arguments.below] or (names if arguments.side == "lower" else [])
        grid = bt.JointGrid(
            data[names],
            dim,
            side=dict.fromkeys(lower, "lower"),
            per_year=arguments.per_year,
            episode_gap="auto" if arguments.episode_gap is None else arguments.episode_gap,
            within=arguments.within,
            confidence_level=arguments.level,
            workers=arguments.threads,
        )
        event = {"levels": levels} if levels else {"marginal_period": arguments.marginal_period}
        event["at_least"] = arguments.at_least
        given = split_names(arguments.given, names)
        found = grid.probability(**event, given=given) if given else grid.return_period(**event)
        found = found.compute(num_workers=arguments.threads)
    notes.drop("cells")
    if line := summary(found["warnings"].values):
        notes.add("cells", f"O{line[1:]}.")
    quantity = "conditional chance" if given else "return period"
    _describe(found, quantity, "1" if given else "years")
    answers = found.estimate.values[found.estimate.notnull().values]
    result = {
        "columns": list(grid._dataset),
        "quantity": quantity,
        "cells": found.estimate.size,
        "answered": answers.size,
        "quartiles": np.quantile(answers, [0.25, 0.5, 0.75], method="nearest") if answers.size else None,
    }
    try:
        _write(found, quantity, arguments, notes)
    finally:
        show(arguments, result, {"files": arguments.files}, notes, _report)


def _opened(name: str) -> Any:
    import xarray as xr

    try:
        return xr.open_dataset(name, chunks="auto" if importlib.util.find_spec("dask") else None)
    except Exception as error:  # Each engine has errors of its own.
        reason = str(error).partition("\n")[0].partition(". ")[0]
        raise InputError(
            f"--grid needs a NetCDF file, and {quote(name)} cannot be opened as one: {reason}"
        ) from None


def _time_dimension(data: Any) -> Any:
    dated = [dim for dim in data.sizes if dim in data.indexes and hasattr(data.indexes[dim], "year")]
    if len(dated) != 1 and "time" not in data.sizes:
        raise InputError(f"--grid needs one dimension of dates, and the file has {len(dated)}")
    return dated[0] if len(dated) == 1 else "time"


def _describe(found: Any, quantity: str, units: str) -> None:
    """As the CF conventions ask."""
    found.attrs |= {"Conventions": "CF-1.8", "title": quantity, "source": f"betatail {bt.__version__}"}
    for name, words in (("estimate", ""), ("low", "lower limit of the "), ("high", "upper limit of the ")):
        found[name].attrs = {"long_name": words + quantity, "units": units}
    found["observed"].attrs = {"long_name": "count of the event in the record", "units": "1"}
    found["warnings"].attrs = {"long_name": "kinds of warning, or why there is no answer"}
    for coordinate in found.coords.values():
        coordinate.attrs.pop("bounds", None)  # The variable that it names stays behind.
        coordinate.encoding = {"_FillValue": None}


def _write(found: Any, quantity: str, arguments: Namespace, notes: Notes) -> None:
    if arguments.output is not None:
        with destination.writing("--output", arguments.output) as file:
            file.write(found.to_netcdf())
    if arguments.plot is not None:
        from betatail.plot._map import map_figure
        from betatail.plot._saving import save

        with notes.collecting(), destination.writing("--plot", arguments.plot) as file:
            save(map_figure(found, quantity), file, arguments.plot[-3:].lower())


def _report(record: Record) -> str:
    facts = [
        ("Variables", listing(record["columns"])),
        ("Cells", f"{record['answered']:,} of {record['cells']:,} answered"),
    ]
    if record["quartiles"] is not None:
        unit = " years" * (record["quantity"] == "return period")
        figures = ", ".join(f"{value:.3g}" for value in record["quartiles"])
        facts.append(("Quartiles", f"of the {record['quantity']}: {figures}{unit}"))
    return page.join(page.facts(facts), page.pointer(record))
