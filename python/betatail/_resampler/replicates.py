"""The replicates of a statistic, as work that can run here or in an executor."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from betatail import _core
from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.warning import naming, silenced
from betatail._estimator.empirical import Empirical, compiled, threads_of, view

Axes: TypeAlias = tuple[Any, ...]  # of pandas' indexes


def block_settings(block_length: object) -> dict[str, Any]:
    """The `block_length` argument as the core reads it, with the resampler that it implies."""
    if block_length is None:
        return {"block_length": 1, "resampler": "beta"}
    if isinstance(block_length, str):
        checks.choice("block_length, if it is not a number,", block_length, ("auto",))
        return {"block_length": None, "resampler": "multiplier"}
    length = min(checks.integer("block_length", block_length, minimum=1), 2**62)
    return {"block_length": length, "resampler": "multiplier" if length > 1 else "beta"}


def stdf_replicates(
    tail: Empirical, points: FloatArray, n_resamples: int, seed: int, block_length: object = None
) -> tuple[FloatArray, int]:
    """The q x B joint replicates of `stdf`, without intervals or warnings, and the block length used."""
    core, threads = compiled(tail), threads_of(tail)
    settings = {"n_resamples": n_resamples, "seed": seed, **block_settings(block_length)}
    scheme = _core.plan(core, settings, len(points), threads)
    with naming(tail.columns):
        job = _core.prepare(core, "stdf", points, scheme, threads)
        return job.run(0, n_resamples, threads, None).T, scheme.block_length


def returned_values(value: object) -> FloatArray:
    return checks.real_array("the value that statistic returns", value)


def axes_of(value: Any) -> Axes:
    """The labels of a Series or a frame, and nothing for other values."""
    return tuple(value.axes) if checks.is_instance(value, "pandas", "Series", "DataFrame") else ()


def _aligned(value: Any, axes: Axes, whom: str) -> Any:
    """In the sample's order: a function that sorts its Series gives another one for each replicate."""
    for axis, (own, wanted) in enumerate(zip(axes_of(value), axes, strict=False)):
        if own.equals(wanted) or len(own) != len(wanted):
            continue
        if not (own.is_unique and wanted.is_unique and wanted.isin(own).all()):
            raise ValueError(
                f"statistic must always return the labels {checks.show(list(wanted))}, got "
                f"{checks.show(list(own))} for {whom}; return a plain array if they are to be ignored"
            )
        value = value.take(own.get_indexer(wanted), axis=axis)
    return value


@dataclass(frozen=True)
class CallableWork:
    """A user's function on whole replicates."""

    estimator: Empirical
    statistic: Callable[[Any], Any]
    scheme: _core.Scheme
    shape: tuple[int, ...]
    axes: Axes  # of what it returned for the sample

    def run(
        self, first: int, count: int, workers: int, progress: Callable[[int], None] | None, /
    ) -> FloatArray:
        core, size = compiled(self.estimator), math.prod(self.shape)
        with silenced():  # what there is to say was said of the sample
            return _core.run_callable(
                core, self._function(workers), self.scheme, size, first, count, workers, progress
            )

    def expectations(
        self, estimate: FloatArray, settings: dict[str, Any], workers: int
    ) -> _core.Expectations:
        """How far the statistic moves under the other extrapolations, if the estimator is one."""
        with silenced():
            return _core.expect_callable(
                compiled(self.estimator), self._function(workers), estimate, settings
            )

    def _function(self, workers: int) -> Callable[[_core.Empirical, str], FloatArray]:
        def on(other: _core.Empirical, whom: str) -> FloatArray:
            returned = self.statistic(view(self.estimator, other, threads=workers))
            values = returned_values(_aligned(returned, self.axes, whom))
            if values.shape != self.shape:
                raise ValueError(
                    f"statistic must always return shape {self.shape}, got {values.shape} for {whom}"
                )
            return values.ravel()

        return on
