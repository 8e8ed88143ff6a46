"""From files to a dataset, step by step."""

from __future__ import annotations

import itertools
import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._base.text import sentence
from betatail._base.values import doubts_of_file
from betatail._base.warning import Doubt
from betatail._files.dataset import Dataset, Origin, Part, Skipped, meanings
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.formats.source import Source, naming
from betatail._files.opening import open_file
from betatail._files.options import ReadOptions
from betatail._files.shapes import joining, long
from betatail._files.shapes.changes import changes
from betatail._files.shapes.choice import Choice
from betatail._files.table import Table
from betatail._files.times.calendar import find_times
from betatail._files.variables.labelled_rows import without_labelled_rows
from betatail._files.variables.reading import read_series
from betatail._files.variables.roles import doubts, totals
from betatail._files.variables.selection import find_columns, too_few


def read_dataset(sources: Sequence[Source], options: ReadOptions, *, fewest: int = 1) -> Dataset:
    """The variables in some files, of which there must be `fewest`, with all their rows."""
    notes, choice = Notes(), Choice(options)
    parts: list[Part] = []
    origins: list[Origin] = []
    variables: list[str] = []
    plain = len(sources) == 1 and options.by is None  # One table, whose columns are the variables.
    for source, station in zip(sources, _file_stations(sources), strict=True):
        own = Notes()
        with naming(source):
            contents, origin = open_file(source, options, own)
            plain = plain and len(contents) == 1 and isinstance(contents[0], Table)
            for content in contents:
                if isinstance(content, Part):
                    series = [replace(s, station=s.station or station) for s in content.series]
                    parts.append(replace(content, series=series))
                    continue
                table = replace(content, station=content.station or station)
                parts += _parts(table, source.label, options, None if plain else choice, origin, own)
                choice.note_markers(table)
                variables = [column.name for column in table.columns]
        origins.append(origin)
        notes += own if len(sources) == 1 else [Doubt(kind, f"{source.label}: {text}") for kind, text in own]

    if plain:
        part = replace(parts[0], series=[replace(series, name=series.variable) for series in parts[0].series])
        others = {column.name for column in origins[0].skipped_columns if column.reason != "not-selected"}
        variables = [name for name in variables if name not in others]
    else:
        part = _combined(parts, choice, set(_file_stations(sources)), origins[0], notes)
        variables = [series.name for series in part.series]
    part = choice.without_markers(part)
    if len(part.series) < fewest:
        names = [series.name for series in part.series]
        message = too_few(names, fewest, origins, notes, chosen=bool(options.columns or options.exclude))
        raise InputError(f"{listing(source.label for source in sources)}: {message}")

    notes = _with_doubts(part, notes, changed=options.returns or options.differences)
    if options.returns or options.differences:
        part = changes(part, notes, logarithmic=options.returns)
    return Dataset(
        values=_side_by_side([series.values for series in part.series]),
        columns=[series.name for series in part.series],
        dates=part.dates,
        undated=part.undated,
        variables=variables,
        meanings={word: [part.series[j].name for j in js] for word, js in meanings(part.series).items()},
        changes="returns" if options.returns else "differences" if options.differences else None,
        origins=origins,
        missing={series.name: n for series in part.series if (n := int(np.isnan(series.values).sum()))},
        rows_dropped=sum(origin.ragged_rows for origin in origins),
        notes=Notes(dict.fromkeys(notes)),
    )


def _side_by_side(columns: list[FloatArray]) -> FloatArray:
    """With no copy if they are the rows of one array already, as the quick way through a file leaves them."""
    block = columns[0].base
    if (
        isinstance(block, np.ndarray)
        and block.flags.writeable
        and block.shape == (len(columns), len(columns[0]))
    ):
        pairs = zip(block, columns, strict=True)
        if all(row.__array_interface__ == column.__array_interface__ for row, column in pairs):
            return block.T
    return np.array(columns).T


def _with_doubts(part: Part, notes: Notes, *, changed: bool) -> Notes:
    """The notes, and the doubts about the values as the file has them."""
    names, columns = [series.name for series in part.series], [series.values for series in part.series]
    found = [Doubt(kind, sentence(text)) for kind, text in doubts_of_file(columns, names)]
    wander = [doubt for doubt in found if doubt.kind == "wander"]
    notes = Notes([*([] if changed else wander), *notes, *(doubt for doubt in found if doubt not in wander)])
    for name, values in zip(names, columns, strict=True):
        notes += doubts(name, values)
    notes += totals(names, columns)
    return notes


def _file_stations(sources: Sequence[Source]) -> list[str]:
    """What to call each file's columns after: its name without folder and suffixes, if that is enough."""
    labels = [source.label for source in sources]
    stems = [os.path.splitext(os.path.basename(label).removesuffix(".gz"))[0] for label in labels]
    if len(set(labels)) < len(labels):
        raise InputError(f"{max(labels, key=labels.count)} is given twice")
    return [""] if len(sources) == 1 else stems if len(set(stems)) == len(stems) else labels


def _parts(
    table: Table, label: str, options: ReadOptions, choice: Choice | None, origin: Origin, notes: Notes
) -> list[Part]:
    """A table's variables: one part, or one for each of its stations."""
    if not len(table.lines):
        raise InputError("there are no rows of data in it")
    table = without_labelled_rows(table, notes)
    origin.header_line = origin.header_line or table.header_line
    origin.skipped_lines += table.skipped_lines
    origin.ragged_rows += table.ragged_rows

    by = find_columns(table, [] if options.by is None else [options.by], option("by"))
    stations = long.stations_of(by, table) if by else {table.station: np.arange(0)}
    own = choice.for_table(table, stations) if choice else options
    if own is None:
        return []
    shunned = [column.position for column in find_columns(table, own.exclude, option("exclude"))]
    times = find_times([c for c in table.columns if all(c is not b for b in by)], own.day_first, shunned)
    if not by:
        long.point_out_pooling(table, times, notes)
    series = [replace(one, station=table.station) for one in read_series(table, times, own, origin, notes)]
    part = Part(label, series, times.dates, times.undated)
    return long.by_station(part, stations) if by else [part]


def _combined(parts: list[Part], choice: Choice, files: set[str], origin: Origin, notes: Notes) -> Part:
    """The chosen series of all parts, side by side and named."""
    parts = [part for part in parts if part.series]
    stations_matter = any(series.station not in files for part in parts for series in part.series)
    if len(parts) > 1 and not stations_matter and joining.follow_one_another(parts):
        notes.add(
            "appended",
            f"The {count(len(parts), 'table')} have the same columns, and no dates in common, so they were "
            "put end to end as one record.",
        )
        parts = [replace(part, series=[replace(s, station="") for s in part.series]) for part in parts]
    if len(parts) == 1 and parts[0].dates is None and len({s.station for s in parts[0].series}) > 1:
        part = parts[0]  # Side by side already.
    else:
        part = joining.join(parts, notes) if parts else Part("", [], None)

    part = choice.chosen(part)
    # Such as the latitude of each station, or what a station does not measure.
    varies = [
        np.fmin.reduce(s.values, initial=np.inf) < np.fmax.reduce(s.values, initial=-np.inf)
        for s in part.series
    ]
    if idle := [
        f"{s.variable} {s.station}".strip() for s, v in zip(part.series, varies, strict=True) if not v
    ]:
        origin.skipped_columns += [Skipped(name, "constant", "no two different values") for name in idle]
        notes.add("columns", f"Left out, with no two different values: {listing(map(quote, idle), 6)}.")
    part = replace(part, series=list(itertools.compress(part.series, varies)))
    return joining.with_names(part, notes, stations_matter=stations_matter)
