"""The fitted tails of single variables."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.display import Displayed, Part, Tabular
from betatail._base.frozen import Frozen, public
from betatail._interface.conditions import in_brief
from betatail._tables.labels import position_of

_FIELDS = ("threshold", "scale", "shape", "exceedances")


@public
class Margin(Displayed, Frozen):
    """One variable's law: the data's own up to `threshold`, and a generalised Pareto tail beyond.

    A share ``(1 + shape * y / scale) ** (-1 / shape)`` of the exceedances goes further than y beyond it.
    That sums the tail up. Unless the threshold was given, `sf` and the answers of `JointTail` rest on the
    peaks of the episodes, and average over the uncertainty of scale and shape.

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
    _joint: Any = None  # the JointTail whose values make the body, which a pickle keeps too
    _position: int

    def __init__(self) -> None:
        raise TypeError("a Margin comes from the margins of a JointTail")

    def sf(self, level: ArrayLike) -> Any:
        """The chance a row of being strictly beyond each level, on the variable's side.

        It is the estimate of `JointTail.probability` for this variable alone, without interval or warnings.

        Examples
        --------
        >>> import betatail as bt
        >>> margin = bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1)).margins[0]
        >>> margin.sf(margin.isf([0.5, 1e-5]))
        array([5.e-01, 1.e-05])
        """
        return self._survival("level", level, inverse=False)

    def isf(self, p: ArrayLike) -> Any:
        """The least extreme level whose chance a row is at most p: the estimate of `return_level`."""
        return self._survival("p", p, inverse=True)

    def _conditions(self) -> str:
        brief = "" if self._joint is None else in_brief(self._joint)
        return f", for {brief}" * bool(brief)

    def _survival(self, name: str, value: ArrayLike, *, inverse: bool) -> Any:
        if self._joint is None:
            raise ValueError(
                "this Margin was pickled by an earlier release and has only its tail, without the body of "
                "the data or their share in the tail; take it from its JointTail's margins again"
            )
        self._joint._source.require_units([self._position])
        values = checks.real_array(name, value)
        found = self._joint._compiled.survival(self._position, np.ravel(values), inverse)
        return checks.shaped(found, values.shape)

    def _parts(self) -> list[Part]:
        return [Tabular(_FIELDS, [[getattr(self, name) for name in _FIELDS]])]

    def __repr__(self) -> str:
        return (
            f"<Margin: threshold {self.threshold:.6g} with {self.exceedances:,} exceedances, "
            f"scale {self.scale:.4g}, shape {self.shape:.3f}{self._conditions()}>"
        )


class Margins(Displayed, Mapping[Hashable, Margin]):
    """Each is fitted when asked for, so that a variable without a tail does not stand in the others' way."""

    def __init__(self, owner: Any) -> None:
        self._owner, self._fit = owner, owner._compiled.margin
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

    def _parts(self) -> list[Part]:
        rows: list[tuple[object, ...]] = []
        for j, name in enumerate(self._columns):
            try:
                rows.append((str(name), *self._fit(j)))
            except ValueError:
                rows.append((str(name), "no tail", "", "", ""))
        brief = in_brief(self._owner)
        return [*[f"These tails hold for {brief}."] * bool(brief), Tabular(("variable", *_FIELDS), rows)]

    def _at(self, j: int) -> Margin:
        made = object.__new__(Margin)
        made._set(**dict(zip(_FIELDS, self._fit(j), strict=True)), _joint=self._owner, _position=j)
        return made
