"""Ratios of times, taken in alternation so that a noisy machine slows both sides alike."""

from __future__ import annotations

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import betatail as bt

ROUNDS = 5


class Task(NamedTuple):
    run: Callable[[], object]
    units: int = 1  # the points or replicates in one run


def process(*words: str) -> Task:
    """A new Python, with these arguments."""
    return Task(lambda: subprocess.run([sys.executable, *words], check=True, capture_output=True))


def sample(n: int, d: int) -> NDArray[np.float64]:
    """The paper's logistic model, row-major."""
    return np.ascontiguousarray(bt.Logistic(0.7, d).sample(n, rng=1))


def scattered(count: int, d: int) -> NDArray[np.float64]:
    return 1 - np.random.default_rng(2).random((count, d))


def three_points(d: int) -> NDArray[np.float64]:
    """They reach 1 in every coordinate, which is the dearest case within the cube."""
    return np.array([np.ones(d), np.resize([0.5, 1], d), np.resize([1, 0.5], d)])


def seconds(task: Task) -> float:
    """For one unit, over at least 0.1 s."""
    start, runs = time.perf_counter(), 0
    while (elapsed := time.perf_counter() - start) < 0.1 or runs == 0:
        task.run()
        runs += 1
    return elapsed / (runs * task.units)


def duration(value: float) -> str:
    scale, unit = next(
        ((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")) if value >= s), (1e-9, "ns")
    )
    return f"{_rounded(value / scale)} {unit}"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.10g}"


def heading(*titles: str) -> None:
    print(f"\n| {' | '.join(titles)} |\n|{' --- |' * len(titles)}", flush=True)


def compare(label: str, ours: Task, theirs: Task, rounds: int = ROUNDS) -> None:
    """Prints both median times, and the median of theirs over ours with its range."""
    pairs = [(seconds(ours), seconds(theirs)) for _ in range(rounds)]
    _print_row(label, pairs, [other / own for own, other in pairs])


def cost(label: str, ours: Task, theirs: Task, rounds: int = ROUNDS) -> None:
    """Like `compare`, with ours over theirs."""
    pairs = [(seconds(ours), seconds(theirs)) for _ in range(rounds)]
    _print_row(label, pairs, [own / other for own, other in pairs])


def _print_row(label: str, pairs: list[tuple[float, float]], ratios: list[float]) -> None:
    own, other = (duration(statistics.median(times)) for times in zip(*pairs, strict=True))
    print(f"| {label} | {own} | {other} | {with_range(ratios)} |", flush=True)


def with_range(ratios: list[float]) -> str:
    return f"{_rounded(statistics.median(ratios))} ({_rounded(min(ratios))} to {_rounded(max(ratios))})"


def resident_bytes(field: str) -> int:
    """Linux's count for this process: "VmRSS" now, or "VmHWM" at its peak."""
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(field))
    return 1024 * int(line.split()[1])


def extra_memory(setup: str, statement: str) -> int:
    """The most bytes that `statement` adds, in a new process, where no freed memory can hide them."""
    program = (
        "import warnings; warnings.simplefilter('ignore')\n"
        f"from timings.measure import *\n{setup}\n"
        "Path('/proc/self/clear_refs').write_text('5')\n"  # resets the peak
        f"before = resident_bytes('VmRSS')\n{statement}\nprint(resident_bytes('VmHWM') - before)"
    )
    return int(subprocess.check_output([sys.executable, "-c", program], cwd=Path(__file__).parents[1]))
