"""Rows of cells as a text file or a worksheet holds them, before anything is known of a header."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from betatail._base.checks import FloatArray
from betatail._files.cells import Cells, matches, parse, trim
from betatail._files.limits import check_size

Indices: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True)
class Grid:
    """Ragged rows in one flat array: row i is ``text[starts[i] : starts[i] + lengths[i]]``.

    The last entry of `text` is an empty cell that stands for whatever lies beyond the end of a row.
    """

    text: pa.Array
    stored: FloatArray | None
    starts: Indices
    lengths: Indices
    filled: Indices  # The length without the empty cells at the end.
    lines: Indices  # As an editor or a spreadsheet numbers them.

    @classmethod
    def from_rows(cls, rows: pa.Array, lines: Indices, stored: FloatArray | None = None) -> Grid:
        """The rows that are not empty. `stored` runs beside the flattened cells."""
        lengths = pc.list_value_length(rows).to_numpy().astype(np.intp)
        check_size(columns=int(lengths.max(initial=0)))
        text = pa.concat_arrays([trim(rows.flatten()), pa.array([""], pa.large_string())])
        starts = np.cumsum(lengths) - lengths
        occupied = np.append(-1, np.flatnonzero(pc.binary_length(text).to_numpy()))
        filled = occupied[np.searchsorted(occupied, starts + lengths) - 1] + 1 - starts
        keep = filled > 0
        stored = None if stored is None else np.append(stored, np.nan)
        return cls(text, stored, starts[keep], lengths[keep], filled[keep], lines[keep])

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def first_cells(self) -> pa.Array:
        return self.text.take(self.starts)

    @cached_property
    def comments(self) -> NDArray[np.bool_]:
        """The rows that begin like a comment, but not with Excel's #N/A, #DIV/0! or ####."""
        found = matches(self.first_cells, "(?s:(?:#|//|```).*)").copy()
        found[found] = ~matches(pc.filter(self.first_cells, found), "#(?:N/?A|[A-Z/0]+[!?]|#+)")
        return found

    def take(self, rows: slice | Indices | NDArray[np.bool_]) -> Grid:
        parts = (self.starts, self.lengths, self.filled, self.lines)
        return Grid(self.text, self.stored, *(part[rows] for part in parts))

    def row(self, index: int) -> list[str]:
        return list(self.text.slice(int(self.starts[index]), int(self.lengths[index])).to_pylist())

    def line(self, index: int) -> str:
        return " ".join(filter(None, self.row(index)))

    def remarks(self) -> list[str]:
        """The first rows as text, for what they may say of the data."""
        return [self.line(row)[:300] for row in range(min(len(self), 1000))]

    def kinds(self, na: Sequence[str]) -> tuple[NDArray[np.int8], Indices]:
        """Of all cells, and the row of each."""
        row = np.repeat(np.arange(len(self)), self.filled)
        where = self.starts[row] + np.arange(len(row)) - (np.cumsum(self.filled) - self.filled)[row]
        return parse(self.text.take(where), na, None if self.stored is None else self.stored[where]).kind, row

    def kinds_in(self, row: int) -> set[int]:
        return set(self.take(slice(row, row + 1)).kinds(())[0])

    def cells(self, columns: Sequence[int], na: Sequence[str]) -> Cells:
        """The parsed cells of these columns, row after row."""
        wanted = np.asarray(columns, dtype=np.intp)
        inside = wanted < self.lengths[:, None]
        where = np.where(inside, self.starts[:, None] + wanted, len(self.text) - 1).ravel()
        return parse(self.text.take(where), na, None if self.stored is None else self.stored[where])

    def columns(self, width: int, na: Sequence[str]) -> Iterator[Cells]:
        """The parsed cells of each column. Short ones are parsed together, which is quicker."""
        step = 1 + 200_000 // max(len(self), 1)
        for start in range(0, width, step):
            block = range(start, min(start + step, width))
            cells = self.cells(block, na)
            for j in range(len(block)):
                yield cells if len(block) == 1 else cells.take(np.arange(j, len(cells.kind), len(block)))
