"""A check on the record itself: fit on some years, and predict the episodes in the others.

The levels are set once, by the whole record's counts and with no regard to time, so they favour no split.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._base.terms import option
from betatail._base.warning import silenced
from betatail._interface import conditions, titles
from betatail._interface.episodes import YEAR, Clock, Rows, rows_beyond
from betatail._interface.events import read_event
from betatail._result.check import LATER, RANDOM, Check, Row, make_check
from betatail._result.count_range import chance_to_show, count_range, dispersion
from betatail._result.estimate import Estimate

if TYPE_CHECKING:
    from betatail._interface.joint import JointTail

# These state what the check promises, and none was tuned. benchmarks/held_out.py measures the outcome.
FALSE_ALARM = 0.05  # at most, for each of the two splits, over all its levels
RATIO_TO_SHOW, POWER = 3, 0.8  # a record is judged if it would show this change of rate with this chance
FEWEST_YEARS = 8  # since the spread between years is measured within each half
FEWEST_EPISODES, ENOUGH_EPISODES = 3, 100  # at the rarest level, and at the commonest
MOST_COVERED = 0.4  # of the time, by episodes and their gaps; beyond that the core gives no period


@dataclass(frozen=True)
class Subject:
    """What is checked: `at_least` of some quantities beyond their levels."""

    words: str  # such as "the loss is beyond its level"
    names: Sequence[Hashable]
    values: FloatArray  # a row for each of the table's, and a column for each name, with NaN where unknown
    sides: Sequence[str]
    # It gets a JointTail that may have only some of the years, and a row of levels for each question.
    return_period: Callable[[JointTail, FloatArray], Estimate]
    at_least: int = 1
    lagged: bool = False  # whether `within` applies


def event_subject(joint: JointTail, columns: Any, at_least: int | None) -> Subject:
    source = joint._source
    if columns is None:
        positions = list(range(joint.d))
    else:
        positions = source.positions("columns", [columns] if np.isscalar(columns) else columns)
    if not positions:
        raise ValueError("columns names no variable; give at least one")
    event = read_event(source, "p", 0.5, at_least, None, one_for_all=True)
    event = replace(event, columns=sorted(positions))
    source.require_units(positions)

    def return_period(fit: JointTail, levels: FloatArray) -> Estimate:
        found = fit._compiled.return_period(
            "values", np.ascontiguousarray(levels), event.parts(), fit._workers
        )
        return fit._estimate("periods", found, (len(levels),), [])

    lag = titles.of_within(joint._settings, event)
    return Subject(
        f"{event}{lag}",
        [joint.columns[j] for j in event.columns],
        np.column_stack([conditions.values_under(joint, j) for j in event.columns]),
        [joint._settings["sides"][j] for j in event.columns],
        return_period,
        event.at_least or len(positions),
        bool(lag),
    )


def check(joint: JointTail, subject: Subject, rng: Rng) -> Check:
    generator = np.random.default_rng(checks.seed(0 if rng is None else rng))
    brief = conditions.in_brief(joint)
    words = subject.words + f" (for {brief})" * bool(brief)
    with silenced():  # The levels are our own choice, and so are the halves that the warnings would be about.
        record = _Record(joint, subject)
        if len(record.exposure) < FEWEST_YEARS or round(record.years) < FEWEST_YEARS:
            reason = f"a check takes {FEWEST_YEARS} years, and it has {record.years:.2g}"
            return make_check(words, subject.names, ("", ""), [], reason)
        share = np.cumsum(record.exposure) / record.exposure.sum()
        earlier = np.arange(len(share)) <= np.abs(share[:-1] - 0.5).argmin()
        drawn = generator.permutation(len(share)) < len(share) // 2
        halves = record.in_words(earlier), record.in_words(~earlier)
        periods, levels = record.ladder()
        try:
            fits = [record.fitted_to(years) for years in (drawn, ~drawn, earlier)]
            answers = _answers(subject, fits, levels * record.signs)
        except ValueError as error:
            return make_check(words, subject.names, halves, [], f"in half of its years, {error}")

    first = len(levels) - (len(answers[0].estimate) if answers else 0)
    rows, too_few = _compared(record, periods[first:], levels[first:], answers, earlier)
    return make_check(words, subject.names, halves, rows, too_few)


def _compared(
    record: _Record,
    periods: list[float],
    levels: FloatArray,
    answers: list[Estimate],
    earlier: NDArray[np.bool_],
) -> tuple[list[Row], str]:
    """The table, and why it may prove nothing. `answers` are of two random halves and the earlier one."""
    yearly = [record.yearly_episodes(row) for row in levels]
    totals = [int(counts.sum()) for counts in yearly]
    # A change in time shows best in many episodes, so those levels get most of the false alarms.
    misses = [FALSE_ALARM * total / sum(totals) for total in totals]
    spans = [record.years - answer.years for answer in answers]
    at_random, in_time = [], []
    for i, (period, counts) in enumerate(zip(periods, yearly, strict=True)):
        named = tuple((levels[i] * record.signs).tolist())
        spread = dispersion(counts, record.exposure, earlier)
        rates = [1 / float(answer.estimate[i]) for answer in answers]
        # Each half's luck enters the count and the other's prediction alike, so the fits add no noise here.
        both = spans[0] * rates[0] + spans[1] * rates[1]
        limits = count_range(both, None, spread, FALSE_ALARM / len(periods))
        at_random.append(Row(RANDOM, period, named, record.years, both, *limits, totals[i]))
        later = spans[2] * rates[2]
        limits = count_range(later, answers[2].years * rates[2], spread, misses[i])
        before, after = int(counts[earlier].sum()), int(counts[~earlier].sum())
        low, high = count_range(before * spans[2] / answers[2].years, before, spread, misses[i])
        in_time.append(Row(LATER, period, named, spans[2], later, *limits, after, not low <= after <= high))
    too_few = ""
    if not totals or chance_to_show(totals[0], RATIO_TO_SHOW, misses[0]) < POWER:
        has = f"only {totals[0]:,} episodes" if totals else "hardly an episode"
        too_few = f"the event has {has} at extreme levels, too few to show even a rate that triples"
        if record.subject.at_least > 2:
            too_few += f". Choose fewer variables, or lower {option('at_least')}"
    return at_random + in_time, too_few


def _answers(subject: Subject, fits: Sequence[JointTail], levels: FloatArray) -> list[Estimate]:
    """Under a steep trend, one half's episodes may merge at the commonest levels. Those are left out."""
    for first in range(len(levels)):
        try:
            return [subject.return_period(fit, levels[first:]) for fit in fits]
        except ValueError:
            if first == len(levels) - 1:
                raise
    return []


