"""What the models with one parameter share."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._models.base import Model


class ExchangeableModel(Model):
    """A model in which all variables are alike."""

    _theta: float
    _d: int

    def _set_theta(self, theta: float, d: object) -> None:
        d = checks.integer("d", d, minimum=2)
        checks.require_memory(f"d={d}", 8 * d)
        self._set(_theta=theta, _d=d)

    @property
    def d(self) -> int:
        """The number of variables."""
        return self._d

    @property
    def params(self) -> dict[str, Any]:
        """``{"theta": ...}``."""
        return {"theta": self._theta}

    def _arguments(self) -> dict[str, Any]:
        return {"theta": self._theta, "d": self._d}

    def _selected(self, positions: list[int]) -> dict[str, Any]:
        return {"d": len(positions)}

    @abstractmethod
    def _pair_chi(self) -> float:
        """The chi of every pair."""

    def _chi(self) -> FloatArray:
        matrix = np.full((self._d, self._d), self._pair_chi())
        np.fill_diagonal(matrix, 1.0)
        return matrix
