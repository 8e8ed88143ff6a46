"""The methods of `JointTail` that simulate rows, years and consequences."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._interface.formula import given_levels
from betatail._interface.response import Response, make_response
from betatail._interface.sides import warn_of_common
from betatail._interface.source import Source

if TYPE_CHECKING:
    import pandas as pd

_MOST = 2**60


class Simulated:
    _compiled: _core.JointTail
    _source: Source
    _columns: tuple[Hashable, ...]
    _workers: int

    def sample(self, n: int, *, given: Any = None, rng: Rng = None) -> pd.DataFrame:
        """Independent rows of all the variables, in the data's units.

        Calm rows are those of the record. Extreme ones are new, and go beyond it at both ends.

        Parameters
        ----------
        n : int
        given : mapping, optional
            From names to levels that every row passes.
        rng : int or numpy.random.Generator, optional
            A seed gives the same rows on any number of threads. Without one, each call draws afresh.

        Examples
        --------
        >>> import betatail as bt
        >>> joint = bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1))
        >>> rows = joint.sample(1000, given={0: 1e5}, rng=1)
        >>> rows.shape, bool(rows[0].min() > 1e5)
        ((1000, 2), True)
        """
        size = min(checks.integer("n", n, minimum=0), _MOST)
        self._source.require_units(range(len(self._columns)))
        conditions = given_levels(self._source, given)
        warn_of_common(self, conditions)
        return self._frame(
            _core.sample_rows(self._compiled, size, conditions, checks.seed(rng), self._workers)
        )

    def event_set(self, years: int, *, rng: Rng = None) -> pd.DataFrame:
        """Simulated years of extreme episodes, with a row for each. The index is its year, from 0.

        A row holds each variable's most extreme value in the episode, on its side. Every episode in which
        some variable passes its one-year level is listed, and a year with none has no row. The values
        need not come at one time, so a function of a row overstates a consequence: use `response` for that.

        Examples
        --------
        >>> import betatail as bt
        >>> joint = bt.JointTail(bt.Logistic(0.5).sample(10_000, rng=1), per_year=365)
        >>> events = joint.event_set(10_000, rng=1)
        >>> passed = events[0] > joint.return_level(10).estimate[0]
        >>> round(10_000 / int(passed.sum()))
        10
        """
        return self._years(0, min(checks.integer("years", years, minimum=0), _MOST), checks.seed(rng))

    def response(self, of: Any, *, side: str = "upper", given: Any = None) -> Response:
        """A consequence of the variables, of which to ask chances, periods, levels and means.

        Parameters
        ----------
        of : a name, a mapping from names to weights, or a function
            A function gets a mapping from each name or position to an array, and returns an array. It is
            called a few times, on many rows, which go far beyond the record.
        side : {"upper", "lower"}
            Whether large or small values of the response are the extreme ones.
        given : mapping, optional
            From names to levels that are known to be passed.

        Examples
        --------
        >>> import betatail as bt
        >>> import numpy as np
        >>> joint = bt.JointTail(np.random.default_rng(1).normal(size=(10_000, 2)))
        >>> low, high = joint.response({0: 3, 1: 4}).return_level(p=1e-4).confidence_interval
        >>> low < 18.6 < high  # the true level
        True
        """
        return make_response(self, of, side, given)

    def _years(self, first: int, years: int, seed: int) -> pd.DataFrame:
        self._source.require_units(range(len(self._columns)))
        values, year = _core.event_set(self._compiled, first, years, seed, self._workers)
        return self._frame(values).set_axis(year).rename_axis("year")

    def _frame(self, values: FloatArray) -> pd.DataFrame:
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("simulated rows come as a pandas frame: pip install pandas") from None
        return pd.DataFrame(values, columns=list(self._columns), copy=False)
