"""What an executor adds to the time of a bootstrap, and the size from which a cluster pays.

It compares a local run with a process pool and a Dask cluster on this machine, each with a worker for a core.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import statistics
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

import numpy as np
from tqdm import tqdm

import betatail as bt

if TYPE_CHECKING:
    from distributed import Client

N, D = 100_000, 5
SIZES = ((100, 100, 15), (1000, 1000, 5), (10_000, 1000, 3))  # k, replicates, repetitions
GROWTH = 4  # the cluster in question has this many times the cores of the local run


@contextmanager
def local_dask(workers: int) -> Iterator[Client]:
    """Worker processes that listen on 127.0.0.1 alone, with no dashboard."""
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address=None,
            # Even without a dashboard, the scheduler serves HTTP, by default on all interfaces.
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def timed(
    tail: bt.EmpiricalTail, replicates: int, cores: int, executor: Executor | None
) -> tuple[float, bytes]:
    start = time.perf_counter()
    workers = cores if executor is None else None
    result = tail.bootstrap(
        "stdf", np.ones(D), n_resamples=replicates, rng=0, workers=workers, progress=False, executor=executor
    )
    return time.perf_counter() - start, result.bootstrap_distribution.tobytes()


def measure(cores: int) -> dict[str, list[float]]:
    """For each way to run: the seconds to start it and warm it up, then the median seconds at each size."""
    tail = bt.EmpiricalTail(bt.Logistic(0.5, d=D).sample(N, rng=0), k=1000)
    spawn = multiprocessing.get_context("spawn")
    executors: dict[str, Executor | None] = {}
    seconds = {}
    with ExitStack() as stack:
        for name, start in {
            "local threads": lambda: None,
            "process pool": lambda: stack.enter_context(ProcessPoolExecutor(cores, spawn)),
            "Dask": lambda: stack.enter_context(local_dask(cores)).get_executor(),
        }.items():
            before = time.perf_counter()
            executors[name] = start()
            timed(tail, 100 * cores, cores, executors[name])
            seconds[name] = [time.perf_counter() - before]
        for k, replicates, repetitions in tqdm(SIZES, unit=" sizes", leave=False):
            runs = [
                [timed(tail.with_k(k), replicates, cores, executor) for executor in executors.values()]
                for _ in range(repetitions)
            ]
            if len({bits for run in runs for _, bits in run}) != 1:
                raise SystemExit(f"The replicates differ among the executors at k = {k}.")
            for name, repeated in zip(executors, zip(*runs, strict=True), strict=True):
                seconds[name].append(statistics.median(taken for taken, _ in repeated))
    return seconds


def break_even(local: list[float], remote: list[float]) -> tuple[float, float, float]:
    """The overhead of a call, and the local time from which the larger cluster wins, warm and cold.

    A run that takes t locally takes overhead + slope * t on the executor, by the smallest and largest sizes.
    """
    slope = (remote[-1] - remote[1]) / (local[-1] - local[1])
    overhead = max(remote[1] - slope * local[1], 0)
    # More workers get more tasks, and the caller pays for each.
    cost, saved_share = GROWTH * overhead, 1 - slope / GROWTH
    if saved_share <= 0:
        return overhead, np.inf, np.inf
    return overhead, cost / saved_share, (cost + remote[0]) / saved_share


def report(seconds: dict[str, list[float]], cores: int) -> str:
    local = seconds["local threads"]
    work_per_second = SIZES[-1][0] * SIZES[-1][1] * D / local[-1]
    columns = []
    for times in seconds.values():
        overhead, running, cold = break_even(local, times)
        derived = [f"{time:.3f} s" for time in (overhead, running, cold)] + [
            f"{running * work_per_second:.0e}"
        ]
        columns.append([f"{time:.3f} s" for time in times] + (["-"] * 4 if times is local else derived))
    labels = [
        "start and first call",
        *(f"k = {k:,}, {replicates:,} replicates" for k, replicates, _ in SIZES),
        "overhead of a call",
        f"{GROWTH} times the cores pay from a local run of",
        "the same, counting the start",
        "the first of these as k × d × replicates",
    ]
    rows = [
        [f"{cores} cores, n = {N:,}, d = {D}", *seconds],
        ["---"] * 4,
        *zip(labels, *columns, strict=True),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    warnings.simplefilter("ignore", bt.BetatailWarning)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    print(report(measure(cores), cores))


if __name__ == "__main__":
    main()
