"""The names of the columns, from the header and, where that is not enough, from the rows beside it."""

from __future__ import annotations

import itertools

import numpy as np

from betatail._files.layout.header import Sample, Start


def column_names(sample: Sample, start: Start) -> list[str]:
    """Where the header repeats a name, the rows next to it tell the columns apart, as in "Close AAA"."""
    if start.header is None:
        return []
    rows, names = [start.header], sample.words(start.header)
    measured = np.flatnonzero(sample.numeric[: len(names)]).tolist()

    def distinct(names: list[str]) -> int:
        return len({names[j] for j in measured})

    for row in _neighbours(sample, start.header, start.first):
        if distinct(names) == len(measured):
            break
        joined = _joined(sample, sorted([*rows, row]), start.header)
        if distinct(joined) > distinct(names):
            rows, names = [*rows, row], joined
    if len(rows) > 1:  # pandas puts the name of the index on a row of its own.
        for row, j in itertools.product(range(max(rows) + 1, start.first), np.flatnonzero(sample.dated)):
            if j < len(names) and sample.grid.filled[row] == j + 1:
                names[j] = sample.grid.row(row)[j]
    return names


def _neighbours(sample: Sample, header: int, first: int) -> list[int]:
    """The rows that touch the header and are no wider than the table, those above it first."""
    lines = sample.grid.lines

    def belongs(row: int) -> bool:
        touches = lines[row] - lines[header] == row - header and sample.comment[row] == sample.comment[header]
        return bool(touches and 1 < len(sample.words(row)) <= len(sample.words(header)))

    above, below = range(header - 1, max(header - 5, -1), -1), range(header + 1, min(header + 5, first))
    return [*itertools.takewhile(belongs, above), *itertools.takewhile(belongs, below)]


def _joined(sample: Sample, rows: list[int], header: int) -> list[str]:
    width = len(sample.words(header))
    levels = []
    for row in rows:
        words = (sample.words(row) + [""] * width)[:width]
        if row != rows[-1]:  # A merged cell leaves those to its right empty.
            for j in range(1, width):
                words[j] = words[j] or words[j - 1]
        levels.append(words)
    names = [" ".join(filter(None, words)) for words in zip(*levels, strict=True)]
    own = sample.words(header)
    return [name if j >= len(sample.numeric) or sample.numeric[j] else own[j] for j, name in enumerate(names)]
