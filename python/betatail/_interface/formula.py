"""What a response is of: a name, weights or a function, as a function of some columns of rows."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.text import printable
from betatail._interface.source import Source

_TRIAL_ROWS = 64


class UnforeseenColumnError(Exception):
    """A function asked for a variable that it did not ask for in its trial."""


class _Variables(Mapping[Hashable, FloatArray]):
    """What a function gets. Names and positions both work."""

    def __init__(self, source: Source, column: Callable[[int], FloatArray]) -> None:
        self._source, self._column = source, column

    def __getitem__(self, name: Hashable) -> FloatArray:
        try:
            (j,) = self._source.positions("the response", [name])
        except ValueError as error:
            raise KeyError(str(error)) from None
        return self._column(j)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._source.columns)

    def __len__(self) -> int:
        return len(self._source.columns)


class Formula:
    """`columns` are the variables that it uses. Only those have to be simulated."""

    def __init__(self, source: Source, of: Any) -> None:
        self._source = source
        self.function: Callable[[Any], Any] | None = of if callable(of) else None
        self.weights = {} if self.function else _weights(source, of)
        self.columns = self._asked_in_a_trial() if self.function else list(self.weights)

    def __str__(self) -> str:
        if self.function:
            return "the response"
        names = [printable(self._source.columns[j]) for j in self.columns]
        if self._source.names is None:
            names = [f"column {name}" for name in names]
        if len(names) > 4:
            return f"the weighted sum of {len(names)} variables"
        sizes = [f"{abs(weight):g} * " * (abs(weight) != 1) for weight in self.weights.values()]
        signs = ["-" if weight < 0 else "+" for weight in self.weights.values()]
        terms = [f"{sign} {size}{name}" for sign, size, name in zip(signs, sizes, names, strict=True)]
        return " ".join(terms).removeprefix("+ ")

    def on(self, columns: Sequence[int]) -> Callable[[FloatArray], FloatArray]:
        """As a function of rows of these variables."""
        places = {j: i for i, j in enumerate(columns)}

        def of_rows(rows: FloatArray) -> FloatArray:
            def column(j: int) -> FloatArray:
                if j not in places:
                    raise UnforeseenColumnError
                return rows[:, places[j]]

            if self.function:
                return self._called(column, len(rows))
            return sum((weight * column(j) for j, weight in self.weights.items()), np.zeros(len(rows)))

        return of_rows

    def _asked_in_a_trial(self) -> list[int]:
        asked: set[int] = set()

        def on_first(rows: int) -> FloatArray:
            def column(j: int) -> FloatArray:
                asked.add(j)
                values = self._source.values(j)
                return np.resize(values[~np.isnan(values)], rows)

            with np.errstate(all="ignore"):
                return self._called(column, rows)

        whole, again, half = (on_first(rows) for rows in (_TRIAL_ROWS, _TRIAL_ROWS, _TRIAL_ROWS // 2))
        is_random = not np.array_equal(whole, again, equal_nan=True)
        if not is_random and not np.allclose(whole[: len(half)], half, rtol=1e-6, atol=0, equal_nan=True):
            raise ValueError(
                "the response's function gives a row a value that depends on the other rows, as a mean or a "
                "rolling window does; work such figures out from the record first, and use them as constants"
            )
        return sorted(asked) or list(range(len(self._source.columns)))

    def _called(self, column: Callable[[int], FloatArray], rows: int) -> FloatArray:
        assert self.function is not None
        try:
            found = self.function(_Variables(self._source, column))
        except (UnforeseenColumnError, MemoryError):
            raise
        except Exception as error:
            cause = error.args[0] if isinstance(error, KeyError) and error.args else error
            raise ValueError(
                f"the response's function raised {type(error).__name__}: {cause}. It gets a mapping from "
                "each name to an array of many rows, which may go far beyond the record"
            ) from error
        is_flags = getattr(found, "dtype", None) == "bool"
        values = checks.real_array("what the response's function returns", found * 1.0 if is_flags else found)
        if values.shape != (rows,):
            raise ValueError(
                f"the response's function must return one number for each row, of shape ({rows},), got shape "
                f"{values.shape}; use functions that work on arrays, such as np.maximum"
            )
        return values


def _weights(source: Source, of: Any) -> dict[int, float]:
    named = source.named("the response", of)
    if named is None and isinstance(of, list | np.ndarray):
        if np.shape(of) != (len(source.columns),):
            raise ValueError(
                f"of must have a weight for each of the {len(source.columns)} variables, got shape "
                f"{np.shape(of)}; for some of them, pass a mapping from their names"
            )
        named = dict(enumerate(of))
    if named is None:
        return {source.positions("the response", [of])[0]: 1.0}
    weights = {j: checks.real("a weight", weight) for j, weight in named.items()}
    if not any(weights.values()):
        raise ValueError("of has no weight other than 0; give at least one")
    return {j: weight for j, weight in weights.items() if weight}


def given_levels(source: Source, given: Any) -> list[tuple[int, float]]:
    named = {} if given is None else source.named("given", given)
    if named is None:
        raise TypeError(f"given must map names to levels that are passed, got {checks.show(given)}")
    source.require_units(named)
    return [(j, checks.real("a given level", level)) for j, level in named.items()]
