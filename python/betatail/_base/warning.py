"""The library's own warning, and the wording of the core's doubts."""

from __future__ import annotations

import os
import string
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import TYPE_CHECKING, NamedTuple

from betatail._base.frozen import public
from betatail._base.terms import either, name_columns, option

if TYPE_CHECKING:
    from betatail import _core

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep

_silent: ContextVar[frozenset[str | None]] = ContextVar("silent", default=frozenset())
_gathered: ContextVar[list[str] | None] = ContextVar("gathered", default=None)
_columns: ContextVar[Sequence[Hashable]] = ContextVar("columns", default=range(sys.maxsize))


@public
class BetatailWarning(UserWarning):
    """An answer was given, but the data give reason to doubt it.

    Attributes
    ----------
    kind : str
        A short fixed word, such as "fades" or "clustered". The wording of the message may change.
    """

    kind: str = "other"


class Doubt(NamedTuple):
    """A warning that has been worded, and not yet issued."""

    kind: str
    message: str


@contextmanager
def silenced(kind: str | None = None) -> Iterator[None]:
    """Drop the library's warnings, or one kind, on this thread; `warnings.catch_warnings` acts on all."""
    token = _silent.set(_silent.get() | {kind})
    try:
        yield
    finally:
        _silent.reset(token)


@contextmanager
def gathering() -> Iterator[list[str]]:
    """List the kinds of the library's warnings on this thread, in place of issuing them."""
    kinds: list[str] = []
    token = _gathered.set(kinds)
    try:
        yield kinds
    finally:
        _gathered.reset(token)


def warn(message: str, *, kind: str) -> None:
    """Issue a `BetatailWarning` that points at the first caller outside the package."""
    if _silent.get() & {None, kind}:
        return
    if (kinds := _gathered.get()) is not None:
        kinds.append(kind)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warning = BetatailWarning(message)
    warning.kind = kind
    warnings.warn(warning, stacklevel=level)


def warn_of(doubts: Iterable[Doubt]) -> None:
    for doubt in doubts:
        warn(doubt.message, kind=doubt.kind)


def worded(
    records: Iterable[_core.Doubt],
    columns: Sequence[Hashable],
    remedies: Mapping[str, Callable[[_core.Doubt], str]] | None = None,
) -> list[Doubt]:
    """The core's doubts in the caller's terms. `remedies` replaces the core's own for some kinds."""
    doubts = []
    for record in records:
        remedy = remedies[record.kind](record) if remedies and record.kind in remedies else record.remedy
        labels = [columns[j] for j in record.columns]
        parts = [_fill(part, labels) for part in (record.finding, remedy) if part]
        doubts.append(Doubt(record.kind, "; ".join(parts)))
    return doubts


def verbatim(text: str) -> str:
    """For a remedy that holds a user's text, whose braces are no marks."""
    return text.replace("{", "{{").replace("}", "}}")


@contextmanager
def naming(columns: Sequence[Hashable]) -> Iterator[None]:
    """Give names to the columns in the doubts and refusals that arise in the middle of a call to the core."""
    token = _columns.set(columns)
    try:
        yield
    finally:
        _columns.reset(token)


def warn_from_core(records: Sequence[_core.Doubt]) -> None:
    warn_of(worded(records, _columns.get()))


def word_from_core(refusal: _core.Doubt) -> str:
    return worded([refusal], _columns.get())[0].message


def _fill(marked: str, labels: Sequence[Hashable]) -> str:
    words = []
    for text, mark, _, _ in string.Formatter().parse(marked):
        words.append(text)
        if mark == "columns":
            words.append(name_columns(labels))
        elif mark:
            name, _, value = mark.partition("=")
            words.append(either(f'{name}="{value}"', option(name, value)) if value else option(name))
    return "".join(words)
