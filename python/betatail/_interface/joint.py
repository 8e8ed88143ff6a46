"""The chance of a joint event at stated levels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail import _core
from betatail._base import checks
from betatail._base.checks import Rng
from betatail._base.durations import rows_or_seconds
from betatail._base.frozen import Frozen, public
from betatail._base.terms import either, option
from betatail._base.values import remedies
from betatail._base.warning import warn_of, worded
from betatail._estimator.empirical import core_workers
from betatail._interface import changes, conditions, drivers, held_out, sides, stored, titles
from betatail._interface.curves import Curves
from betatail._interface.events import STATED, Event, one_of, read_event, read_levels
from betatail._interface.margins import Margin, Margins
from betatail._interface.simulated import Simulated
from betatail._interface.source import Source
from betatail._resampler.replicates import block_settings
from betatail._result.check import Check
from betatail._result.estimate import Estimate, make_estimate
from betatail._tables.labels import parse_sides


@public
class JointTail(Curves, Simulated, Frozen):
    """How likely several variables are to be beyond stated levels together.

    Inside the data the answers are counts. Further out they follow the way in which the dependence changes
    with the level, whether it lasts or fades, and their intervals widen.

    Parameters
    ----------
    data : array_like or DataFrame, shape (n, d)
        A row for each observation, in order of time if there is one. It is copied. It may have gaps: each
        question uses the rows that are complete in the variables that it involves, at their own step.
    side : {"upper", "lower"}, or one for each variable
        Whether large or small values are the extreme ones. In a mapping by name, "upper" may be left out.
    per_year : float, optional
        The table's time steps in a year. By default it comes from the dates in the index, or in the one
        column of dates; those also put the rows in order. A question whose rows are further apart has fewer.
    episode_gap : int, duration or "auto"
        The run length of declustering: an episode ends after so long without the event. An integer counts the
        table's time steps, and with 0 each row is an episode. A duration, such as "3D" or a timedelta, needs
        dates. "auto" takes it from the clustering of the extremes of each question's own variables.
    within : int or duration, optional
        The variables of an event may pass their levels up to this far apart. The event then happens in the
        row that completes it. Each variable's own tail and return levels stay as they are, as does `chi`.
    trend : names or True, optional
        The variables whose tails move with time, or True for all. The data choose between a shift and a
        stretch. Answers then hold for the record's last day, or for the date given to `under`.
    covariates : DataFrame or array_like, optional
        Quantities that all the tails may move with, matched by date or else by row. One value a year or a
        month holds for all of it. Answers average over the record's own values, unless `under` states some.
    thresholds : mapping, optional
        Where the Pareto tails of some variables begin. Those tails are plain maximum-likelihood fits.
    block_length : int, "auto" or None
        How many consecutive rows may hang together. "auto" takes that from the clustering of the extremes,
        and None takes the rows to be independent.
    confidence_level : float
    rng : int or numpy.random.Generator, optional
        It seeds responses and contours. Without it the seed is 0, so that an answer repeats.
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

    _compiled: _core.JointTail
    _source: Source
    _columns: tuple[Hashable, ...]
    _settings: dict[str, Any]
    _workers: int

    def __init__(
        self,
        data: Any,
        *,
        side: str | Iterable[str] | Mapping[Any, str] = "upper",
        per_year: float | None = None,
        episode_gap: int | str | timedelta | np.timedelta64 = "auto",
        within: int | str | timedelta | np.timedelta64 | None = None,
        trend: Any = None,
        covariates: Any = None,
        thresholds: Mapping[Any, float] | None = None,
        block_length: int | str | None = "auto",
        confidence_level: float = 0.95,
        rng: Rng = None,
        workers: int | None = None,
    ) -> None:
        source = Source.read(data, per_year)
        automatic = isinstance(episode_gap, str) and episode_gap == "auto"
        gap = (None, None) if automatic else rows_or_seconds("episode_gap", episode_gap)
        lag = (None, None) if within is None else rows_or_seconds("within", within)
        self._restore(
            {
                "_source": source.state,
                "_settings": {
                    "sides": parse_sides(side, source.names, len(source.columns)),
                    "episode_gap": gap[0],
                    "episode_gap_seconds": gap[1],
                    "within": lag[0],
                    "within_seconds": lag[1],
                    "trend": drivers.read_trend(source, trend),
                    "covariates": drivers.read_covariates(source, data, covariates),
                    "conditions": None,
                    "thresholds": source.thresholds(thresholds),
                    "block_length": block_settings(block_length)["block_length"],
                    "confidence_level": checks.real("confidence_level", confidence_level),
                    "seed": 0 if rng is None else checks.seed(rng),
                },
                "_workers": core_workers(workers),
            }
        )

    def _state(self) -> dict[str, Any]:
        return {"_source": self._source.state, "_settings": self._settings, "_workers": self._workers}

    def _restore(self, state: dict[str, Any]) -> None:
        source = Source(state["_source"])
        state = state | {"_settings": stored.NO_CONDITIONS | state["_settings"]}
        core = stored.compiled(source, state["_settings"], state["_workers"])
        self._set(**{**state, "_source": source}, _columns=source.columns, _compiled=core)

    def _from_version_1(self, state: dict[str, Any]) -> dict[str, Any]:
        return stored.from_version_1(state)

    @property
    def n(self) -> int:
        """The number of rows, complete or not."""
        return len(self._source.state["table"][0][0])

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self._columns)

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The names of the variables: those of the frame, or else 0 to d - 1."""
        return self._columns

    @property
    def per_year(self) -> float | None:
        """The table's time steps in a year, or None if neither the dates nor the caller gave it."""
        return self._compiled.per_year()

    @property
    def episode_gap(self) -> int:
        """The run length of all the variables together, in the table's steps. Each answer has its own."""
        return self._compiled.episode_gap()

    @property
    def margins(self) -> Mapping[Hashable, Margin]:
        """Each variable's fitted tail, by name, from all its values."""
        return Margins(self)

    def under(
        self,
        *,
        date: Any = None,
        covariates: Mapping[Any, float] | None = None,
        months: Iterable[int] | int | None = None,
        shift: Mapping[Any, float] | None = None,
        scale: Mapping[Any, float] | None = None,
    ) -> JointTail:
        """The same model under other conditions. Whatever is not stated stays as it is.

        Parameters
        ----------
        date : year or date, optional
            For the variables with a `trend`, such as "2050".
        covariates : mapping, optional
            Values for some or all of the covariates.
        months : list of int, optional
            Only events in these months count, from 1 to 12. Periods are still in years.
        shift, scale : mapping, optional
            A scenario, on top of the rest: a variable is multiplied by its scale, and then shifted.

        Returns
        -------
        JointTail

        Examples
        --------
        >>> import betatail as bt
        >>> joint = bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1))
        >>> raised = joint.under(shift={0: 100}).probability([600, 500])
        >>> round(raised.estimate / joint.probability([500, 500]).estimate, 6)
        1.0
        """
        asked = conditions.read_conditions(self, date, covariates, months, shift, scale)
        core = self._compiled.under(asked, self._workers)
        other = object.__new__(JointTail)
        other._set(
            **vars(self)
            | {"_compiled": core, "_settings": self._settings | {"conditions": core.conditions()}}
        )
        return other

    def effects(self) -> Estimate:
        """How much each variable's 10-year level changes with a year, or with a unit of each covariate.

        Returns
        -------
        Estimate
            Of shape (d, drivers), with the trend first if there is one. Printing it says which tails shift
            and which stretch.

        Examples
        --------
        >>> import numpy as np
        >>> import betatail as bt
        >>> rising = np.log(bt.Logistic(0.5).sample(10_000, rng=1)) + np.arange(10_000)[:, None] / 3650
        >>> bt.JointTail(rising, per_year=365, trend=[0]).effects().estimate.round(1).tolist()
        [[0.1], [0.0]]
        """
        return changes.effects(self)

    def chi_over_time(self, p: float, window: Any, columns: Sequence[Hashable] | None = None) -> Estimate:
        """A pair's `chi` in one window of the record after another, and a test of whether it is constant.

        Parameters
        ----------
        p : float
            Each variable's share of a window's rows that count as extreme.
        window : int or duration
            The length of a window: in the table's time steps, or such as "10Y" or "500D".
        columns : two names or positions, optional
            Needed if there are more than two variables.

        Returns
        -------
        Estimate
            Of shape (windows,). Its `pvalue` tests "no change", and allows for extremes that cluster.

        Examples
        --------
        >>> import betatail as bt
        >>> chi = bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1)).chi_over_time(0.05, 2500)
        >>> chi.estimate.shape, chi.pvalue > 0.05
        ((4,), True)
        """
        return changes.chi_over_time(self, checks.real("p", p), window, columns)[0]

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
        if self._source.named("p", p) is not None:
            raise TypeError("chi takes the same p for all variables; for others, use probability with given")
        levels = checks.real_array("p", p)
        values, doubts, _ = self._compiled.chi(levels.ravel().tolist(), self._workers)
        self._warn(doubts)
        shape = (levels.size, self.d, self.d)
        entries = np.flatnonzero(np.broadcast_to(~np.tri(self.d, dtype=bool), shape))
        level, first, second = np.unravel_index(entries, shape)
        names = np.fromiter(self._columns, dtype=object, count=self.d)
        labels = [("p", levels.ravel()[level])] * (levels.ndim > 0)
        which = "share p" if levels.ndim else f"{100 * float(levels):g}%"
        return make_estimate(
            f"Chi is the chance that one is among its most extreme {which} of rows, given that the other is"
            + conditions.title_lines(self),
            values[:5],
            (*levels.shape, self.d, self.d),
            [*labels, ("first", names[first]), ("second", names[second])],
            self._settings["confidence_level"],
            entries,
        )

    def probability(
        self,
        levels: Any = None,
        *,
        p: Any = None,
        marginal_period: Any = None,
        at_least: int | None = None,
        given: Any = None,
    ) -> Estimate:
        """The chance that a row has several variables beyond their levels.

        Parameters
        ----------
        levels : mapping, Series or array_like of shape (..., d)
            In the data's units; beyond is strictly above, or for a lower side strictly below. A mapping
            involves only the variables that it names.
        p, marginal_period : the same, or one number for all
            In place of `levels`: each variable's own chance a row of being beyond its level, or that level's
            own return period in years.
        at_least : int, optional
            How many of them have to be: by default all, and 1 for any.
        given : list of names, or a mapping, optional
            Those of them that are known to be beyond their levels. `at_least` then counts the others. A
            mapping may add variables that `levels` lacks, with their own levels in the data's units.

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
        stated, event = read_levels(self._source, levels, p, marginal_period, at_least, given)
        found = self._compiled.probability(stated, event.levels, event.parts(), self._workers)
        sides.warn_of_side(self, stated, event, found[0])
        title = f"This is the chance, in any one row, that {event}{titles.of_within(self._settings, event)}."
        title += f"\n{STATED[stated]} {titles.of_sides(self._settings, event)}"
        return self._estimate(title, found, event.shape, event.labels())

    def return_period(
        self, levels: Any = None, *, p: Any = None, marginal_period: Any = None, at_least: int | None = None
    ) -> Estimate:
        """The mean time in years between episodes of an event, which is stated as in `probability`.

        Returns
        -------
        Estimate
            Its `observed` counts episodes.

        Raises
        ------
        ValueError
            Without `per_year` or dates, or if the event is so common that its episodes merge.

        Examples
        --------
        >>> import betatail as bt
        >>> joint = bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1), per_year=365)
        >>> years = joint.return_period([2000, 2000]).confidence_interval
        >>> years.low < 9.35 < years.high  # the true period
        True
        """
        stated, event = read_levels(self._source, levels, p, marginal_period, at_least, None)
        try:
            found = self._compiled.return_period(stated, event.levels, event.parts(), self._workers)
        except ValueError as error:
            raise sides.explained(error, self, stated, event) from None
        sides.warn_of_side(self, stated, event, found[0])
        lag = titles.of_within(self._settings, event)
        title = f"This is the mean time in years between episodes in which {event}{lag}."
        title += f"\n{STATED[stated]} {titles.of_sides(self._settings, event)}"
        title += f"\n{self._of_episodes(found[0], event)}"
        return self._estimate(title, found, event.shape, event.labels())

    def return_level(self, period: Any = None, *, p: Any = None) -> Estimate:
        """The level that each variable by itself passes once in a period, from all its values.

        Parameters
        ----------
        period, p : float or array_like
            In years, or else as a chance a row. A mapping by name asks about some variables only.

        Returns
        -------
        Estimate
            With the variables on a last axis. Its `observed` counts the episodes beyond each level. For a
            chance a row, printing it shows the rows beyond each level too.

        Examples
        --------
        >>> import betatail as bt
        >>> joint = bt.JointTail(bt.Logistic(0.5, d=3).sample(10_000, rng=1), per_year=365)
        >>> joint.return_level([10, 100]).estimate.shape
        (2, 3)
        """
        argument, value, stated = one_of(period=period, p=p)
        if self._source.named(argument, value) is None:
            value = np.repeat(checks.real_array(argument, value)[..., np.newaxis], self.d, axis=-1)
        asked = read_event(self._source, argument, value, None, None, one_for_all=True)
        self._source.require_units(asked.columns)
        found = self._compiled.return_level(stated, asked.levels, asked.columns, self._workers)
        names = np.fromiter((self._columns[j] for j in asked.columns), dtype=object)
        labels = [(name, np.repeat(values, len(names))) for name, values in asked.scenarios]
        labels += [(argument, asked.levels.flatten()), ("variable", np.tile(names, len(asked.levels)))]
        episodes = self._of_episodes(found[0], replace(asked, columns=asked.columns[:1]))
        title = f"{titles.of_return_level(self._settings, asked, stated)}\n{episodes}"
        rows = None
        if stated == "chances":  # A backtest counts the rows beyond a quantile, and not their episodes.
            title += "\nRows counts all the rows beyond the level."
            rows = self._rows_beyond(found[0][0].reshape(-1, len(names)), asked.columns)
        return self._estimate(title, found, (*asked.shape, len(names)), labels, len(names), rows)

    def check(
        self, columns: Sequence[Hashable] | None = None, *, at_least: int | None = None, rng: Rng = None
    ) -> Check:
        """Whether return periods hold on this record: fit on some years, and count episodes in the others.

        Two random halves of the years predict each other, and the earlier half predicts the later, which
        alone shows a trend. A steady record fails by chance at most about one time in ten.

        Parameters
        ----------
        columns : names or positions, optional
            The variables of the event, by default all. Their levels are equally rare.
        at_least : int, optional
            How many of them have to be beyond their levels: by default all.
        rng : int or numpy.random.Generator, optional
            It draws the random halves. With none, the seed is 0.

        Returns
        -------
        Check

        Examples
        --------
        >>> import betatail as bt
        >>> bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1), per_year=365).check().passed
        True
        """
        return held_out.check(self, held_out.event_subject(self, columns, at_least), rng)

    def _rows_beyond(self, levels: checks.FloatArray, columns: list[int]) -> checks.FloatArray:
        """`levels` has a column for each of `columns`. The counts are flat, as an answer's values are."""
        counts = np.empty_like(levels)
        for i, j in enumerate(columns):
            sign = 1 if self._settings["sides"][j] == "upper" else -1
            values = np.sort(sign * self._compiled.values_of(([j], None, []))[:, 0])
            counts[:, i] = len(values) - np.searchsorted(values, sign * levels[:, i], side="right")
        return counts.ravel()

    def _of_episodes(self, values: checks.FloatArray, event: Event) -> str:
        return titles.of_episodes(values, self._compiled.rows_of(event.parts())[2])

    def _estimate(
        self,
        title: str,
        found: tuple[checks.FloatArray, list[_core.Doubt], list[int]],
        shape: tuple[int, ...],
        labels: Sequence[tuple[Hashable, Any]],
        variables: int | None = None,
        rows: checks.FloatArray | None = None,
    ) -> Estimate:
        """`variables` says how many have rows of their own, along the last axis."""
        self._warn(found[1])
        values, (years, gaps) = found[0][:5], found[0][5:, : variables or 1]
        more: dict[str, Any] = {} if rows is None else {"_rows": rows}
        if len(gaps):
            more["episode_gap"] = gaps.astype(np.int64) if variables else int(gaps[0])
            more["years"] = None if np.isnan(years).all() else years if variables else float(years[0])
        if groups := titles.unrelated_groups(found[2], self._columns):
            more["_unrelated"] = groups
            title += f"\nThese groups are {titles.of_groups(groups)}"
        title += conditions.title_lines(self)
        return make_estimate(title, values, shape, labels, self._settings["confidence_level"], **more)

    def _warn(self, doubts: list[_core.Doubt]) -> None:
        def wander(doubt: _core.Doubt) -> str:
            # Differences are no remedy for a trend, in a question about the levels themselves.
            changes = either("use log returns", f"give {option('returns', True)}")
            if "early" in doubt.numbers:
                return doubt.remedy
            return f"for prices {changes}; for a steady rise or fall, give {option('trend')}"

        warn_of(worded(doubts, self._columns, remedies(self._columns) | {"wander": wander}))

    def __repr__(self) -> str:
        brief = conditions.in_brief(self)
        return (
            f"<JointTail: n = {self.n}, columns {checks.show(self._columns)}{f', for {brief}' * bool(brief)}>"
        )
