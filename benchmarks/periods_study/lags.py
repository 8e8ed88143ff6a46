"""Return periods under `within`, against a plain count in a series two hundred times as long."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import ndimage, signal

import betatail as bt

Array = NDArray[np.float64]
ROWS, PER_YEAR, RECORDS = 15_000, 500, 200


def late_by(lags: list[int], n: int, rng: np.random.Generator) -> Array:
    """Logistic shocks, each of which reaches the second variable after one of `lags`."""
    first, second = np.log(bt.Logistic(0.5).sample(n, rng=rng)).T
    late = rng.gumbel(size=n) - 3
    np.maximum.at(late, (np.arange(n) + rng.choice(lags, n)) % n, second)
    return np.column_stack([first, late])


def gaussian(rho: float, memory: float, n: int, rng: np.random.Generator) -> Array:
    noise = np.sqrt(rho) * rng.standard_normal((n, 1)) + np.sqrt(1 - rho) * rng.standard_normal((n, 2))
    return signal.lfilter([1], [1, -memory], noise, axis=0)


# name: (sampler, within)
SERIES: dict[str, tuple[Callable[[int, np.random.Generator], Array], int]] = {
    "two rows late": (lambda n, rng: late_by([2], n, rng), 3),
    "late by the whole lag": (lambda n, rng: late_by([5], n, rng), 5),
    "up to ten rows late": (lambda n, rng: late_by(list(range(11)), n, rng), 24),
    "Gaussian storms": (lambda n, rng: gaussian(0.7, 0.8, n, rng), 6),
    "unrelated": (lambda n, rng: gaussian(0, 0.5, n, rng), 12),
}


def counted_period(series: Array, levels: Array, within: int, gap: int) -> float:
    shown = np.flatnonzero(ndimage.maximum_filter1d(series > levels, within + 1, axis=0).all(axis=1))
    return len(series) / PER_YEAR / (1 + np.sum(np.diff(shown) > gap))


def study(samples: int, seed: int) -> None:
    rows = {}
    for number, (name, (draw, within)) in enumerate(SERIES.items()):
        rng = np.random.default_rng([seed, number])
        series = draw(ROWS * RECORDS, rng)
        passed = np.array([100, 20, 4])
        levels = np.quantile(series, 1 - passed / ROWS, axis=0)
        options = {"per_year": PER_YEAR, "episode_gap": 5, "within": within}
        found = [bt.JointTail(draw(ROWS, rng), **options).return_period(levels) for _ in range(samples)]
        for j, times in enumerate(passed):
            truth = counted_period(series, levels[j], within, 5)
            estimate, low, high = np.array(
                [[x[j] for x in (r.estimate, *r.confidence_interval)] for r in found]
            ).T
            rows[name, times] = {
                "episodes": ROWS / PER_YEAR / truth,
                "median ratio": np.median(estimate) / truth,
                "coverage": np.mean((low <= truth) & (truth <= high)),
            }
    table = pd.DataFrame(rows).T.rename_axis(["series", "rows beyond each level"])
    print("\nPeriods with a lag", table.round(2), table.agg(["mean", "min", "max"]).round(2), sep="\n")
