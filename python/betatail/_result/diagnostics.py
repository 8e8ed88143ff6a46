"""What the data say about the assumptions behind an estimate of tail dependence."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.display import Displayed, Paragraph, Part, Tabular
from betatail._base.frozen import Frozen, public
from betatail._base.text import make_frame
from betatail._base.warning import silenced
from betatail._estimator.empirical import Empirical, compiled, threads_of
from betatail._result.bootstrap_result import Interval
from betatail._result.doubts import doubts

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 15


@public
class Diagnostics(Displayed, Frozen):
    """Checks on an estimate of tail dependence, as `EmpiricalTail.diagnostics` returns them.

    Attributes
    ----------
    columns : tuple
    confidence_level : float
    eta : ndarray, shape (d, d)
        The coefficient of tail dependence: 1 for a pair whose dependence lasts into the far tail, below 1
        if it fades, and 1/2 for an independent pair. Only its interval, through the allowance for
        clusters, depends on k.
    chi : ndarray, shape (d, d)
        The estimate itself.
    drift : ndarray, shape (d, d)
        `chi` less the same estimator's chi at k / 2: positive if dependence is weaker further out.
    extremal_index : ndarray, shape (d,)
        One over the mean size of a cluster of extremes in time: near 1 for independent rows.
    block_length : int
        What ``block_length="auto"`` picks: 1 if no clusters show.
    tie_share : ndarray, shape (d,)
        The share of each variable's k most extreme values that are tied.
    warnings : tuple of str
        What a bootstrap without blocks warns of.
    """

    columns: tuple[Hashable, ...]
    confidence_level: float
    eta: FloatArray
    chi: FloatArray
    drift: FloatArray
    extremal_index: FloatArray
    block_length: int
    tie_share: FloatArray
    warnings: tuple[str, ...]
    _eta_low: FloatArray
    _eta_high: FloatArray
    _description: str

    def __init__(self) -> None:
        raise TypeError("Diagnostics come from the diagnostics method of an EmpiricalTail")

    @property
    def eta_interval(self) -> Interval:
        """Limits for each pair's eta. They allow for its noise, but not for the threshold's bias."""
        return Interval(self._eta_low, self._eta_high)

    @property
    def chi_bar(self) -> FloatArray:
        """2 eta - 1: 1 if dependence lasts, 0 if there is none, and the correlation for a Gaussian pair."""
        return 2 * self.eta - 1

    @property
    def chi_bar_interval(self) -> Interval:
        """Limits for each pair's chi-bar."""
        return Interval(2 * self._eta_low - 1, 2 * self._eta_high - 1)

    def to_frame(self) -> pd.DataFrame:
        """A pandas frame with a row for each pair, which also holds the values of its two variables."""
        first, second = np.triu_indices(len(self.columns), 1)
        names = np.fromiter(self.columns, dtype=object, count=len(self.columns))
        columns = {name: values[first, second] for name, values in self._of_pairs().items()}
        for name, values in (("extremal_index", self.extremal_index), ("tie_share", self.tie_share)):
            columns |= {f"first_{name}": values[first], f"second_{name}": values[second]}
        return make_frame(columns, {"first": names[first], "second": names[second]})

    def _parts(self) -> list[Part]:
        notes: list[Part] = [Paragraph(f"Warning: {text}", "  ") for text in self.warnings]
        return [
            f"These are the diagnostics ({self._description}).\n"
            f"Low and high are {100 * self.confidence_level:g}% intervals. "
            "Drift is chi at k less chi at k / 2.",
            "",
            *self._pair_table(),
            "",
            *self._variable_table(),
            f"The automatic block length is {self.block_length}.",
            "",
            *(notes or ["No warnings."]),
        ]

    def _of_pairs(self) -> dict[str, FloatArray]:
        low, high = self.chi_bar_interval
        return {
            "chi": self.chi,
            "drift": self.drift,
            "eta": self.eta,
            "eta_low": self._eta_low,
            "eta_high": self._eta_high,
            "chi_bar": self.chi_bar,
            "chi_bar_low": low,
            "chi_bar_high": high,
        }

    def _pair_table(self) -> list[Part]:
        first, second = np.triu_indices(len(self.columns), 1)
        note = []
        if len(first) > _MOST_ROWS:
            note = [f"These {_MOST_ROWS} of {len(first)} pairs have the least eta. to_frame() has all."]
            shown = np.argsort(self.eta[first, second], kind="stable")[:_MOST_ROWS]
            first, second = first[shown], second[shown]
        names = [[str(self.columns[j]) for j in side] for side in (first, second)]
        numbers = [values[first, second].round(4).tolist() for values in self._of_pairs().values()]
        header = ["first", "second", "chi", "drift", "eta", "low", "high", "chi-bar", "low", "high"]
        return [Tabular(header, list(zip(*names, *numbers, strict=True))), *note]

    def _variable_table(self) -> list[Part]:
        shown, note = np.arange(len(self.columns)), []
        if len(shown) > _MOST_ROWS:
            note = [f"These {_MOST_ROWS} of {len(shown)} variables have the least extremal index."]
            shown = np.argsort(self.extremal_index, kind="stable")[:_MOST_ROWS]
        rows = [(str(self.columns[j]), self.extremal_index[j], self.tie_share[j]) for j in shown]
        return [Tabular(["variable", "extremal index", "share of ties"], rows), *note]


def diagnose(tail: Empirical, description: str, confidence_level: object) -> Diagnostics:
    level = checks.real("confidence_level", confidence_level)
    with silenced():  # of a correction's fallbacks, at a k that the caller never asked for
        eta, low, high, chi, drift, extremal_index, tie_share, block_length = _core.diagnose(
            compiled(tail), level, threads_of(tail)
        )
    result = object.__new__(Diagnostics)
    result._set(
        columns=tail.columns,
        confidence_level=level,
        eta=eta,
        chi=chi.reshape(eta.shape),
        drift=drift.reshape(eta.shape),
        extremal_index=extremal_index,
        block_length=block_length,
        tie_share=tie_share,
        warnings=tuple(doubt.message for doubt in doubts(tail, block_length=1)),
        _eta_low=low,
        _eta_high=high,
        _description=description,
    )
    return result
