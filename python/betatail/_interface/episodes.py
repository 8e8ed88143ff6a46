"""When an event's episodes began. The core counts them by the same rules, but gives only their number."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from betatail._base.checks import FloatArray

if TYPE_CHECKING:
    from betatail._interface.joint import JointTail

DAY = 86_400.0
YEAR = 365.25 * DAY
Rows = NDArray[np.intp]


class Clock:
    """The table's rows in the order of time.

    Attributes
    ----------
    order : the table's rows, from the earliest.
    seconds : their times, or None if the dates are lacking or cannot order them.
    steps : their places in the table's steps, which stand still over nights and weekends without rows.
    """

    def __init__(self, joint: JointTail) -> None:
        self._settings, self._stretch = joint._settings, 365.25 / joint._source.state["days_a_year"]
        self.order: Rows = np.arange(joint.n)
        self.steps: FloatArray = np.arange(joint.n, dtype=np.float64)
        self.seconds: FloatArray | None = None
        self._step, self._elapsed = 1.0, self.steps
        times = joint._source.times()
        if times is None or np.isnan(times).any() or 100 * (joint.n - len(np.unique(times))) > joint.n:
            return
        self.order = np.argsort(times, kind="stable")
        self.seconds = self._elapsed = times[self.order]
        waits = np.diff(self.seconds)
        step = float(np.quantile(waits[waits > 0], 0.25, method="lower")) if waits.any() else 1.0
        if np.mean(np.abs(waits - step) < step / 4) < 0.4:
            return  # Rows without a step, such as a list of storms, just follow one another.
        apart = np.maximum(np.rint(waits / step), 1)
        self._step, self._elapsed = step, np.r_[0, np.cumsum(apart)]
        if _has_closures(self.seconds, step):
            apart[(np.diff(self.seconds // DAY) > 0) & (waits <= 5 * DAY)] = 1
        self.steps = np.r_[0, np.cumsum(apart)]

    def dates(self, rows: Rows) -> NDArray[np.datetime64] | None:
        return None if self.seconds is None else np.rint(self.seconds[rows]).astype("int64").astype("M8[s]")

    def maxima(self, values: FloatArray) -> FloatArray:
        """Each column's largest value over the window of `within` that ends in each row."""
        ticks, lag = self._measure("within", self._settings["within"] or 0)
        first, rows = np.searchsorted(ticks, ticks - lag), np.arange(len(ticks))
        # Two runs of a power of two cover any window, so the cost grows only with the log of its length.
        found, runs, length = values.copy(), values, 1
        while len(wide := np.flatnonzero(rows - first + 1 >= length)):
            found[wide] = np.fmax(runs[first[wide]], runs[wide - length + 1])
            runs, length = np.fmax(runs[:-length], runs[length:]), 2 * length
        found[np.isnan(values).all(axis=1)] = np.nan  # No window ends in a blank row.
        return found

    def firsts(self, rows: Rows, gap: int) -> NDArray[np.bool_]:
        """Which of an event's ascending `rows` begin an episode. `gap` is the answer's `episode_gap`."""
        ticks, length = self._measure("episode_gap", gap)
        return np.diff(ticks[rows], prepend=-np.inf) > length

    def around(self, row: int, gap: int) -> slice:
        """The rows that lie within the run length of this one, and within the lag if that is longer."""
        first, last = row, row + 1
        for option, steps in (("episode_gap", gap), ("within", self._settings["within"] or 0)):
            ticks, length = self._measure(option, steps)
            first = min(first, int(np.searchsorted(ticks, ticks[row] - length)))
            last = max(last, int(np.searchsorted(ticks, ticks[row] + length, side="right")))
        return slice(first, last)

    def _measure(self, option: str, steps: int) -> tuple[FloatArray, float]:
        seconds = self._settings[f"{option}_seconds"]
        if not seconds:
            return self.steps, steps
        return self._elapsed, seconds * self._stretch / self._step + 0.01


def _has_closures(seconds: FloatArray, step: float) -> bool:
    """Whether some hours or weekdays hardly have rows, though the step would visit them."""
    for unit, cycle in ((3600.0, 24), (DAY, 7)):
        counts = np.bincount(((seconds / unit + 0.01) // 1 % cycle).astype(np.intp))
        if np.sum(counts >= counts.max() / 10) < 0.97 * min(cycle, cycle * unit / step):
            return True
    return False


def rows_beyond(values: FloatArray, levels: FloatArray, at_least: int) -> Rows:
    """Values and levels are times their signs. A row that lacks a variable shows nothing."""
    return np.flatnonzero(((values > levels).sum(axis=1) >= at_least) & ~np.isnan(values).any(axis=1))
