"""Several tables in one file: one is chosen, or they are stations or periods of one download."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from betatail._base.terms import option
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.grid import Grid
from betatail._files.layout.blocks import Block, split
from betatail._files.layout.body import to_table
from betatail._files.layout.sections import settings
from betatail._files.options import ReadOptions
from betatail._files.shapes.joining import are_apart
from betatail._files.shapes.long import STATION
from betatail._files.table import Table, tidy_name
from betatail._files.times.calendar import called, find_times

_NAMING = re.compile(rf"(.*?\b(?:{STATION})(?:[ _](?:name|id|no|nr|number|code))?)\b\W*(\w.*)", re.IGNORECASE)


def tables_in(grid: Grid, delimiter: str | None, options: ReadOptions, notes: Notes) -> list[Table]:
    """The tables to use. If there are several, each has its station, or they follow one another in time."""
    apart = settings(grid)
    aside, grid = grid.take(apart), grid.take(~apart) if apart.any() else grid

    def read(block: Block, notes: Notes, above: Table | None = None) -> Table:
        own = replace(options, ask_about_header=False) if block.start else options
        table = to_table(grid.take(slice(block.start, block.stop)), delimiter, own, notes)
        skipped = sorted(table.skipped_lines + aside.lines.tolist() * (above is None))
        remarks = [*table.remarks, *(above.remarks if above else aside.remarks())]
        table = replace(table, skipped_lines=skipped, remarks=list(dict.fromkeys(remarks)))
        if above and table.header_line is None and len(above.columns) == len(table.columns):
            columns = [replace(a, cells=b.cells) for a, b in zip(above.columns, table.columns, strict=True)]
            return replace(table, columns=columns)
        return table

    def tried(block: Block, above: Table | None) -> Block:
        try:
            table = read(block, Notes(), above)
        except InputError:
            return block
        dates = find_times(table.columns, options.day_first).dates
        return replace(
            block, table=table, dates=dates if dates is None else np.unique(dates[~np.isnat(dates)])
        )

    first, *rest = split(grid, options.na, notes)
    blocks = [tried(first, None) if rest else first]
    for block in rest:
        blocks.append(tried(block, blocks[-1].table))
        if _continues(*blocks[-2:]):
            blocks[-2:] = [replace(blocks[-2], stop=block.stop)]

    if (number := options.table or 1) > len(blocks):
        raise InputError(f"{option('table', number)} is more than the {count(len(blocks), 'table')} in it")
    if options.table or len(blocks) == 1:
        return [read(blocks[number - 1], notes, blocks[number - 2].table if number > 1 else None)]
    if (stations := _stations(blocks)) is None:
        listed = (f"{number} ({_describe(grid, block)})" for number, block in enumerate(blocks, 1))
        raise InputError(
            f"it holds {len(blocks):,} tables, one under another: {listing(listed, 8)}. "
            f"Choose one, as with {option('table', 1)}"
        )
    tables: list[Table] = []
    for block, station in zip(blocks, stations, strict=True):
        tables.append(replace(read(block, notes, tables[-1] if tables else None), station=station))
    return tables


def _continues(above: Block, below: Block) -> bool:
    """Whether a block only goes on after a comment, or after the header again."""
    if below.header not in ((), above.header) or set(below.titles) - set(above.titles):
        return False
    if above.dates is None or below.dates is None:
        return True
    shared = len(np.intersect1d(below.dates, above.dates))
    return shared <= 1 or 2 * shared <= min(len(below.dates), len(above.dates))


def _stations(blocks: list[Block]) -> list[str] | None:
    """What tells dated tables apart: a column with one value in each, a line above each, or their periods."""
    labels, periods, headers = [], [], set()
    for block in blocks:
        if block.table is None or block.dates is None:
            return None
        named = (c for c in block.table.columns if called(c, f".*({STATION}).*|name|id|code"))
        own = {c.name: values[0].as_py() for c in named if len(values := c.cells.labels().unique()) == 1}
        lines = filter(None, (_NAMING.match(line[:200]) for line in (*block.comments, *block.titles)))
        labels.append(own | {line[1].lower(): line[2] for line in lines})
        periods.append((block.dates[0], block.dates[-1]))
        headers.add(tuple(column.name for column in block.table.columns))
    for key in labels[-1]:
        if len(set(stations := [tidy_name(own[key]) for own in labels if key in own])) == len(blocks):
            return stations
    return [""] * len(blocks) if len(headers) == 1 and are_apart(periods) else None


def _describe(grid: Grid, block: Block) -> str:
    about = (", ".join(block.header), *block.comments, *block.titles)[-1]
    where = f"lines {grid.lines[block.first]} to {grid.lines[block.stop - 1]}"
    return f"{quote(about)}, {where}" if about else where
