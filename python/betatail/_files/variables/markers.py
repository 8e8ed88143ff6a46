"""The user's markers of missing values, for all columns or, as COLUMN=MARKER, for one."""

from __future__ import annotations

from collections.abc import Collection, Container, Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._files.cells import parse
from betatail._files.errors import Notes, listing, quote
from betatail._files.table import tidy_name


def for_columns(na: Sequence[str], names: Container[str]) -> list[tuple[str, str, str]]:
    """Each entry of `na` that begins with one of these names, with that name and its marker."""
    return [
        (entry, tidy_name(entry[:at]), entry[at + 1 :].strip())
        for entry in na
        for at, letter in enumerate(entry)
        if letter == "=" and tidy_name(entry[:at]) in names
    ]


def as_numbers(markers: Collection[str], mark: str | None = None) -> FloatArray:
    """So that -999 covers -999.0 too. NaN for a word."""
    if not markers:
        return np.empty(0)
    cells = parse(pa.array([word.strip() for word in markers], pa.large_string()))
    own, other = (cells.comma, cells.point) if mark == "," else (cells.point, cells.comma)
    return np.where(np.isnan(own), other, own)


def marked(values: FloatArray, markers: FloatArray) -> NDArray[np.bool_]:
    """Compares in the column's own precision: 99.9 is 99.90000153 among numbers that were float32."""
    with np.errstate(over="ignore"):
        single = markers.astype(np.float32)
        if len(markers) and np.array_equal(values.astype(np.float32), values, equal_nan=True):
            markers = np.append(markers, single[np.isfinite(single)])
    return np.isin(values, markers)


def blank_out(
    columns: dict[str, FloatArray], marks: dict[str, str | None], na: Sequence[str], notes: Notes
) -> None:
    """Put NaN for the markers that are for all columns, and point out those that may be true values."""
    numbers = {mark: as_numbers(na, mark) for mark in set(marks.values())}
    for i, word in enumerate(na):
        inside: list[str] = []
        outside: list[str] = []
        for name, values in columns.items():
            marker = numbers[marks[name]][i : i + 1]
            if not np.isnan(marker[0]) and (rows := marked(values, marker)).any():
                columns[name] = values = np.where(rows, np.nan, values)
                others = ~marked(values, numbers[marks[name]]) & np.isfinite(values)
                low, high = values[others].min(initial=np.inf), values[others].max(initial=-np.inf)
                (inside if low < marker[0] < high else outside).append(name)
        if inside:
            notes.add(
                "marker",
                f"The marker {quote(word)} lies among the values of {listing(map(quote, inside), 4)}, so "
                "true values may have been taken as missing. To mark one column only, give "
                f"{option('na', word, column=(outside or inside)[0])}.",
            )
