"""Files in sections, each under a name in square brackets. Most such sections hold settings, not data."""

from __future__ import annotations

import itertools

import numpy as np
from numpy.typing import NDArray

from betatail._files.cells import Kind, matches
from betatail._files.grid import Grid


def settings(grid: Grid) -> NDArray[np.bool_]:
    """The rows of those sections that are neither long nor, like a table, dated or headed by names."""
    alone, found = np.flatnonzero(grid.filled == 1), np.zeros(len(grid), bool)
    starts = alone[matches(grid.first_cells.take(alone), r"\[[^\[\]]*\]")].tolist()
    sections = list(itertools.pairwise([*starts, len(grid)])) if 1 < len(starts) < 2000 else []
    longest = max([stop - start for start, stop in sections] + starts[:1], default=0)
    for start, stop in sections:
        first, last = grid.kinds_in(min(start + 1, stop - 1)), grid.kinds_in(stop - 1)
        is_table = stop - start > 3 and Kind.NUMBER in last and (Kind.DATE in last or first == {Kind.WORD})
        names = stop - start < 4 and any(word in grid.row(start)[0].lower() for word in ("head", "column"))
        is_long = Kind.NUMBER in last and 2 * (stop - start) > longest
        found[start:stop] = not (is_table or is_long or (names and Kind.NUMBER not in last))
    return found & ~found.all()
