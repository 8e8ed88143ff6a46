"""Intervals for chi and the extremal coefficient from one set of replicates, which are not kept."""

from __future__ import annotations

from typing import Any, NamedTuple

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.warning import naming, warn_of
from betatail._estimator.empirical import Empirical, compiled, threads_of
from betatail._resampler.progress import Progress
from betatail._result.bootstrap import bootstrap_settings
from betatail._result.bootstrap_result import BootstrapResult, Interval
from betatail._result.doubts import doubts, review


class Brief(NamedTuple):
    """What a `BootstrapResult` says that needs no replicates."""

    estimate: Any
    standard_error: Any
    confidence_interval: Interval
    confidence_level: float
    block_length: int


Result = BootstrapResult | Brief


def overview(
    tail: Empirical,
    *,
    n_resamples: int,
    resampler: str | None,
    block_length: int | str | None,
    confidence_level: float,
    rng: int,
) -> tuple[Brief, Brief | None]:
    """As `bootstrap` gives them. The second is None where it would need replicates of its own."""
    settings = bootstrap_settings(n_resamples, resampler, block_length, confidence_level, "bias-aware", rng)
    review(tail)  # first, so that one pass over the data ranks deep enough for both
    with naming(tail.columns), Progress(None, n_resamples) as bar:
        chi, extremal, length = _core.overview(compiled(tail), settings, threads_of(tail, None), bar)
    warn_of(doubts(tail, length))

    def brief(values: tuple[FloatArray, ...], *shape: int) -> Brief:
        estimate, error, low, high = (checks.shaped(value, shape) for value in values)
        return Brief(estimate, error, Interval(low, high), confidence_level, length)

    return brief(chi, tail.d, tail.d), None if extremal is None else brief(extremal)
