"""What the families with a parameter for each pair share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._fit.families.base import Entry, Family, differentiate
from betatail._fit.targets import Target


class PairMatrixFamily(Family):
    """Searched in the pairs' chi, in which the stdf is nearly linear, and then in any further coordinates.

    Not every matrix of chi belongs to a model. If the best one does not, `constrain` finds the best that
    does.
    """

    matrix_name: str

    def __init__(self, d: int, target: Target, margin: float) -> None:
        self._d, self.target, self._above = d, target, np.triu_indices(d, 1)
        self._pairs = p = len(self._above[0])
        checks.require_memory(f"a fit of {p} parameters", 64 * p * max(p, len(target)))
        self.names = [f"{self.matrix_name}[{i}, {j}]" for i, j in zip(*self._above, strict=True)]
        self.lower, self.upper = np.full(p, margin), np.full(p, 1 - margin)
        self._parameter = self._matrix(np.arange(p))[target.first, target.second]

    def _matrix(self, entries: Any) -> Any:
        matrix = np.zeros((self._d, self._d), dtype=entries.dtype)
        matrix[self._above] = entries
        return matrix + matrix.T

    def jacobian(self, position: FloatArray) -> FloatArray:
        if not self.target.on_pairs:
            return super().jacobian(position)
        # Each point depends on one pair, so all of them can move at once.
        p = self._pairs

        def moved(steps: FloatArray) -> FloatArray:
            return self.values(position + np.concatenate([np.full(p, steps[0] / 2), steps[1:]]))

        room = np.full(len(position) - p + 1, np.inf)
        together = differentiate(moved, np.zeros(len(room)), -room, room)
        slopes = np.zeros((len(self.target), len(position)))
        slopes[np.arange(len(slopes)), self._parameter], slopes[:, p:] = 2 * together[:, 0], together[:, 1:]
        return slopes

    def entries(self, params: dict[str, Any], columns: Sequence[object]) -> list[Entry]:
        name = self.matrix_name
        return [
            Entry(f"{name}[{columns[i]}, {columns[j]}]", name, ((i, j), (j, i)), [number])
            for number, (i, j) in enumerate(np.transpose(self._above).tolist())
        ]


def descend_freely(
    cost: Callable[[FloatArray], tuple[float, FloatArray]], start: FloatArray
) -> tuple[FloatArray, float, bool]:
    """A minimum of a cost that comes with its gradient: its place, its value, and whether it was reached."""
    from scipy.optimize import minimize

    options: Any = {"maxiter": 5000, "ftol": 1e-15, "gtol": 1e-9}
    found = minimize(cost, start, jac=True, method="L-BFGS-B", options=options)
    return found.x, float(found.fun), bool(found.success or np.abs(found.jac).max() < 1e-6)
