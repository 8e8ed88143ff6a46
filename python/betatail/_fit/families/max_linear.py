"""The max-linear family."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._fit.families.base import Entry, Family
from betatail._fit.families.shares import Shares
from betatail._fit.targets import Target, Values
from betatail._models import MaxLinear
from betatail._models.normal import density

_RESTARTS = 12


class MaxLinearFamily(Family):
    """Searched in the coefficients' `Shares`."""

    smooth, multimodal = False, True

    def __init__(self, start: MaxLinear, target: Target) -> None:
        self.start, self.target = start, target
        self._d, self._factors = start._coefficients.shape
        if self._factors < 2:
            raise ValueError(
                "model has one factor, and so nothing to fit; give coefficients two or more columns"
            )
        self._shares = Shares(np.ones((self._d, self._factors), dtype=bool))
        p = self._shares.count
        checks.require_memory(f"a fit of {p} parameters", 64 * p * max(p, len(target)))
        self.names = ["a coefficient"] * p
        self.lower, self.upper = np.zeros(p), np.ones(p)

    def starts(self) -> Iterator[FloatArray]:
        yield self._shares.position(self.start._coefficients)
        # The cost has flat parts and local minima. The seed is fixed so that a fit repeats.
        generator = np.random.default_rng(0)
        for _ in range(_RESTARTS):
            yield self._shares.random(generator)

    def model(self, position: FloatArray) -> MaxLinear:
        coefficients = self._shares.matrix(position)
        return MaxLinear(coefficients[:, np.argsort(-coefficients.sum(axis=0), kind="stable")])

    def values(self, position: FloatArray) -> FloatArray:
        return self.target.of(MaxLinear._unchecked(self._shares.matrix(position)))

    def jacobian(self, position: FloatArray) -> FloatArray:
        # A row is linear in each of its shares, so the chord from 0 to 1 is its slope.
        matrix, factor_of = self._shares.matrix, np.arange(len(position)) % (self._factors - 1)
        chords = [
            matrix(np.where(factor_of == factor, 1, position)) - matrix(position * (factor_of != factor))
            for factor in range(self._factors - 1)
        ]
        return _by_target(self.target.factor_slopes(matrix(position)) @ np.stack(chords, axis=-1))

    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        slopes = self.target.factor_slopes(self.model(position)._coefficients)
        return _by_target(slopes[..., :-1] - slopes[..., -1:]), np.ones(len(position))

    def kink_variance(self, position: FloatArray, k: float) -> FloatArray | None:
        """Ranks and smoothing blur each coordinate by sqrt(x / k), so a factor's runner-up may overtake."""
        from scipy.special import ndtr

        if not isinstance(self.target, Values):
            return None
        points = self.target.points
        rows, error = np.arange(len(points))[:, None], np.zeros(len(points))
        for factor in self._shares.matrix(position).T:
            values = points * factor
            leaders = np.argsort(values, axis=1)[:, -2:]
            second, first = values[rows, leaders].T
            blur = np.sqrt((values * factor)[rows, leaders].sum(axis=1) / k) * (second > 0)
            lead = np.minimum((first - second) / np.maximum(blur, 1e-100), 8)
            error += blur * np.sqrt((1 + lead**2) * ndtr(-lead) - lead * density(lead))
        return error**2

    def entries(self, params: dict[str, Any], columns: Sequence[object]) -> list[Entry]:
        return self._shares.entries("coefficients", columns)


def _by_target(slopes: FloatArray) -> FloatArray:
    """From d x q x (factors - 1) to q x p."""
    return slopes.transpose(1, 0, 2).reshape(slopes.shape[1], -1)
