"""Arguments that name variables, matched to the columns of the data."""

from __future__ import annotations

import difflib
import numbers
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from betatail._base import checks

_SIDES = ("upper", "lower")


def position(columns: Sequence[Hashable], label: Any, argument: str) -> int:
    """The column that `label` names. An integer is a position, unless the names are integers."""
    if isinstance(label, bool) or getattr(label, "dtype", None) == "bool":
        raise TypeError(
            f"{argument} must hold names or positions, got {label}; for a mask, use np.flatnonzero"
        )
    d = len(columns)
    has_integers = any(isinstance(name, numbers.Integral) for name in columns)
    if isinstance(label, numbers.Integral) and (not has_integers or tuple(columns) == tuple(range(d))):
        if not -d <= int(label) < d:
            raise ValueError(f"{argument} must be positions from 0 to {d - 1}, or names, got {label}")
        return int(label) % d
    found = [j for j, name in enumerate(columns) if isinstance(label, Hashable) and name in {label}]
    if len(found) == 1:
        return found[0]
    texts = [name for name in columns if isinstance(name, str)]
    nearest = difflib.get_close_matches(label, texts, n=1) if isinstance(label, str) and not found else []
    raise ValueError(
        f"{argument} has {checks.show(label)}, which names {len(found)} of the variables "
        f"{checks.show(tuple(columns))}; "
        + (f"did you mean {nearest[0]!r}?" if nearest else "pass a name that occurs once, or a position")
    )


def positions(columns: Sequence[Hashable], labels: Iterable[Any], argument: str) -> list[int]:
    """Those of several labels, of which no two may name the same column."""
    found = [position(columns, label, argument) for label in labels]
    if len(set(found)) < len(found):
        twice = next(j for j in found if found.count(j) > 1)
        raise ValueError(f"{argument} names {checks.show(columns[twice])} twice; name each variable once")
    return found


def by_name(columns: Sequence[Hashable], value: Any, argument: str) -> dict[int, Any] | None:
    """The entries of a mapping, a Series or a frame by their columns' positions, or None if it has no labels.

    A default integer index is no label.
    """
    pandas: Any = sys.modules.get("pandas")
    if pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame):
        labels = value.keys()
        if isinstance(labels, pandas.RangeIndex) and labels.equals(pandas.RangeIndex(len(labels))):
            return None
    elif not isinstance(value, Mapping):
        return None
    items = list(value.items())
    found = positions(columns, (label for label, _ in items), argument)
    return dict(sorted(zip(found, (entry for _, entry in items), strict=True)))


def sides_of(side: Any, columns: Sequence[Hashable]) -> tuple[str, ...]:
    """One side for each column, from one for all, a list, or a mapping in which "upper" may be left out."""
    named = by_name(columns, side, "side")
    if named is not None:
        sides = [named.get(j, "upper") for j in range(len(columns))]
    elif isinstance(side, str | bytes | set | frozenset) or not isinstance(side, Iterable):
        sides = [side] * len(columns)
    else:
        sides = list(side)
    if len(sides) != len(columns):
        raise ValueError(
            f"side must have one entry for each of the {len(columns)} variables, got {len(sides)}"
        )
    return tuple(str(checks.choice("side", entry, _SIDES)) for entry in sides)
