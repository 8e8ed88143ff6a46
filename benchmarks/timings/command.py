"""`betatail estimate` with no options, as a whole process, beside the script that analysts run today."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import betatail as bt
from timings.measure import Task, cost, duration, heading, process, sample, seconds

KENDALL = "import sys, pandas; print(pandas.read_csv(sys.argv[1]).corr(method='kendall').to_json())"


def written(folder: str, n: int, d: int) -> str:
    path = Path(folder) / "table.csv"
    pd.DataFrame(np.log(sample(n, d))).add_prefix("site ").to_csv(path, index=False, float_format="%.6f")
    return str(path)


def beside_kendall() -> None:
    heading(
        "rows x variables", "betatail estimate --json", "pandas and Kendall's tau", "ours over theirs (range)"
    )
    with tempfile.TemporaryDirectory() as folder:
        for n, d, rounds in (1000, 4, 9), (2500, 100, 5), (1_000_000, 10, 5):
            file = written(folder, n, d)
            ours, theirs = ("-m", "betatail", "estimate", file, "--json"), process("-c", KENDALL, file)
            cost(f"{n:,} x {d}", process(*ours), theirs, rounds)


def many_variables() -> None:
    heading("5,000 x 1,000", "time", "peak memory")
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "betatail", "estimate", written(folder, 5000, 1000)]
        for label, options in ("the report", []), ("--json", ["--json"]):
            start = time.perf_counter()
            child = subprocess.Popen(
                [*command, *options], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
            _, child.returncode, usage = os.wait4(child.pid, 0)
            if child.returncode:
                raise SystemExit(f"{' '.join(command)} failed")
            elapsed = duration(time.perf_counter() - start)
            print(f"| {label} | {elapsed} | {usage.ru_maxrss * 1024 / 1e9:.2f} GB |", flush=True)


def joint_answers() -> None:
    heading("JointTail, from the data to an interval", "time")
    pair, wide = sample(10_000, 2), sample(2500, 100)
    for label, task in (
        ("a pair's chance, n = 10,000", Task(lambda: bt.JointTail(pair).probability(p=0.001))),
        ("chi for 100 variables, n = 2,500", Task(lambda: bt.JointTail(wide).chi(0.001))),
    ):
        print(f"| {label} | {duration(statistics.median(seconds(task) for _ in range(5)))} |", flush=True)
