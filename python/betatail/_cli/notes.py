"""The warnings that a command gathers, to print after its result."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from betatail._base.text import sentence
from betatail._base.values import OF_A_TABLE
from betatail._base.warning import BetatailWarning


class Notes:
    def __init__(self) -> None:
        self.texts: list[str] = []
        self.kinds: list[str] = []

    def add(self, kind: str, text: str) -> None:
        """Keep a warning, unless it has been given already."""
        if text not in self.texts:
            place = 0 if kind == "wander" else len(self.texts)  # it explains most of the others
            self.texts.insert(place, text)
            self.kinds.insert(place, kind)

    def drop(self, kind: str) -> None:
        self.texts = [text for text, its in zip(self.texts, self.kinds, strict=True) if its != kind]
        self.kinds = [its for its in self.kinds if its != kind]

    @contextmanager
    def collecting(self, *, new_kinds_only: bool = False) -> Iterator[None]:
        """Keep the library's warnings. Those of other packages mean nothing to the user."""
        # The reader has said some in its own words.
        said = set(self.kinds) if new_kinds_only else OF_A_TABLE.intersection(self.kinds)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", BetatailWarning)
            try:
                yield
            finally:
                for warning in caught:
                    if isinstance(warning.message, BetatailWarning) and warning.message.kind not in said:
                        self.add(warning.message.kind, sentence(str(warning.message)))
