"""The estimator of tail dependence."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._base.frozen import public
from betatail._base.values import remedies
from betatail._base.warning import warn_of, worded
from betatail._estimator.correction import Correction, correction_settings
from betatail._estimator.empirical import Empirical, core_workers, is_pairwise, sides_of, view
from betatail._estimator.vocabulary import TailDependence, simplex_points
from betatail._interface.structure import Structure
from betatail._result.bootstrap import Named, bootstrap, bootstrap_settings, refuse_points
from betatail._result.bootstrap_result import BootstrapResult
from betatail._result.diagnostics import Diagnostics, diagnose
from betatail._result.doubts import doubts, review
from betatail._tables.columns import rank_settings
from betatail._tables.dates import undated_table
from betatail._tables.labels import is_default, parse_sides, positions_of

_STATISTICS = ("stdf", "tail_copula", "pickands", "extremal_coefficient", "chi")


@public
class EmpiricalTail(Structure, Empirical, TailDependence):
    """How the extremes of several variables go together, estimated from their ranks.

    Parameters
    ----------
    data : array_like, data frame or xarray object, shape (n, d)
        A row for each observation, and a column for each of at least two variables. It is copied.
        One column of dates is no variable, and puts the rows in order.
    k : float, optional
        How many observations of each variable count as extreme: any real in (0, n]. Without it, the
        library picks k and the correction. Under "extrapolate", thresholds run from about 3 k rows down
        to a few, and the data decide which count; otherwise points are held to ``x <= n / k``.
    side : {"upper", "lower"}, or one for each column, or a mapping
        Whether large or small values are the extreme ones. A name left out of a mapping is "upper".
    smoothing : {"beta", "none"}
        The empirical beta estimator, or the classical step function.
    offset : {0, 0.5, 1}
        For ``smoothing="none"``: a row is extreme if its rank exceeds ``n + offset - k * x``.
        Corrections ignore it.
    correction : {"auto", None, "beirlant", "fougeres", "fougeres-ratio", "extrapolate"} or Correction
        Against the bias of a finite threshold. With k given, "auto" is none.
    ties : {"spread", "average", "min", "max", "ordinal", "random", "raise"}
        "spread" is the exact mean over random tie-breaks, and keeps the margins exact. The others rank as
        `ranks` does, on the data as given, whichever the side.
    nan_policy : {"raise", "omit", "pairwise"}
        "omit" drops each row that has a NaN, an NA or a masked entry. "pairwise" takes each value from the
        rows that are complete in the variables that it involves, with the same share k / n of them extreme.
    rng : int or numpy.random.Generator, optional
        For ``ties="random"``.
    workers : int, optional
        The number of threads: by default OpenMP's setting, and -1 for all cores. It changes no result.

    Examples
    --------
    >>> import betatail as bt
    >>> data = bt.Logistic(0.5).sample(20_000, rng=1)
    >>> tail = bt.EmpiricalTail(data, k=500)
    >>> round(tail.stdf([1, 1]), 1)  # the true value is the square root of 2
    1.4
    >>> tail.stdf([0.3, 0])
    0.3
    """

    _correction: Correction | None

    def __init__(
        self,
        data: Any,
        k: float | None = None,
        *,
        side: str | Sequence[str] | Mapping[Any, str] = "upper",
        smoothing: str = "beta",
        offset: float = 0.5,
        correction: str | Correction | None = "auto",
        ties: str = "spread",
        nan_policy: str = "raise",
        rng: Rng = None,
        workers: int | None = None,
    ) -> None:
        settings = {
            "smoothing": checks.choice("smoothing", smoothing, ("beta", "none")),
            "offset": checks.real("offset", offset),
            **correction_settings(correction),
            **rank_settings(ties, nan_policy, rng, pairwise=True),
        }
        k = None if k is None else checks.real("k", k)
        threads = core_workers(workers)
        table = undated_table(data)
        names = None if is_default(table.names or ()) else table.names
        settings["sides"] = parse_sides(side, names, len(table.columns))
        self._adopt(
            _core.Empirical.tail(table.columns, k, settings, threads),
            _columns=table.names or tuple(range(len(table.columns))),
            _workers=threads,
            _correction=correction if isinstance(correction, Correction) else None,
        )
        if k is None:
            warn_of(doubts(self))
        else:
            warn_of(worded(self._core.about_data, self.columns, remedies(self.columns)))

    @property
    def k(self) -> float:
        """How many observations of each variable count as extreme, as given or as picked."""
        return float(self._settings["k"])

    @property
    def side(self) -> Any:
        """Which tail is described: "upper" or "lower", or a tuple of them where the variables differ."""
        return self._settings.get("sides", self._settings["side"])

    @property
    def correction(self) -> str | Correction | None:
        """The bias correction, as given or as picked. It is never "auto"."""
        name = self._settings["correction"]
        return self._correction or (None if name == "none" else str(name))

    def with_k(self, k: float) -> EmpiricalTail:
        """A view on the same data with another k.

        It keeps a correction that was asked for by name, and drops one that the library picked.
        """
        return view(self, self._core.with_k(checks.real("k", k)))

    def select(self, columns: Iterable[Hashable]) -> EmpiricalTail:
        """A view on some of the variables, with the same rows, sides, k and correction.

        Parameters
        ----------
        columns : sequence
            At least two names or positions. Where the names are integers, integers are names.
        """
        if isinstance(columns, str | bytes | set | frozenset) or not isinstance(columns, Iterable):
            raise TypeError(f"columns must be a list of names or positions, got {checks.show(columns)}")
        positions = positions_of(columns, self._names, self.d)
        names = (
            tuple(range(len(positions)))
            if self._names is None
            else tuple(self._columns[j] for j in positions)
        )
        return view(self, self._core.select(positions), columns=names)

    def bootstrap(
        self,
        statistic: str | Callable[[EmpiricalTail], ArrayLike],
        x: ArrayLike | None = None,
        *,
        n_resamples: int = 999,
        resampler: str | None = None,
        block_length: int | str | None = None,
        confidence_level: float = 0.95,
        method: str = "bias-aware",
        rng: Rng = None,
        workers: int | None = None,
        progress: bool | None = None,
        executor: Executor | None = None,
    ) -> BootstrapResult:
        """A statistic with its standard error, confidence interval and simultaneous band.

        Parameters
        ----------
        statistic : {"stdf", "tail_copula", "pickands", "extremal_coefficient", "chi"} or callable
            A name is fastest: only the tail is resampled. A callable takes each replicate's estimator,
            may ask it anything, and returns a number or an array.
        x : array_like, shape (..., d)
            The points, for the first three names.
        n_resamples : int
        resampler : {"beta", "multiplier"}, optional
            Sampling from the empirical beta copula, or the direct multiplier bootstrap, which blocks imply.
        block_length : int or "auto", optional
            For a time series: how many consecutive rows are kept or dropped together.
        confidence_level : float
        method : {"bias-aware", "percentile", "basic", "normal"}
            "bias-aware" widens the normal interval by an estimate of the bias, and cuts it to the range of
            a named statistic. The others are as in `scipy.stats.bootstrap`, and can miss badly here.
        rng : int or numpy.random.Generator, optional
            An integer gives the same bits for any `workers` and `executor`, and in C++, C and R.
        workers : int, optional
            The number of threads: by default the estimator's, or one in each task of an executor.
        progress : bool, optional
            By default, a run of over a second shows a bar on a terminal or in a notebook.
        executor : concurrent.futures.Executor, optional
            Computes the replicates, such as a process pool or Dask's ``client.get_executor()``.

        Returns
        -------
        BootstrapResult

        Warns
        -----
        BetatailWarning
            If extremes are too few, dependence still changes in the far tail, extremes cluster in time beyond
            what the resampler allows for, or smoothing is biased by very strong dependence.

        Examples
        --------
        >>> import betatail as bt
        >>> tail = bt.EmpiricalTail(bt.Logistic(0.5).sample(5000, rng=1), k=100)
        >>> result = tail.bootstrap("stdf", [[1, 1], [0.5, 1]], rng=0)
        >>> result.bootstrap_distribution.shape
        (2, 999)
        >>> bool((result.confidence_interval.low < result.estimate).all())
        True
        """
        settings = bootstrap_settings(n_resamples, resampler, block_length, confidence_level, method, rng)
        if callable(statistic):
            refuse_points("a callable statistic", x)
        asked = statistic if callable(statistic) else self._named(statistic, x)
        review(self, workers)  # first, so that one pass over the data ranks deep enough for both
        result = bootstrap(self, asked, settings, self._describe(), workers, progress, executor)
        warn_of(doubts(self, result.block_length))
        return result

    def diagnostics(self, *, confidence_level: float = 0.95) -> Diagnostics:
        """Whether dependence lasts into the far tail, extremes cluster in time, or ties and k matter.

        Parameters
        ----------
        confidence_level : float
            Of the intervals for eta and chi-bar.

        Returns
        -------
        Diagnostics
            Print it. It lists the warnings, and issues none.

        Examples
        --------
        >>> import betatail as bt
        >>> checks = bt.EmpiricalTail(bt.Logistic(0.5).sample(5000, rng=1)).diagnostics()
        >>> bool(checks.eta[0, 1] > 0.9), checks.warnings
        (True, ())
        """
        return diagnose(self, self._describe(), confidence_level)

    def __repr__(self) -> str:
        return f"<EmpiricalTail: {self._describe()}, columns {checks.show(self._columns)}>"

    def _describe(self) -> str:
        smoothing = "beta smoothing" if self.smoothing == "beta" else f"offset {self._settings['offset']:g}"
        correction = "" if self.correction is None else f", correction {self.correction}"
        side = "mixed" if len(set(sides_of(self))) > 1 else self.side
        gaps = " with gaps, pairwise" * is_pairwise(self)
        return f"{side} tail, n = {self.n}{gaps}, k = {self.k:g}, {smoothing}{correction}"

    def _named(self, statistic: object, x: object) -> Named:
        name = checks.choice("statistic", statistic, _STATISTICS)
        if name in ("chi", "extremal_coefficient"):
            refuse_points(name, x)
            return Named(name, name, None, (self.d, self.d) if name == "chi" else ())
        if x is None:
            raise ValueError(
                f"{name} needs points, got x=None; pass x with {self.d} coordinates on its last axis"
            )
        if name == "pickands":
            return Named(name, "stdf", *simplex_points(x, self.d, self._names))
        return Named(name, name, *self._points(x))

    def _stdf(self, points: FloatArray) -> FloatArray:
        return self._evaluate("stdf", points)

    def _tail_copula(self, points: FloatArray) -> FloatArray:
        return self._evaluate("tail_copula", points)

    def _chi(self) -> FloatArray:
        return self._evaluate("chi").reshape(self.d, self.d)
