"""The mathematics that the Husler-Reiss and Brown-Resnick models share."""

from __future__ import annotations

import functools

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models.anchored import AnchoredModel
from betatail._models.arrays import IndexArray, log_ratio
from betatail._models.extremal_functions import draw_logs, gaussian_logs, independent_groups
from betatail._models.normal import normal_cdf

# Outside these, a pair is completely dependent, or independent, to the last digit.
COINCIDENT_BELOW = 1e-32
LARGEST_VARIOGRAM = 1e100


def anchored(variogram: FloatArray, sites: IndexArray, x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The normal limits and correlations of the event that the first of `sites` is the most extreme.

    `sites` and `x` have shape (m, count). The results have shapes (m - 1, count) and (m - 1, m - 1, count).
    """
    to_anchor = variogram[sites[0], sites[1:]]
    between = variogram[sites[1:, None], sites[1:]]
    deviations = np.sqrt(to_anchor)
    # The two large terms first: next to a close neighbour, they cancel.
    near, far = np.minimum(to_anchor[:, None], to_anchor), np.maximum(to_anchor[:, None], to_anchor)
    correlation = (near + (far - between)) / (2 * deviations[:, None] * deviations)
    return deviations / 2 + log_ratio(x[:1], x[1:]) / deviations, correlation


def pair_stdf(variogram: FloatArray, x: FloatArray, y: FloatArray) -> FloatArray:
    """The stdf of two variables, at positive coordinates."""
    from scipy.special import ndtr

    deviation = np.sqrt(variogram + 1e-200)
    half, shift = deviation / 2, log_ratio(x, y) / deviation
    return np.asarray(x * ndtr(half + shift) + y * ndtr(half - shift))


def pair_integral(variogram: FloatArray) -> FloatArray:
    """Its integral over the unit square."""
    from scipy.special import erfcx, ndtr

    # The second term is exp(variogram) * ndtr(-1.5 * deviation) / 3, whose factors overflow and underflow.
    with np.errstate(under="ignore"):
        rest = np.exp(-variogram / 8) * erfcx(np.sqrt(9 / 8 * variogram)) / 6
    return np.asarray(ndtr(np.sqrt(variogram) / 2) + rest)


class VariogramModel(AnchoredModel):
    """A model given by the variogram of a Gaussian vector."""

    _variogram: FloatArray

    def _set_variogram(self, variogram: FloatArray) -> None:
        self._set(_variogram=np.minimum(variogram, LARGEST_VARIOGRAM))
        self._set_twins(variogram < COINCIDENT_BELOW)

    def _chances(self, sites: IndexArray, x: FloatArray, *, joint: bool) -> FloatArray:
        limits, correlation = anchored(self._variogram, sites, x)
        return normal_cdf(-limits if joint else limits, correlation, relative=joint)

    def _pair_stdf(self, first: IndexArray, second: IndexArray, x: FloatArray, y: FloatArray) -> FloatArray:
        return pair_stdf(self._variogram[first, second], x, y)

    def _pair_integral(self, first: IndexArray, second: IndexArray) -> FloatArray:
        return pair_integral(self._variogram[first, second])

    def _chi(self) -> FloatArray:
        from scipy.special import erfc

        return np.asarray(erfc(np.sqrt(self._variogram / 8)))

    @functools.cached_property
    def _groups(self) -> list[tuple[IndexArray, FloatArray, FloatArray]]:
        """The sites, variogram and Gaussian factor of each independent group of distinct sites."""
        distinct = np.unique(self._twin)
        variogram = self._variogram[np.ix_(distinct, distinct)]
        return [
            (distinct[members], variogram[np.ix_(members, members)], factor)
            for members, factor in independent_groups(variogram)
        ]

    def _extremal_logs(self, site: int, n: int, generator: np.random.Generator) -> FloatArray:
        logs, site = np.full((self.d, n), -np.inf), self._twin[site]
        sites, variogram, factor = next(group for group in self._groups if site in group[0])
        logs[sites] = gaussian_logs(variogram, factor, generator, int(np.searchsorted(sites, site)), n)
        return logs[self._twin]

    def _draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        logs = np.empty((self.d, n))
        for sites, variogram, factor in self._groups:
            storms = functools.partial(gaussian_logs, variogram, factor, generator)
            logs[sites] = draw_logs(storms, len(sites), n, generator)
        return np.exp(logs[self._twin])
