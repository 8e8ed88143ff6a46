"""The chance of a joint event at stated levels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail import _core
from betatail._base import checks
from betatail._base.checks import Rng
from betatail._base.frozen import Frozen, public
from betatail._base.warning import warn_of, worded
from betatail._estimator.empirical import core_workers
from betatail._interface.events import read_event
from betatail._resampler.replicates import block_settings
from betatail._result.estimate import Estimate, make_estimate
from betatail._tables.columns import read_table
from betatail._tables.names import by_name, sides_of


@public
class JointTail(Frozen):
    """How likely several variables are to be beyond stated levels together.

    Inside the data the answers are counts. Further out they follow the way in which the dependence changes
    with the level, whether it lasts or fades, and their intervals widen.

    Parameters
    ----------
    data : array_like or DataFrame, shape (n, d)
        A row for each observation, in order of time if there is one. It is copied. It may have gaps: each
        question uses the rows that are complete in the variables that it involves.
    side : {"upper", "lower"}, or one for each variable
        Whether large or small values are the extreme ones. In a mapping by name, "upper" may be left out.
    block_length : int, "auto" or None
        How many consecutive rows may hang together. "auto" takes that from the clustering of the extremes,
        and None takes the rows to be independent.
    confidence_level : float
    rng : int or numpy.random.Generator, optional
        It changes no answer, since none is simulated.
    workers : int, optional
        The number of threads: by default OpenMP's setting, and -1 for all cores. It changes no result.

    Examples
    --------
    >>> import betatail as bt
    >>> joint = bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1))
    >>> both = joint.probability(p=0.001)  # the true chance is 0.000586
    >>> both.confidence_interval.low < 0.000586 < both.confidence_interval.high
    True
    """

    _core: _core.JointTail
    _table: list[Any]
    _columns: tuple[Hashable, ...]
    _settings: dict[str, Any]
    _workers: int

    def __init__(
        self,
        data: Any,
        *,
        side: str | Iterable[str] | Mapping[Any, str] = "upper",
        block_length: int | str | None = "auto",
        confidence_level: float = 0.95,
        rng: Rng = None,
        workers: int | None = None,
    ) -> None:
        table = read_table(data)
        columns = table.names or tuple(range(len(table.columns)))
        if rng is not None:
            checks.seed(rng)
        self._restore(
            {
                "_table": [
                    (values.copy(), None if missing is None else missing.copy(), name)
                    for values, missing, name in table.columns
                ],
                "_columns": columns,
                "_settings": {
                    "sides": sides_of(side, columns),
                    "block_length": block_settings(block_length)["block_length"],
                    "confidence_level": checks.real("confidence_level", confidence_level),
                },
                "_workers": core_workers(workers),
            }
        )

    def _state(self) -> dict[str, Any]:
        return {name: value for name, value in super()._state().items() if name != "_core"}

    def _restore(self, state: dict[str, Any]) -> None:
        self._set(**state, _core=_core.JointTail(state["_table"], state["_settings"], state["_workers"]))

    @property
    def n(self) -> int:
        """The number of rows, complete or not."""
        return len(self._table[0][0])

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self._columns)

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The names of the variables: those of the frame, or else 0 to d - 1."""
        return self._columns

    def chi(self, p: ArrayLike) -> Estimate:
        """For each pair, the chance that one is beyond its level, given that the other is.

        Parameters
        ----------
        p : float or array_like
            The chance a row with which each variable is beyond its level, such as 0.01. An array gives
            several levels, each for all the variables.

        Returns
        -------
        Estimate
            Of shape (d, d), after that of `p`. A pair that shares too few rows is NaN, with a warning.

        Examples
        --------
        >>> import betatail as bt
        >>> chi = bt.JointTail(bt.Logistic(0.5, d=3).sample(10_000, rng=1)).chi(0.01)
        >>> round(float(chi.estimate[0, 1]), 1), float(chi.n[0, 1])
        (0.6, 100.0)
        """
        if by_name(self._columns, p, "p") is not None:
            raise TypeError("chi takes the same p for all variables; for others, use probability with given")
        levels = checks.real_array("p", p)
        values, doubts = self._core.chi(levels.ravel().tolist(), self._workers)
        warn_of(worded(doubts, self._columns))
        shape = (levels.size, self.d, self.d)
        entries = np.flatnonzero(np.broadcast_to(~np.tri(self.d, dtype=bool), shape))
        level, first, second = np.unravel_index(entries, shape)
        names = np.fromiter(self._columns, dtype=object, count=self.d)
        labels = [("p", levels.ravel()[level])] * (levels.ndim > 0)
        which = "p" if levels.ndim else f"{float(levels):g}"
        return make_estimate(
            f"chi: the chance that one is beyond its level of chance {which} a row, given that the other is",
            values,
            (*levels.shape, self.d, self.d),
            [*labels, ("first", names[first]), ("second", names[second])],
            self._settings["confidence_level"],
            entries,
        )

    def probability(self, *, p: Any, at_least: int | None = None, given: Any = None) -> Estimate:
        """The chance that a row has several variables beyond their levels.

        Parameters
        ----------
        p : float, mapping, Series or array_like of shape (..., d)
            Each variable's own chance a row of being beyond its level. A mapping involves only the variables
            that it names.
        at_least : int, optional
            How many of them have to be: by default all, and 1 for any.
        given : list of names, optional
            Those of them that are known to be beyond their levels. `at_least` then counts the others.

        Returns
        -------
        Estimate

        Examples
        --------
        >>> import betatail as bt
        >>> joint = bt.JointTail(bt.Logistic(0.5, d=3).sample(10_000, rng=1))
        >>> round(joint.probability(p=0.01, at_least=1, given=[0]).estimate, 1)
        0.7
        """
        event = read_event(self._columns, "p", p, at_least, given, one_for_all=True)
        values, doubts = self._core.probability(
            event.levels, event.columns, event.at_least, event.given, self._workers
        )
        warn_of(worded(doubts, self._columns))
        title = f"the chance a row that {event}; each level is given by its own chance"
        return make_estimate(title, values, event.shape, event.labels(), self._settings["confidence_level"])

    def __repr__(self) -> str:
        return f"<JointTail: n = {self.n}, columns {checks.show(self._columns)}>"
