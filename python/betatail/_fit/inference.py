"""Standard errors and the goodness-of-fit test, from the fit linearised at its estimate."""

from __future__ import annotations

import math

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.covariance import Noise, principal_axes
from betatail._fit.families.base import Family
from betatail._fit.result import GoodnessOfFit


class Linearisation:
    """How the estimate of the free parameters responds to errors in the stdf at the points."""

    def __init__(self, family: Family, position: FloatArray) -> None:
        jacobian, scale = family.free_jacobian(position)
        left, sizes, right = np.linalg.svd(jacobian * scale, full_matrices=False)
        seen = sizes > max(1e-7 * family.target.points.max(), 1e-290)
        self._tangents = left[:, seen]  # the directions in which the model's values can move
        self._seen = right[seen]
        self._to_parameters = scale[:, None] * self._seen.T / sizes[seen]
        self.rank = int(seen.sum())
        self._given_up: set[int] = set()

    def give_up(self, free: list[int]) -> None:
        """Count these free parameters as not identified."""
        self._given_up.update(free)

    def identifies(self, free: list[int]) -> bool:
        """Whether the points determine the sum of these free parameters."""
        seen = np.sum(self._seen[:, free].sum(axis=1) ** 2) > len(free) * (1 - 1e-8)
        return bool(seen) and self._given_up.isdisjoint(free)

    def survives(self, root: FloatArray) -> bool:
        """Whether singular weights still see all that the points see."""
        if not 0 < self.rank <= len(root):
            return False
        overlap = root / np.linalg.norm(root, axis=1, keepdims=True) @ self._tangents
        return bool(np.linalg.svd(overlap, compute_uv=False)[-1] > 1e-3)

    def _response(self, root: FloatArray | None) -> FloatArray:
        """From errors at the points to the fit's move along each tangent."""
        if root is None or not self.rank:
            return self._tangents.T
        return np.asarray(np.linalg.lstsq(root @ self._tangents, root, rcond=None)[0])

    def covariance(self, noise: Noise, root: FloatArray | None) -> FloatArray:
        """The sandwich covariance of the free parameters, along the directions that are identified."""
        response = self._to_parameters @ self._response(root)
        covariance = response @ noise.covariance @ response.T
        covariance = (covariance + covariance.T) / 2
        np.fill_diagonal(covariance, np.maximum(covariance.diagonal(), 0))
        return np.asarray(covariance)

    def test(
        self, residuals: FloatArray, noise: Noise, kinks: FloatArray | None, minimised: bool
    ) -> GoodnessOfFit | None:
        """The chi-square test on the part of the residuals that no move along the tangents explains.

        With an invertible covariance this is ``r' pinv(V) r``, for V the covariance of the residuals under
        any weights. With a singular one it keeps to the directions that vary, since the others hold only what
        the limit neglects. If optimal weights have `minimised` it already, the minimum is the statistic.
        """
        variances, directions = principal_axes(noise.covariance, noise.rounding)
        if not len(variances):
            return None
        if not noise.invertible:
            return self._unweighted_test(residuals, noise, kinks)
        if kinks is not None:
            variances, turn = np.linalg.eigh(np.diag(variances) + directions.T * kinks @ directions)
            directions = directions @ turn
        deviations = np.sqrt(variances)
        whitened = residuals @ directions / deviations
        left, overlaps, _ = np.linalg.svd(directions.T @ self._tangents, full_matrices=False)
        explained = np.linalg.qr(left[:, overlaps > 1e-6] / deviations[:, None])[0]
        if not minimised:
            whitened -= explained @ (whitened @ explained)
        df = len(variances) - explained.shape[1]
        return _chi_square(float(whitened @ whitened), df, noise.worth) if df > 0 else None

    def _unweighted_test(
        self, residuals: FloatArray, noise: Noise, kinks: FloatArray | None
    ) -> GoodnessOfFit | None:
        """The plain sum of squares, scaled to the mean and variance of a chi-square (Satterthwaite)."""
        leftover = np.eye(len(residuals)) - self._tangents @ self._tangents.T
        covariance = leftover @ (noise.covariance + (0 if kinks is None else np.diag(kinks))) @ leftover
        mean = float(np.trace(covariance))
        if mean <= 1e-10 * np.trace(noise.covariance):
            return None
        df = max(1, int(mean**2 / np.sum(covariance**2)))
        return _chi_square(float(np.sum((leftover @ residuals) ** 2)) * df / mean, df, None)


def _chi_square(statistic: float, df: int, worth: float | None) -> GoodnessOfFit:
    from scipy.special import chdtrc

    if worth:
        # With an estimated covariance the statistic is Hotelling's. Bartlett's transform makes it chi-square.
        freedom = max(worth - 1, df + 1)
        statistic = (freedom - df / 2) * math.log1p(statistic / freedom)
    return GoodnessOfFit(statistic, df, float(chdtrc(df, statistic)))
