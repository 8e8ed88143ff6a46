"""The fitted tails of single variables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any

from betatail._base.frozen import Frozen, public
from betatail._base.text import format_table
from betatail._tables.labels import position_of


@public
class Margin(Frozen):
    """One variable's generalised Pareto tail. Short of `threshold`, its law is the data's own.

    A share ``(1 + shape * y / scale) ** (-1 / shape)`` of the exceedances goes further than y beyond it.

    Attributes
    ----------
    threshold, scale : float
        In the variable's units.
    shape : float
        Positive for a heavy tail, and negative for one with an end.
    exceedances : int
        How many values lie beyond the threshold.
    """

    threshold: float
    scale: float
    shape: float
    exceedances: int

    def __init__(self) -> None:
        raise TypeError("a Margin comes from the margins of a JointTail")

    def __repr__(self) -> str:
        return (
            f"<Margin: threshold {self.threshold:.6g} with {self.exceedances:,} exceedances, "
            f"scale {self.scale:.4g}, shape {self.shape:.3f}>"
        )


class Margins(Mapping[Hashable, Margin]):
    """Each is fitted when asked for, so that a variable without a tail does not stand in the others' way."""

    def __init__(self, owner: Any, fit: Callable[[int], tuple[float, float, float, int]]) -> None:
        self._owner, self._fit = owner, fit
        self._columns: tuple[Hashable, ...] = owner.columns

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._owner, "margins")

    def __getitem__(self, name: Hashable) -> Margin:
        try:
            j = position_of(name, self._columns, len(self), "margins")
        except ValueError as error:
            raise KeyError(str(error)) from None
        return self._at(j)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        rows: list[tuple[object, ...]] = []
        for j, name in enumerate(self._columns):
            try:
                rows.append((str(name), *self._fit(j)))
            except ValueError:
                rows.append((str(name), "no tail", "", "", ""))
        return format_table(("variable", *Margin.__annotations__), rows)

    def _at(self, j: int) -> Margin:
        made = object.__new__(Margin)
        made._set(**dict(zip(Margin.__annotations__, self._fit(j), strict=True)))
        return made
