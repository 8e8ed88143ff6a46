"""What a check on held-out years returns."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from betatail._base.display import Displayed, Paragraph, Part, Tabular
from betatail._base.frozen import Frozen, public
from betatail._base.text import make_frame, printable

if TYPE_CHECKING:
    import pandas as pd

RANDOM, LATER = "random", "later"
_MOST_NAMES = 4


class Row(NamedTuple):
    held_out: str  # RANDOM or LATER
    period: float  # the level is passed about once in so many years of the whole record
    levels: tuple[float, ...]
    years: float
    predicted: float
    low: int
    high: int
    counted: int
    changed: bool = False  # whether the two halves' counts differ, whatever was predicted

    @property
    def agrees(self) -> bool:
        return self.low <= self.counted <= self.high


@public
class Check(Displayed, Frozen):
    """Episodes predicted against episodes counted, in years that the fit did not see. Print it.

    Attributes
    ----------
    passed : bool or None
        Whether every count lies in the range that chance allows. None for a record too short to judge.
    """

    passed: bool | None
    _event: str
    _names: tuple[Hashable, ...]
    _halves: tuple[str, str]  # the earlier and the later years, in words
    _verdict: str
    _table: tuple[tuple[Any, ...], ...]

    def __init__(self) -> None:
        raise TypeError("a Check comes from the check method of a JointTail or a Response")

    @property
    def _rows(self) -> list[Row]:
        return [Row(*row) for row in self._table]

    def to_frame(self) -> pd.DataFrame:
        """A pandas frame with a row for each level, for "random" and for "later" held-out years.

        Its index ends with the variables' levels. `low` and `high` bound the count that chance allows.
        """
        rows = self._rows
        names = ("years", "predicted", "low", "high", "counted", "agrees")
        frame = make_frame({name: [getattr(row, name) for row in rows] for name in names}, {})
        labels = [(row.held_out, row.period, *row.levels) for row in rows]
        import pandas as pd

        # They are set apart from the columns, since a variable may be called "low" too.
        return frame.set_axis(pd.MultiIndex.from_tuples(labels, names=["held_out", "period", *self._names]))

    def _parts(self) -> list[Part]:
        parts: list[Part] = [Paragraph(self._verdict)]
        if not self._table:
            return parts
        names = self._names if len(self._names) <= _MOST_NAMES else ()
        header = ["once in (years)", *map(printable, names), "predicted", "allowed", "counted", ""]
        for held_out, title in self._titles().items():
            cells = [
                [
                    f"{row.period:g}",
                    *(f"{level:.4g}" for level in row.levels[: len(names)]),
                    f"{row.predicted:,.1f}",
                    f"{row.low:,} to {row.high:,}",
                    f"{row.counted:,}",
                    "" if row.agrees else "too many" if row.counted > row.high else "too few",
                ]
                for row in self._rows
                if row.held_out == held_out
            ]
            parts += ["", f"{title}.", Tabular(header, cells)]
        key = (
            f"The tables count episodes in which {self._event}. The whole record passes each row's levels "
            "about once in the years given. Allowed is the range in which chance alone leaves the count."
        )
        return [*parts, "", Paragraph(key)]

    def _titles(self) -> dict[str, str]:
        return {
            RANDOM: "Two random halves of the years predict each other",
            LATER: f"The earlier years ({self._halves[0]}) predict the later ({self._halves[1]})",
        }


def make_check(
    event: str, names: Sequence[Hashable], halves: tuple[str, str], rows: Sequence[Row], too_short: str = ""
) -> Check:
    """`too_short` says why agreement would prove nothing. A count that disagrees fails all the same."""
    passed = False if not all(row.agrees for row in rows) else None if too_short else True
    made = object.__new__(Check)
    made._set(
        passed=passed,
        _event=event,
        _names=tuple(names),
        _halves=halves,
        _verdict=f"The record is too short to judge: {too_short}." if passed is None else _verdict(rows),
        _table=tuple(map(tuple, rows)),
    )
    return made


def _verdict(rows: Sequence[Row]) -> str:
    def commonest(held_out: str) -> Row | None:
        return next((row for row in rows if row.held_out == held_out and not row.agrees), None)

    def found(row: Row) -> str:
        counted = f"{row.counted:,} episode{'s' * (row.counted != 1)}"
        return f"{counted} at the {row.period:g}-year level, where {row.predicted:,.1f} were predicted"

    change, misfit = commonest(LATER), commonest(RANDOM)
    if not change and not misfit:
        sharpest = max((row for row in rows if row.held_out == LATER), key=lambda row: row.predicted)
        low, high = (limit / max(sharpest.predicted, 1) for limit in (sharpest.low, sharpest.high))
        return (
            "The check passed: held-out years have about as many episodes as predicted, at every level. "
            f"It cannot see a later rate that is {low:.1f} to {high:.1f} times the earlier one, "
            f"or judge levels rarer than once in {max(row.period for row in rows):g} years."
        )
    words = ["The check failed."]
    if misfit:
        words.append(
            f"Random held-out years have {found(misfit)}. One steady fitted law does not suit this record, "
            "so go by its own counts."
        )
    # A law that misses random years misses the later ones too, which then says nothing of a change.
    if change and (not misfit or any(row.changed for row in rows)):
        words.append(
            f"The later years have {found(change)}. The event has become "
            f"{'commoner' if change.counted > change.high else 'rarer'}, through a trend, long swings or a "
            "change in measurement, so a period from the whole record may not hold today."
        )
    return " ".join(words)
