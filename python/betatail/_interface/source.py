"""The data of a `JointTail`: its values in their units, their names and their dates."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.terms import name_columns
from betatail._tables.columns import Mask
from betatail._tables.dates import dated_table
from betatail._tables.labels import distinct_positions, named_values


class Source:
    """A view on `state`, which holds plain values only."""

    def __init__(self, state: dict[str, Any]) -> None:
        self.state = state
        self.names: tuple[Hashable, ...] | None = state["names"]
        self.columns = self.names or tuple(range(len(state["table"])))

    @classmethod
    def read(cls, data: Any, per_year: object) -> Source:
        table, dates = dated_table(data)
        columns, unitless = [], []
        for j, (values, missing, name) in enumerate(table.columns):
            if j in table.coded:
                floats = _decoded(table.coded[j], values, missing)
                values = values if floats is None else floats
                unitless += [j] * (floats is None)
            columns.append((values.copy(), None if missing is None else missing.copy(), name))
        return cls(
            {
                "table": columns,
                "names": table.names,
                "is_vector": table.is_vector and not checks.is_instance(data, "xarray", "DataArray"),
                "unitless": unitless,
                "dates": None if dates is None else dates.copy(),
                "days_a_year": table.days_a_year,
                "per_year": None if per_year is None else checks.real("per_year", per_year),
            }
        )

    def times(self) -> FloatArray | None:
        """As the core takes them: seconds since 1970, and NaN where a date is missing."""
        dates = self.state["dates"]
        return None if dates is None else (dates - np.datetime64(0, "us")) / np.timedelta64(1, "s")

    def values(self, j: int) -> FloatArray:
        """With NaN where one is missing."""
        values, missing, _ = self.state["table"][j]
        return np.where(False if missing is None else missing, np.nan, values).astype(np.float64)

    def named(self, argument: str, value: Any) -> dict[int, Any] | None:
        """The entries of `value` by the positions of their variables, rising; None if it names none."""
        if self.state.get("is_vector") and self.names and not isinstance(value, Mapping):
            return None  # Levels for a lone Series can mean no other variable, whatever their labels.
        # Where the data have no names, their columns go by 0, 1, ..., and a Series may pick among those.
        numbered = checks.is_instance(value, "pandas", "Series") and value.index.dtype.kind in "iu"
        entries = named_values(argument, value, self.columns if numbered else self.names, len(self.columns))
        return None if entries is None else dict(sorted(entries.items()))

    def positions(self, argument: str, labels: Iterable[Any]) -> list[int]:
        return distinct_positions(labels, self.names, len(self.columns), argument)

    def thresholds(self, thresholds: Any) -> list[float | None]:
        named = {} if thresholds is None else self.named("thresholds", thresholds)
        if named is None:
            raise TypeError(f"thresholds must map names to values, got {checks.show(thresholds)}")
        self.require_units(named)
        return [checks.real("thresholds", named[j]) if j in named else None for j in range(len(self.columns))]

    def require_units(self, columns: Iterable[int]) -> None:
        if lacking := [self.columns[j] for j in columns if j in self.state["unitless"]]:
            raise TypeError(
                f"levels need units, and the values of {name_columns(lacking)} are categories, or numbers "
                "that floats cannot tell apart; ask by p, or convert them to floats"
            )


def _decoded(numbers: NDArray[Any] | None, codes: NDArray[Any], missing: Mask) -> FloatArray | None:
    """Decimals and the like as floats, unless that would change their ranks."""
    if numbers is None:
        return None
    present = np.ones(len(codes), bool) if missing is None else ~missing
    try:
        with np.errstate(over="raise"):
            floats = np.where(present, numbers, 0).astype(np.float64)
    except (OverflowError, FloatingPointError):
        return None
    return floats if len(np.unique(floats[present])) == len(np.unique(codes[present])) else None
