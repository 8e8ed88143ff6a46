"""The values of a numeric column: which decimal mark it uses, and whether every cell agrees."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._files.cells import BOUND, CURRENCY, FLAGGED, Cells, Kind, matches, other_bytes
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.options import DECIMAL_MARKS
from betatail._files.table import UNCALCULATED, Column, Table
from betatail._files.variables.flags import advice_on_letters

_NAMES = {mark: name for name, mark in DECIMAL_MARKS.items()}
_POINT_SHOWN = r"[:=] *-?\d+\.(\d\d?|\d{4,}) *$|-999\.000"  # In a line such as "Latitude: 51.84".
_CONTINENTAL = r"\d\d?\. ?\d\d?\. ?\d\d.*|.*€"  # 31.01.2020 and 12 €.


def is_numeric(cells: Cells) -> bool:
    """Whether a column is numbers with perhaps stray words, rather than words with perhaps stray numbers."""
    numbers, others = cells.kind == Kind.NUMBER, cells.kind > Kind.NUMBER
    if not numbers.any() or numbers.sum() >= others.sum():
        return bool(numbers.any())
    # Mostly "dry" or "<0.1", but with measurements between.
    return len(pc.filter(cells.text, numbers).unique()) > len(pc.filter(cells.text, others).unique())


def _needs(cells: Cells, mark: str) -> NDArray[np.bool_]:
    """The cells that are numbers under this decimal mark only."""
    own, other = (cells.point, cells.comma) if mark == "." else (cells.comma, cells.point)
    return ~np.isnan(own) & np.isnan(other)


def marks_needed(columns: list[Column]) -> list[str]:
    """The decimal marks without which some cell of a numeric column would be no number."""
    numeric = [column.cells for column in columns if is_numeric(column.cells)]
    return [mark for mark in _NAMES if any(_needs(cells, mark).any() for cells in numeric)]


@dataclass
class NumberReader:
    """Settles a cell such as 1,234 by the option, else by its column, else by the rest of the file."""

    table: Table
    decimal: str | None
    delimiter: str | None
    fallback: str | None = None
    marks_seen: set[str] = field(default_factory=set)  # Those that made a difference.
    guessed: list[str] = field(default_factory=list)  # The columns whose points might group thousands.

    @cached_property
    def _marks_in_file(self) -> list[str]:
        return marks_needed(self.table.columns)

    def values(self, column: Column) -> tuple[FloatArray, str | None]:
        """The numbers, with NaN for missing values only, and their decimal mark."""
        cells = column.cells
        self._refuse_words(column)
        mark = self.decimal or self._mark(column)
        values = cells.comma if mark == "," else cells.point
        wrong = (cells.kind == Kind.NUMBER) & np.isnan(values)
        if wrong.any():
            raise InputError(
                f"{self._cell(wrong, column)}, which is not a number with a decimal {_NAMES[mark or '.']}; "
                f"correct the cell, or change {option('decimal')}"
            )
        if mark and not np.array_equal(cells.point, cells.comma, equal_nan=True):
            self.marks_seen.add(mark)
        return values, mark

    def _cell(self, rows: NDArray[np.bool_], column: Column) -> str:
        row = int(rows.argmax())
        return f"{self.table.place(row, column)} holds {quote(column.cells[row])}"

    def _refuse_words(self, column: Column) -> None:
        words = column.cells.kind > Kind.NUMBER
        if not words.any():
            return
        word, others = column.cells[int(words.argmax())], int(words.sum()) - 1
        if word == UNCALCULATED:
            raise InputError(
                f"{self.table.place(int(words.argmax()), column)} holds a formula with no saved result; "
                "open the workbook in a spreadsheet program and save it again"
            )
        more = f" (nor {'is' if others == 1 else 'are'} {count(others, 'later cell')})" if others else ""
        remedy = f"If it marks a missing value, give {option('na', word)}"
        if re.fullmatch(FLAGGED, word):
            remedy = advice_on_letters(column.cells)
        elif re.match(rf"{BOUND}|[+-]?\d+[.,]\d+ ?[^\d.]", word):
            remedy = (
                "It looks like a measurement, so correct the cell to a plain number: "
                f"{option('na', word)} would delete its row, which may be one of the extremes"
            )
        raise InputError(
            f"{self._cell(words, column)}, which is not a number{more}. {remedy}; "
            f"to leave the column out, give {option('exclude', column.name)}"
        )

    def _mark(self, column: Column) -> str | None:
        cells = column.cells
        point, comma = _needs(cells, "."), _needs(cells, ",")
        if point.any() and comma.any():
            rare, usual = sorted((point, comma), key=np.count_nonzero)
            raise InputError(
                f"{self._cell(rare, column)}, but {self._cell(usual, column)}: the column mixes decimal "
                f"points and commas. Correct it, or drop the row with {option('na', cells[rare.argmax()])}"
            )
        if point.any() or comma.any():
            return "." if point.any() else ","
        doubtful = (cells.kind == Kind.NUMBER) & (cells.point != cells.comma)
        if not doubtful.any():
            return None
        if len(self._marks_in_file) == 1:
            return self._marks_in_file[0]
        if (np.abs(cells.point[doubtful]) < np.abs(cells.comma[doubtful])).all():  # All are like 1.234.
            if doubtful[(cells.kind == Kind.NUMBER) & (cells.point != 0)].all():
                self.guessed.append(quote(column.name))
                return "."  # The other reading would only rescale the column, which leaves its ranks alone.
            # Between commas a point is a decimal point, unless 1.230 stands beside a bare 987.
            padded = matches(pc.filter(cells.text, doubtful), r".*\.\d\d0\D*").any()
            if self.delimiter == "," and not self._marks_in_file and not padded:
                return "."
        if self.fallback:
            return self.fallback
        row = int(doubtful.argmax())
        raise InputError(
            f"{self._cell(doubtful, column)}, and nothing in the file shows whether that is "
            f"{cells.point[row]:g} (give {option('decimal', 'point')}) or {cells.comma[row]:g} "
            f"(give {option('decimal', 'comma')})"
        )

    def point_out_guesses(self, notes: Notes) -> None:
        """Only if the file has the habits of a country where points group thousands, or mixes the marks."""
        if not self.guessed or any(re.search(_POINT_SHOWN, line) for line in self.table.remarks):
            return
        columns = self.table.columns
        habits = (matches(column.cells.text[:20], _CONTINENTAL).any() for column in columns)
        semicolons = self.delimiter == ";" and len(columns) > 1
        if semicolons or self._marks_in_file or (self.delimiter != "," and any(habits)):
            notes.add(
                "decimal",
                f"Every number in {listing(self.guessed, 4)} is like 1.234, and was read with a decimal "
                f"point. If the points group thousands, give {option('decimal', 'comma')}.",
            )

    def refuse_mixed_units(self, column: Column, values: FloatArray) -> None:
        """5% beside 7, or $5 beside €7, cannot be put in order."""
        text = column.cells.text
        if not other_bytes(text, b"0123456789+-eE.,NAan"):
            return
        counted = ~np.isnan(values) & (values != 0)
        marked = counted & matches(text, f".*(?:[%％]|{CURRENCY}).*")
        if not marked.any():
            return
        unit = re.findall(f"[%％]|{CURRENCY}", column.cells[int(marked.argmax())])[0]
        other = (counted if unit in "%％" else marked) & ~matches(text, rf"(?:.*[^A-Z])?\Q{unit}\E.*")
        if other.any():
            raise InputError(
                f"{self._cell(marked, column)}, but {self._cell(other, column)}: the column mixes units. "
                f"Write them alike, or give {option('exclude', column.name)}"
            )
