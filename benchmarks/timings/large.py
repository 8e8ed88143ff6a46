"""Threads, long tables and wide tables."""

from __future__ import annotations

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

import betatail as bt
from timings.measure import Task, compare, duration, extra_memory, heading, sample, seconds, three_points

ORDERS = ("shuffled", "sorted", "reversed", "100 distinct values", "10 distinct values")


def long_table(order: str) -> NDArray[np.float64]:
    data = np.random.default_rng(7).random((10_000_000, 2))
    if order.endswith("values"):
        return np.floor(int(order.split()[0]) * data)
    if order != "shuffled":
        data.sort(axis=0)
    return data[::-1].copy() if order == "reversed" else data


def first_value(data: NDArray[np.float64]) -> float:
    return float(bt.EmpiricalTail(data, 3000, workers=1).stdf([1, 1]))


def threads() -> None:
    heading("threads", "two", "one", "ratio (range)")

    def both(label: str, data: NDArray[np.float64], k: int, replicates: int) -> None:
        x = three_points(data.shape[1])

        def task(workers: int) -> Task:
            tail = bt.EmpiricalTail(data, k, workers=workers)
            if replicates:
                return Task(lambda: tail.bootstrap("stdf", x, n_resamples=replicates, rng=0))
            return Task(lambda: tail.stdf(x))

        compare(label, task(2), task(1), rounds=25)

    both("999 replicates, n = 100,000, d = 4, k = 1,000", sample(100_000, 4), 1000, 999)
    default = bt.EmpiricalTail(sample(10_000, 4))
    two, one = (
        Task(lambda workers=workers: default.bootstrap("chi", rng=0, workers=workers)) for workers in (2, 1)
    )
    compare("the default bootstrap of chi, n = 10,000, d = 4", two, one, rounds=9)
    # What the cores can give at best: the same work as two calls that share nothing.
    tail, x = bt.EmpiricalTail(sample(100_000, 4), 1000, workers=1), three_points(4)

    def half(seed: int) -> object:
        return tail.bootstrap("stdf", x, n_resamples=500, rng=seed)

    with ThreadPoolExecutor(2) as pool:
        together, in_turn = (Task(lambda run=run: list(run(half, (0, 1)))) for run in (pool.map, map))
        compare("the same, as two separate calls", together, in_turn, rounds=25)
    both("20 replicates, n = 1,000, d = 2, k = 50", sample(1000, 2), 50, 20)
    both("stdf at 3 points, n = 1,000, d = 2, k = 50", sample(1000, 2), 50, 0)


def long() -> None:
    heading("10 million x 2 to the first value, k = 3,000", "betatail", "np.argsort", "ratio (range)")
    for order in ORDERS:
        data = long_table(order)
        extra = extra_memory(
            f"from timings.large import *; data = long_table({order!r})", "first_value(data)"
        )
        compare(
            f"{order}; extra memory {extra / data.nbytes:.2f} x the data",
            Task(lambda data=data: first_value(data)),
            Task(lambda data=data: np.argsort(data, axis=0)),
            rounds=3,
        )


def wide() -> None:
    heading("500 variables, n = 5,000, k = 100, all cores", "time", "extra memory")
    data = sample(5000, 500)
    print(
        f"| from the data to chi | {duration(seconds(Task(lambda: bt.EmpiricalTail(data, 100).chi())))} | |"
    )
    start = time.perf_counter()
    extra = extra_memory("data = sample(5000, 500)", "bt.EmpiricalTail(data, 100).bootstrap('chi', rng=0)")
    elapsed = duration(time.perf_counter() - start)
    print(f"| 999 replicates, in a new process | {elapsed} | {extra / 1e9:.2f} GB |")
