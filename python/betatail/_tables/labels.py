"""Whatever carries names is matched to the variables by name: sides, points, levels and locations.

`names` is None for data that have none. Then labels are ignored, except that a mapping's keys are positions.
"""

from __future__ import annotations

import difflib
import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from betatail._base import checks
from betatail._base.checks import is_instance

Names: TypeAlias = Sequence[Hashable] | None

_SIDES = ("upper", "lower")


def is_default(labels: Iterable[object]) -> bool:
    """Whether the labels are 0, 1, 2, ..., which name nothing."""
    return all(isinstance(label, int | np.integer) and label == j for j, label in enumerate(labels))


def position_of(column: Any, names: Names, d: int, argument: str = "columns") -> int:
    """Of a name or a position. Where the names are integers, integers are names."""
    return positions_of([column], names, d, argument)[0]


def positions_of(columns: Iterable[Any], names: Names, d: int, argument: str = "columns") -> list[int]:
    places: dict[Hashable, list[int]] = {}
    for j, name in enumerate(names or ()):
        places.setdefault(_key(name), []).append(j)
    named_by_integers = any(isinstance(name, numbers.Integral) for name in places)
    positions = []
    for column in columns:
        if isinstance(column, bool) or getattr(column, "dtype", None) == "bool":
            raise TypeError(
                f"{argument} must hold names or positions, got {column}; for a mask, use np.flatnonzero"
            )
        if isinstance(column, numbers.Integral) and not named_by_integers:
            if not -d <= int(column) < d:
                raise ValueError(f"{argument} must be positions from 0 to {d - 1}, or names, got {column}")
            positions.append(int(column) % d)
            continue
        found = places.get(_key(column), []) if isinstance(column, Hashable) else []
        if len(found) != 1:
            texts = (
                [name for name in places if isinstance(name, str)]
                if isinstance(column, str) and not found
                else []
            )
            nearest = difflib.get_close_matches(str(column), texts, n=1)
            raise ValueError(
                f"{argument} has {checks.show(column)}, which names {len(found) or 'none'} of the variables "
                f"{checks.show(tuple(names or range(d)))}; "
                + (
                    f"did you mean {nearest[0]!r}?"
                    if nearest
                    else "pass a name that occurs once, or a position"
                )
            )
        positions.append(found[0])
    return positions


def distinct_positions(columns: Iterable[Any], names: Names, d: int, argument: str) -> list[int]:
    labels = list(columns)
    positions = positions_of(labels, names, d, argument)
    if len(set(positions)) < len(positions):
        raise ValueError(f"{argument} names a variable twice, in {checks.show(labels)}; name each once")
    return positions


def named_values(argument: str, value: Any, names: Names, d: int, axis: int = -1) -> dict[int, Any] | None:
    """The entries along `axis`, by the position of the variable that each names. None if positional."""
    if isinstance(value, Mapping):
        labels, entries = list(value), list(value.values())
    else:
        found = None if names is None else _labels_of(value, axis)
        if found is None or is_default(found):
            return None
        labels, entries = found, _entries_of(value, axis)
        if list(map(_key, labels)) == list(map(_key, names or ())):
            return dict(enumerate(entries))  # even if a name occurs twice
        known = set(map(_key, names or ()))
        if unknown := [label for label in labels if _key(label) not in known]:
            raise ValueError(
                f"{argument} has the label {checks.show(unknown[0])}, which is none of the variables "
                f"{checks.show(tuple(names or ()))}; use their names, or pass a plain array in their order"
            )
    return dict(zip(distinct_positions(labels, names, d, argument), entries, strict=True))


def by_name(argument: str, value: Any, names: Names, d: int, axis: int = -1) -> Any:
    """`value` with all d variables in their order along `axis`: as it is, if it is positional."""
    entries = named_values(argument, value, names, d, axis)
    if entries is None:
        return value
    if lacking := [(names or range(d))[j] for j in range(d) if j not in entries]:
        raise ValueError(f"{argument} has nothing for {checks.show(lacking)}; give a value for each variable")
    parts = [checks.real_array(argument, entries[j]) for j in range(d)]
    try:
        return np.stack(np.broadcast_arrays(*parts), axis)
    except ValueError:
        raise ValueError(f"{argument} must have entries of one shape, got {checks.show(value)}") from None


def parse_sides(side: Any, names: Names, d: int) -> tuple[str, ...]:
    """One side for all, a side for each, or sides by name, where a name left out is "upper"."""
    if isinstance(side, str | bytes | set | frozenset) or not isinstance(side, Iterable):
        return (checks.choice("side", side, _SIDES),) * d
    entries = named_values("side", side, names, d)
    sides = list(side) if entries is None else [entries.get(j, "upper") for j in range(d)]
    if len(sides) != d:
        raise ValueError(
            f"side must have one entry for each of the {d} variables, got {len(sides)}; "
            'or name some, as in {"pressure": "lower"}'
        )
    return tuple(str(checks.choice("side", one, _SIDES)) for one in sides)


def _key(label: Hashable) -> Hashable:
    """A label that equals itself and compares with any other, which NaN and pandas' NA do not."""
    if isinstance(label, float) and label != label:
        return (float, "nan")
    return type(label) if is_instance(label, "pandas.api.typing", "NAType") else label


def _labels_of(value: Any, axis: int) -> list[Hashable] | None:
    if is_instance(value, "pandas", "Series", "DataFrame"):
        return list(value.axes[axis])
    if is_instance(value, "xarray", "DataArray") and value.ndim and value.dims[axis] in value.indexes:
        return list(value.indexes[value.dims[axis]])
    if axis == -1 and is_instance(value, "polars", "DataFrame"):
        return list(value.columns)
    if axis == -1 and is_instance(value, "pyarrow", "Table", "RecordBatch"):
        return list(value.column_names)
    return None


def _entries_of(value: Any, axis: int) -> list[Any]:
    if is_instance(value, "pyarrow", "Table", "RecordBatch"):
        return [np.asarray(column) for column in value.columns]
    return list(np.moveaxis(np.asarray(value), axis, 0))
