"""Ranges of replicates as tasks of a `concurrent.futures.Executor`."""

from __future__ import annotations

import concurrent.futures
import os
import pickle
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import suppress
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from betatail import _core
from betatail._base.checks import FloatArray

_TASKS_PER_SLOT = 4  # enough to even out the load and to lose little with a worker
_LEAST_REPLICATES = 8
_REMEDY = (
    "define statistic at the top level of a module that the workers can import, "
    "holding no lock or open file, or use a thread pool"
)


class Work(Protocol):
    def run(
        self, first: int, count: int, workers: int, progress: Callable[[int], None] | None, /
    ) -> FloatArray:
        """Replicates ``first`` to ``first + count - 1``, one a row."""


def _dask_client(executor: Executor) -> Any:
    client = getattr(executor, "_client", None)
    return client if isinstance(client, getattr(sys.modules.get("distributed"), "Client", ())) else None


def _slots(executor: Executor) -> int:
    """How many tasks run at once. Executors do not publish that, and a wrong guess costs only speed."""
    client = _dask_client(executor)
    known = getattr(executor, "_max_workers", None) if client is None else sum(client.nthreads().values())
    return known or os.cpu_count() or 1


def _pack(executor: Executor, work: Work) -> Work | bytes:
    """The work as bytes, if the executor is known to pickle its tasks.

    Left to the executor, the work is pickled again for each task, and a process that cannot unpickle it dies
    and takes the user's pool with it.
    """
    if isinstance(executor, concurrent.futures.ProcessPoolExecutor):
        dumps = pickle.dumps
    elif _dask_client(executor) is not None:
        dumps = sys.modules["cloudpickle"].dumps  # Dask's own pickler
    else:
        return work
    try:
        return dumps(work)
    except (pickle.PicklingError, AttributeError, TypeError, RuntimeError) as error:
        raise TypeError(f"statistic cannot be pickled for the executor ({error}); {_REMEDY}") from error


def _unpack(work: Work | bytes) -> Work:
    try:
        return pickle.loads(work) if isinstance(work, bytes) else work
    except (AttributeError, ImportError) as error:
        raise TypeError(f"statistic cannot be loaded by a worker ({error}); {_REMEDY}") from error


def _cancelled_by_dask() -> bool:
    """Dask marks a running task as cancelled, and leaves it to the task to stop."""
    distributed: Any = sys.modules.get("distributed")
    try:
        worker = distributed.get_worker()
        return bool(worker.state.tasks[worker.get_current_task()].state == "cancelled")
    except (AttributeError, KeyError, ValueError):  # this is no task of Dask's
        return False


class _StopSignal:
    """Reaches the tasks that `Future.cancel` cannot: those that have started, or are in a pool's queue.

    It is an empty file, which threads and processes on this machine see without any shared state. Its unique
    name also keeps Dask from taking the tasks of one run for those of another.
    """

    def __init__(self) -> None:
        self._path = f"betatail-stop-{uuid.uuid4().hex}"
        with suppress(OSError):  # nowhere to write
            self._path = os.path.join(tempfile.gettempdir(), self._path)

    def check(self, done: int) -> None:
        if os.path.exists(self._path) or _cancelled_by_dask():
            raise CancelledError

    def send(self, futures: Iterable[Future[FloatArray]]) -> None:
        with suppress(OSError):
            open(self._path, "xb").close()
        running = [future for future in futures if not future.cancel()]

        def clear(_: object = None) -> None:
            if all(future.done() for future in running):
                with suppress(OSError):
                    os.remove(self._path)

        for future in running:
            future.add_done_callback(clear)
        clear()


def _run_task(
    version: str, work: Work | bytes, first: int, count: int, workers: int, stop: _StopSignal
) -> FloatArray:
    if version != _core.version:
        raise RuntimeError(
            f"a worker has betatail {_core.version} and the caller {version}; install the same on all"
        )
    stop.check(0)
    return _unpack(work).run(first, count, workers, stop.check)


def run_on(
    executor: Executor, work: Work, shape: tuple[int, int], workers: int, progress: Callable[[int], None]
) -> FloatArray:
    """The array of `shape` that ``work.run`` gives in one piece, with `workers` threads in each task."""
    total, slots = shape[0], _slots(executor)
    tasks = max(min(slots, total), min(_TASKS_PER_SLOT * slots, total // _LEAST_REPLICATES))
    packed, stop = _pack(executor, work), _StopSignal()
    replicates = np.empty(shape)
    pending: dict[Future[FloatArray], slice] = {}
    done = 0
    try:
        for first, end in pairwise(total * task // tasks for task in range(tasks + 1)):
            future = executor.submit(_run_task, _core.version, packed, first, end - first, workers, stop)
            pending[future] = slice(first, end)
        while pending:
            progress(done)
            # The timeout lets Ctrl-C in where a wait cannot be interrupted.
            for future in wait(pending, timeout=0.1, return_when=FIRST_COMPLETED).done:
                rows = pending.pop(future)
                replicates[rows] = future.result()
                done += rows.stop - rows.start
    except BrokenExecutor:
        # A broken pool fails all its tasks itself; before Python 3.12 it hangs if one is cancelled meanwhile.
        raise
    except BaseException:
        stop.send(pending)
        raise
    progress(done)
    return replicates
