"""What a fit matches: the values of the stdf at points, or its integrals over the unit squares of pairs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models import Model, variogram_model
from betatail._models.max_linear import share_of_maximum

# From the d x n depths of rows, over k, to what each row adds to the error in each of the q targets, times k.
Influence: TypeAlias = Callable[[FloatArray], FloatArray]

_CELLS = 64


class Target(ABC):
    """q numbers that a model implies, one for each of the q x d `points`."""

    def __init__(self, points: FloatArray) -> None:
        self.points = points
        # On pairs, a search is spared the building of a whole model at each step.
        self.on_pairs = bool(np.count_nonzero(points, axis=1).max() <= 2)
        self.first, self.second = np.argsort(points, axis=1)[:, -2:].T

    def __len__(self) -> int:
        return len(self.points)

    @abstractmethod
    def of(self, model: Model) -> FloatArray:
        """The model's values."""

    @abstractmethod
    def of_variogram(self, variogram: FloatArray) -> FloatArray:
        """A Husler-Reiss model's values on pairs, given the variogram of each target's own pair."""

    @abstractmethod
    def factor_slopes(self, coefficients: FloatArray) -> FloatArray:
        """The d x q x factors slopes of a max-linear model's values in its coefficients."""

    @abstractmethod
    def influence(self, model: Model) -> Influence:
        """To first order, with no correction: a row's own count, less its push on the ranks."""

    def stand_ins(self) -> tuple[FloatArray, FloatArray]:
        """For a bootstrap of the stdf: m points for each target, and m weights to add their values."""
        return self.points, np.ones(1)

    def _on_own_pair(self, first: FloatArray, second: FloatArray) -> FloatArray:
        slopes, each = np.zeros((self.points.shape[1], *first.shape)), np.arange(len(self))
        slopes[self.first, each], slopes[self.second, each] = first, second
        return slopes


class Values(Target):
    """The stdf at the points."""

    def __init__(self, points: FloatArray) -> None:
        super().__init__(points)
        each = np.arange(len(points))
        # The forms for pairs take positive coordinates, and one this small changes no digit.
        least = max(1e-100 * points.max(), 1e-300)
        self._x, self._y = (np.maximum(points[each, side], least) for side in (self.first, self.second))

    def of(self, model: Model) -> FloatArray:
        if self.on_pairs:
            return model._pair_stdf(self.first, self.second, self._x, self._y)
        return model._stdf(self.points)

    def of_variogram(self, variogram: FloatArray) -> FloatArray:
        return variogram_model.pair_stdf(variogram, self._x, self._y)

    def factor_slopes(self, coefficients: FloatArray) -> FloatArray:
        if not self.on_pairs:
            slopes = [self.points * share_of_maximum(self.points * factor) for factor in coefficients.T]
            return np.transpose(slopes)
        x, y = self._x[:, None], self._y[:, None]
        a, b = x * coefficients[self.first], y * coefficients[self.second]
        first, second = (a > 0) & (a >= b * (1 - 1e-9)), (b > 0) & (b >= a * (1 - 1e-9))
        leaders = 1 + (first & second)
        return self._on_own_pair(x * first / leaders, y * second / leaders)

    def influence(self, model: Model) -> Influence:
        widest = np.count_nonzero(self.points, axis=1).max()
        columns = np.argsort(-self.points, axis=1)[:, :widest]
        levels, slopes = (
            np.take_along_axis(a, columns, 1) for a in (self.points, model._gradient(self.points))
        )

        def of_rows(depths: FloatArray) -> FloatArray:
            some, push = np.zeros((len(self), depths.shape[1]), dtype=bool), np.zeros(1)
            for column, level, slope in zip(columns.T, levels.T, slopes.T, strict=True):
                beyond = depths[column] < level[:, None]
                some, push = some | beyond, push + slope[:, None] * beyond
            return np.asarray(some - push)

        return of_rows


class Integrals(Target):
    """Of the stdf of each point's two variables, over the unit square: what the M-estimator matches."""

    def of(self, model: Model) -> FloatArray:
        return model._pair_integral(self.first, self.second)

    def of_variogram(self, variogram: FloatArray) -> FloatArray:
        return variogram_model.pair_integral(variogram)

    def factor_slopes(self, coefficients: FloatArray) -> FloatArray:
        def slope(own: FloatArray, other: FloatArray) -> FloatArray:
            larger = np.maximum(np.maximum(own, other), 1e-300)
            return np.where(own >= other, 1 / 2 - (other / larger) ** 2 / 6, own / larger / 3)

        a, b = coefficients[self.first], coefficients[self.second]
        return self._on_own_pair(slope(a, b), slope(b, a))

    def stand_ins(self) -> tuple[FloatArray, FloatArray]:
        """A product Gauss rule. It overstates the variance of the rough estimate by a few percent."""
        nodes, rule = np.polynomial.legendre.leggauss(4)
        x, y = (
            np.tile(grid.ravel(), (len(self), 1)) for grid in np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2)
        )
        return self._on_own_pair(x, y).reshape(self.points.shape[1], -1).T, np.outer(rule, rule).ravel() / 4

    def influence(self, model: Model) -> Influence:
        # A row at depth s pushes on the stdf's mean slope from s to 1, which is a difference of its means.
        grid = np.maximum(np.linspace(0, 1, _CELLS + 1), 1e-100)
        nodes, rule = np.polynomial.legendre.leggauss(_CELLS // 2)
        tables = []
        for own, other in ((self.first, self.second), (self.second, self.first)):
            means = np.zeros((len(self), len(grid)))
            for node, weight in zip((nodes + 1) / 2, rule / 2, strict=True):
                means += weight * model._pair_stdf(own[:, None], other[:, None], grid, np.full(1, node))
            tables.append(means[:, -1:] - means)

        def of_rows(depths: FloatArray) -> FloatArray:
            first, second = np.minimum(depths, 1)[[self.first, self.second]]
            return np.asarray(1 - first * second - _between(tables[0], first) - _between(tables[1], second))

        return of_rows


def _between(tables: FloatArray, at: FloatArray) -> FloatArray:
    """Each row of `tables`, interpolated from its even grid on [0, 1] to the same row of `at`."""
    cell = np.minimum((at * _CELLS).astype(np.intp), _CELLS - 1)
    place = cell + np.arange(0, tables.size, _CELLS + 1)[:, None]
    left = tables.take(place)
    return np.asarray(left + (at * _CELLS - cell) * (tables.take(place + 1) - left))
