"""The warnings that a command gathers, to print after its result."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from betatail._base.warning import BetatailWarning


class Notes:
    def __init__(self) -> None:
        self.texts: list[str] = []
        self.kinds: list[str] = []

    def add(self, kind: str, text: str) -> None:
        """Keep a warning, unless it has been given already."""
        if text not in self.texts:
            self.texts.append(text)
            self.kinds.append(kind)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the library's warnings. Those of other packages mean nothing to the user."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", BetatailWarning)
            try:
                yield
            finally:
                for warning in caught:
                    if isinstance(warning.message, BetatailWarning):
                        self.add(warning.message.kind, _sentence(str(warning.message)))


def _sentence(message: str) -> str:
    return message[:1].upper() + message[1:] + "." * (not message.endswith((".", "?")))
