"""The mathematics that the Husler-Reiss and Brown-Resnick models share."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models.arrays import IndexArray, blocks, by_support, log_ratio
from betatail._models.base import Model
from betatail._models.extremal_functions import draw_logs, independent_groups
from betatail._models.max_linear import share_of_maximum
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


def _in_turn(sites: IndexArray, x: FloatArray) -> Iterator[tuple[slice, IndexArray, FloatArray]]:
    """Each point once for each of its sites, with that site first, in blocks of the flattened `sites`."""
    count, m = sites.shape
    for block in blocks(count * m, m * m):
        point, first = np.divmod(np.arange(block.start, block.stop), m)
        order = (first + np.arange(m)[:, None]) % m
        yield block, sites[point, order], x[point, order]


class VariogramModel(Model):
    """A model given by the variogram of a Gaussian vector."""

    _variogram: FloatArray
    _twin: IndexArray  # for each site, the first one that coincides with it

    def _set_variogram(self, variogram: FloatArray) -> None:
        twin = np.argmax(variogram < COINCIDENT_BELOW, axis=1)
        while (twin[twin] != twin).any():
            twin = twin[twin]
        self._set(_variogram=np.minimum(variogram, LARGEST_VARIOGRAM), _twin=twin)

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self._variogram)

    def _merged(self, points: FloatArray, combine: np.ufunc) -> FloatArray:
        """Points with the coordinates of coincident sites combined in the first of them."""
        merged = points.copy()
        for site in np.flatnonzero(self._twin != np.arange(self.d)):
            merged[:, self._twin[site]] = combine(merged[:, self._twin[site]], points[:, site])
            merged[:, site] = 0
        return merged

    def _slopes(self, points: FloatArray, *, joint: bool) -> FloatArray:
        """The partial derivatives of the stdf, or of the `joint` tail copula, at merged points.

        Both functions are homogeneous, so each is the sum of x times these probabilities, and nothing
        cancels.
        """
        slopes = np.zeros_like(points)
        for rows, columns, x in by_support(points):
            chances = np.empty(x.size)
            for block, sites, values in _in_turn(columns, x):
                limits, correlation = anchored(self._variogram, sites, values)
                chances[block] = normal_cdf(-limits if joint else limits, correlation, relative=joint)
            slopes[rows[:, None], columns] = chances.reshape(x.shape)
        return slopes

    def _stdf(self, points: FloatArray) -> FloatArray:
        merged = self._merged(points, np.maximum)
        values = (merged * self._slopes(merged, joint=False)).sum(axis=1)
        return np.asarray(np.maximum(values, merged.max(axis=1)))

    def _tail_copula(self, points: FloatArray) -> FloatArray:
        smallest = points.min(axis=1)
        merged = self._merged(points, np.minimum) * (smallest > 0)[:, None]
        return np.asarray(np.minimum((merged * self._slopes(merged, joint=True)).sum(axis=1), smallest))

    def _gradient(self, points: FloatArray) -> FloatArray:
        slopes = self._slopes(self._merged(points, np.maximum), joint=False)
        for site in np.flatnonzero(np.bincount(self._twin) > 1):
            twins = self._twin == site
            slopes[:, twins] = slopes[:, [site]] * share_of_maximum(points[:, twins])
        return slopes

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

    def _draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        logs = np.empty((self.d, n))
        for sites, variogram, factor in self._groups:
            logs[sites] = draw_logs(variogram, factor, n, generator)
        return np.exp(logs[self._twin])
