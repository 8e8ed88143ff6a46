"""Ranges of replicates as tasks of a `concurrent.futures.Executor`."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from betatail import _core
from betatail._checks import FloatArray

_TASKS_PER_SLOT = 4  # enough to even out the load and to lose little with a worker
_LEAST_REPLICATES = 8


class Work(Protocol):
    def run(
        self, first: int, count: int, workers: int, progress: Callable[[int], None] | None, /
    ) -> FloatArray:
        """Replicates ``first`` to ``first + count - 1``, one a row."""


def _slots(executor: Any) -> int:
    """How many tasks run at once. Executors do not publish that, and a wrong guess costs only speed."""
    if hasattr(executor, "_max_workers"):
        return int(executor._max_workers or 1)
    if hasattr(getattr(executor, "_client", None), "nthreads"):  # Dask
        return max(1, sum(executor._client.nthreads().values()))
    return os.cpu_count() or 1


def _run_task(version: str, work: Work, first: int, count: int, workers: int) -> FloatArray:
    if version != _core.version:
        raise RuntimeError(
            f"a worker has betatail {_core.version} and the caller {version}; install the same on all"
        )
    return work.run(first, count, workers, None)


def run_on(
    executor: Executor, work: Work, shape: tuple[int, int], workers: int, progress: Callable[[int], None]
) -> FloatArray:
    """The array of `shape` that ``work.run`` gives in one piece, with `workers` threads in each task."""
    total = shape[0]
    tasks = max(1, min(_TASKS_PER_SLOT * _slots(executor), total // _LEAST_REPLICATES))
    replicates = np.empty(shape)
    pending: dict[Future[FloatArray], slice] = {}
    done = 0
    try:
        for first, end in pairwise(total * task // tasks for task in range(tasks + 1)):
            pending[executor.submit(_run_task, _core.version, work, first, end - first, workers)] = slice(
                first, end
            )
        while pending:
            progress(done)
            # The timeout lets Ctrl-C in where a wait cannot be interrupted.
            for future in wait(pending, timeout=0.1, return_when=FIRST_COMPLETED).done:
                rows = pending.pop(future)
                replicates[rows] = future.result()
                done += rows.stop - rows.start
    finally:
        for future in pending:
            future.cancel()
    progress(done)
    return replicates
