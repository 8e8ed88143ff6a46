"""A joint event as callers state it: the variables that it involves, their levels, and the conditions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.text import printable
from betatail._interface.source import Source
from betatail._tables.scenarios import scenario_labels

# The core's words for the ways to state a level, and how a result says so.
STATED = {
    "values": "The levels are in the data's units.",
    "chances": "Each level is given by its own chance.",
    "periods": "Each level is given by its own period in years.",
}


@dataclass(frozen=True)
class Event:
    names: tuple[Hashable, ...]  # of all the data's columns
    columns: list[int]
    levels: FloatArray  # a row for each question, and a column for each of `columns`
    shape: tuple[int, ...]
    at_least: int | None
    given: list[int]
    scenarios: tuple[tuple[Hashable, NDArray[Any]], ...] = ()  # the caller's labels of the questions

    def parts(self) -> tuple[list[int], int | None, list[int]]:
        """As the core takes them."""
        return self.columns, self.at_least, self.given

    def is_any(self) -> bool:
        """Whether one variable beyond its level makes the event."""
        return not self.given and (self.at_least or len(self.columns)) == 1

    def labels(self) -> list[tuple[Hashable, NDArray[Any]]]:
        levels = [(self.names[j], self.levels[:, i].copy()) for i, j in enumerate(self.columns)]
        return [*self.scenarios, *levels]

    def __str__(self) -> str:
        """Such as "at least 2 of a, b and c are beyond their levels, given that d is"."""
        others = [j for j in self.columns if j not in self.given]
        count = len(others) if self.at_least is None else self.at_least
        some = "" if count == len(others) else f"at least {count} of "
        verb = "is beyond its level" if count == 1 else "are beyond their levels"
        said = f"{some}{self._listed(others)} {verb}"
        if not self.given:
            return said
        return f"{said}, given that {self._listed(self.given)} {'is' if len(self.given) == 1 else 'are'}"

    def _listed(self, columns: Sequence[int]) -> str:
        names = [printable(self.names[j]) for j in columns[:6]]
        if self.names == tuple(range(len(self.names))):
            names = [f"column {name}" for name in names]
        last = "".join(names[-1:]) if len(columns) <= 6 else f"{len(columns) - 5} more"
        return f"{', '.join(names[:-1])} and {last}" if len(columns) > 1 else last


def read_event(
    source: Source, argument: str, value: Any, at_least: object, given: Any, *, one_for_all: bool
) -> Event:
    """`value` is by name, an array with a level for each variable, or if `one_for_all` a single number."""
    names, named = source.columns, source.named(argument, value)
    if named is None:
        columns, levels = list(range(len(names))), checks.real_array(argument, value)
        if levels.ndim == 0 and (one_for_all or len(names) == 1):
            levels = np.full(len(names), levels)
        if levels.shape[-1:] != (len(names),):
            raise ValueError(
                f"{argument} must have {len(names)} entries on its last axis, one for each variable, got "
                f"shape {levels.shape}; for some of the variables, pass a mapping from their names"
            )
    else:
        if not named:
            raise ValueError(f"{argument} names no variable; give at least one")
        columns, entries = list(named), [checks.real_array(argument, entry) for entry in named.values()]
        try:
            levels = np.stack(np.broadcast_arrays(*entries), axis=-1)
        except ValueError:
            shapes = checks.show([entry.shape for entry in entries])
            raise ValueError(f"{argument} must hold numbers, or arrays of one shape, got {shapes}") from None
    if given is None:
        given = []
    elif isinstance(given, str | bytes) or not isinstance(given, Iterable):
        given = [given]
    return Event(
        names,
        columns,
        np.ascontiguousarray(levels.reshape(-1, len(columns))),
        levels.shape[:-1],
        None if at_least is None else min(checks.integer("at_least", at_least, minimum=1), 2**62),
        sorted(source.positions("given", given)),
        scenario_labels(value, levels.shape[:-1]),
    )


def one_of(**arguments: Any) -> tuple[str, Any, str]:
    """The name and value of the one argument that was given, and the core's word for what it states."""
    given = [name for name, value in arguments.items() if value is not None]
    if len(given) != 1:
        *others, last = arguments
        raise TypeError(
            f"give exactly one of {', '.join(others)} and {last}, got {' and '.join(given) or 'none'}"
        )
    (name,) = given
    stated = "values" if name == "levels" else "periods" if name.endswith("period") else "chances"
    return name, arguments[name], stated


def _with_given_levels(source: Source, event: Event, further: list[int], given: Any, stated: str) -> Event:
    """Adds the variables that only a mapping `given` names. The core refuses them if they have no level."""
    if not isinstance(given, Mapping):
        return event
    if stated != "values":
        raise TypeError(
            "given has levels in the data's units, so the event needs levels too; or state all the "
            "variables in p, and list the names of those that are given"
        )
    named = source.named("given", given) or {}
    levels = {j: event.levels[:, i].reshape(event.shape) for i, j in enumerate(event.columns)}
    levels |= {j: named[j] for j in further}
    labels = source.columns if len(set(source.columns)) == len(source.columns) else range(len(source.columns))
    by_name = {labels[j]: level for j, level in levels.items()}
    whole = read_event(source, "given", by_name, event.at_least, given, one_for_all=False)
    return replace(whole, scenarios=event.scenarios) if whole.shape == event.shape else whole


def read_levels(
    source: Source, levels: Any, p: Any, marginal_period: Any, at_least: object, given: Any
) -> tuple[str, Event]:
    argument, value, stated = one_of(levels=levels, p=p, marginal_period=marginal_period)
    event = read_event(source, argument, value, at_least, given, one_for_all=stated != "values")
    if further := sorted(set(event.given) - set(event.columns)):
        event = _with_given_levels(source, event, further, given, stated)
    if stated == "values":
        source.require_units(event.columns)
    return stated, event


def read_pair(source: Source, columns: Any, at_least: object, argument: str = "columns") -> Event:
    """An event of two variables, in the caller's order, whose levels are yet to be found."""
    if isinstance(columns, str | bytes) or not isinstance(columns, Iterable):
        raise TypeError(f"{argument} must be two names or positions, got {checks.show(columns)}")
    pair = source.positions(argument, columns)
    if len(pair) != 2:
        raise ValueError(f"{argument} must be two names or positions, got {len(pair)}")
    least = None if at_least is None else min(checks.integer("at_least", at_least, minimum=1), 2**62)
    return Event(source.columns, pair, np.empty((0, 2)), (0,), least, [])
