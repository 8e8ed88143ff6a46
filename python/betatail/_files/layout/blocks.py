"""Where one table may end and another begin: at a header, a title or a comment between rows of figures."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from betatail._cf.times import Dates
from betatail._files.cells import Kind, matches
from betatail._files.errors import InputError, Notes, count
from betatail._files.grid import Grid
from betatail._files.table import Table

_MOST_BLOCKS = 2_000
_FEWEST_ROWS = 3
_NEAR = 100  # How far above its figures a block's titles are looked for.


@dataclass(frozen=True)
class Block:
    """Rows `start` to `stop` of a grid, with figures from `first` on."""

    start: int
    first: int
    stop: int
    header: tuple[str, ...]  # Empty if no row of words has its width.
    titles: tuple[str, ...]  # Other lines above the figures, but for comments.
    comments: tuple[str, ...]
    table: Table | None = None  # Once it has been tried, if it can be read by itself.
    dates: Dates | None = None  # Of that table, each once.


def split(grid: Grid, na: Sequence[str], notes: Notes) -> list[Block]:
    """Blocks that cover the grid, less any small table that stands apart from the others."""
    figures = _figures(grid, na)
    # Each run of other rows that has figures on both sides, from its first row to the one after its last.
    edges = (np.flatnonzero(figures[:-1] != figures[1:]) + 1)[int(not figures[:1].all()) :].tolist()
    breaks = list(zip(edges[::2], edges[1::2], strict=False))
    if not breaks or len(breaks) > 10 * _MOST_BLOCKS:
        return [Block(0, 0, len(grid), (), (), ())]

    blocks = [_block(grid, 0, int(figures.argmax()))]
    for end, first in breaks:
        block = _block(grid, _titles_start(grid, blocks[-1].first, end), first)
        repeated = block.header == blocks[-1].header
        # No row of data has a word where the rows below it have a date.
        if block.header and (repeated or _is_apart(grid, block) or Kind.DATE in grid.kinds_in(first)):
            blocks.append(block)
        elif block.comments or (block.titles and _is_apart(grid, block)):
            blocks.append(replace(block, header=()))
    blocks[:-1] = [replace(block, stop=after.start) for block, after in itertools.pairwise(blocks)]
    blocks = _tables(grid, blocks, figures, notes)
    if len(blocks) <= _MOST_BLOCKS:
        return blocks
    if any(block.header not in ((), blocks[0].header) for block in blocks):
        raise InputError(f"it holds more than {_MOST_BLOCKS:,} tables; split it")
    return [replace(blocks[0], stop=blocks[-1].stop)]


def _figures(grid: Grid, na: Sequence[str]) -> NDArray[np.bool_]:
    """The rows with a number, a date or a missing value. Most show one in the first cell that is tried."""
    rows = np.arange(len(grid))
    for column in (grid.filled - 1, np.zeros_like(grid.filled), grid.filled // 2):
        rows = rows[~matches(grid.text.take(grid.starts[rows] + column[rows]), r"-?\d+([.,]\d+)?")]
    kind, owner = grid.take(rows).kinds(na)
    figures = np.ones(len(grid), dtype=bool)
    figures[rows] = False
    figures[rows[owner[(kind == Kind.NUMBER) | (kind == Kind.DATE)]]] = True
    figures[np.setdiff1d(rows, rows[owner[kind == Kind.WORD]])] = True
    marked = np.flatnonzero(grid.comments)
    # A label such as #12 begins a row of data.
    figures[marked[~matches(grid.first_cells.take(marked), r"#\d.*")]] = False
    return figures


def _titles_start(grid: Grid, first: int, end: int) -> int:
    """Lines such as "Station,12" have figures too, but begin with a word where the data above do not."""
    above = grid.take(slice(max(first + 1, end - _NEAR), end))
    unlike = np.array([cell[:1].isalpha() for cell in above.first_cells.to_pylist()], dtype=bool)
    if grid.row(first)[0][:1].isalpha():
        unlike &= above.filled != grid.filled[first]
    start = end - int(np.logical_and.accumulate(unlike[::-1]).sum())
    gaps = np.flatnonzero(np.diff(grid.lines[start - 1 : end + 1]) > 1)
    return start + int(gaps[0]) if len(gaps) else start


def _block(grid: Grid, start: int, first: int) -> Block:
    near = range(max(start, first - _NEAR), first)
    rows = {row: tuple(grid.row(row)[: grid.filled[row]]) for row in near if not grid.comments[row]}

    def could_be_header(row: int) -> bool:
        words = set(filter(None, rows[row]))
        fits = grid.filled[first] - 1 <= grid.filled[row] <= grid.lengths[first]
        return bool(fits and len(words) > 1 and not any(map(str.isdigit, words)))

    header = max(filter(could_be_header, rows), key=lambda row: grid.filled[row], default=first)
    titles = tuple(grid.line(row) for row in rows if row < header)  # What follows the header belongs to it.
    comments = tuple(grid.line(row) for row in near if row not in rows)
    return Block(start, first, len(grid), rows.get(header, ()), titles, comments)


def _is_apart(grid: Grid, block: Block) -> bool:
    """Whether an empty line or a comment sets a block off from the rows above it."""
    lines = grid.lines[max(block.start - 1, 0) : block.first + 1]
    return bool(block.comments or (block.header and block.titles) or (np.diff(lines) > 1).any())


def _tables(grid: Grid, blocks: list[Block], figures: NDArray[np.bool_], notes: Notes) -> list[Block]:
    """The blocks that are tables. The rest are preambles or stray rows, and go with a neighbour."""
    tables: list[Block] = []
    start: int | None = None  # Of the preamble that awaits its table.
    sizes = [int(figures[block.first : block.stop].sum()) for block in blocks]
    if max(sizes) < _FEWEST_ROWS:
        return [replace(blocks[0], stop=len(grid))]
    usual = blocks[int(np.argmax(sizes))].header
    for block, after, size in zip(blocks, [*blocks[1:], None], sizes, strict=True):
        tabular, header_follows = _is_table(grid, block, figures), after is not None and after.header
        # Only a small table with a header of its own can be told from rows that a comment has cut off.
        foreign = usual and block.header not in ((), usual)
        if tabular and size >= _FEWEST_ROWS:
            if start is not None:
                block = replace(_block(grid, start, block.first), stop=block.stop, header=block.header)
            tables.append(block)
            start = None
        elif tabular and foreign and _is_apart(grid, after if after and not tables else block):
            notes.add(
                "rows", f"Left out a table of {count(size, 'row')}, from line {grid.lines[block.first]}."
            )
        elif tables and (tabular or not header_follows):
            tables[-1], start = replace(tables[-1], stop=block.stop), None
        elif start is None:
            start = block.start
    if tables and start is not None:
        tables[-1] = replace(tables[-1], stop=len(grid))
    return tables or [replace(blocks[0], stop=len(grid))]


def _is_table(grid: Grid, block: Block, figures: NDArray[np.bool_]) -> bool:
    """Whether rows have two figures or more, as "Latitude,51.8" has not, and a header or few words."""
    rows = grid.take(block.first + np.flatnonzero(figures[block.first : block.stop])[-20:])
    kind, _ = rows.kinds(())
    words = np.count_nonzero(kind == Kind.WORD)
    others = int(rows.lengths.sum() if block.header else np.count_nonzero(kind)) - words
    return bool(others >= 1.5 * len(rows) and (block.header or others > words))
