"""The data of a `JointTail`: its rows in order of time, its values in their units, and its calendar."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.terms import name_columns, option
from betatail._base.warning import warn
from betatail._tables.calendar import calendar_of, months_lacking
from betatail._tables.columns import Mask
from betatail._tables.dates import dated_table
from betatail._tables.labels import distinct_positions, named_values


class Source:
    """A view on `state`, which holds plain values only."""

    def __init__(self, state: dict[str, Any]) -> None:
        self.state = state
        self.names: tuple[Hashable, ...] | None = state["names"]
        self.columns = self.names or tuple(range(len(state["table"])))
        self.per_year: float | None = state["per_year"]

    @classmethod
    def read(cls, data: Any, per_year: object) -> Source:
        table, dates = dated_table(data)
        calendar = calendar_of(dates)
        order = slice(None) if calendar.order is None else calendar.order
        columns, unitless = [], []
        for j, (values, missing, name) in enumerate(table.columns):
            if j in table.coded:
                floats = _decoded(table.coded[j], values, missing)
                values = values if floats is None else floats
                unitless += [j] * (floats is None)
            columns.append((values[order].copy(), None if missing is None else missing[order].copy(), name))
        return cls(
            {
                "table": columns,
                "names": table.names,
                "unitless": unitless,
                "dates": None if dates is None or calendar.places is None else dates[order].copy(),
                "places": calendar.places,
                "per_year": calendar.per_year if per_year is None else checks.real("per_year", per_year),
                "undated": calendar.problem,
                "skipped": calendar.skipped if per_year is None else 0.0,
            }
        )

    def values(self, j: int) -> FloatArray:
        """With NaN where one is missing."""
        values, missing, _ = self.state["table"][j]
        return np.where(False if missing is None else missing, np.nan, values).astype(np.float64)

    def named(self, argument: str, value: Any) -> dict[int, Any] | None:
        """The entries of `value` by the positions of their variables, rising; None if it names none."""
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

    def require_years(self) -> None:
        if self.per_year is None:
            raise ValueError(
                f"a period needs the number of rows a year, and {self.state['undated']}; "
                f"give {option('per_year')}, and if the rows are separate events, {option('episode_gap', 0)}"
            )

    def check_calendar(self, questions: Iterable[Sequence[int]]) -> None:
        """Warn where years may not mean what they seem to. Each question is a set of columns."""
        if self.state["skipped"] > 0.2:
            warn(
                f"the dates skip after {self.state['skipped']:.0%} of the rows, which was taken for missing "
                f"data; if rows were left out because nothing happened, give {option('per_year')}",
                kind="calendar",
            )
        if self.state["dates"] is None:
            return
        for columns in questions:
            complete = ~np.any([np.isnan(self.values(j)) for j in columns], axis=0)
            if not complete.all() and (months := months_lacking(self.state["dates"], complete)) >= 2:
                warn(
                    "part of the year only: the rows with values in "
                    f"{name_columns([self.columns[j] for j in columns])} leave out "
                    f"{months} months of the year, yet a period takes the whole year to be like them; "
                    "to count their season only, drop the other rows",
                    kind="calendar",
                )
                return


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
