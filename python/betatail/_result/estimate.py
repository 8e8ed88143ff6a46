"""The answer to a question about a joint event."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.display import Displayed, Part, Tabular
from betatail._base.frozen import Frozen, public
from betatail._base.text import make_frame, sentence
from betatail._result.bootstrap_result import Interval, single_value
from betatail._result.labelled import as_dataset, is_level, own_axes

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

_MOST_ROWS = 45
_HEADER = ("estimate", "low", "high", "observed", "n")


@public
class Estimate(Displayed, Frozen):
    """An answer of `JointTail`, with its interval and with what the record itself shows. Print it.

    Values have the shape of the question, and are floats if that is (). ``float()`` gives a single answer.

    Attributes
    ----------
    confidence_level : float
    years : float or None
        The exposure: the time for which the rows behind this answer stand. None without rows a year.
    episode_gap : int or None
        The run length behind it, in the table's time steps. For return levels, this and `years` are arrays
        with an entry for each variable. Both are None for `chi`, and in a pickle of format version 1.
    pvalue : float or None
        For `chi_over_time`, that of the test of no change.
    """

    confidence_level: float
    years: Any = None
    episode_gap: Any = None
    pvalue: float | None = None
    _title: str
    _shape: tuple[int, ...]
    _values: FloatArray  # a row for each name in _HEADER
    _rows: FloatArray | None = None  # beyond each level, where `observed` counts their episodes
    _unrelated: tuple[tuple[Hashable, ...], ...] = ()  # the groups of variables that it multiplied over
    _entries: NDArray[np.intp]  # those that a table lists
    _labels: tuple[tuple[Hashable, NDArray[Any]], ...]  # what tells those apart

    def __init__(self) -> None:
        raise TypeError("an Estimate comes from a method of a JointTail")

    @property
    def estimate(self) -> Any:
        """The best single answer."""
        return self._shaped(0)

    @property
    def confidence_interval(self) -> Interval:
        """Limits that cover each value on its own."""
        return Interval(self._shaped(1), self._shaped(2))

    @property
    def observed(self) -> Any:
        """How many rows, or for periods and levels episodes, show the event.

        Where a level falls inside a tie, it is the mean over the tie-breaks.
        """
        return self._shaped(3)

    @property
    def n(self) -> Any:
        """How many rows could have: those complete in its variables, and that meet its condition if any."""
        return self._shaped(4)

    def to_frame(self, *, wide: bool = False) -> pd.DataFrame:
        """A pandas frame with a row for each answer; for `chi`, for each pair.

        Parameters
        ----------
        wide : bool
            For a curve or return levels: the estimates alone, with a column for each variable.
        """
        if wide:
            return self._wide()
        columns = dict(zip(_HEADER, self._values[:, self._entries], strict=True))
        return _indexed(make_frame(columns, {}), self._labels)

    def to_xarray(self) -> Any:
        """An xarray Dataset of `estimate`, `low`, `high`, `observed` and `n`, labelled as the question was.

        Examples
        --------
        >>> import betatail as bt
        >>> joint = bt.JointTail(bt.Logistic(0.5, d=3).sample(10_000, rng=1), per_year=365)
        >>> dict(joint.return_level([10, 100]).to_xarray().sizes)
        {'period': 2, 'variable': 3}
        """
        arrays = {name: row.reshape(self._shape) for name, row in zip(_HEADER, self._values, strict=True)}
        about = {"description": self._title, "confidence_level": self.confidence_level}
        return as_dataset(arrays, self._labels, self._entries, about)

    def __float__(self) -> float:
        pairs = [name for name, _ in self._labels[len(self._labels) - own_axes(self._labels) :]]
        return single_value(self._values[0, self._entries if "second" in pairs else slice(None)])

    def _wide(self) -> pd.DataFrame:
        if not own_axes(self._labels) or self._labels[-1][0] != "variable":
            raise ValueError(
                "wide=True is for answers with a value for each variable, such as a curve or return levels; "
                "leave it out"
            )
        width = self._shape[-1]
        columns = self._values[0, self._entries].reshape(-1, width).T
        frame = make_frame({str(j): column for j, column in enumerate(columns)}, {})
        frame.columns = self._labels[-1][1][:width].tolist() or frame.columns
        # A period that differs from variable to variable cannot label their common row.
        rows = [(name, values.reshape(-1, width)) for name, values in self._labels[:-1]]
        shared = [(name, row[:, 0]) for name, row in rows if not is_level(row) or (row == row[:, :1]).all()]
        return _indexed(frame, shared)

    def _parts(self) -> list[Part]:
        total = len(self._entries)
        shown = np.arange(total) if total <= _MOST_ROWS else np.r_[:10, total - 10 : total]
        labels = list(self._labels)
        if len(labels) > 8:
            labels = [label for label in labels if not is_level(label[1])] or [("question", np.arange(total))]
        texts = [[_short(value, 6) for value in values[shown]] for _, values in labels]
        values = self._values[:, self._entries[shown]]
        numbers = [[_short(value, 3) for value in row] for row in values[:3]]
        header = list(_HEADER)
        if self._rows is not None:
            header.insert(4, "rows")
            values = np.insert(values, 4, self._rows[self._entries[shown]], axis=0)
        counts = [[f"{value:,.1f}".removesuffix(".0") for value in row] for row in values[3:]]
        table = Tabular(
            [*(str(name) for name, _ in labels), *header], list(zip(*texts, *numbers, *counts, strict=True))
        )
        note = f"These are the first and last 10 of {total:,} answers. to_frame() has all."
        # The title in an earlier release's pickle is no sentence, and does not speak of the limits.
        limits = [] if self._title.endswith(".") else [f"{100 * self.confidence_level:.12g}% intervals"]
        return [self._title, *limits, table, *[note] * (total > _MOST_ROWS)]

    def _shaped(self, row: int) -> Any:
        return checks.shaped(self._values[row], self._shape)


def _indexed(frame: pd.DataFrame, labels: Sequence[tuple[Hashable, NDArray[Any]]]) -> pd.DataFrame:
    if labels:  # They are set apart from the columns, since a variable may be called "low" too.
        frame = frame.set_index([values for _, values in labels])
        frame.index.names = [name for name, _ in labels]
    return frame


def _short(value: object, digits: int) -> str:
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return "unknown"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def make_estimate(
    title: str,
    values: FloatArray,
    shape: tuple[int, ...],
    labels: Sequence[tuple[Hashable, NDArray[Any]]],
    confidence_level: float,
    entries: NDArray[np.intp] | None = None,
    **more: Any,
) -> Estimate:
    """`values` has five rows: estimate, low, high, observed and n. `labels` describe `entries`, or all."""
    limits = f"Low and high are the limits of {100 * confidence_level:.12g}% intervals."
    made = object.__new__(Estimate)
    made._set(
        confidence_level=confidence_level,
        _title="\n".join([*map(sentence, title.split("\n")), limits]),
        _shape=shape,
        _values=values,
        _entries=np.arange(values.shape[1]) if entries is None else entries,
        _labels=tuple(labels),
        **more,
    )
    return made
