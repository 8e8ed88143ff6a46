"""The Husler-Reiss model."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base.checks import FloatArray
from betatail._base.frozen import public
from betatail._models.arrays import require_entries, square_matrix
from betatail._models.extremal_functions import centred_covariance
from betatail._models.names import row_names
from betatail._models.variogram_model import VariogramModel

_ROUNDING = 1e-10


@public
class HuslerReiss(VariogramModel):
    """The Husler-Reiss model, with a parameter for each pair: ``chi = 2 - 2 * Phi(sqrt(variogram) / 2)``.

    Parameters
    ----------
    variogram : array_like, shape (d, d)
        ``Var(W[i] - W[j])`` for a Gaussian vector W: symmetric, zero on the diagonal and conditionally
        negative semi-definite. An entry of 0 is complete dependence, and a large one is near independence.

    Notes
    -----
    Values are deterministic. They are right to about 12 digits at points with up to six non-zero coordinates,
    and to about 4 with more, where a fixed quasi-Monte Carlo rule takes over.

    Examples
    --------
    >>> import betatail as bt
    >>> round(bt.HuslerReiss([[0, 4], [4, 0]]).extremal_coefficient(), 6)
    1.682689
    """

    _given: FloatArray

    def __init__(self, variogram: ArrayLike) -> None:
        matrix = square_matrix("variogram", variogram)
        unit = matrix / (np.abs(matrix).max() or 1)
        diagonal = np.eye(len(matrix), dtype=bool)
        require_entries("variogram", matrix, ~diagonal | (np.abs(unit) <= _ROUNDING), "zero on the diagonal")
        require_entries("variogram", matrix, diagonal | (matrix >= 0), "non-negative")
        require_entries("variogram", matrix, np.abs(unit - unit.T) <= _ROUNDING, "symmetric")
        eigenvalues = np.linalg.eigvalsh(centred_covariance(unit))
        if eigenvalues[0] < -_ROUNDING * eigenvalues[-1]:
            raise ValueError(
                "variogram must be conditionally negative semi-definite, but no Gaussian vector has these "
                f"variances of differences (the covariance would have an eigenvalue of "
                f"{eigenvalues[0] * matrix.max():.3g}); their square roots must be distances between points"
            )
        matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
        self._set(_given=matrix, _names=row_names(variogram))
        self._set_variogram(matrix)

    @classmethod
    def _unchecked(cls, variogram: FloatArray) -> HuslerReiss:
        """For a search, whose steps may pass through matrices that are not quite valid."""
        model = cls.__new__(cls)
        model._set(_given=variogram)
        model._set_variogram(variogram)
        return model

    @property
    def params(self) -> dict[str, Any]:
        """``{"variogram": ...}``."""
        return {"variogram": self._given.copy()}

    def _selected(self, positions: list[int]) -> dict[str, Any]:
        return {"variogram": self._given[np.ix_(positions, positions)]}
