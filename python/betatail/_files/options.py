"""What the user can say about a file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}
DELIMITER_CHOICES = f"{', '.join(DELIMITERS)} or one punctuation mark"


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the option of the same name; None leaves the matter to the reader."""

    columns: Sequence[str] = ()
    exclude: Sequence[str] = ()
    by: str | None = None
    returns: bool = False
    differences: bool = False
    na: Sequence[str] = ()  # A marker for all columns, or COLUMN=MARKER.
    sheet: str | None = None
    table: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    day_first: bool | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_lines: int = 0
    drop_ragged: bool = False
    ask_about_header: bool = True  # No option. If not, a first row that could be either is data.


def delimiter_of(text: str) -> str | None:
    """The character that a user means, or None if it cannot be a delimiter."""
    character = {**DELIMITERS, "\\t": "\t"}.get(text, text)
    unfit = len(character) != 1 or not character.isascii() or character in '"\r\n\0' or character.isalnum()
    return None if unfit else character


def decimal_of(text: str) -> str | None:
    mark = DECIMAL_MARKS.get(text, text)
    return mark if mark in DECIMAL_MARKS.values() else None
