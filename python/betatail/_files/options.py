"""What the user can say about a file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the option of the same name; None leaves the matter to the reader."""

    columns: Sequence[str] = ()
    exclude: Sequence[str] = ()
    na: Sequence[str] = ()
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_lines: int = 0
    drop_ragged: bool = False
    ask_about_header: bool = True  # No option. If not, a first row that could be either is data.
