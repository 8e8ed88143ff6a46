"""What `compare` returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from betatail._base.checks import FloatArray
from betatail._base.display import Displayed, Paragraph, Part, Tabular
from betatail._base.frozen import Frozen, public
from betatail._base.text import format_table, make_frame, printable
from betatail._fit.result import FitResult

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("model", "parameters", "score", "score_error", "excess", "excess_error")


@public
class Comparison(Displayed, Frozen):
    """Models ranked on held-out rows, as `compare` returns them.

    A model's score is its mean square error, and its excess is that less the lowest score. The models share
    much of their noise, so the excess has a standard error of its own, which is the one that decides.

    Attributes
    ----------
    best : FitResult
        Of the models whose excess is within one standard error, the one with the fewest parameters.
    fits : dict
        Each model's `FitResult` on all rows at the common points, by label, the lowest score first.
    """

    _fits: dict[str, FitResult]
    _rows: tuple[tuple[str, int, float, float, float, float], ...]
    _best: str
    _title: str

    def __init__(self, *arguments: object, **keywords: object) -> None:
        raise TypeError("a Comparison cannot be made directly; call betatail.compare")

    @classmethod
    def _make(cls, fits: dict[str, FitResult], scores: FloatArray, subject: str) -> Comparison:
        """`scores` has a row for each half that was held out, and a column for each fit."""
        excess = scores - scores[:, [scores.mean(axis=0).argmin()]]
        # A half differs from the whole as the whole does from the truth, so the spread is the error.
        rows = [
            (label, len(fit.covariance), *_mean_and_spread(own), *_mean_and_spread(behind))
            for (label, fit), own, behind in zip(fits.items(), scores.T, excess.T, strict=True)
        ]
        rows.sort(key=lambda row: row[2])
        # Where two families reach the same model, what parts them is only how far each search went.
        near = [row for row in rows if row[4] <= row[5] + 1e-3 * row[2] + 1e-12]
        comparison = cls.__new__(cls)
        comparison._set(
            _fits={row[0]: fits[row[0]] for row in rows},
            _rows=tuple(rows),
            _best=min(near, key=lambda row: row[1])[0],
            _title=f"These are models of {subject}.\nThey are scored on {len(scores)} held-out halves.",
        )
        return comparison

    @property
    def best(self) -> FitResult:
        """The simplest model within one standard error of the lowest score."""
        return self._fits[self._best]

    @property
    def fits(self) -> dict[str, FitResult]:
        """Every model's fit, by label."""
        return dict(self._fits)

    def to_frame(self) -> pd.DataFrame:
        """The table as a pandas frame, with a row for each model and a column `best` that marks one."""
        names = [name.replace("score_error", "standard_error") for name in COLUMNS]
        columns = dict(zip(names, map(list, zip(*self._rows, strict=True)), strict=True))
        labels = columns.pop("model")
        return make_frame(columns | {"best": [label == self._best for label in labels]}, {"model": labels})

    def _parts(self) -> list[Part]:
        verdict = f"Best is {printable(self._best)}, the simplest within one standard error of the lowest."
        doubts = [Paragraph(f"Warning: {doubt}") for doubt in self.best._doubts]
        return [self._title, _ranking(self._rows), verdict, *doubts]


def ranking_table(rows: Sequence[Sequence[Any]]) -> str:
    """From rows with the entries of `COLUMNS`."""
    return format_table(*_ranking(rows))


def _ranking(rows: Sequence[Sequence[Any]]) -> Tabular:
    cells = [(label, count, *(f"{value:.2e}" for value in rest)) for label, count, *rest in rows]
    return Tabular(("model", "parameters", "score", "standard error", "excess", "its error"), cells)


def _mean_and_spread(values: FloatArray) -> tuple[float, float]:
    return float(values.mean()), float(values.std(ddof=1))
