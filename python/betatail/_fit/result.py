"""What `fit` returns."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any, NamedTuple

from betatail._base.checks import FloatArray
from betatail._base.display import Displayed, Paragraph, Part, Tabular
from betatail._base.frozen import Frozen, public
from betatail._base.text import make_frame
from betatail._models import Model

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 20


class GoodnessOfFit(NamedTuple):
    """A chi-square test of the model: a small `pvalue` says that it does not fit at the points."""

    statistic: float
    df: int
    pvalue: float


@public
class FitResult(Displayed, Frozen):
    """A fitted model and its uncertainty, as `fit` returns it.

    Attributes
    ----------
    model
        The fitted model.
    params, standard_error : dict
        By argument name, with equal shapes. A parameter that is not identified has an infinite
        standard error.
    covariance : ndarray, shape (p, p)
        Of the free parameters, in the order of `params`. Those of a matrix come row by row: a variogram or
        correlation above its diagonal, and coefficients or weights without each row's last. Zero weights, and
        the theta of a part with one variable, are not free: their standard error is 0.
    goodness_of_fit : (statistic, df, pvalue) or None
        A chi-square test that is valid for the weights used. None if there are no degrees of freedom.
    converged : bool
        Whether the search ended at a minimum.
    at_boundary : bool
        Whether that is on the edge of the range searched, where standard errors and the test do not hold.
    block_length : int
        That which the standard errors and the test allow for: 1 for independent rows.
    """

    model: Model
    covariance: FloatArray
    converged: bool
    at_boundary: bool
    block_length: int = 1
    _standard_error: dict[str, Any]
    _test: tuple[float, int, float] | None
    _title: str
    _rows: tuple[tuple[str, float, float], ...]
    _doubts: tuple[str, ...]

    def __init__(self, *arguments: object, **keywords: object) -> None:
        raise TypeError("a FitResult cannot be made directly; call betatail.fit")

    @classmethod
    def _make(cls, **attributes: Any) -> FitResult:
        result = cls.__new__(cls)
        result._set(**attributes)
        return result

    @property
    def params(self) -> dict[str, Any]:
        """The estimates, by argument name."""
        return self.model.params

    @property
    def standard_error(self) -> dict[str, Any]:
        """Their standard errors, by argument name."""
        return copy.deepcopy(self._standard_error)

    @property
    def goodness_of_fit(self) -> GoodnessOfFit | None:
        """The test of the model, if there are degrees of freedom for one."""
        return None if self._test is None else GoodnessOfFit(*self._test)

    def to_frame(self) -> pd.DataFrame:
        """The estimates and standard errors as a pandas frame, with a row for each parameter."""
        labels, estimates, errors = map(list, zip(*self._rows, strict=True))
        return make_frame({"estimate": estimates, "standard_error": errors}, {"parameter": labels})

    def _parts(self) -> list[Part]:
        lines: list[Part] = [
            self._title,
            Tabular(("parameter", "estimate", "standard error"), self._rows[:_MOST_ROWS]),
        ]
        if len(self._rows) > _MOST_ROWS:
            lines.append(f"... and {len(self._rows) - _MOST_ROWS} more, in to_frame()")
        if self._test is None:
            lines.append("Goodness of fit: no degrees of freedom are left to test it.")
        else:
            lines.append(
                "Goodness of fit: chi-square is {:.2f} on {} df, and p = {:.3g}.".format(*self._test)
            )
        return [*lines, *(Paragraph(f"Warning: {doubt}") for doubt in self._doubts)]
