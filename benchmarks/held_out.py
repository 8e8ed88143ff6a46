"""How often `JointTail.check` passes steady records, and fails those whose rate triples half way.

Usage: python benchmarks/held_out.py [--samples 100] [--years 10 20] [--records FOLDER]

FOLDER holds real records as dated CSV files. Each one's first two variables are checked.
"""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from periods_study.clustered import SERIES
from scipy import signal, stats

import betatail as bt

Array = NDArray[np.float64]
Law = Callable[[int, np.random.Generator], Array]
DAYS = 365.25


# Each law has upper tails like Gumbel's, so that adding log 3 triples the rate of each variable's extremes.
def logistic(series: str) -> Law:
    return lambda n, rng: SERIES[series][0](np.log(bt.Logistic(0.5).sample(n + 200, rng=rng)))[200:]


def seasonal(law: Law) -> Law:
    """Extremes are 20 times as common in winter as in summer."""
    return lambda n, rng: law(n, rng) + 1.5 * np.cos(2 * np.pi * np.arange(n) / DAYS)[:, None]


def gaussian(n: int, rng: np.random.Generator) -> Array:
    """Its dependence fades, between the variables and in time."""
    shocks = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], n + 200)
    values = signal.lfilter([np.sqrt(1 - 0.7**2)], [1, -0.7], shocks, axis=0)[200:]
    return -np.log(-stats.norm.logcdf(values))


def stormy_years(n: int, rng: np.random.Generator) -> Array:
    """Each year has a rate of its own, with a spread of about 40%."""
    years = (np.arange(n) / DAYS).astype(int)
    return logistic("independent rows")(n, rng) + rng.normal(0, 0.4, years[-1] + 1)[years, None]


def four_with_a_shared_scale(n: int, rng: np.random.Generator) -> Array:
    values = stats.multivariate_t.rvs(shape=0.5 + 0.5 * np.eye(4), df=4, size=n, random_state=rng)
    return -np.log(-np.log1p(-stats.t.sf(values, 4)))


def as_rain(values: Array) -> Array:
    """Dry on 70% of days, with a heavy tail, and rounded."""
    return np.round(20 * np.expm1(0.15 * np.maximum(values - 1, 0)), 1)


LAWS: dict[str, tuple[Law, Callable[[Array], Array]]] = {
    "independent rows": (logistic("independent rows"), np.asarray),
    "clustered": (logistic("max-autoregressive 0.8"), np.asarray),
    "seasonal": (seasonal(logistic("independent rows")), np.asarray),
    "seasonal and clustered": (seasonal(logistic("max-autoregressive 0.5")), np.asarray),
    "Gaussian autoregression": (gaussian, np.asarray),
    "stormy years": (stormy_years, np.asarray),
    "Student t, four variables": (four_with_a_shared_scale, np.asarray),
    "rain": (logistic("max-autoregressive 0.5"), as_rain),
}


def verdict(name: str, years: int, ratio: float, rng: np.random.Generator) -> bool | None:
    law, units = LAWS[name]
    n = round(years * DAYS)
    values = law(n, rng) + np.log(ratio) * (np.arange(n) >= n / 2)[:, None]
    return bt.JointTail(pd.DataFrame(units(values), pd.date_range("1980", periods=n))).check().passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--years", type=int, nargs="*", default=[10, 20])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--records", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bt.BetatailWarning)
    print(f"{'law':27}years  steady: passed  not judged  tripled: failed  not judged")
    for years in arguments.years:
        for number, name in enumerate(LAWS):
            rng = np.random.default_rng([arguments.seed, years, number])
            steady, tripled = (
                [verdict(name, years, r, rng) for _ in range(arguments.samples)] for r in (1, 3)
            )
            counts = steady.count(True), steady.count(None), tripled.count(False), tripled.count(None)
            shares = (count / arguments.samples for count in counts)
            print(f"{name:27}{years:5}" + "{:16.2f}{:12.2f}{:17.2f}{:12.2f}".format(*shares), flush=True)
    for path in sorted(arguments.records.glob("*.csv*")) if arguments.records else ():
        frame = bt.read(path).iloc[:, :2]
        if isinstance(frame.index, pd.DatetimeIndex):
            print(f"\n{path.name}\n{bt.JointTail(frame).check()}")


if __name__ == "__main__":
    main()
