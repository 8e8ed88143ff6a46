"""What the reader makes: variables side by side, with an account of everything that was left out."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from betatail._base.checks import FloatArray
from betatail._cf.times import Dates, model_dates, true_dates
from betatail._files.errors import Notes

NO_DATES = "no column holds dates"


@dataclass(frozen=True)
class Series:
    """One variable at one station. A file among several counts as a station."""

    variable: str
    station: str
    values: FloatArray
    position: int = 0  # Of its column in the file.
    mark: str | None = None  # Its decimal mark, if that matters.
    name: str = ""  # Among all the others, once they are joined.
    role: str | None = None  # One of `ROLES`, if it is no measurement.

    @property
    def full_name(self) -> str:
        return f"{self.variable} {self.station}".strip()


@dataclass(frozen=True)
class Part:
    """Series that share their rows."""

    label: str  # For messages.
    series: list[Series]
    dates: Dates | None
    undated: str = NO_DATES  # Why not, if there are no dates.
    calendar: str | None = None  # Of a climate model.
    zoned: bool | None = None  # Whether the times came with a zone. None where that is no matter.


def meanings(series: list[Series]) -> dict[str, list[int]]:
    """The series that each word may stand for. A name comes before a position: a station may be called 2."""
    found: dict[str, list[int]] = {}
    positions: dict[str, list[int]] = {}
    for j, one in enumerate(series):
        for word in {one.name, one.variable, one.station, one.full_name} - {""}:
            found.setdefault(word, []).append(j)
        if one.position:
            positions.setdefault(str(one.position), []).append(j)
    return positions | found


@dataclass(frozen=True)
class Skipped:
    name: str
    reason: str  # A code that programs can rely on.
    detail: str


@dataclass
class Origin:
    """How one file was read. What does not apply to its format is None."""

    file: str
    format: str
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None  # Also None where no cell has a mark, or columns differ.
    header_line: int | None = None
    skipped_lines: list[int] = field(default_factory=list)
    skipped_columns: list[Skipped] = field(default_factory=list)
    ragged_rows: int = 0
    declared_markers: list[str] = field(default_factory=list)

    def skip(self, name: str, reason: str, detail: str) -> None:
        if (skipped := Skipped(name, reason, detail)) not in self.skipped_columns[:100]:
            self.skipped_columns.append(skipped)


@dataclass(frozen=True)
class Dataset:
    values: FloatArray  # A column for each variable, with NaN in the gaps.
    columns: list[str]
    dates: Dates | None
    calendar: str | None
    undated: str  # Why not, if there are no dates.
    variables: list[str]  # In the file's order, with those that the user did not select.
    meanings: dict[str, list[str]]  # The columns that a name, a position, a variable or a station stands for.
    changes: str | None  # "returns" or "differences", if they were taken.
    origins: list[Origin]
    missing: dict[str, int]  # By column, where there are any, before any row is dropped for them.
    rows_dropped: int
    notes: Notes

    @property
    def has_gaps(self) -> bool:
        return bool(np.isnan(self.values).any())

    @property
    def has_names(self) -> bool:
        return any(name != f"column {name.rpartition(' ')[2]}" for name in self.columns)

    def complete_rows(self) -> int:
        return int((~np.isnan(self.values).any(axis=1)).sum())

    def shared_rows(self) -> NDArray[np.int64]:
        """For each pair of columns, how many rows have a value in both."""
        present = (~np.isnan(self.values)).astype(np.float64)
        return (present.T @ present).astype(np.int64)

    def frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(self.values, columns=self.columns, copy=False)
        if self.dates is not None and (dates := true_dates(self.dates, self.calendar)) is not None:
            frame.index = pd.DatetimeIndex(dates, name="date")
            frame.attrs = {"calendar": self.calendar} if self.calendar else {}
        elif self.dates is not None and self.calendar:
            import xarray as xr

            frame.index = xr.CFTimeIndex(model_dates(self.dates, self.calendar), name="date")
        return frame
