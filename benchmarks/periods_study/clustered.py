"""Return periods on series whose extremes come in episodes of a known mean size."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import betatail as bt

Array = NDArray[np.float64]
PER_YEAR = 365
THETA = 0.5  # of the logistic shocks


def max_autoregressive(memory: float) -> tuple[Callable[[Array], Array], float]:
    def follow(shocks: Array) -> Array:
        decay = np.arange(len(shocks))[:, None] * np.log(memory)
        return np.maximum.accumulate(shocks + np.log1p(-memory) - decay) + decay

    return follow, 1 - memory


def moving_maximum(weights: dict[int, float]) -> tuple[Callable[[Array], Array], float]:
    """A shock comes back at each lag with its weight."""
    total = sum(weights.values())

    def follow(shocks: Array) -> Array:
        echoes = [np.roll(shocks, lag, axis=0) + np.log(weight / total) for lag, weight in weights.items()]
        return np.max(echoes, axis=0)

    return follow, max(weights.values()) / total


# Each keeps the Gumbel margins and the dependence of its shocks, and comes with its extremal index.
SERIES = {
    "independent rows": moving_maximum({0: 1}),
    "max-autoregressive 0.5": max_autoregressive(0.5),
    "max-autoregressive 0.8": max_autoregressive(0.8),
    "flat storms of 20 rows": moving_maximum(dict.fromkeys(range(20), 1)),
    "storms that rise and fall": moving_maximum({lag: np.exp(-(((lag - 8) / 3) ** 2)) for lag in range(17)}),
    "echoes after 2 and 5 rows": moving_maximum({0: 1, 2: 1, 5: 1}),
}


def study(samples: int, seed: int) -> None:
    rows = {}
    for number, (name, years) in enumerate(itertools.product(SERIES, (20, 60))):
        rng, (follow, index) = np.random.default_rng([seed, number]), SERIES[name]
        periods = np.array([years / 10, years])  # of each variable by itself
        levels = np.log(periods * PER_YEAR * index)[:, None] * [1, 1]
        found: dict[str, list[bt.Estimate]] = {}
        for _ in range(samples):
            shocks = np.log(bt.Logistic(THETA).sample(years * PER_YEAR + 200, rng=rng))
            joint = bt.JointTail(follow(shocks)[200:], per_year=PER_YEAR)
            found.setdefault("levels", []).append(joint.return_period(levels))
            found.setdefault("marginal_period", []).append(
                joint.return_period(marginal_period=periods[:, None] * [1, 1])
            )
        truth = periods / (2 - 2**THETA)
        for scale, results in found.items():
            estimate, low, high = (
                np.stack([(r.estimate, *r.confidence_interval) for r in results], axis=1) / truth
            )
            for j, period in enumerate(periods):
                row = rows.setdefault((name, years, period), {})
                row[f"{scale}: median ratio"] = np.median(estimate[:, j])
                row[f"{scale}: coverage"] = np.mean((low[:, j] <= 1) & (high[:, j] >= 1))
    table = pd.DataFrame(rows).T.rename_axis(["series", "years", "own period"])
    print(
        "\nJoint return periods over the true ones",
        table.round(2),
        table.agg(["mean", "min", "max"]).round(2),
        sep="\n",
    )
