"""Matrices whose rows sum to one, as points of a box."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.families.base import Entry
from betatail._models.arrays import BoolArray


class Shares:
    """Each `used` entry of a row but its last takes a share of what the earlier ones left."""

    def __init__(self, used: BoolArray) -> None:
        self._used = used
        self._last = used & (np.cumsum(used[:, ::-1], axis=1)[:, ::-1] == 1)
        self.free = used & ~self._last
        self.count = int(self.free.sum())

    def position(self, matrix: FloatArray) -> FloatArray:
        remaining = np.cumsum(matrix[:, ::-1], axis=1)[:, ::-1]
        return np.asarray((matrix / np.maximum(remaining, 1e-300))[self.free])

    def matrix(self, position: FloatArray) -> FloatArray:
        shares = self._last.astype(float)
        shares[self.free] = position
        shares[:, 1:] *= np.cumprod(1 - shares[:, :-1], axis=1)
        return np.asarray(shares)

    def with_free(self, entries: FloatArray) -> FloatArray:
        """The matrix with these free entries, where the last of each row takes the rest."""
        matrix = np.zeros(self.free.shape)
        matrix[self.free] = entries
        matrix[self._last] = 1 - matrix.sum(axis=1)
        return matrix

    def random(self, generator: np.random.Generator) -> FloatArray:
        """A position that makes each row uniform on its simplex."""
        return self.position(generator.dirichlet(np.ones(self._used.shape[1]), len(self._used)) * self._used)

    def entries(self, name: str, columns: Sequence[object], first: int = 0) -> list[Entry]:
        """The table's rows for entries that can vary, whose free parameters are numbered from `first`."""
        numbers = first + np.cumsum(self.free).reshape(self.free.shape) - 1
        return [
            Entry(
                f"{name}[{columns[i]}, {j}]",
                name,
                ((i, j),),
                [int(numbers[i, j])] if self.free[i, j] else numbers[i, self.free[i]].tolist(),
            )
            for i, j in np.argwhere(self._used & self.free.any(axis=1, keepdims=True)).tolist()
        ]
