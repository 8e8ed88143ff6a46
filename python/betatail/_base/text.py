"""Results as short text tables and as data frames."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_REORDERING = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")  # would mirror the numbers


def printable(label: object) -> str:
    """A user's label on one line, with control characters spelt out so that no terminal obeys them."""
    return "".join(
        ascii(c)[1:-1] if c in _REORDERING or unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c
        for c in str(label)
    )


def _width(text: str) -> int:
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in spacing)


def _number(value: float) -> str:
    return f"{value:.4f}" if value == 0 or 1e-3 <= abs(value) < 1e6 else f"{value:.2e}"


def cell_text(cell: object) -> str:
    return _number(cell) if isinstance(cell, float) else printable(cell)


def percents(estimate: float, low: float, high: float) -> tuple[str, str, str]:
    """In whole numbers, except near 0 and 1. Only a lower limit is rounded to 0."""

    def words(share: float) -> str:
        if share < 0.0005:
            return "<0.1%"
        return f"{share:.1%}" if share < 0.0095 or 0.995 <= share < 1 else f"{share:.0%}"

    return words(estimate), "0%" if low < 0.0005 else words(low), words(high)


def format_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Aligned columns: floats to the right, with four decimals, and anything else to the left."""
    numeric = [any(isinstance(row[j], float) for row in rows) for j in range(len(header))]
    cells = [list(map(cell_text, row)) for row in (header, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def pad(j: int, cell: str) -> str:
        space = " " * (widths[j] - _width(cell))
        return space + cell if numeric[j] else cell + space

    return "\n".join("  ".join(pad(j, cell) for j, cell in enumerate(row)).rstrip() for row in cells)


def make_frame(columns: Mapping[str, Any], index: Mapping[str, Any]) -> pd.DataFrame:
    """A pandas frame with one index level for each entry of `index`."""
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_frame() needs pandas: pip install pandas") from None
    frame = pd.DataFrame({**index, **columns})
    return frame.set_index(list(index)) if index else frame


def sentence(message: str) -> str:
    return message[:1].upper() + message[1:] + "." * (not message.endswith((".", "?")))
