"""The Husler-Reiss family."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._fit.family import Curve, Entry, Family, Solution
from betatail._fit.pairs import PairPoints
from betatail._models import HuslerReiss
from betatail._models.extremal_functions import centred_covariance
from betatail._models.normal import density

_MARGIN = 1e-6


class HuslerReissFamily(Family):
    """Searched in the pairs' chi, in which the stdf is nearly linear.

    Not every matrix of chi belongs to a model. If the best one does not, `constrain` finds the best that
    does.
    """

    def __init__(self, start: HuslerReiss, points: FloatArray) -> None:
        self.start, self.points, self._pairs = start, points, PairPoints.of(points)
        self._above = np.triu_indices(start.d, 1)
        p = len(self._above[0])
        checks.require_memory(f"a fit of {p} parameters", 64 * p * max(p, len(points)))
        self.names = [f"variogram[{i}, {j}]" for i, j in zip(*self._above, strict=True)]
        self.lower, self.upper = np.full(p, _MARGIN), np.full(p, 1 - _MARGIN)
        if self._pairs:
            self._parameter = self._matrix(np.arange(p))[self._pairs.first, self._pairs.second]

    def _matrix(self, entries: Any) -> Any:
        matrix = np.zeros((self.start.d, self.start.d), dtype=entries.dtype)
        matrix[self._above] = entries
        return matrix + matrix.T

    def starts(self) -> Iterator[FloatArray]:
        yield self.start.chi()[self._above]

    def model(self, position: FloatArray) -> HuslerReiss:
        return HuslerReiss._unchecked(self._matrix(_variogram(position)))

    def values(self, position: FloatArray) -> FloatArray:
        if self._pairs:
            return self._pairs.stdf(_variogram(position)[self._parameter])
        return super().values(position)

    def jacobian(self, position: FloatArray) -> FloatArray:
        if not self._pairs:
            return super().jacobian(position)
        # Each point depends on one parameter, so all of them can move at once.
        step = _MARGIN / 2
        slopes = np.zeros((len(self.points), len(position)))
        rise = self.values(position + step) - self.values(position - step)
        slopes[np.arange(len(slopes)), self._parameter] = rise / (2 * step)
        return slopes

    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        slope = _chi_slope(_variogram(position))
        return self.jacobian(position) * slope, -1 / slope

    def constrain(self, solution: Solution, residuals: Curve, jacobian: Curve) -> Solution:
        """A variogram is valid if it holds the squared distances between d points, so move those points."""
        from scipy.optimize import minimize
        from scipy.special import erfc

        values, vectors = np.linalg.eigh(centred_covariance(self._matrix(_variogram(solution.position))))
        if values[0] >= -1e-12 * values[-1]:
            return solution
        d = self.start.d
        smallest, largest = _variogram(np.array([1 - _MARGIN, _MARGIN]))

        def distances(flat: FloatArray) -> FloatArray:
            sites = flat.reshape(d, d)
            return np.asarray(((sites[self._above[0]] - sites[self._above[1]]) ** 2).sum(axis=1))

        def cost(flat: FloatArray) -> tuple[float, FloatArray]:
            squares = distances(flat)
            held = np.clip(squares, smallest, largest)
            chi = erfc(np.sqrt(held / 8))
            misfit, sites = residuals(chi), flat.reshape(d, d)
            pull = self._matrix(misfit @ jacobian(chi) * _chi_slope(held) * (held == squares))
            return float(misfit @ misfit) / 2, 2 * (pull.sum(axis=1)[:, None] * sites - pull @ sites).ravel()

        # A direction that starts empty could never be entered.
        sites = vectors * np.sqrt(np.maximum(values, 1e-3 * values[-1]))
        options: Any = {"maxiter": 5000, "ftol": 1e-15, "gtol": 1e-9}
        found = minimize(cost, sites.ravel(), jac=True, method="L-BFGS-B", options=options)
        chi = erfc(np.sqrt(distances(found.x) / 8))
        if chi.min() < _MARGIN:
            # Shrinking all distances alike keeps them valid, which cutting the longest would not.
            chi = erfc(np.sqrt(distances(found.x) * (largest / distances(found.x).max()) / 8))
        converged = bool(found.success or np.abs(found.jac).max() < 1e-6)
        return Solution(chi, float(found.fun), converged, ("the variogram (it is singular)",))

    def entries(self, params: dict[str, Any], columns: Sequence[object]) -> list[Entry]:
        return [
            Entry(f"variogram[{columns[i]}, {columns[j]}]", "variogram", ((i, j), (j, i)), [number])
            for number, (i, j) in enumerate(np.transpose(self._above).tolist())
        ]


def _variogram(chi: FloatArray) -> FloatArray:
    from scipy.special import erfcinv

    return np.asarray(8 * erfcinv(chi) ** 2)


def _chi_slope(variogram: FloatArray) -> FloatArray:
    deviation = np.sqrt(np.maximum(variogram, 1e-30))
    return np.asarray(-density(deviation / 2) / (2 * deviation))
