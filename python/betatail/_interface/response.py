"""A consequence of the variables, and how often it happens."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._base.frozen import Frozen, public
from betatail._base.text import printable
from betatail._base.warning import warn
from betatail._interface import conditions, held_out, titles
from betatail._interface.events import one_of
from betatail._interface.formula import Formula, UnforeseenColumnError, given_levels
from betatail._interface.sides import warn_of_common
from betatail._result.check import Check
from betatail._result.estimate import Estimate

_Found = tuple[FloatArray, list["_core.Doubt"], list[int]]


@public
class Response(Frozen):
    """A consequence of the variables, such as a loss or a water level, from `JointTail.response`.

    Each answer is an `Estimate` of the argument's shape. Its interval carries the uncertainty of the margins,
    the dependence and the clustering, and `observed` counts the response in the record itself.
    """

    _joint: Any
    _of: Any
    _side: str
    _given: list[tuple[int, float]]
    _formula: Formula

    def __init__(self) -> None:
        raise TypeError("a Response comes from the method response of a JointTail")

    def _state(self) -> dict[str, Any]:
        return {"_joint": self._joint, "_of": self._of, "_side": self._side, "_given": self._given}

    def _restore(self, state: dict[str, Any]) -> None:
        self._set(**state, _formula=Formula(state["_joint"]._source, state["_of"]))

    def probability(self, level: ArrayLike) -> Estimate:
        """The chance, in any one row, that the response is strictly beyond a level."""
        return self._ask("probability", f"the chance, in any one row, that {self._is} its level", level=level)

    def return_period(self, level: ArrayLike) -> Estimate:
        """The mean time in years between episodes in which the response is beyond a level."""
        what = f"the mean time in years between episodes in which {self._is} its level"
        return self._ask("return_period", what, True, level=level)

    def return_level(self, period: ArrayLike | None = None, *, p: ArrayLike | None = None) -> Estimate:
        """The level that it passes once in a period of years, or in a share p of the rows.

        With `p=0.01` that is the 99% value at risk, and under `given` it is CoVaR.
        """
        argument, value, stated = one_of(period=period, p=p)
        what = f"the level that {self._is} {_HOW_OFTEN[stated]}"
        return self._ask("return_level", what, stated == "periods", **{argument: value})

    def mean(self) -> Estimate:
        """The mean of a row. Under `given` that is the marginal expected shortfall.

        If the tail is too heavy to have a mean, this is infinite, with a warning.
        """
        return self._ask("mean", f"the mean of {self._formula}")

    def shortfall(self, p: ArrayLike) -> Estimate:
        """The expected shortfall: the mean of the most extreme share p of the rows."""
        end = "highest" if self._side == "upper" else "lowest"
        return self._ask("shortfall", f"the mean of {self._formula} in its {end} share p of the rows", p=p)

    def layer(self, low: ArrayLike, high: ArrayLike) -> Estimate:
        """What a layer pays in a row, on average: the part of it that the response passes.

        It pays from `low` upwards, or for a lower side from `high` downwards. The far end may be infinite.
        """
        what = f"the mean that a row pays, of the part of the layer that {self._is}"
        return self._ask("layer", what, layer_low=low, layer_high=high)

    def design_event(self, period: ArrayLike | None = None, *, p: ArrayLike | None = None) -> Estimate:
        """The variables' typical values when the response is at its return level, on a last axis.

        They are the means of the simulated rows at that level, moved in proportion until they give it.
        """
        argument, value, stated = one_of(period=period, p=p)
        rarities = checks.real_array(argument, value)
        asked = "design_event", stated, rarities.ravel().tolist(), (), self._joint._workers
        d, own = self._joint.d, self._compiled.columns()
        found, doubts, groups = self._compiled.ask(*asked)
        found = found.reshape(len(found), rarities.size, len(own))
        values = np.repeat(found[..., :1], d, axis=-1)
        values[:3] = np.nan
        if len(own) < d:
            try:
                values[:3] = self._of_all.ask(*asked)[0][:3].reshape(3, -1, d)
            except (TypeError, ValueError) as error:
                warn(f"the variables that the response does not use are unknown: {error}", kind="overlap")
        values[..., own] = found
        names = np.fromiter(self._joint.columns, dtype=object, count=d)
        labels = [(argument, np.repeat(rarities.ravel(), d)), ("variable", np.tile(names, rarities.size))]
        what = f"the typical event at the level that {self._is} {_HOW_OFTEN[stated]}"
        whole = values.reshape(len(values), -1), doubts, groups
        return self._estimate(what, stated == "periods", whole, (*rarities.shape, d), labels)

    def check(self, *, rng: Rng = None) -> Check:
        """Whether its return periods hold on this record, as `JointTail.check` finds for an event.

        It is simulated anew from each half of the years. `rng` draws the halves, and is 0 by default.
        """
        if self._given:
            raise ValueError("a check is of periods, and a conditional response has none; leave out given")

        @cache
        def refitted(fit: Any) -> Response:
            return self if fit is self._joint else make_response(fit, self._of, self._side, None)

        subject = held_out.Subject(
            f"{self._is} its level",
            ["level"],
            self._recorded()[:, np.newaxis],
            [self._side],
            lambda fit, levels: refitted(fit).return_period(levels[:, 0]),
        )
        return held_out.check(self._joint, subject, rng)

    def __repr__(self) -> str:
        return f"<Response: {self._formula}{self._conditions()}>"

    @property
    def _is(self) -> str:
        return f"{self._formula} is {'above' if self._side == 'upper' else 'below'}"

    def _recorded(self) -> FloatArray:
        """Its value in each of the table's rows, or NaN where a variable is missing or a condition fails."""
        joint, columns = self._joint, self._compiled.columns()
        rows = np.column_stack([conditions.values_under(joint, j) for j in columns])
        counted = ~np.isnan(rows).any(axis=1)
        for j, level in self._given:
            own = rows[:, columns.index(j)]
            counted &= own > level if joint._settings["sides"][j] == "upper" else own < level
        values = np.full(len(rows), np.nan)
        if counted.any():
            values[counted] = self._formula.on(columns)(rows[counted])
        return values

    @cached_property
    def _compiled(self) -> _core.Response:
        try:
            return self._simulated(self._formula.columns)
        except UnforeseenColumnError:
            return self._of_all

    @cached_property
    def _of_all(self) -> _core.Response:
        return self._simulated(list(range(self._joint.d)))

    def _simulated(self, columns: list[int]) -> _core.Response:
        joint = self._joint
        columns = sorted({*columns, *dict(self._given)})
        joint._source.require_units(columns)
        settings = self._side == "lower", self._given, joint._seed, joint._workers
        return _core.Response(joint._compiled, self._formula.on(columns), columns, *settings)

    def _ask(self, question: str, what: str, of_episodes: bool = False, **arguments: Any) -> Estimate:
        named = [checks.real_array(name.removeprefix("layer_"), value) for name, value in arguments.items()]
        try:
            arrays = np.broadcast_arrays(*named)
        except ValueError:
            shapes = checks.show([array.shape for array in named])
            raise ValueError(f"low and high must be numbers, or arrays of one shape, got {shapes}") from None
        lists: list[list[float]] = [*(array.ravel().tolist() for array in arrays), [], []]
        stated = "periods" if "period" in arguments else "chances"
        found = self._compiled.ask(question, stated, lists[0], lists[1], self._joint._workers)
        labels = [(name, array.flatten()) for name, array in zip(arguments, arrays, strict=True)]
        return self._estimate(what, of_episodes, found, arrays[0].shape if arrays else (), labels)

    def _estimate(
        self,
        what: str,
        of_episodes: bool,
        found: _Found,
        shape: tuple[int, ...],
        labels: Sequence[tuple[Hashable, Any]],
    ) -> Estimate:
        counts = titles.of_episodes(found[0], None) if of_episodes else "Observed counts rows."
        for name, values in labels[:1]:
            if name in ("p", "period"):
                counts += titles.if_quantile(values, "periods" if of_episodes else "chances")
        made: Estimate = self._joint._estimate(
            f"This is {what}{self._conditions()}.\n{counts}", found, shape, labels
        )
        return made

    def _conditions(self) -> str:
        sides, names = self._joint._settings["sides"], self._joint.columns
        said = [
            f"{printable(names[j])} is {'above' if sides[j] == 'upper' else 'below'} {level:g}"
            for j, level in self._given
        ]
        return f", given that {' and '.join(said)}" if said else ""


_HOW_OFTEN = {"periods": "on average once in the period, in years", "chances": "in a share p of the rows"}


def make_response(joint: Any, of: Any, side: str, given: Any) -> Response:
    """It is simulated at once, so that a faulty function is refused where it was given."""
    made = object.__new__(Response)
    made._restore(
        {
            "_joint": joint,
            "_of": of,
            "_side": checks.choice("side", side, ("upper", "lower")),
            "_given": given_levels(joint._source, given),
        }
    )
    if weights := made._formula.weights:  # The caller may go on to change the mapping.
        names = joint.columns if len(set(joint.columns)) == joint.d else range(joint.d)
        made._set(_of={names[j]: weight for j, weight in weights.items()})
    warn_of_common(joint, made._given)
    made._compiled  # noqa: B018
    return made
