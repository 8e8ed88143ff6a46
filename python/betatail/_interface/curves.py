"""The methods of `JointTail` that answer with points in the plane of two variables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._interface import titles
from betatail._interface.events import Event, one_of, read_pair
from betatail._interface.source import Source
from betatail._result.estimate import Estimate

_Found = tuple[FloatArray, list["_core.Doubt"], list[int]]


class Curves:
    _compiled: _core.JointTail
    _source: Source
    _columns: tuple[Hashable, ...]
    _settings: dict[str, Any]
    _workers: int
    _estimate: Callable[..., Estimate]
    _of_episodes: Callable[[FloatArray, Event], str]

    @property
    def _seed(self) -> int:
        return int(self._settings.get("seed", 0))

    def return_curve(
        self,
        columns: Sequence[Hashable],
        period: ArrayLike | None = None,
        *,
        probability: ArrayLike | None = None,
        at_least: int | None = None,
    ) -> Estimate:
        """The pairs of levels whose joint event has one return period.

        A consequence at a point of this curve can be far commoner. To design for one, use `response`.

        Parameters
        ----------
        columns : two names or positions
        period, probability : float or array_like
            In years, or else as a chance a row. The curves of several are padded with NaN to one length.
        at_least : {2, 1}, optional
            Both variables beyond their levels, which is the default, or either.

        Returns
        -------
        Estimate
            Of shape (..., points, 2), with up to 41 points, along which the first grows more extreme.
            Its limits are the edges of a pointwise band, and `observed` counts episodes.

        Examples
        --------
        >>> import betatail as bt
        >>> joint = bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1), per_year=365)
        >>> point = joint.return_curve([0, 1], 10).estimate[5]
        >>> round(joint.return_period(point).estimate, 1)
        10.0
        """
        argument, value, stated = one_of(period=period, probability=probability)
        rarities, pair = _rarities(argument, value), self._pair(columns, at_least)
        found = [self._compiled.return_curve(stated, r, pair.parts(), self._workers) for r in rarities.flat]
        return self._points(
            self._on_curve("the levels", argument, rarities, pair), argument, rarities, pair, found
        )

    def design_events(
        self,
        columns: Sequence[Hashable],
        period: ArrayLike,
        *,
        n: int | None = None,
        at_least: int | None = None,
        rng: Rng = None,
    ) -> Estimate:
        """The likeliest point of a return curve, or `n` points drawn by the density along it.

        Returns
        -------
        Estimate
            Of shape (..., 2), or (..., n, 2). Its limits are the curve's band there. Without `rng`, the
            draws are seeded as a response is.

        Examples
        --------
        >>> import betatail as bt
        >>> joint = bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1), per_year=365)
        >>> joint.design_events([0, 1], [10, 100], n=5).estimate.shape
        (2, 5, 2)
        """
        periods, pair = _rarities("period", period), self._pair(columns, at_least)
        draws = None if n is None else min(checks.integer("n", n, minimum=1), 2**60)
        settings = pair.parts(), draws, self._seed if rng is None else checks.seed(rng), self._workers
        found = [_core.design_events(self._compiled, years, *settings) for years in periods.flat]
        what = self._on_curve(
            "the likeliest levels" if n is None else "draws of the levels", "period", periods, pair
        )
        return self._points(what, "period", periods, pair, found, several=n is not None)

    def contour(self, columns: Sequence[Hashable], period: ArrayLike) -> Estimate:
        """An environmental contour: what is left of the plane without the half-planes that are reached once
        in a period, in all directions and whatever `side` is.

        Returns
        -------
        Estimate
            Of shape (..., points, 2), and closed. Its `low` limits are an inner contour, and its `high` ones
            an outer. `observed` counts the episodes beyond the half-plane at each point.

        Examples
        --------
        >>> import betatail as bt
        >>> import numpy as np
        >>> joint = bt.JointTail(np.random.default_rng(1).normal(size=(10_000, 2)), per_year=365)
        >>> round(float(np.hypot(*joint.contour([0, 1], 2).estimate.T).mean()))  # The true radius is 3.
        3
        """
        periods, pair = _rarities("period", period), self._pair(columns, None)
        values, doubts, groups = _core.contour(
            self._compiled, periods.ravel().tolist(), pair.columns, self._seed, self._workers
        )
        parts = np.split(values, periods.size, axis=1)
        found = [(part, doubts if i == 0 else [], groups) for i, part in enumerate(parts)]
        title = f"This is the contour whose tangents are each crossed {_how_often('period', periods)}."
        return self._points(
            f"{title}\nLow is an inner contour, and high an outer.", "period", periods, pair, found
        )

    def _pair(self, columns: Any, at_least: int | None) -> Event:
        pair = read_pair(self._source, columns, at_least)
        self._source.require_units(pair.columns)
        return pair

    def _on_curve(self, what: str, argument: str, rarities: FloatArray, pair: Event) -> str:
        how = f"{_how_often(argument, rarities)}{titles.of_within(self._settings, pair)}"
        return f"These are {what} at which {pair} {how}\n{titles.of_sides(self._settings, pair)}"

    def _points(
        self,
        title: str,
        argument: str,
        rarities: FloatArray,
        pair: Event,
        found: list[_Found],
        several: bool = True,
    ) -> Estimate:
        """`found` has an answer for each rarity. Without `several`, that is one point, which gets no axis."""
        width = max(values.shape[1] for values, _, _ in found)
        padded = np.full((7, len(found), width), np.nan)
        for i, (values, _, _) in enumerate(found):
            padded[:, i, : values.shape[1]] = values
            padded[4:, i] = values[4:, :1]
        values = padded.reshape(7, -1)
        names = np.fromiter((self._columns[j] for j in pair.columns), dtype=object)
        labels = [(argument, np.repeat(rarities.ravel(), width))] * (rarities.ndim > 0)
        labels += [("point", np.tile(np.repeat(np.arange(width // 2), 2), len(found)))] * several
        labels.append(("variable", np.tile(names, values.shape[1] // 2)))
        rarest_last = np.argsort(rarities.ravel() * (1 if argument == "period" else -1))
        doubts = {doubt.kind: doubt for i in rarest_last for doubt in found[i][1]}
        shape = (*rarities.shape, *[width // 2] * several, 2)
        whole = values, list(doubts.values()), found[0][2]
        return self._estimate(f"{title} {self._of_episodes(values, pair)}", whole, shape, labels)


def _rarities(argument: str, value: Any) -> FloatArray:
    rarities = checks.real_array(argument, value)
    if not rarities.size:
        raise ValueError(f"{argument} is empty; give at least one")
    return rarities


def _how_often(argument: str, rarities: FloatArray) -> str:
    if rarities.ndim:
        return "once in the period, in years" if argument == "period" else "with that chance in any one row"
    return f"once in {rarities:g} years" if argument == "period" else f"with chance {rarities:g} a row"
