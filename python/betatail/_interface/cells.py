"""The cells of one chunk of a grid, each answered by a `JointTail` of its own."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base.text import printable
from betatail._base.warning import gathering
from betatail._interface.joint import JointTail
from betatail._result.estimate import Estimate

FIELDS = ("estimate", "low", "high", "observed")
_UNANSWERED = "unanswered: "

Ask = Callable[..., Estimate]  # of a JointTail, and of the cell's levels


@dataclass(frozen=True)
class Cells:
    """All that a cell needs besides its values. It travels to Dask's workers."""

    variables: dict[Hashable, tuple[Any, Any]]  # the attributes and the encoding of each
    dim: Hashable
    times: dict[Hashable, Any]  # the coordinates along it
    options: dict[str, Any]

    def joint(self, series: list[NDArray[Any]]) -> JointTail:
        import xarray as xr

        described = zip(self.variables.items(), series, strict=True)
        data = {name: (self.dim, values, *about) for (name, about), values in described}
        return JointTail(xr.Dataset(data, self.times), **self.options, workers=1)

    def answered(self, ask: Ask, shape: tuple[int, ...], workers: int, *arrays: Any) -> tuple[Any, ...]:
        """`arrays` are the variables, with time last, and then the levels. Each answer has this `shape`."""
        count = len(self.variables)
        grid = np.broadcast_shapes(*(a.shape[:-1] for a in arrays[:count]), *map(np.shape, arrays[count:]))
        series = [np.broadcast_to(array, (*grid, array.shape[-1])) for array in arrays[:count]]
        levels = [np.broadcast_to(level, grid) for level in arrays[count:]]
        fields = [np.full((*grid, *shape), np.nan) for _ in FIELDS]
        notes = np.full(grid, "", dtype=object)

        def answer(cell: tuple[int, ...]) -> None:
            try:
                with gathering() as kinds:
                    found = ask(self.joint([one[cell] for one in series]), *(one[cell] for one in levels))
            except ValueError as error:
                notes[cell] = _UNANSWERED + str(error).partition("; ")[0]
                return
            values = found.estimate, *found.confidence_interval, found.observed
            for field, value in zip(fields, values, strict=True):
                field[cell] = value
            notes[cell] = ", ".join(sorted(set(kinds)))

        # The core works without the GIL, so threads share the cells well.
        pool = ThreadPoolExecutor(workers if workers > 0 else os.cpu_count())
        try:
            list(pool.map(answer, np.ndindex(grid)))
        finally:
            pool.shutdown(cancel_futures=True)
        return *fields, notes


def summary(notes: NDArray[Any]) -> str:
    """The warnings of all the cells in one line, which is empty if there are none."""
    reasons = Counter(note.removeprefix(_UNANSWERED) for note in notes.flat if note.startswith(_UNANSWERED))
    lists = (note.split(", ") for note in notes.flat if note and not note.startswith(_UNANSWERED))
    parts = [
        f"{count:,} warn of {kind}" for kind, count in Counter(k for ks in lists for k in ks).most_common()
    ]
    if reasons:
        parts.insert(
            0, f"{reasons.total():,} have no answer (as in: {printable(reasons.most_common(1)[0][0])})"
        )
    return f"of {notes.size:,} cells, {', '.join(parts)}; see the variable warnings" if parts else ""
