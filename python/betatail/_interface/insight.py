"""What reports and plots need of a `JointTail`, beyond its public methods."""

from __future__ import annotations

from typing import Any

import numpy as np

from betatail._base.checks import FloatArray
from betatail._interface import conditions, stored, titles
from betatail._interface.episodes import Clock, Rows
from betatail._interface.events import read_levels, read_pair
from betatail._interface.joint import JointTail
from betatail._result.estimate import Estimate


def values_of(joint: JointTail, j: int) -> FloatArray:
    return conditions.values_under(joint, j)


def pair_of(joint: JointTail, columns: Any, argument: str = "columns") -> list[int]:
    return read_pair(joint._source, columns, None, argument).columns


def chi_of_pair(joint: JointTail, pair: list[int], p: FloatArray) -> Estimate:
    """One entry of `JointTail.chi`, at the cost of one pair."""
    # Chi allows no lag, but a condition does.
    if joint._settings["within"] or joint._settings["within_seconds"]:
        state = joint._state()
        joint = object.__new__(JointTail)
        joint._restore(state | {"_settings": state["_settings"] | stored.NO_LAG})
    found = joint._compiled.probability(
        "chances", np.column_stack([p, p]), (pair, None, pair[:1]), joint._workers
    )
    return joint._estimate("chi", found, p.shape, [("p", p)])


def is_upper(joint: JointTail, j: int) -> bool:
    return bool(joint._settings["sides"][j] == "upper")


def observed_levels(joint: JointTail, j: int) -> tuple[FloatArray, FloatArray]:
    """The peaks of a variable's episodes from the most extreme, and the mean wait for each in the record.

    Waits are in years. Without rows a year they are in rows, and each row is a peak.
    """
    peaks = joint._compiled.peaks(j)
    rows, per_year, _ = joint._compiled.rows_of(([j], None, []))
    length = rows / ((per_year or 1) if joint.per_year else 1)
    return peaks, length / np.arange(1, len(peaks) + 1)


def own_gap(joint: JointTail, j: int) -> int:
    """The run length of one variable's episodes, in the table's steps."""
    return int(joint._compiled.return_level("chances", np.array([[0.01]]), [j], joint._workers)[0][6, 0])


def levels_at(joint: JointTail, j: int, waits: FloatArray) -> FloatArray:
    """Rows of estimates, lower and upper limits, for waits in the units of `observed_levels`."""
    joint._source.require_units([j])
    stated, rarities = ("periods", waits) if joint.per_year else ("chances", 1 / waits)
    return joint._compiled.return_level(stated, rarities[:, np.newaxis], [j], joint._workers)[0][:3]


def rows_of(joint: JointTail, at_least: int | None, given: Any) -> tuple[int, float | None, float | None]:
    """How many rows an event of all the variables rests on, and how many of those make a year.

    Last comes the table's step in seconds, if the rows are dated and have another.
    """
    _, event = read_levels(joint._source, None, 0.5, None, at_least, given)
    return joint._compiled.rows_of(event.parts())


def own_levels(joint: JointTail, period: float, at_least: int | None, given: Any) -> list[tuple[float, bool]]:
    """The levels that a marginal period stands for in such an event, and whether each lies at a cap."""
    _, event = read_levels(joint._source, None, None, period, at_least, given)
    found = joint._compiled.levels_of(event.levels, event.parts())
    return found or [(level, False) for level in joint.return_level(period).estimate.tolist()]


def paired_values(joint: JointTail, columns: Any, at_least: int | None) -> tuple[FloatArray, bool]:
    """The rows on which a pair's event is counted, and whether they are maxima over windows."""
    event = read_pair(joint._source, columns, at_least)
    joint._source.require_units(event.columns)
    return joint._compiled.values_of(event.parts()), bool(titles.of_within(joint._settings, event))


def independent_chance(
    joint: JointTail, levels: Any = None, *, marginal_period: Any = None, at_least: object, given: Any
) -> float:
    """What `JointTail.probability` would be if the variables were independent."""
    stated, event = read_levels(joint._source, levels, None, marginal_period, at_least, given)
    return joint._compiled.if_independent(stated, event.levels, event.parts())


