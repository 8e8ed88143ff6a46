"""The Husler-Reiss family."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.families.base import Curve, Solution
from betatail._fit.families.pair_matrix import PairMatrixFamily, descend_freely
from betatail._fit.targets import Target
from betatail._models import HuslerReiss
from betatail._models.extremal_functions import centred_covariance
from betatail._models.normal import density

_MARGIN = 1e-6


class HuslerReissFamily(PairMatrixFamily):
    """It has no other coordinates."""

    matrix_name = "variogram"

    def __init__(self, start: HuslerReiss, target: Target) -> None:
        super().__init__(start.d, target, _MARGIN)
        self.start = start

    def starts(self) -> Iterator[FloatArray]:
        yield self.start.chi()[self._above]

    def model(self, position: FloatArray) -> HuslerReiss:
        return HuslerReiss._unchecked(self._matrix(_variogram(position)))

    def values(self, position: FloatArray) -> FloatArray:
        if self.target.on_pairs:
            return self.target.of_variogram(_variogram(position)[self._parameter])
        return super().values(position)

    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        slope = _chi_slope(_variogram(position))
        return self.jacobian(position) * slope, -1 / slope

    def constrain(self, solution: Solution, residuals: Curve, jacobian: Curve) -> Solution:
        """A variogram is valid if it holds the squared distances between d points, so move those points."""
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
        flat, least, converged = descend_freely(cost, sites.ravel())
        squares = distances(flat)
        chi = erfc(np.sqrt(squares / 8))
        if chi.min() < _MARGIN:
            # Shrinking all distances alike keeps them valid, which cutting the longest would not.
            chi = erfc(np.sqrt(squares * (largest / squares.max()) / 8))
        return Solution(chi, least, converged, ("the variogram (it is singular)",))


def _variogram(chi: FloatArray) -> FloatArray:
    from scipy.special import erfcinv

    return np.asarray(8 * erfcinv(chi) ** 2)


def _chi_slope(variogram: FloatArray) -> FloatArray:
    deviation = np.sqrt(np.maximum(variogram, 1e-30))
    return np.asarray(-density(deviation / 2) / (2 * deviation))
