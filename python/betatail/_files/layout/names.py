"""The names of the columns, from the header and, where that is not enough, from the rows beside it."""

from __future__ import annotations

import itertools

import numpy as np

from betatail._files.layout.header import Sample


def column_names(sample: Sample, header: int, first: int) -> list[str]:
    """Where the header repeats a name, the rows next to it tell the columns apart, as in "Close AAA"."""
    rows, names, lines = [header], sample.words(header), sample.grid.lines
    measured = np.flatnonzero(sample.numeric[: len(names)]).tolist()

    def belongs(row: int) -> bool:
        touches = lines[row] - lines[header] == row - header and sample.comment[row] == sample.comment[header]
        return bool(touches and 1 < len(sample.words(row)) <= len(names))

    above, below = range(header - 1, max(header - 5, -1), -1), range(header + 1, min(header + 5, first))
    for row in [*itertools.takewhile(belongs, above), *itertools.takewhile(belongs, below)]:
        joined = _joined(sample, sorted([*rows, row]), sample.words(header))
        if len({joined[j] for j in measured}) > len({names[j] for j in measured}):
            rows, names = [*rows, row], joined
    if len(rows) > 1:  # pandas puts the name of the index on a row of its own.
        for row, j in itertools.product(range(max(rows) + 1, first), np.flatnonzero(sample.dated)):
            if j < len(names) and sample.grid.filled[row] == j + 1:
                names[j] = sample.grid.row(row)[j]
    return names


def _joined(sample: Sample, rows: list[int], own: list[str]) -> list[str]:
    *upper, last = ((sample.words(row) + [""] * len(own))[: len(own)] for row in rows)
    for words, j in itertools.product(upper, range(1, len(own))):
        words[j] = words[j] or words[j - 1]  # A merged cell leaves those to its right empty.
    names = [" ".join(filter(None, words)) for words in zip(*upper, last, strict=True)]
    return [name if j >= len(sample.numeric) or sample.numeric[j] else own[j] for j, name in enumerate(names)]
