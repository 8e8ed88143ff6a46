"""How messages name options: as keywords in Python, or as another host spells them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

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
