"""How messages name columns and options: as keywords in Python, or as another host spells them."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

from betatail._base.text import printable

Spelling: TypeAlias = Callable[[str, object, str | None], str]


def _as_keyword(name: str, value: object, column: str | None) -> str:
    return name if value is None else f"{name}={value if column is None else {column: value}!r}"


_spelling: ContextVar[Spelling] = ContextVar("spelling", default=_as_keyword)


def option(name: str, value: object = None, *, column: str | None = None) -> str:
    """An option as its user would type it, perhaps with a value, which may be for one `column` only."""
    return _spelling.get()(name, value[:60] if isinstance(value, str) else value, column)


@contextmanager
def spelt_by(spelling: Spelling) -> Iterator[None]:
    """Have this thread's messages name options in another way."""
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)


def either(python: str, command_line: str) -> str:
    """The words that suit the caller, where they differ by more than the spelling of an option."""
    return python if _spelling.get() is _as_keyword else command_line


def name_columns(labels: Sequence[Hashable]) -> str:
    """Such as "column 'a'", or "columns 'a', 'b', 'c' and 5 more"."""
    names = [repr(x[:60]) if isinstance(x, str) else printable(reprlib.repr(x)) for x in labels[:4]]
    if len(labels) == 1:
        return f"column {names[0]}"
    last = names[-1] if len(labels) <= 4 else f"{len(labels) - 3} more"
    return f"columns {', '.join(names[:-1])} and {last}"
