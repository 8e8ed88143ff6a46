"""The names of a model's variables, which come from the labels of its arguments or from the data of a fit."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from betatail._base import checks
from betatail._tables.labels import is_default, positions_of

Names = tuple[Hashable, ...]


def row_names(value: Any) -> Names | None:
    """The index of a frame or a Series, unless it only counts the rows."""
    index = getattr(value, "index", None)
    if index is None or not hasattr(index, "tolist"):
        return None
    return None if is_default(index.tolist()) else tuple(index.tolist())


def square_by_name(name: str, value: Any) -> Any:
    """A frame whose columns hold the labels of its rows, with both in one order."""
    rows, columns = row_names(value), getattr(value, "columns", None)
    if rows is None or columns is None or list(columns) == list(rows) or set(columns) != set(rows):
        return value
    if len(set(rows)) < len(rows):
        raise ValueError(f"{name} has repeated labels, in another order across than down; order them alike")
    return value[list(rows)]


def distinct_positions(columns: object, names: Names | None, d: int, argument: str = "columns") -> list[int]:
    """Where two or more distinct variables stand. Where the names are integers, integers are names."""
    if isinstance(columns, str | bytes | set | frozenset) or not isinstance(columns, Iterable):
        raise TypeError(f"{argument} must be a list of names or positions, got {checks.show(columns)}")
    positions = positions_of(columns, names, d, argument)
    if len(positions) < 2:
        raise ValueError(f"{argument} must name at least 2 variables, got {len(positions)}")
    if len(set(positions)) < len(positions):
        twice = next(j for i, j in enumerate(positions) if j in positions[:i])
        raise ValueError(f"{argument} has variable {twice} twice; name each once")
    return positions