def largest_episodes(
    joint: JointTail, columns: list[int], at_least: int, gap: int, count: int, *, lagged: bool = False
) -> tuple[FloatArray, list[str]]:
    """The values and the date, or else the row, at the height of each of an event's largest episodes.

    An episode is as large as the rarest equally rare levels at which it shows the event. Each variable's own
    record follows, unless it belongs to one of those.
    """
    clock, signs = Clock(joint), np.array([1 if is_upper(joint, j) else -1 for j in columns])
    values = np.column_stack([values_of(joint, j) for j in columns])[clock.order] * signs
    values = clock.maxima(values) if lagged else values
    rows = np.flatnonzero(np.isfinite(values).all(axis=1))
    ranks = np.column_stack([np.searchsorted(np.sort(own), own) for own in values[rows].T])
    order = rows[np.lexsort((-ranks.sum(axis=1), -np.sort(ranks, axis=1)[:, -at_least]))]
    # A row tops an episode if its coming in, after all the larger ones, makes one episode more.
    peaks: list[int] = []
    episodes = 0
    for depth in range(1, min(len(order), 1000 * count) + 1):
        before, episodes = episodes, int(clock.firsts(np.sort(order[:depth]), gap).sum())
        peaks += [int(order[depth - 1])] * (episodes > before)
        if len(peaks) == count:
            break
    for row in rows[values[rows].argmax(axis=0)].tolist() if len(columns) > 1 else ():
        before, after = (clock.firsts(np.sort(some), gap).sum() for some in (peaks, [*peaks, row]))
        peaks += [row] * bool(after > before)
    return values[peaks] * signs, _dates(clock, np.array(peaks, dtype=np.intp))


def dates_of(joint: JointTail, rows: list[int]) -> list[str]:
    """The dates of some of the table's rows, or else their numbers."""
    clock = Clock(joint)
    return _dates(clock, np.argsort(clock.order)[rows])


def _dates(clock: Clock, rows: Rows) -> list[str]:
    dates = clock.dates(rows)
    return [f"row {row + 1:,}" for row in rows] if dates is None else list(np.datetime_as_string(dates, "D"))


def episode_maxima(joint: JointTail) -> tuple[FloatArray, Rows]:
    """The record's counterpart of an event set, and the table's row at the height of each episode.

    From the most extreme row down, each that passes a one-year level takes the free rows around it.
    """
    clock, signs = Clock(joint), np.array([1 if is_upper(joint, j) else -1 for j in range(joint.d)])
    values = np.column_stack([values_of(joint, j) for j in range(joint.d)])[clock.order] * signs
    rarity, gap = np.full(joint.n, np.inf), 0
    for j, own in enumerate(values.T):
        known, gap = np.sort(own[~np.isnan(own)]), max(gap, own_gap(joint, j))
        try:
            level = signs[j] * levels_at(joint, j, np.ones(1))[0, 0]
        except ValueError:  # Even the commonest episodes are rarer than that.
            level = -np.inf
        rows = np.flatnonzero((own > level) | (own == known[-1]))
        rarity[rows] = np.minimum(rarity[rows], 1 - np.searchsorted(known, own[rows]) / len(known))
    free, maxima, peaks = np.ones(joint.n, dtype=np.bool_), [], []
    for peak in np.argsort(rarity, kind="stable")[: np.isfinite(rarity).sum()]:
        if free[peak]:
            near = clock.around(peak, gap)
            maxima.append(np.fmax.reduce(values[near][free[near]]))
            peaks.append(peak)
            free[near] = False
    return np.reshape(maxima, (-1, joint.d)) * signs, clock.order[peaks]


def end_of(contour: FloatArray, k: int, upper: bool) -> FloatArray:
    """The point at which the k-th variable is largest, or smallest: the middle of the edge there."""
    own = contour[:, k] if upper else -contour[:, k]
    edge = contour[own >= own.max() - 1e-9 * np.ptp(own)]
    return np.asarray((edge.min(axis=0) + edge.max(axis=0)) / 2)
