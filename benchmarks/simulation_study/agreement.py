"""Whether simulated rows and years agree with `probability` and `return_period`."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from laws import bursts, gaussian, logistic, storms, student
from numpy.typing import NDArray
from periods_study.clustered import SERIES
from periods_study.lags import gaussian as gaussian_storms

import betatail as bt

Array = NDArray[np.float64]
Sampler = Callable[[int, np.random.Generator], Array]
ROWS, PER_YEAR = 7300, 365
PERIODS = (1, 20, 200)  # each variable's own, up to ten times the record
FEWEST = 30  # simulated rows with the event, below which their own noise would decide


def with_gaps(data: Array, rng: np.random.Generator) -> Array:
    return np.where(rng.random(data.shape) < 0.1, np.nan, data)


LAWS: dict[str, Sampler] = {
    "logistic 0.5": lambda n, r: np.log(logistic(0.5, n, r)),
    "logistic 0.85": lambda n, r: np.log(logistic(0.85, n, r)),
    "Gaussian 0.7": lambda n, r: gaussian(0.7, n, r),
    "Gaussian 0.3": lambda n, r: gaussian(0.3, n, r),
    "inverted logistic 0.4": lambda n, r: 1 / logistic(0.4, n, r),
    "Student t (4, 0.3)": lambda n, r: student(4, 0.3, n, r),
    "storms": lambda n, r: storms(0, 0.4, 0.1, n, r),
    "bursts": lambda n, r: bursts(0.9, 0.05, n, r),
    "dry days": lambda n, r: np.maximum(student(6, 0.6, n, r) - 0.5, 0),
    "part and total": lambda n, r: np.cumsum(r.lognormal(size=(n, 2)), axis=1),
    "logistic 0.6, d = 4": lambda n, r: np.log(logistic(0.6, n, r, 4)),
    "Gaussian 0.7, d = 3": lambda n, r: gaussian(0.7, n, r, 3),
    "Student t (4, 0.6) with gaps, d = 5": lambda n, r: with_gaps(student(4, 0.6, n, r, 5), r),
}
CLUSTERED: dict[str, Sampler] = {
    name: lambda n, r, follow=follow: follow(np.log(logistic(0.5, n + 200, r)))[200:]
    for name, (follow, _) in SERIES.items()
} | {"Gaussian storms": lambda n, r: gaussian_storms(0.7, 0.8, n, r)}


def compared(count: int, size: float, estimate: float, limits: tuple[float, float]) -> Iterator[dict]:
    """`size` turns a rate into a count."""
    if max(count, estimate * size) >= FEWEST:
        error = np.log((count + 0.5) / (estimate * size))
        yield {"log factor": abs(error), "lean": error, "inside": min(limits) <= count / size <= max(limits)}


def of_rows(data: Array, rng: np.random.Generator) -> Iterator[dict]:
    """Rows are drawn given the first variable's level, which leaves enough of them with the event."""
    joint, size = bt.JointTail(data), 20_000
    for period in PERIODS:
        p = 1 / (period * PER_YEAR)
        rows = joint.sample(size, given={0: joint.margins[0].isf(p)}, rng=rng).to_numpy()
        for kind, ratio in (("even", 1), ("1 : 10", 10)):
            chances = np.r_[p, np.full(joint.d - 1, ratio * p)]
            levels = [joint.margins[j].isf(chance) for j, chance in enumerate(chances)]
            stated = joint.probability(levels)
            count = int((rows > levels).all(axis=1).sum())
            for found in compared(count, size / p, stated.estimate, stated.confidence_interval):
                yield {"levels": kind, "period": period, **found}


def of_years(data: Array, rng: np.random.Generator) -> Iterator[dict]:
    joint, years = bt.JointTail(data, per_year=PER_YEAR), 100_000
    events = joint.event_set(years, rng=rng).to_numpy()
    lagged = bt.JointTail(data, per_year=PER_YEAR, within=joint.episode_gap)
    for period in PERIODS:
        levels = joint.return_level(period).estimate
        stated = lagged.return_period(levels)
        count = int((events > levels).all(axis=1).sum())
        for found in compared(count, years, 1 / stated.estimate, 1 / np.array(stated.confidence_interval)):
            yield {"levels": "even", "period": period, **found}


def study(samples: int, seed: int) -> None:
    for title, laws, compare in (("sample", LAWS, of_rows), ("event_set", CLUSTERED, of_years)):
        rng = np.random.default_rng(seed)
        table = pd.DataFrame(
            {"law": name, **found}
            for name, draw in laws.items()
            for _ in range(samples)
            for found in compare(draw(ROWS, rng), rng)
        )
        for by in ("law", "period", "levels", lambda _: "all"):
            groups = table.groupby(by, sort=False)
            factors = np.exp(groups["log factor"].quantile([0.5, 0.9]).unstack()).add_prefix("factor ")
            print(f"\n{title}", factors.join(groups[["lean", "inside"]].mean()).round(3), sep="\n")
