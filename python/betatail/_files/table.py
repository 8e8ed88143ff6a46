"""Named columns of parsed cells: what every file format is reduced to."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from betatail._files.cells import Cells
from betatail._files.errors import Notes, listing, quote
from betatail._files.grid import Indices

UNCALCULATED = "=(a formula with no saved result)"


@dataclass(eq=False)
class Column:
    name: str
    position: int  # From 1, as in the file.
    cells: Cells
    named: bool = True
    is_index: bool = False


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    lines: Indices
    line_word: str = "line"
    header_line: int | None = None
    skipped_lines: list[int] = field(default_factory=list)  # Titles, comments, units and totals.
    ragged_rows: int = 0  # Dropped already.
    remarks: list[str] = field(default_factory=list)  # The text of the header and the lines around the rows.
    station: str = ""  # Which it is, among several tables or files.

    def by_name(self) -> dict[str, Column]:
        """The columns by name or, failing that, by position."""
        return {str(c.position): c for c in self.columns} | {c.name: c for c in self.columns}

    def place(self, row: int, column: Column) -> str:
        """Where a cell is, for a message."""
        name = f" ({quote(column.name)})" if column.named else ""
        return f"{self.line_word} {self.lines[row]}, column {column.position}{name}"


def tidy_name(name: str) -> str:
    """A name on one line, in the one Unicode form that typed names are compared in."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def unique_names(header: Sequence[str], notes: Notes) -> list[str]:
    """A different name for each column; the position stands in for no name and tells equal names apart."""
    names = [tidy_name(name) or f"column {j}" for j, name in enumerate(header, 1)]
    while repeated := {name for name, times in Counter(names).items() if times > 1}:
        notes.add(
            "names",
            f"More than one column is called {listing(map(quote, sorted(repeated)))}; "
            "their positions were added to the names.",
        )
        names = [f"{name} (column {j})" if name in repeated else name for j, name in enumerate(names, 1)]
    return names
