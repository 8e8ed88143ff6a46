"""The reader's errors and warnings, and the words that they are made of."""

from __future__ import annotations

import importlib
from collections.abc import Iterable

from betatail._base.text import printable, sentence
from betatail._base.warning import Doubt


class InputError(ValueError):
    """The file or an option cannot be used; the message says where, and what settles it."""


class Notes(list[Doubt]):
    """The warnings about a file."""

    def add(self, kind: str, text: str) -> None:
        self.append(Doubt(kind, text))

    def say(self, doubts: Iterable[Doubt]) -> None:
        """Add the library's doubts, as sentences."""
        self.extend(Doubt(kind, sentence(text)) for kind, text in doubts)


def quote(text: object) -> str:
    """A user's text in quotes, on one line and of bounded length."""
    text = str(text)
    return f"'{printable(text if len(text) <= 60 else text[:57] + '...')}'"


def listing(items: Iterable[str], most: int = 12) -> str:
    """Items between commas, cut short after `most`."""
    items = list(items)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def count(number: int, noun: str) -> str:
    """'1 row', '2 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Say what to install if a module of an optional extra is absent."""
    for module in modules:
        try:
            importlib.import_module(module)
        except ImportError as error:
            raise InputError(
                f"{purpose} needs {module}, which cannot be imported ({error}). "
                f'In a clone of betatail, run: pip install ".[{extra}]"'
            ) from None
