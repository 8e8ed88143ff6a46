"""From files to a dataset, step by step."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.values import doubts_of_file
from betatail._base.warning import Doubt
from betatail._files.dataset import NO_DATES, Dataset, Origin, Part, meanings
from betatail._files.errors import InputError, Notes, count, listing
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
from betatail._files.variables.roles import point_out_oddities, point_out_totals
from betatail._files.variables.selection import too_few


def read_dataset(sources: Sequence[Source], options: ReadOptions, *, fewest: int = 1) -> Dataset:
    """The variables in some files, of which there must be `fewest`, with all their rows."""
    notes, choice, files = Notes(), Choice(options), _file_stations(sources)
    parts: list[Part] = []
    origins: list[Origin] = []
    for source, station in zip(sources, files, strict=True):
        own = Notes()
        with naming(source):
            contents, origin = open_file(source, options, own)
            # One table, whose columns are the variables, keeps its rows as they are.
            plain = len(sources) == len(contents) == 1 and not options.by and origin.format != "netcdf"
            for content in contents:
                if isinstance(content, Table):
                    table = replace(content, station=content.station or station)
                    parts += _parts(table, source.label, choice, origin, own, alone=plain)
                else:
                    series = [replace(s, station=s.station or station) for s in content.series]
                    parts.append(replace(content, series=series))
        origins.append(origin)
        notes += own if len(sources) == 1 else [Doubt(kind, f"{source.label}: {text}") for kind, text in own]

    has_stations = any(series.station not in files for part in parts for series in part.series)
    undated_stations = len(sources) == 1 and origin.format == "netcdf" and parts[0].dates is None
    part = parts[0] if plain or undated_stations else joining.join(parts, notes, has_stations=has_stations)
    part = choice.chosen(part, origins[0], notes)
    part = part if plain else joining.without_constants(part, origins[0], notes)
    part = choice.without_markers(joining.with_names(part, notes, has_stations=has_stations))
    names = [series.name for series in part.series]
    if len(names) < fewest:
        message = too_few(names, fewest, origins, notes, chosen=bool(options.columns or options.exclude))
        raise InputError(f"{listing(source.label for source in sources)}: {message}")

    changed = "returns" if options.returns else "differences" if options.differences else None
    notes = _with_doubts(part, notes, changed=bool(changed))
    part = changes(part, notes, logarithmic=options.returns) if changed else part
    variables = {*names, *(c.name for c in origin.skipped_columns if c.reason == "not-selected")}
    return Dataset(
        values=_side_by_side([series.values for series in part.series]),
        columns=names,
        dates=part.dates,
        calendar=part.calendar,
        undated=part.undated,
        variables=[column.name for column in table.columns if column.name in variables] if plain else names,
        meanings={word: [names[j] for j in js] for word, js in meanings(part.series).items()},
        changes=changed,
        origins=origins,
        missing={series.name: n for series in part.series if (n := int(np.isnan(series.values).sum()))},
        rows_dropped=sum(origin.ragged_rows for origin in origins),
        notes=Notes(dict.fromkeys(notes)),
    )


def _side_by_side(columns: list[FloatArray]) -> FloatArray:
    """With no copy if they are the rows of one array already, as the quick way through a file leaves them."""
    block = columns[0].base
    if not (isinstance(block, np.ndarray) and block.flags.writeable and block.ndim == 2):
        return np.array(columns).T
    are_its_rows = [row.__array_interface__ for row in block] == [own.__array_interface__ for own in columns]
    return block.T if are_its_rows else np.array(columns).T


def _with_doubts(part: Part, notes: Notes, *, changed: bool) -> Notes:
    """The notes, and the doubts about the dates and the values as the file has them."""
    if part.undated != NO_DATES:
        notes.add("undated", f"The rows have no dates: {part.undated}.")
    elif part.dates is not None and (undated := np.flatnonzero(np.isnat(part.dates))).size:
        rows = f"{count(len(undated), 'row')}, first in row {undated[0] + 1:,} of the data"
        notes.add("undated", f"No date can be read in {rows}. The dates are used only if every row has one.")
    notes.say(doubts_of_file([one.values for one in part.series], [one.name for one in part.series]))
    for series in part.series:
        point_out_oddities(series.name, series.values, notes)
    point_out_totals(part.series, notes)
    wander = [] if changed else [note for note in notes if note.kind == "wander"]
    return Notes([*wander, *(note for note in notes if note.kind != "wander")])


def _file_stations(sources: Sequence[Source]) -> list[str]:
    """What to call each file's columns after: its name without folder and suffixes, if that is enough."""
    labels = [source.label for source in sources]
    stems = [os.path.splitext(os.path.basename(label).removesuffix(".gz"))[0] for label in labels]
    if len(set(labels)) < len(labels):
        raise InputError(f"{max(labels, key=labels.count)} is given twice")
    return [""] if len(sources) == 1 else stems if len(set(stems)) == len(stems) else labels


def _parts(
    table: Table, label: str, choice: Choice, origin: Origin, notes: Notes, *, alone: bool
) -> list[Part]:
    """A table's variables: one part, or one for each of its stations."""
    if not len(table.lines):
        raise InputError("there are no rows of data in it")
    table = without_labelled_rows(table, notes)
    origin.header_line = origin.header_line or table.header_line
    origin.skipped_lines += table.skipped_lines
    origin.ragged_rows += table.ragged_rows

    by = choice.station_columns(table)
    stations = long.stations_of(by, table) if by else {table.station: np.arange(0)}
    options = choice.for_table(table, stations, alone=alone)
    if options is None:
        return []
    for column in by:
        origin.skip(column.name, "station", "names the stations")
    table = replace(table, columns=[column for column in table.columns if column not in by])
    times = find_times(sorted(table.columns, key=lambda c: c.name in options.exclude), options.day_first)
    if not by:
        long.point_out_pooling(table, times, notes)
    series = read_series(table, times, options, origin, notes)
    part = Part(label, series, times.dates, times.undated, zoned=times.zoned)
    return long.by_station(part, stations) if by else [part]
