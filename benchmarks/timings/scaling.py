"""How time and memory grow with each size, the others fixed."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import betatail as bt
from timings.measure import Task, extra_memory, heading, sample, scattered, seconds, with_range

BASE = {"n": 1_000_000, "k": 1000, "d": 2, "points": 30, "replicates": 200}
SIZES = {
    "n": (100_000, 1_000_000, 10_000_000),
    "k": (100, 1000, 10_000),
    "d": (2, 6, 20),
    "points": (30, 300, 3000),
    "replicates": (200, 2000, 20_000),
}
CALLS = {"stdf": "#0072B2", "bootstrap": "#D55E00"}


def tasks(n: int, k: int, d: int, points: int, replicates: int) -> dict[str, Task]:
    tail = bt.EmpiricalTail(sample(n, d), k, workers=1)
    x = scattered(points, d)
    tail.bootstrap("stdf", x, n_resamples=2)  # ranks the tail, which is paid once
    return {
        "stdf": Task(lambda: tail.stdf(x)),
        "bootstrap": Task(lambda: tail.bootstrap("stdf", x, n_resamples=replicates, rng=0)),
    }


def run(picture: Path) -> None:
    heading("ten times", "from", "stdf time", "bootstrap time", "bootstrap's extra memory")
    figure = Figure(figsize=(11, 2.8), layout="constrained")
    panels = figure.subplots(1, len(SIZES), sharey=True)
    for ax, (name, sizes) in zip(panels, SIZES.items(), strict=True):
        cases = [tasks(**{**BASE, name: size}) for size in sizes]
        tenth = sizes.index(sizes[-1] // 10)
        cells = []
        for call, colour in CALLS.items():
            rounds = np.array([[seconds(case[call]) for case in cases] for _ in range(3)])
            ax.loglog(sizes, np.median(rounds, axis=0), "o-", color=colour, label=call)
            cells.append(with_range(list(rounds[:, -1] / rounds[:, tenth])))
        memory = [
            extra_memory(
                f"from timings.scaling import *; t = tasks(**{ {**BASE, name: size} })",
                "t['bootstrap'].run()",
            )
            for size in (sizes[tenth], sizes[-1])
        ]
        cells.append(f"{memory[0] / 1e6:.1f} to {memory[1] / 1e6:.1f} MB")
        print(f"| {name} | {sizes[tenth]:,} | {' | '.join(cells)} |", flush=True)
        ax.set_xlabel(name)
        ax.set_xticks(sizes, [f"{size:,}" for size in sizes], fontsize="small")
        ax.set_xticks([], minor=True)
        ax.grid(alpha=0.3)
    panels[0].set_ylabel("seconds per call")
    panels[0].legend()
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture, dpi=90)
    print(f"\nWrote {picture}")
