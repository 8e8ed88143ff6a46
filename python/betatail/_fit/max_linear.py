"""The max-linear family."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.family import Entry, Family
from betatail._models import MaxLinear
from betatail._models.max_linear import share_of_maximum
from betatail._models.normal import density

_RESTARTS = 12


class MaxLinearFamily(Family):
    """Searched in the share that each factor but the last takes of what the earlier ones left in its row."""

    smooth = False

    def __init__(self, start: MaxLinear, points: FloatArray) -> None:
        self.start, self.points = start, points
        self._d, self._factors = start._coefficients.shape
        if self._factors < 2:
            raise ValueError(
                "model has one factor, and so nothing to fit; give coefficients two or more columns"
            )
        p = self._d * (self._factors - 1)
        self.names = ["a coefficient"] * p
        self.lower, self.upper = np.zeros(p), np.ones(p)

    def starts(self) -> Iterator[FloatArray]:
        yield _shares(self.start._coefficients)
        # The cost has flat parts and local minima. The seed is fixed so that a fit repeats.
        generator = np.random.default_rng(0)
        for _ in range(_RESTARTS):
            yield _shares(generator.dirichlet(np.ones(self._factors), self._d))

    def _coefficients(self, position: FloatArray) -> FloatArray:
        shares = np.ones((self._d, self._factors))
        shares[:, :-1] = position.reshape(self._d, -1)
        shares[:, 1:] *= np.cumprod(1 - shares[:, :-1], axis=1)
        return shares

    def _slopes(self, coefficients: FloatArray) -> FloatArray:
        """The q x d x factors slopes of the stdf in the coefficients."""
        return np.stack([self.points * share_of_maximum(self.points * f) for f in coefficients.T], axis=-1)

    def model(self, position: FloatArray) -> MaxLinear:
        coefficients = self._coefficients(position)
        return MaxLinear(coefficients[:, np.argsort(-coefficients.sum(axis=0), kind="stable")])

    def values(self, position: FloatArray) -> FloatArray:
        return np.asarray(sum((self.points * f).max(axis=1) for f in self._coefficients(position).T))

    def jacobian(self, position: FloatArray) -> FloatArray:
        coefficients = self._coefficients(position)
        slopes = self._slopes(coefficients)
        jacobian = np.empty((len(self.points), self._d, self._factors - 1))
        for factor in range(self._factors - 1):
            # A row is linear in each of its shares, so the chord from 0 to 1 is its slope.
            taken = np.arange(len(position)) % (self._factors - 1) == factor
            chord = self._coefficients(np.where(taken, 1, position)) - self._coefficients(position * ~taken)
            jacobian[..., factor] = (slopes * chord).sum(axis=-1)
        return jacobian.reshape(len(self.points), -1)

    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        slopes = self._slopes(self.model(position)._coefficients)
        return (slopes[..., :-1] - slopes[..., -1:]).reshape(len(self.points), -1), np.ones(len(position))

    def kink_variance(self, position: FloatArray, k: float) -> FloatArray:
        """Ranks and smoothing blur each coordinate by sqrt(x / k), so a factor's runner-up may overtake."""
        from scipy.special import ndtr

        rows, error = np.arange(len(self.points))[:, None], np.zeros(len(self.points))
        for factor in self._coefficients(position).T:
            values = self.points * factor
            leaders = np.argsort(values, axis=1)[:, -2:]
            second, first = values[rows, leaders].T
            blur = np.sqrt((values * factor)[rows, leaders].sum(axis=1) / k) * (second > 0)
            lead = np.minimum((first - second) / np.maximum(blur, 1e-100), 8)
            error += blur * np.sqrt((1 + lead**2) * ndtr(-lead) - lead * density(lead))
        return error**2

    def entries(self, params: dict[str, Any], columns: Sequence[object]) -> list[Entry]:
        free = np.arange(len(self.names)).reshape(self._d, -1).tolist()
        return [
            Entry(
                f"coefficients[{columns[i]}, {f}]", "coefficients", ((i, f),), free[i][f : f + 1] or free[i]
            )
            for i in range(self._d)
            for f in range(self._factors)
        ]


def _shares(coefficients: FloatArray) -> FloatArray:
    remaining = np.cumsum(coefficients[:, ::-1], axis=1)[:, ::-1]
    return np.asarray((coefficients / np.maximum(remaining, 1e-300))[:, :-1].ravel())
