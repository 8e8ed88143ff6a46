"""The asymmetric logistic family."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.families.base import Entry, Family, differentiate
from betatail._fit.families.shares import Shares
from betatail._fit.targets import Target
from betatail._models import AsymmetricLogistic

_RESTARTS = 3


class AsymmetricLogisticFamily(Family):
    """Searched in the theta of each part with two or more variables, and in the weights that are not zero."""

    multimodal = True

    def __init__(self, start: AsymmetricLogistic, target: Target) -> None:
        self.start, self.target, self._used = start, target, start._weights > 0
        self._shares, self._joint = Shares(self._used), np.flatnonzero(self._used.sum(axis=0) > 1)
        if not len(self._joint):
            raise ValueError(
                "model has no part with two or more variables, and so nothing to fit; zeros stay zero, so "
                "give a column of weights two positive entries"
            )
        self.names = [f"theta[{part}]" for part in self._joint] + ["a weight"] * self._shares.count
        self.lower = np.where(np.arange(len(self.names)) < len(self._joint), 1e-4, 0.0)
        self.upper = np.ones(len(self.names))

    def starts(self) -> Iterator[FloatArray]:
        yield np.concatenate([self.start._theta[self._joint], self._shares.position(self.start._weights)])
        generator = np.random.default_rng(0)  # fixed, so that a fit repeats
        for _ in range(_RESTARTS):
            yield np.concatenate(
                [generator.uniform(0.2, 0.7, len(self._joint)), self._shares.random(generator)]
            )

    def _member(self, thetas: FloatArray, weights: FloatArray) -> AsymmetricLogistic:
        theta = self.start._theta.copy()
        theta[self._joint] = thetas
        return AsymmetricLogistic._unchecked(theta, weights)

    def _at(self, position: FloatArray) -> AsymmetricLogistic:
        count = len(self._joint)
        return self._member(position[:count], self._shares.matrix(position[count:]))

    def model(self, position: FloatArray) -> AsymmetricLogistic:
        """Parts on the same variables can change places: each takes that of the start it is most like."""
        from scipy.optimize import linear_sum_assignment

        found, given = (
            np.vstack([model._theta, model._weights]).T for model in (self._at(position), self.start)
        )
        patterns = np.unique(self._used.T, axis=0, return_inverse=True)[1].ravel()
        for pattern in np.flatnonzero(np.bincount(patterns[self._joint]) > 1):
            alike = np.flatnonzero(patterns == pattern)
            distances = ((given[alike, None] - found[alike]) ** 2).sum(axis=-1)
            found[alike] = found[alike[linear_sum_assignment(distances)[1]]]
        return AsymmetricLogistic(found[:, 0], found[:, 1:].T)

    def values(self, position: FloatArray) -> FloatArray:
        return self.target.of(self._at(position))

    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        model, count = self.model(position), len(self._joint)

        def values(free: FloatArray) -> FloatArray:
            return self.target.of(
                self._member(free[:count], np.maximum(self._shares.with_free(free[count:]), 0))
            )

        at = np.concatenate([model._theta[self._joint], model._weights[self._shares.free]])
        return differentiate(values, at, self.lower, self.upper), np.ones(len(at))

    def entries(self, params: dict[str, Any], columns: Sequence[object]) -> list[Entry]:
        thetas = [
            Entry(f"theta[{part}]", "theta", ((part,),), [i]) for i, part in enumerate(self._joint.tolist())
        ]
        return thetas + self._shares.entries("weights", columns, len(thetas))
