"""The warnings that a command gathers, to print after its result."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from betatail._base.warning import BetatailWarning
from betatail._cli.messages import in_options, sentence


class Notes:
    def __init__(self, command: str) -> None:
        self._command = command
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
                        self.add("other", sentence(in_options(str(warning.message), self._command)))
