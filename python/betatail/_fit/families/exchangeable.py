"""The one-parameter families."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.families.base import Family
from betatail._fit.targets import Target
from betatail._models import Clayton, Logistic


class LogisticFamily(Family):
    """Searched in theta."""

    names = ("theta",)
    lower, upper = np.array([1e-4]), np.array([1.0])

    def __init__(self, start: Logistic, target: Target) -> None:
        self.start, self.target = start, target

    def starts(self) -> Iterator[FloatArray]:
        yield np.array([self.start._theta])
        yield np.array([0.6])

    def model(self, position: FloatArray) -> Logistic:
        return Logistic(position[0], self.start.d)

    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self.jacobian(position), np.ones(1)


class ClaytonFamily(Family):
    """Searched in log(theta)."""

    names = ("theta",)
    lower, upper = np.log([0.1]), np.log([1e4])

    def __init__(self, start: Clayton, target: Target) -> None:
        self.start, self.target = start, target

    def starts(self) -> Iterator[FloatArray]:
        yield np.log([self.start._theta])
        yield np.zeros(1)

    def model(self, position: FloatArray) -> Clayton:
        return Clayton(math.exp(position[0]), self.start.d)

    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        theta = np.exp(position)
        return self.jacobian(position) / theta, theta
