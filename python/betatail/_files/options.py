"""What the user can say about a file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the option of the same name; None leaves the matter to the reader."""

    columns: Sequence[str] = ()
    exclude: Sequence[str] = ()
    by: str | None = None
    returns: bool = False
    differences: bool = False
    na: Sequence[str] = ()  # A marker for all columns, or COLUMN=MARKER.
    flags: str | None = None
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
    measurements_only: bool = False  # No option. If so, identifiers, flags and positions must be asked for.


# For options given as text: the words that stand for a value, the pattern of a value, and both in words.
_SPELLINGS = {
    "delimiter": (
        {**DELIMITERS, "\\t": "\t"},
        r'[^"\r\n\0A-Za-z0-9\x80-\U0010ffff]',
        f"{', '.join(DELIMITERS)} or one punctuation mark",
    ),
    "decimal": (DECIMAL_MARKS, "[.,]", "'point' or 'comma'"),
    "flags": ({}, r"[A-Za-z*][A-Za-z*, ]*", "keep, or the letters that mean a missing value, such as MN"),
}


def setting(name: str, text: object) -> str:
    """The value that a user means. If there is none, the error says what the option takes."""
    words, pattern, choices = _SPELLINGS[name]
    if not isinstance(text, str) or not re.fullmatch(pattern, value := words.get(text, text)):
        raise ValueError(choices)
    return value
