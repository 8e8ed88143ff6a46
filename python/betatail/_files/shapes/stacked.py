"""Several tables in one file: one is chosen, or they are stations or periods of one download."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from betatail._base.terms import option
from betatail._files.dataset import Dates
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.grid import Grid
from betatail._files.layout.blocks import Block, split
from betatail._files.layout.body import to_table
from betatail._files.options import ReadOptions
from betatail._files.shapes.long import STATION
from betatail._files.table import Table, tidy_name
from betatail._files.times.calendar import called, find_times

_NAMING = re.compile(rf"(.*?\b(?:{STATION})(?:[ _](?:name|id|no|nr|number|code))?)\b\W*(\w.*)", re.IGNORECASE)


@dataclass(frozen=True)
class _Candidate:
    block: Block
    table: Table | None  # None if it cannot be read by itself.
    dates: Dates | None  # Each once.


def tables_in(grid: Grid, delimiter: str | None, options: ReadOptions, notes: Notes) -> list[Table]:
    """The tables to use. If there are several, each has its station, or they follow one another in time."""

    def read(block: Block, notes: Notes, above: Table | None = None) -> Table:
        own = replace(options, ask_about_header=False) if block.start else options
        table = to_table(grid.take(slice(block.start, block.stop)), delimiter, own, notes)
        if above and table.header_line is None and len(above.columns) == len(table.columns):
            columns = [replace(a, cells=b.cells) for a, b in zip(above.columns, table.columns, strict=True)]
            return replace(table, columns=columns)
        return table

    def trial(block: Block, above: Table | None) -> _Candidate:
        try:
            table = read(block, Notes(), above)
        except InputError:
            return _Candidate(block, None, None)
        dates = find_times(table.columns, options.day_first).dates
        return _Candidate(block, table, None if dates is None else np.unique(dates[~np.isnat(dates)]))

    blocks = split(grid, options.na, notes)
    found: list[_Candidate] = []
    for block in blocks if len(blocks) > 1 else ():
        candidate = trial(block, found[-1].table if found else None)
        if found and _continues(found[-1], candidate):
            found[-1] = replace(found[-1], block=replace(found[-1].block, stop=block.stop))
        else:
            found.append(candidate)
    blocks = [candidate.block for candidate in found] or blocks

    if (options.table or 1) > len(blocks):
        raise InputError(
            f"{option('table', options.table)} asks for more than the {count(len(blocks), 'table')} in it"
        )
    if options.table or len(blocks) == 1:
        number = (options.table or 1) - 1
        return [read(blocks[number], notes, found[number - 1].table if number else None)]
    stations = _stations(found)
    if stations is None:
        listed = (_describe(grid, number, candidate) for number, candidate in enumerate(found, 1))
        raise InputError(
            f"it holds {len(found):,} tables, one under another: {listing(listed, 8)}. "
            f"Choose one, as with {option('table', 1)}"
        )
    tables: list[Table] = []
    for block, station in zip(blocks, stations, strict=True):
        tables.append(replace(read(block, notes, tables[-1] if tables else None), station=station))
    return tables


def _continues(above: _Candidate, below: _Candidate) -> bool:
    """Whether a block only goes on after a comment, or after the header again."""
    if below.block.header not in ((), above.block.header) or set(below.block.titles) - set(
        above.block.titles
    ):
        return False
    if above.dates is None or below.dates is None:
        return True
    return bool(
        np.isin(below.dates, above.dates).sum() <= max(1, min(len(below.dates), len(above.dates)) / 2)
    )


def _stations(found: list[_Candidate]) -> list[str] | None:
    """What tells dated tables apart: a column with one value in each, a line above each, or their periods."""
    tables = [candidate.table for candidate in found if candidate.table]
    dates = [candidate.dates for candidate in found if candidate.dates is not None]
    if len(dates) < len(found):
        return None
    labels = [_constants(table) for table in tables]
    for own, candidate in zip(labels, found, strict=True):
        lines = (*candidate.block.comments, *candidate.block.titles)
        own |= {
            named[1].lower(): tidy_name(named[2]) for line in lines if (named := _NAMING.match(line[:200]))
        }
    for key in labels[-1]:
        if all(key in own for own in labels) and len({own[key] for own in labels}) == len(labels):
            return [own[key] for own in labels]
    spans = np.array(sorted((own[0], own[-1]) for own in dates))
    alike = len({tuple(column.name for column in table.columns) for table in tables}) == 1
    return [""] * len(found) if alike and (spans[:-1, 1] < spans[1:, 0]).all() else None


def _constants(table: Table) -> dict[str, str]:
    named = [c for c in table.columns if called(c, f".*({STATION}).*|name|id|code")]
    return {
        c.name: tidy_name(values[0].as_py()) for c in named if len(values := c.cells.labels().unique()) == 1
    }


def _describe(grid: Grid, number: int, candidate: _Candidate) -> str:
    block = candidate.block
    about = (*block.comments[-1:], *block.titles[-1:])[-1:] or [", ".join(block.header)]
    where = f"lines {grid.lines[block.first]} to {grid.lines[block.stop - 1]}"
    return f"{number} ({quote(about[0])}, {where})" if about[0] else f"{number} ({where})"
