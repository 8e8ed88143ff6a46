"""The empirical copulas."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._base.frozen import public
from betatail._base.warning import warn_of, worded
from betatail._estimator.empirical import Empirical, core_workers
from betatail._estimator.vocabulary import named_points
from betatail._result.bootstrap import Named, bootstrap, bootstrap_settings
from betatail._result.bootstrap_result import BootstrapResult
from betatail._tables.columns import rank_settings
from betatail._tables.dates import undated_table


@public
class EmpiricalCopula(Empirical):
    """The dependence of several variables over their whole range, estimated from their ranks.

    Parameters
    ----------
    data : array_like or DataFrame, shape (n, d)
    smoothing : {"beta", "checkerboard", "none"}
        The first two are true copulas. "none" is the step function on the ranks over n.
    ties, nan_policy, rng, workers
        As for `EmpiricalTail`.

    Examples
    --------
    >>> import betatail as bt
    >>> copula = bt.EmpiricalCopula([[1, 10], [2, 20]])
    >>> copula.cdf([0.5, 0.5])
    0.3125
    >>> copula.sample(1000, rng=0).shape
    (1000, 2)
    """

    def __init__(
        self,
        data: Any,
        *,
        smoothing: str = "beta",
        ties: str = "spread",
        nan_policy: str = "raise",
        rng: Rng = None,
        workers: int | None = None,
    ) -> None:
        settings = {
            "smoothing": checks.choice("smoothing", smoothing, ("beta", "checkerboard", "none")),
            **rank_settings(ties, nan_policy, rng),
        }
        threads = core_workers(workers)
        table = undated_table(data)
        self._adopt(
            _core.Empirical.copula(table.columns, settings, threads),
            _columns=table.names or tuple(range(len(table.columns))),
            _workers=threads,
        )
        warn_of(worded(_core.value_doubts(table.columns, threads), self.columns))

    def cdf(self, u: ArrayLike) -> Any:
        """The distribution function at points of shape (..., d) in [0, 1]: a float, or shape (...)."""
        points, shape = named_points("u", u, self._names, self.d)
        return checks.shaped(self._evaluate("tail_copula", points), shape)

    def pdf(self, u: ArrayLike) -> Any:
        """The density, at points as for `cdf`. The checkerboard's cells include their upper edges."""
        points, shape = named_points("u", u, self._names, self.d)
        return checks.shaped(self._core.density(points, False, self._workers), shape)

    def logpdf(self, u: ArrayLike) -> Any:
        """The logarithm of the density: finite wherever that is positive, even where `pdf` underflows."""
        points, shape = named_points("u", u, self._names, self.d)
        return checks.shaped(self._core.density(points, True, self._workers), shape)

    def sample(self, size: int, *, rng: Rng = None) -> FloatArray:
        """Independent draws from the copula, of shape (size, d)."""
        size = checks.integer("size", size, minimum=0)
        checks.require_memory(f"size = {checks.show(size)}", 8 * size * self.d)
        return self._core.sample(size, checks.seed(rng), self._workers)

    def bootstrap(
        self,
        statistic: str | Callable[[EmpiricalCopula], ArrayLike],
        u: ArrayLike | None = None,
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
        """Intervals for "cdf" at the points `u`, or for a callable that takes each replicate's copula.

        The other arguments are those of `EmpiricalTail.bootstrap`.
        """
        settings = bootstrap_settings(n_resamples, resampler, block_length, confidence_level, method, rng)
        if callable(statistic):
            if u is not None:
                raise ValueError(f"a callable statistic takes no points, got u={checks.show(u)}; leave u out")
            return bootstrap(self, statistic, settings, self._describe(), workers, progress, executor)
        checks.choice("statistic", statistic, ("cdf",))
        if u is None:
            raise ValueError(
                f"cdf needs points, got u=None; pass u with {self.d} coordinates on its last axis"
            )
        named = Named("cdf", "tail_copula", *named_points("u", u, self._names, self.d))
        return bootstrap(self, named, settings, self._describe(), workers, progress, executor)

    def __repr__(self) -> str:
        return f"<EmpiricalCopula: {self._describe()}, columns {checks.show(self._columns)}>"

    def _describe(self) -> str:
        return f"n = {self.n}, smoothing {self.smoothing}"
