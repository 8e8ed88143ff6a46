"""The result of a bootstrap."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.display import Displayed, Part, Tabular
from betatail._base.frozen import Frozen, public
from betatail._base.text import make_frame

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 45  # all the pairs of ten variables


@public
class Interval(NamedTuple):
    """Lower and upper limits, each in the shape of the estimate."""

    low: Any
    high: Any


def single_value(values: FloatArray) -> float:
    if values.size != 1:
        raise TypeError(f"float() needs a single answer, and this holds {values.size:,}; use its estimate")
    return float(values[0])


@public
class BootstrapResult(Displayed, Frozen):
    """An estimate with its uncertainty, as `bootstrap` returns it.

    Values have the shape S of the statistic, and are floats if that is (). ``float()`` gives a single one.

    Attributes
    ----------
    confidence_level : float
    block_length : int
        How many consecutive rows shared a multiplier, as given or as chosen: 1 for independent rows.
    """

    confidence_level: float
    block_length: int
    _statistic: str
    _description: str
    _columns: tuple[Hashable, ...]
    _points: FloatArray | None
    # For each axis of a callable's Series or frame, the name and the labels of each level.
    _axes: tuple[tuple[tuple[Hashable, tuple[Hashable, ...]], ...], ...] = ()
    _shape: tuple[int, ...]
    _replicates: FloatArray  # B x size
    _estimate: FloatArray
    _standard_error: FloatArray
    _low: FloatArray
    _high: FloatArray
    _band_low: FloatArray
    _band_high: FloatArray
    _workers: int = 0

    def __init__(self) -> None:
        raise TypeError("a BootstrapResult comes from the bootstrap method of an estimator")

    @property
    def estimate(self) -> Any:
        """The statistic of the sample."""
        return checks.shaped(self._estimate, self._shape)

    @property
    def standard_error(self) -> Any:
        """The standard deviation of the replicates (ddof 1)."""
        return checks.shaped(self._standard_error, self._shape)

    @property
    def confidence_interval(self) -> Interval:
        """Limits that cover each value on its own."""
        return Interval(checks.shaped(self._low, self._shape), checks.shaped(self._high, self._shape))

    @property
    def simultaneous_band(self) -> Interval:
        """Limits that cover all the values at once. They are never inside `confidence_interval`."""
        return Interval(
            checks.shaped(self._band_low, self._shape), checks.shaped(self._band_high, self._shape)
        )

    @property
    def bootstrap_distribution(self) -> FloatArray:
        """The replicates, of shape S + (n_resamples,)."""
        return self._replicates.T.reshape(*self._shape, len(self._replicates))

    @property
    def covariance(self) -> FloatArray:
        """The covariance of the values in C order. It is computed on each use, and not multiplied by k."""
        return _core.covariance(self._replicates.T, self._workers)

    def to_frame(self) -> pd.DataFrame:
        """A pandas frame with a row for each point, pair of variables, or label of a callable's Series."""
        entries = self._entries()
        columns = {
            "estimate": self._estimate,
            "standard_error": self._standard_error,
            "low": self._low,
            "high": self._high,
            "band_low": self._band_low,
            "band_high": self._band_high,
        }
        frame = make_frame({name: values[entries] for name, values in columns.items()}, {})
        # Set apart from the columns, since a variable may be called "low" too.
        names, levels = zip(*self._labels(entries), strict=True)
        frame = frame.set_index([np.fromiter(level, dtype=object, count=len(entries)) for level in levels])
        frame.index.names = list(names)
        return frame

    def __float__(self) -> float:
        return single_value(self._estimate[self._entries()])

    def _parts(self) -> list[Part]:
        every = self._entries()
        entries, note = every, ""
        if len(every) > _MOST_ROWS and self._statistic == "chi":
            entries = self._strongest_partners()
            note = f"These are {len(entries)} of {len(every)} pairs: variables with their strongest partners."
        elif len(every) > _MOST_ROWS:
            entries = np.concatenate([every[:10], every[-10:]])
            note = f"These are the first and last 10 of {len(every)} values."
        labels = self._labels(entries)
        if self._points is not None and len(labels) > 12:
            labels = [("point", entries.tolist())]
        elif self._points is not None:
            labels = [(name, [f"{coordinate:.6g}" for coordinate in level]) for name, level in labels]
        texts = [[str(item) for item in level] for _, level in labels]
        numbers = [
            values[entries].tolist()
            for values in (self._estimate, self._standard_error, self._low, self._high)
        ]
        header = [*(str(name) for name, _ in labels), "estimate", "std. error", "low", "high"]
        table = Tabular(header, list(zip(*texts, *numbers, strict=True)))
        subject, _, limits = self._description.partition("\n")
        title = f"This estimates {self._statistic} ({subject}).\nLow and high are {limits}."
        return [title, table, *[f"{note} to_frame() has all."] * bool(note)]

    def _entries(self) -> NDArray[np.intp]:
        if self._statistic != "chi":
            return np.arange(self._estimate.size)
        return np.flatnonzero(~np.tri(len(self._columns), dtype=bool))

    def _strongest_partners(self) -> NDArray[np.intp]:
        d = len(self._columns)
        own = np.arange(d)
        partner = np.argmax(np.nan_to_num(self.estimate, nan=-0.5) - 2 * np.eye(d), axis=1)
        entries = np.unique(np.minimum(own, partner) * d + np.maximum(own, partner))
        return entries[np.argsort(-self._estimate[entries], kind="stable")][:_MOST_ROWS]

    def _labels(self, entries: NDArray[np.intp]) -> list[tuple[Hashable, list[Any]]]:
        """The name and the values of each column that says which entry a row is."""
        if self._statistic == "chi":
            first, second = np.divmod(entries, len(self._columns))
            return [
                ("first", [self._columns[i] for i in first]),
                ("second", [self._columns[j] for j in second]),
            ]
        if self._points is not None:
            return list(zip(self._columns, self._points[entries].T.tolist(), strict=True))
        if not self._shape:
            names = [str(name) for name in self._columns]
            return [("variables", [", ".join(names if len(names) <= 6 else [*names[:4], "...", names[-1]])])]
        places = np.unravel_index(entries, self._shape)
        if self._axes:
            return [
                (f"axis {axis}" if name is None else name, [labels[i] for i in places[axis]])
                for axis, levels in enumerate(self._axes)
                for name, labels in levels
            ]
        return [(f"axis {axis}", place.tolist()) for axis, place in enumerate(places)]
