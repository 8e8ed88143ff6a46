"""What the empirical tail and the empirical copula share: a compiled estimator, column names and pickling."""

from __future__ import annotations

import numbers
from collections.abc import Hashable
from typing import Any, TypeVar

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import Frozen
from betatail._core import Empirical as Compiled
from betatail._ranks.ranks import ranks

NO_POINTS: FloatArray = np.empty((0, 0))

_Self = TypeVar("_Self", bound="Empirical")


def core_workers(workers: object) -> int:
    """The `workers` argument as the core reads it, where 0 is OpenMP's setting."""
    if workers is None:
        return 0
    if isinstance(workers, numbers.Integral) and int(workers) < 1 and workers != -1:
        raise ValueError(
            "workers must be a positive number of threads, -1 for all cores or None, "
            f"got {checks.show(workers)}"
        )
    return min(checks.integer("workers", workers, minimum=-1), 2**15)


class Empirical(Frozen):
    _core: Compiled
    _settings: dict[str, Any]
    _columns: tuple[Hashable, ...]
    _workers: int

    def _adopt(self, core: Compiled, **attributes: Any) -> None:
        self._set(**{**attributes, "_core": core, "_settings": core.settings()})

    def _view(self: _Self, core: Compiled, **changes: Any) -> _Self:
        view = object.__new__(type(self))
        view._adopt(core, **{**self.__dict__, **changes})
        return view

    def _state(self) -> dict[str, Any]:
        state = super()._state()
        return {**state, "_core": self._core.samples()}

    def _restore(self, state: dict[str, Any]) -> None:
        self._adopt(Compiled.restore(state["_settings"], state["_core"]), **state)

    @property
    def n(self) -> int:
        """The number of rows used."""
        return int(self._settings["n"])

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self._columns)

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The names of the variables: those of the frame, or else 0 to d - 1."""
        return self._columns

    @property
    def smoothing(self) -> str:
        """The `smoothing` that was asked for."""
        return str(self._settings["smoothing"])

    def _evaluate(self, statistic: str, points: FloatArray = NO_POINTS) -> FloatArray:
        return self._core.evaluate(statistic, points, self._workers)

    def _ranks(self) -> FloatArray:
        """The n x d average ranks of the data as given."""
        return ranks(np.column_stack([keys for keys, _ in self._core.samples()[0]]))