class _Record:
    """A subject's values in the order of time and times their signs, and the year of each row."""

    def __init__(self, joint: JointTail, subject: Subject) -> None:
        self.joint, self.subject, self.clock = joint, subject, Clock(joint)
        self.signs = np.where(np.array(subject.sides) == "upper", 1.0, -1.0)
        self.own = subject.values[self.clock.order] * self.signs
        self.values = self.clock.maxima(self.own) if subject.lagged else self.own
        self.complete = ~np.isnan(self.values).any(axis=1)
        # Any rare question tells the run length and the exposure, and refuses what cannot be asked at all.
        tops = np.max(self.own, axis=0, where=np.isfinite(self.own), initial=-1e300)
        whole = subject.return_period(joint, tops[np.newaxis] * self.signs)
        self.years, self.gap = float(whole.years), int(whole.episode_gap)
        per_year = float(whole.n[0]) / self.years
        self.stride = float(np.median(np.diff(self.clock.steps[self.complete])))

        seconds = self.clock.seconds
        time = self.clock.steps / (joint.per_year or per_year) if seconds is None else seconds / YEAR
        # Years run from the first row, so that all but the last have every season once.
        time = time - time[self.complete][0] + 1e-9
        self.numbers, exposure = np.unique(
            np.unique((time[self.complete] * per_year) // 1) // per_year, return_counts=True
        )
        self.exposure = exposure.astype(
            np.float64
        )  # by the time covered, as rows may come faster in some years
        self.year = np.maximum(np.searchsorted(self.numbers, time, side="right") - 1, 0)

    def ladder(self) -> tuple[list[float], FloatArray]:
        """Round periods, and for each the equally rare levels that the record passes about so often."""
        rounds = (float(f"{digit}e{power}") for power in itertools.count(9, -1) for digit in (5, 2, 1))
        wanted = (period for period in rounds if self.years / period >= FEWEST_EPISODES)
        period, n = next(wanted), int(self.complete.sum())
        # Each step is 5% commoner. Past the median, no level is extreme.
        shares = np.unique(np.geomspace(1, n / 2, int(np.log(n / 2) / 0.05) + 1).round()) / n
        grid = np.nanquantile(self.own, 1 - shares, axis=0, method="lower")
        near = rows_beyond(self.values, grid[-1], self.subject.at_least)
        values, found = self.values[near], {}
        for levels in grid[np.isfinite(grid).all(axis=1)]:
            rows = near[rows_beyond(values, levels, self.subject.at_least)]
            episodes = int(self.clock.firsts(rows, self.gap).sum())
            if len(rows) + episodes * self.gap / self.stride > MOST_COVERED * n:
                break
            if episodes >= self.years / period:
                following = next(wanted)
                while episodes >= self.years / following:  # Ties can carry the count past several periods.
                    period, following = following, next(wanted)
                found[period], period = levels, following
                if episodes >= ENOUGH_EPISODES:
                    break
        return list(found)[::-1], np.reshape(list(found.values())[::-1], (-1, len(self.signs)))

    def yearly_episodes(self, levels: FloatArray) -> FloatArray:
        rows = rows_beyond(self.values, levels, self.subject.at_least)
        starts = rows[self.clock.firsts(rows, self.gap)]
        return np.bincount(self.year[starts], minlength=len(self.exposure)).astype(np.float64)

    def fitted_to(self, years: NDArray[np.bool_]) -> JointTail:
        """The other years' rows stay, but blank, so that the table keeps its step and its calendar."""
        hidden = np.empty(self.joint.n, dtype=np.bool_)
        hidden[self.clock.order] = ~years[self.year]
        state = self.joint._state()
        table, settings = conditions.as_plain_record(self.joint)
        table = [
            (values, hidden if missing is None else hidden | missing, name) for values, missing, name in table
        ]
        if (
            settings["episode_gap_seconds"] is None
        ):  # Predictions and counts must mean the same by an episode.
            settings = settings | {"episode_gap": self.gap}
        fit = object.__new__(type(self.joint))
        fit._restore(state | {"_source": state["_source"] | {"table": table}, "_settings": settings})
        return fit

    def in_words(self, years: NDArray[np.bool_]) -> str:
        ends: Rows = np.flatnonzero(years[self.year] & self.complete)[[0, -1]]
        dates = self.clock.dates(ends)
        if dates is None:
            return f"rows {ends[0] + 1:,} to {ends[1] + 1:,}"
        return " to ".join(np.datetime_as_string(dates, "D"))
