"""How much the reader accepts. Each limit is checked before the work that it guards."""

from __future__ import annotations

from betatail._files.errors import InputError

MAX_BYTES = 2_000_000_000
MAX_CELLS = 200_000_000
MAX_ROWS = 50_000_000
MAX_COLUMNS = 20_000
MAX_LINE = 10_000_000


def check_size(*, size: int = 0, cells: int = 0, rows: int = 0, columns: int = 0, line: int = 0) -> None:
    """Refuse a file that is known to have at least this much."""
    for found, limit, what in (
        (size, MAX_BYTES, "bytes once unpacked"),
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (line, MAX_LINE, "bytes in its first line"),
        (cells, MAX_CELLS, "cells"),
    ):
        if found > limit:
            raise InputError(
                f"the file is too large: it has more than the limit of {limit:,} {what}; "
                "save only the part that you need, or load it with pandas and give betatail the frame"
            )
