"""The names of a model's variables, which come from the labels of its arguments or from the data of a fit."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable
from typing import Any

from betatail._base import checks

Names = tuple[Hashable, ...]


def row_names(value: Any) -> Names | None:
    """The index of a frame or a Series, unless it only counts the rows."""
    index = getattr(value, "index", None)
    if index is None or not hasattr(index, "tolist"):
        return None
    return meaningful(index.tolist())


def meaningful(labels: Iterable[Hashable]) -> Names | None:
    """None for 0, 1, 2 and so on."""
    names = tuple(labels)
    counted = all(isinstance(name, numbers.Integral) and int(name) == i for i, name in enumerate(names))
    return None if counted else names


def square_by_name(name: str, value: Any) -> Any:
    """A frame whose columns hold the labels of its rows, with both in one order."""
    rows, columns = row_names(value), getattr(value, "columns", None)
    if rows is None or columns is None or list(columns) == list(rows) or set(columns) != set(rows):
        return value
    if len(set(rows)) < len(rows):
        raise ValueError(f"{name} has repeated labels, in another order across than down; order them alike")
    return value[list(rows)]


def positions_of(columns: object, names: Names | None, d: int) -> list[int]:
    """Where two or more distinct variables stand. Where the names are integers, integers are names."""
    if isinstance(columns, str | bytes | set | frozenset) or not isinstance(columns, Iterable):
        raise TypeError(f"columns must be a list of names or positions, got {checks.show(columns)}")
    positions = [position_of(column, names, d) for column in columns]
    if len(positions) < 2:
        raise ValueError(f"columns must name at least 2 variables, got {len(positions)}")
    if len(set(positions)) < len(positions):
        twice = next(j for i, j in enumerate(positions) if j in positions[:i])
        raise ValueError(f"columns has variable {twice} twice; name each once")
    return positions


def position_of(column: Any, names: Names | None, d: int) -> int:
    if isinstance(column, bool) or getattr(column, "dtype", None) == "bool":
        raise TypeError(f"columns must hold names or positions, got {column}; for a mask, use np.flatnonzero")
    integers_are_names = any(isinstance(name, numbers.Integral) for name in names or ())
    if isinstance(column, numbers.Integral) and not integers_are_names:
        if not -d <= int(column) < d:
            raise ValueError(f"columns must be positions from 0 to {d - 1}, or names, got {column}")
        return int(column) % d
    if names is None:
        raise ValueError(
            f"columns has {checks.show(column)}, but the variables have no names; pass positions"
        )
    count = names.count(column) if isinstance(column, Hashable) else 0
    if count != 1:
        raise ValueError(
            f"columns has {checks.show(column)}, which names {count} of the variables "
            f"{checks.show(names)}; pass a name that occurs once, or a position"
        )
    return names.index(column)
