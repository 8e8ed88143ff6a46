"""The Husler-Reiss stdf at points with at most two non-zero coordinates, as a function of the variogram."""

from __future__ import annotations

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models.arrays import log_ratio


class PairPoints:
    """Spares a search the building of a whole model at each step."""

    def __init__(self, points: FloatArray) -> None:
        columns = np.argsort(points, axis=1)[:, -2:]
        self.first, self.second = columns.T
        self._x = np.take_along_axis(points, columns, axis=1).T
        both = self._x[0] > 0
        self._log_ratio = np.full(len(points), -np.inf)
        self._log_ratio[both] = log_ratio(self._x[0, both], self._x[1, both])

    @classmethod
    def of(cls, points: FloatArray) -> PairPoints | None:
        """None if some point has more than two non-zero coordinates."""
        return cls(points) if np.count_nonzero(points, axis=1).max() <= 2 else None

    def stdf(self, variogram: FloatArray) -> FloatArray:
        """Values, given the variogram of each point's own pair."""
        from scipy.special import ndtr

        deviation = np.sqrt(variogram + 1e-200)
        half, shift = deviation / 2, self._log_ratio / deviation
        return np.asarray(self._x[0] * ndtr(half + shift) + self._x[1] * ndtr(half - shift))
