"""Models whose stdf is a sum of probabilities, one for each variable being the most extreme."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models.arrays import BoolArray, IndexArray, blocks, by_support
from betatail._models.base import Model
from betatail._models.max_linear import share_of_maximum


def _in_turn(sites: IndexArray, x: FloatArray) -> Iterator[tuple[slice, IndexArray, FloatArray]]:
    """Each point once for each of its sites, with that site first, in blocks of the flattened `sites`."""
    count, m = sites.shape
    for block in blocks(count * m, m * m):
        point, first = np.divmod(np.arange(block.start, block.stop), m)
        order = (first + np.arange(m)[:, None]) % m
        yield block, sites[point, order], x[point, order]


class AnchoredModel(Model):
    """Sites that coincide would make those probabilities degenerate, so they are merged first."""

    _twin: IndexArray  # for each site, the first one that coincides with it

    def _set_twins(self, coincident: BoolArray) -> None:
        twin = np.argmax(coincident, axis=1)
        while (twin[twin] != twin).any():
            twin = twin[twin]
        self._set(_twin=twin)

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self._twin)

    @abstractmethod
    def _chances(self, sites: IndexArray, x: FloatArray, *, joint: bool) -> FloatArray:
        """That the first of the m x count `sites` is the most extreme, or with `joint` the least."""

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
                chances[block] = self._chances(sites, values, joint=joint)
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
