"""The extremal t model."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import public
from betatail._models.anchored import AnchoredModel
from betatail._models.arrays import IndexArray, log_ratio, require_entries, square_matrix
from betatail._models.extremal_functions import draw_logs, gaussian_factor
from betatail._models.names import row_names
from betatail._models.student import student_cdf

_ROUNDING = 1e-10
# Beyond these, no digit of any value depends on df.
_SMALLEST_DF, _LARGEST_DF = 1e-100, 1e30


@public
class ExtremalT(AnchoredModel):
    """The extremal t model: the tail of the multivariate t law, with a correlation for each pair.

    Some extremes of each variable come alone. As `df` grows and the correlations near 1, it becomes
    `HuslerReiss` with the variogram ``2 * df * (1 - correlation)``.

    Parameters
    ----------
    correlation : array_like, shape (d, d)
        Symmetric, with ones on the diagonal, and positive semi-definite. An entry of 1 is complete
        dependence, and -1 is independence.
    df : float
        The degrees of freedom, positive. Dependence weakens as they grow; 1 is Schlather's model.

    Notes
    -----
    Values are deterministic. They are right to about 12 digits at points with up to five non-zero
    coordinates, and to about 4 with more.

    Examples
    --------
    >>> import betatail as bt
    >>> round(bt.ExtremalT([[1, 0.5], [0.5, 1]], df=1).extremal_coefficient(), 6)
    1.5
    """

    _correlation: FloatArray
    _given_df: float
    _df: float

    def __init__(self, correlation: ArrayLike, df: float) -> None:
        matrix = square_matrix("correlation", correlation)
        diagonal = np.eye(len(matrix), dtype=bool)
        for valid, requirement in (
            (~diagonal | (np.abs(matrix - 1) <= _ROUNDING), "1 on the diagonal"),
            (np.abs(matrix) <= 1 + _ROUNDING, "between -1 and 1"),
        ):
            require_entries("correlation", matrix, valid, requirement)
        require_entries("correlation", matrix, np.abs(matrix - matrix.T) <= _ROUNDING, "symmetric")
        above = np.triu(np.clip(matrix, -1, 1), 1)
        matrix = above + above.T + diagonal
        eigenvalues = np.linalg.eigvalsh(matrix)
        if eigenvalues[0] < -_ROUNDING * eigenvalues[-1]:
            raise ValueError(
                "correlation must be positive semi-definite, but it has an eigenvalue of "
                f"{eigenvalues[0]:.3g}: no variables have all of these correlations at once"
            )
        df = checks.real("df", df)
        if df <= 0:
            raise ValueError(f"df must be positive, got {df}")
        self._set_parameters(matrix, df)
        self._set(_names=row_names(correlation))

    def _set_parameters(self, correlation: FloatArray, df: float) -> None:
        self._set(_correlation=correlation, _given_df=df, _df=min(max(df, _SMALLEST_DF), _LARGEST_DF))
        self._set_twins(correlation == 1)

    @classmethod
    def _unchecked(cls, correlation: FloatArray, df: float) -> ExtremalT:
        """For a search, whose steps may pass through matrices that are not quite valid."""
        model = cls.__new__(cls)
        model._set_parameters(correlation, df)
        return model

    @property
    def params(self) -> dict[str, Any]:
        """``{"correlation": ..., "df": ...}``."""
        return {"correlation": self._correlation.copy(), "df": self._given_df}

    def _selected(self, positions: list[int]) -> dict[str, Any]:
        return {"correlation": self._correlation[np.ix_(positions, positions)]}

    def _limits(self, r: FloatArray, logs: FloatArray) -> FloatArray:
        """Where a t variable makes a site overtake the anchor, whose coordinate is exp(`logs`) times its."""
        # Both terms are near 1 in (ratio ** (1 / df) - r) for a large df, so subtract that 1 exactly.
        excess = np.expm1(np.minimum(logs / self._df, 200)) + (1 - r)
        limits = excess * math.sqrt(self._df + 1) / _deviations(r)
        return np.where(r == -1, np.inf, limits)

    def _chances(self, sites: IndexArray, x: FloatArray, *, joint: bool) -> FloatArray:
        r, between = self._correlation[sites[0], sites[1:]], self._correlation[sites[1:, None], sites[1:]]
        # From the distances to perfect correlation, which keep their digits where the products would not.
        sign, gap, deviations = np.where(r < 0, -1, 1), 1 - np.abs(r), _deviations(r)
        signs = sign[:, None] * sign
        covariance = signs * (gap[:, None] + gap - (1 - signs * between) - gap[:, None] * gap)
        partial = np.clip(covariance / (deviations[:, None] * deviations), -1, 1)
        partial[np.diag_indices(len(r))] = 1
        limits = self._limits(r, log_ratio(x[:1], x[1:]))
        return student_cdf(-limits if joint else limits, partial, self._df + 1, relative=joint)

    def _pair_stdf(self, first: IndexArray, second: IndexArray, x: FloatArray, y: FloatArray) -> FloatArray:
        from scipy.special import stdtr

        r, logs, df = self._correlation[first, second], log_ratio(x, y), self._df + 1
        return np.asarray(x * stdtr(df, self._limits(r, logs)) + y * stdtr(df, self._limits(r, -logs)))

    def _chi(self) -> FloatArray:
        from scipy.special import stdtr

        return np.asarray(2 * stdtr(self._df + 1, -self._limits(self._correlation, np.zeros(1))))

    @functools.cached_property
    def _factor(self) -> FloatArray:
        return gaussian_factor(self._correlation)[self._twin]

    def _extremal_logs(self, site: int, n: int, generator: np.random.Generator) -> FloatArray:
        r = self._correlation[site, self._twin, None]
        residual = (self._factor - r * self._factor[site]) * (np.abs(r) < 1)
        noise = residual @ generator.standard_normal((residual.shape[1], n))
        noise /= np.sqrt(generator.chisquare(self._df + 1, n))
        with np.errstate(divide="ignore"):
            return np.asarray(self._df * np.log1p(np.maximum(noise - (1 - r), -1)))

    def _draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        def storms(site: int, count: int) -> FloatArray:
            return self._extremal_logs(site, count, generator)

        return np.exp(draw_logs(storms, self.d, n, generator)[self._twin])


def _deviations(r: FloatArray) -> FloatArray:
    """Of a normal variable, given another with this correlation."""
    return np.asarray(np.sqrt(np.maximum((1 - r) * (1 + r), 1e-100)))
