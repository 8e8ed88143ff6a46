"""The steps of a bootstrap: check the options, draw the replicates here or elsewhere, and summarise them."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from typing import Any, NamedTuple

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._base.warning import naming
from betatail._estimator.empirical import NO_POINTS, Empirical, compiled, threads_of
from betatail._resampler.executor import Work, run_on
from betatail._resampler.progress import Progress
from betatail._resampler.replicates import CallableWork, axes_of, block_settings, returned_values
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
    scheme = block_settings(block_length)
    if resampler is not None:
        scheme["resampler"] = checks.choice("resampler", resampler, ("beta", "multiplier"))
    return {
        "n_resamples": count,
        **scheme,
        "confidence_level": checks.real("confidence_level", confidence_level),
        "method": checks.choice("method", method, ("bias-aware", "percentile", "basic", "normal")),
        "seed": checks.seed(rng),
    }


def refuse_points(statistic: str, x: object) -> None:
    if x is not None:
        raise ValueError(f"{statistic} takes no points, got x={checks.show(x)}; leave x out")


def _levels(axis: Any) -> tuple[tuple[Hashable, tuple[Hashable, ...]], ...]:
    """The name and the labels of each level of a pandas index, as plain values."""
    return tuple((name, tuple(axis.get_level_values(level))) for level, name in enumerate(axis.names))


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
    core, threads = compiled(estimator), threads_of(estimator, workers)
    count = settings["n_resamples"]
    bar = Progress(progress, count)

    work: Work
    axes: tuple[Any, ...] = ()
    if isinstance(statistic, Named):
        name, shape = statistic.name, statistic.shape
        points = None if statistic.points is None else statistic.points.copy()
        core_points = NO_POINTS if points is None else points
        scheme = _core.plan(core, settings, math.prod(shape), threads)
        with naming(estimator.columns):
            estimate = core.evaluate(statistic.core_name, core_points, threads)
        work = _core.prepare(core, statistic.core_name, core_points, scheme, threads)
        expected = _core.expect_named(core, statistic.core_name, core_points, estimate, settings, threads)
    else:
        if getattr(statistic, "__self__", None) is estimator:
            raise TypeError(
                f"statistic is this estimator's own method {statistic.__name__}, which no replicate would "
                f"change; pass the name {statistic.__name__!r}, or a function of the replicate"
            )
        returned = statistic(estimator)
        values, axes = returned_values(returned), axes_of(returned)
        name, shape, points = "statistic", values.shape, None
        estimate = _core.call_on_sample(core, lambda *_: values.ravel())
        scheme = _core.plan(core, settings, estimate.size, threads)
        work = CallableWork(estimator, statistic, scheme, shape, axes)
        expected = work.expectations(estimate, settings, threads)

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
        _axes=tuple(_levels(axis) for axis in axes),
        _points=points,
        _shape=shape,
        _replicates=replicates,
        _estimate=estimate,
        _standard_error=error,
        _low=low,
        _high=high,
        _band_low=band_low,
        _band_high=band_high,
        _workers=threads,
    )
    return result
