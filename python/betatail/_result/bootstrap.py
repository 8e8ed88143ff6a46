"""The steps of a bootstrap: check the options, draw the replicates here or elsewhere, and summarise them."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._base.warning import silenced
from betatail._estimator.empirical import NO_POINTS, Empirical, core_workers
from betatail._resampler.executor import Work, run_on
from betatail._resampler.progress import Progress
from betatail._result.bootstrap_result import BootstrapResult


class Named(NamedTuple):
    """A statistic that the core computes without Python."""

    name: str
    core_name: str
    points: FloatArray | None
    shape: tuple[int, ...]


def bootstrap_settings(
    n_resamples: object,
    resampler: object,
    block_length: object,
    confidence_level: object,
    method: object,
    rng: Rng,
) -> dict[str, Any]:
    """The options as the core reads them. It checks their ranges."""
    count = checks.integer("n_resamples", n_resamples, minimum=2)
    checks.require_memory(f"n_resamples = {checks.show(count)}", 8 * count)
    length: int | None = 1
    if isinstance(block_length, str):
        checks.choice("block_length, if it is not a number,", block_length, ("auto",))
        length = None
    elif block_length is not None:
        length = min(checks.integer("block_length", block_length, minimum=1), 2**62)
    return {
        "n_resamples": count,
        "resampler": checks.choice("resampler", resampler, ("beta", "multiplier")),
        "block_length": length,
        "confidence_level": checks.real("confidence_level", confidence_level),
        "method": checks.choice("method", method, ("bias-aware", "percentile", "basic", "normal")),
        "seed": checks.seed(rng),
    }


def refuse_points(statistic: str, x: object) -> None:
    if x is not None:
        raise ValueError(f"{statistic} takes no points, got x={checks.show(x)}; leave x out")


def _call(
    statistic: Callable[[Any], Any], estimator: Empirical, whom: str, shape: tuple[int, ...] | None = None
) -> FloatArray:
    values = checks.real_array("the value that statistic returns", statistic(estimator))
    if not np.isfinite(values).all():
        raise ValueError(
            f"statistic must return finite values, got {checks.show(values.tolist())} for {whom}"
        )
    if shape is not None and values.shape != shape:
        raise ValueError(f"statistic must always return shape {shape}, got {values.shape} for {whom}")
    return values


def _allowances(
    statistic: Callable[[Any], Any], estimator: Empirical, estimate: FloatArray
) -> _core.Expectations:
    """How far the statistic moves under the other extrapolations, if the estimator is one."""
    expected = _core.Expectations(estimate.size)
    whom = "another extrapolation of the sample"
    with silenced():
        for rival in _core.rivals(estimator._core):
            values = _call(statistic, estimator._view(rival), whom, estimate.shape)
            expected.allow((estimate - values).ravel())
    return expected


@dataclass(frozen=True)
class _CallableWork:
    """A user's function on whole replicates."""

    estimator: Empirical
    statistic: Callable[[Any], Any]
    scheme: _core.Scheme
    shape: tuple[int, ...]

    def run(
        self, first: int, count: int, workers: int, progress: Callable[[int], None] | None, /
    ) -> FloatArray:
        replicator = _core.Replicator(self.estimator._core, self.scheme, workers)
        replicates = np.empty((count, math.prod(self.shape)))
        with silenced():  # what there is to say was said of the sample
            for b in range(count):
                replicate = self.estimator._view(replicator.draw(first + b), _workers=workers)
                values = _call(self.statistic, replicate, f"replicate {first + b}", self.shape)
                replicates[b] = values.ravel()
                if progress is not None:
                    progress(b + 1)
        return replicates


def bootstrap(
    estimator: Empirical,
    statistic: Named | Callable[[Any], Any],
    settings: dict[str, Any],
    subject: str,
    workers: int | None,
    progress: bool | None,
    executor: Executor | None,
) -> BootstrapResult:
    """`subject` describes the estimator in the printed result."""
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, got {checks.show(executor)}; "
            "for Dask, pass client.get_executor()"
        )
    threads = estimator._workers if workers is None else core_workers(workers)
    count = settings["n_resamples"]
    bar = Progress(progress, count)

    work: Work
    if isinstance(statistic, Named):
        name, shape = statistic.name, statistic.shape
        points = None if statistic.points is None else statistic.points.copy()
        core_points = NO_POINTS if points is None else points
        scheme = _core.plan(estimator._core, settings, math.prod(shape), threads)
        estimate = estimator._core.evaluate(statistic.core_name, core_points, threads)
        work, expected = _core.prepare(estimator._core, statistic.core_name, core_points, scheme, threads)
    else:
        if getattr(statistic, "__self__", None) is estimator:
            raise TypeError(
                f"statistic is this estimator's own method {statistic.__name__}, which no replicate would "
                f"change; pass the name {statistic.__name__!r}, or a function of the replicate"
            )
        values = _call(statistic, estimator, "the sample")
        name, shape, points, expected = "statistic", values.shape, None, None
        estimate = values.flatten()
        scheme = _core.plan(estimator._core, settings, estimate.size, threads)
        work = _CallableWork(estimator, statistic, scheme, shape)
        if settings["method"] == "bias-aware":
            expected = _allowances(statistic, estimator, estimate.reshape(shape))

    with bar:
        if executor is None:
            replicates = work.run(0, count, threads, bar)
        else:  # the executor fills the cores, so each task keeps to one unless told otherwise
            replicates = run_on(
                executor, work, (count, estimate.size), 1 if workers is None else threads, bar
            )
    error, low, high, band_low, band_high = _core.summarise(
        estimate, replicates.T, expected, settings, threads
    )

    blocks = f" in blocks of {scheme.block_length}" if scheme.block_length > 1 else ""
    result = object.__new__(BootstrapResult)
    result._set(
        confidence_level=settings["confidence_level"],
        block_length=scheme.block_length,
        _statistic=name,
        _description=(
            f"{subject}\n{100 * settings['confidence_level']:.12g}% {settings['method']} intervals "
            f"from {count} {settings['resampler']} resamples{blocks}"
        ),
        _columns=estimator.columns,
        _points=points,
        _shape=shape,
        _replicates=replicates,
        _estimate=estimate,
        _standard_error=error,
        _low=low,
        _high=high,
        _band_low=band_low,
        _band_high=band_high,
    )
    return result
