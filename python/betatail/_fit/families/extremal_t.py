"""The extremal t family."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.families.base import Curve, Entry, Solution
from betatail._fit.families.pair_matrix import PairMatrixFamily, descend_freely
from betatail._fit.targets import Target
from betatail._models import ExtremalT

_MARGIN = 1e-4
_DF_RANGE = np.array([1000, 0.01])
_HEAVINESS_NEAR_ZERO = 0.5  # standard errors


class ExtremalTFamily(PairMatrixFamily):
    """The last coordinate is the heaviness ``1 / (1 + df)``, in which Husler-Reiss is near, at 0."""

    matrix_name = "correlation"

    def __init__(self, start: ExtremalT, target: Target) -> None:
        super().__init__(start.d, target, _MARGIN)
        self.start, self.names = start, [*self.names, "df"]
        lightest, heaviest = 1 / (1 + _DF_RANGE)
        self.lower, self.upper = np.append(self.lower, lightest), np.append(self.upper, heaviest)

    def starts(self) -> Iterator[FloatArray]:
        yield np.append(self.start.chi()[self._above], 1 / (1 + self.start._df))
        yield np.append(np.full(self._pairs, 0.4), 0.3)

    def model(self, position: FloatArray) -> ExtremalT:
        correlation = self._matrix(_correlation(position[:-1], position[-1])) + np.eye(self._d)
        return ExtremalT._unchecked(correlation, float(1 / position[-1] - 1))

    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        slopes, (in_chi, in_heaviness) = self.jacobian(position), _correlation_slopes(position)
        in_df = -1 / position[-1] ** 2
        slopes[:, :-1] /= in_chi
        slopes[:, -1] = (slopes[:, -1] - slopes[:, :-1] @ in_heaviness) / in_df
        return slopes, np.append(in_chi, -in_df)

    def constrain(self, solution: Solution, residuals: Curve, jacobian: Curve) -> Solution:
        """Correlations are valid if they are the cosines between d vectors, so move those vectors."""
        values, vectors = np.linalg.eigh(self.model(solution.position)._correlation)
        if values[0] >= -1e-12 * values[-1]:
            return solution
        # The vectors close up as df grows. With their first coordinate stretched by sqrt(df + 1), the others
        # need not move for that, and they become the points of a Husler-Reiss variogram.
        start = (vectors * np.sqrt(np.maximum(values, 1e-3 * (1 - values[-1] / self._d))))[:, ::-1]
        start[:, 1:] /= np.sqrt(solution.position[-1])

        def unpack(flat: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
            heaviness = np.clip(flat[-1], self.lower[-1], self.upper[-1])
            stretch = np.where(np.arange(self._d) == 0, 1, np.sqrt(heaviness))
            arrows = flat[:-1].reshape(self._d, -1) * stretch
            lengths = np.linalg.norm(arrows, axis=1, keepdims=True)
            units = arrows / lengths
            return (
                np.append(_chi((units @ units.T)[self._above], heaviness), heaviness),
                units,
                stretch / lengths,
            )

        def cost(flat: FloatArray) -> tuple[float, FloatArray]:
            position, units, scaling = unpack(flat)
            held = np.clip(position, self.lower, self.upper)
            misfit, (in_chi, in_heaviness) = residuals(held), _correlation_slopes(held)
            slopes = misfit @ jacobian(held) * (held == position)
            in_correlation = slopes[:-1] / in_chi
            pull = self._matrix(in_correlation) @ units
            pull -= units * (pull * units).sum(axis=1, keepdims=True)
            last = slopes[-1] - in_correlation @ in_heaviness + (pull * units)[:, 1:].sum() / (2 * held[-1])
            return float(misfit @ misfit) / 2, np.append(pull * scaling, last * (held[-1] == flat[-1]))

        flat, least, converged = descend_freely(cost, np.append(start, solution.position[-1]))
        position = unpack(flat)[0]
        position[:-1] = np.clip(position[:-1], 1e-12, 1 - 1e-9)
        return Solution(position, least, converged, ("the correlation (it is singular)",))

    def undetermined(self, position: FloatArray, covariance: FloatArray) -> tuple[list[int], str] | None:
        """df is about the reciprocal of the heaviness, which the sample may not tell from 0."""
        if _relative_error(position, covariance) * _HEAVINESS_NEAR_ZERO <= 1:
            return None
        return [self._pairs], "an infinite one fits about as well; use more rows, or a Husler-Reiss model"

    def with_curvature(self, position: FloatArray, covariance: FloatArray) -> FloatArray:
        """It is the heaviness that is near normal. The slope of its reciprocal overstates a loose df's error.

        So take the spread of that reciprocal, over the values within two standard errors that identify df.
        """
        error = _relative_error(position, covariance)
        if not 1e-6 < error <= 1 / _HEAVINESS_NEAR_ZERO:
            return covariance
        whole = np.linspace(-2, 2, 200)
        kept = np.linspace(max(-2, _HEAVINESS_NEAR_ZERO - 1 / error), 2, 200)
        scale = np.ones(len(position))
        scale[-1] = _spread(1 / (1 + error * kept), kept) / _spread(error * whole, whole)
        return np.asarray(covariance * np.outer(scale, scale))

    def entries(self, params: dict[str, Any], columns: Sequence[object]) -> list[Entry]:
        return [*super().entries(params, columns), Entry("df", "df", ((),), [self._pairs])]


def _relative_error(position: FloatArray, covariance: FloatArray) -> float:
    """Of the heaviness."""
    return float(np.sqrt(covariance[-1, -1]) * position[-1])


def _spread(values: FloatArray, deviates: FloatArray) -> float:
    """The standard deviation of a function of a normal variate, from its values on an even grid."""
    return float(np.sqrt(np.cov(values, aweights=np.exp(-(deviates**2) / 2), ddof=0)))


def _chi(correlation: FloatArray, heaviness: float) -> FloatArray:
    from scipy.special import stdtr

    odds = np.maximum(1 - correlation, 0) / np.maximum(1 + correlation, 1e-300)
    return np.asarray(2 * stdtr(1 / heaviness, -np.sqrt(odds) / np.sqrt(heaviness)))


def _correlation(chi: FloatArray, heaviness: float) -> FloatArray:
    from scipy.special import betaincinv

    return np.asarray(2 * betaincinv(1 / (2 * heaviness), 0.5, np.clip(chi, 0, 1)) - 1)


def _correlation_slopes(position: FloatArray) -> tuple[FloatArray, FloatArray]:
    """In each pair's own chi, and in the heaviness."""
    from scipy.special import beta

    chi, heaviness = position[:-1], position[-1]
    shape, half = 1 / (2 * heaviness), np.clip((1 + _correlation(chi, heaviness)) / 2, 1e-16, 1 - 1e-16)
    rise = _correlation(chi, heaviness + 1e-6) - _correlation(chi, heaviness - 1e-6)
    return 2 * beta(shape, 0.5) * np.sqrt(1 - half) * half ** (1 - shape), rise / 2e-6
