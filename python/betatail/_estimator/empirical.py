"""What the empirical tail and the empirical copula share: a compiled estimator, column names and pickling.

Other modules reach an estimator's inside through the functions at the end, and not through its attributes.
"""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import Frozen
from betatail._base.warning import naming
from betatail._core import Empirical as Compiled
from betatail._ranks.ranks import ranks
from betatail._tables.labels import is_default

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

    def _state(self) -> dict[str, Any]:
        _, samples, gaps, about_data = self._core.state()
        return {**super()._state(), "_core": samples, "_gaps": gaps, "_about_data": about_data}

    def _restore(self, state: dict[str, Any]) -> None:
        gaps, about_data = state.pop("_gaps", None), state.pop("_about_data", [])
        self._adopt(Compiled.restore((state["_settings"], state["_core"], gaps, about_data)), **state)

    @property
    def n(self) -> int:
        """The number of rows used. Under "pairwise" that is all of them."""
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
        with naming(self._columns):
            return self._core.evaluate(statistic, points, self._workers)

    @property
    def _names(self) -> tuple[Hashable, ...] | None:
        return None if is_default(self._columns) else self._columns


def compiled(estimator: Empirical) -> Compiled:
    """The core's estimator, to hand to a function of `_core`."""
    return estimator._core


def threads_of(estimator: Empirical, workers: object = None) -> int:
    """The threads for a call, as the core reads them: its own `workers` argument, or the estimator's."""
    return estimator._workers if workers is None else core_workers(workers)


def k_is_automatic(estimator: Empirical) -> bool:
    return bool(estimator._settings["picked_k"])


def view(
    estimator: _Self, core: Compiled, *, columns: Sequence[Hashable] | None = None, threads: int | None = None
) -> _Self:
    """An estimator like this one, over another of the core's: a selection, another k or a replicate."""
    attributes = dict(estimator.__dict__)
    if columns is not None:
        attributes["_columns"] = tuple(columns)
    if threads is not None:
        attributes["_workers"] = threads
    made = object.__new__(type(estimator))
    made._adopt(core, **attributes)
    return made


def names_of(estimator: Empirical) -> tuple[Hashable, ...] | None:
    """None where the columns are only numbered."""
    return estimator._names


def sides_of(estimator: Empirical) -> tuple[str, ...]:
    settings = estimator._settings
    return tuple(settings.get("sides", [settings["side"]] * estimator.d))


def is_pairwise(estimator: Empirical) -> bool:
    """Whether it has gaps, so that each set of columns has rows of its own."""
    return estimator._core.has_gaps()


def part_of(estimator: _Self, positions: Sequence[int]) -> tuple[_Self, NDArray[np.intp]]:
    """The estimator of the rows that are complete in these columns, with its own k, and those rows."""
    with naming(estimator.columns):
        core = estimator._core.part(positions, estimator._workers)
    rows = estimator._core.complete_rows(positions).astype(np.intp)
    return view(estimator, core, columns=[estimator.columns[j] for j in positions]), rows


def ranks_of(estimator: Empirical) -> FloatArray:
    """The n x d average ranks of the data as given: each column among its own values, and NaN in its gaps."""
    result = np.full((estimator.n, estimator.d), np.nan)
    for j, (keys, _) in enumerate(estimator._core.samples()[0]):
        rows = estimator._core.complete_rows([j])
        result[rows, j] = ranks(keys[rows])
    return result
