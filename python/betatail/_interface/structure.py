"""The estimates of which variables go together: the variogram, its tree, and the angular measure."""

from __future__ import annotations

from collections.abc import Hashable
from weakref import WeakKeyDictionary

from betatail import _core
from betatail._base.checks import FloatArray
from betatail._base.warning import warn
from betatail._estimator.empirical import Empirical, compiled, is_pairwise, part_of, threads_of
from betatail._models import MaxLinear

# Outside the objects, so that neither their views nor their pickles carry it.
_variograms: WeakKeyDictionary[Empirical, FloatArray] = WeakKeyDictionary()


class Structure(Empirical):
    """Methods of `EmpiricalTail` that work on the ranks of whole rows."""

    def variogram(self) -> FloatArray:
        """The extremal variogram of Engelke and Volgushev (2022): small for pairs that are extreme together.

        It is the variance of the difference of two variables, on exponential margins, over the k most extreme
        rows of each variable in turn. It takes no smoothing and no correction: with no k given, it uses that
        of ``correction=None``. Under ``ties="spread"`` it takes average ranks, and with gaps the
        complete rows.

        Returns
        -------
        ndarray, shape (d, d)
            Always valid for `HuslerReiss`.

        Examples
        --------
        >>> import betatail as bt
        >>> data = bt.HuslerReiss([[0, 1], [1, 0]]).sample(100_000, rng=0)
        >>> variogram = bt.EmpiricalTail(data, k=1000).variogram()
        >>> bool(abs(variogram[0, 1] - 1) < 0.2)
        True
        """
        if self not in _variograms:
            _variograms[self] = _core.variogram(self._whole_rows("a variogram"), threads_of(self))
        return _variograms[self].copy()

    def tree(self) -> list[tuple[Hashable, Hashable, float]]:
        """The minimum spanning tree of `variogram`: the strongest links that join all of the variables.

        Returns
        -------
        list of (column, column, variogram)
            The d - 1 edges, lightest first.

        Examples
        --------
        >>> import betatail as bt
        >>> data = bt.BrownResnick([0, 3, 1], alpha=1, rho=4).sample(5000, rng=0)
        >>> [edge[:2] for edge in bt.EmpiricalTail(data, k=200).tree()]
        [(0, 2), (1, 2)]
        """
        edges = _core.spanning_tree(self.variogram())
        return [(self.columns[i], self.columns[j], weight) for i, j, weight in edges]

    def angular_measure(self) -> MaxLinear:
        """The angular measure of Einmahl and Segers (2009), whose stdf is convex and has exact margins.

        It rests on the k rows with the largest sum on Pareto margins. k and ties are as in `variogram`.

        Returns
        -------
        MaxLinear
            With a factor for each of those rows, the most extreme first. A column of its coefficients is the
            row's direction on the simplex, times d times its weight.

        Raises
        ------
        ValueError
            If no weights on those rows make the margins exact, as when k is below d.

        Examples
        --------
        >>> import betatail as bt
        >>> measure = bt.EmpiricalTail(bt.Logistic(0.5).sample(20_000, rng=1), k=500).angular_measure()
        >>> round(measure.stdf([1, 1]), 1)
        1.4
        """
        coefficients = _core.angular_measure(self._whole_rows("an angular measure"), threads_of(self))
        return MaxLinear(coefficients)._with_names(self._names)

    def _whole_rows(self, method: str) -> _core.Empirical:
        """With gaps, the estimator of the complete rows."""
        if not is_pairwise(self):
            return compiled(self)
        whole, rows = part_of(self, range(self.d))
        if len(rows) < 0.9 * self.n:
            warn(
                f"{method} needs a value of every variable, so it rests on {len(rows):,} of the {self.n:,} "
                "rows; to use more, select the variables that have few gaps",
                kind="gaps",
            )
        return compiled(whole)
