"""The constants of the rules for thresholds, run lengths and volatility, tuned in the real core.

Each loss has an entry for each sample. A constant moves to a neighbouring value only if that lowers the mean
loss by two standard errors, so a rule that the cases cannot tell from its neighbours stays as it is.
"""

from __future__ import annotations

import ctypes
import warnings
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import signal, stats

import betatail as bt
from periods_study.beyond import garch
from periods_study.clustered import SERIES
from periods_study.levels import MARGINS

Array = NDArray[np.float64]
Loss = Callable[[int], Iterator[float]]
ROWS, CHANCE = 3000, 1e-4
# Two kinds of storm: the share of the rarer kind, and the laws of both.
MIXTURES = [
    (0.02, stats.weibull_min(2), stats.expon(2, 1.5)),
    (0.01, stats.expon(), stats.lognorm(0.6, scale=8)),
    (0.05, stats.lognorm(0.5), stats.norm(6, 0.5)),
]


def score(answer: bt.Estimate, truth: float, power: int = 1) -> float:
    """The log error of a rate, plus half its interval score (Gneiting and Raftery 2007)."""
    rates = (np.array([answer.estimate, *answer.confidence_interval]) / truth) ** power
    estimate, (low, high) = np.log(rates[0] + 0.02), np.sort(np.log(rates[1:] + 0.02))
    return abs(estimate) + (high - low + 40 * max(low, -high, 0)) / 2


def threshold_loss(samples: int) -> Iterator[float]:
    rng = np.random.default_rng(5)
    for share, usual, rare in [*MIXTURES, *((0, law, law) for law in MARGINS.values())]:
        level = rare.isf(CHANCE / (share or 1))
        truth = share * rare.sf(level) + (1 - share) * usual.sf(level)
        draws = [law.rvs(size=(samples, ROWS), random_state=rng) for law in (rare, usual)]
        for values in np.where(rng.random((samples, ROWS)) < share, *draws):
            yield score(bt.JointTail(values).probability([level]), truth)


def cluster_loss(samples: int) -> Iterator[float]:
    """Of the period of the level that a record passes once, in short and long series."""
    rng = np.random.default_rng(6)
    for follow, index in SERIES.values():
        for years in (3, 10, 30):
            for _ in range(samples // 4):
                joint = bt.JointTail(follow(rng.gumbel(size=(365 * years + 200, 1)))[200:], per_year=365)
                yield score(joint.return_period([np.log(365 * years * index)]), years, -1)


@cache
def swing_cases(samples: int) -> list[tuple[Array, bool]]:
    rng, n = np.random.default_rng(7), 1000
    noise = rng.standard_t(5, (3, samples, 2 * n))
    season = 1 + 0.5 * np.sin(2 * np.pi * np.arange(2 * n) / 252)
    steady = [*noise[0], *signal.lfilter([1], [1, -0.8], noise[1]), *(season * noise[2])]
    return [(values, False) for values in steady] + [
        (values, True) for values in garch(n, 2 * samples, 6, rng)
    ]


def swing_loss(samples: int) -> Iterator[float]:
    """A false alarm costs twice as much as a miss."""
    for values, swings in swing_cases(samples):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            bt.JointTail(values, per_year=252).return_level(p=0.01)
        warned = any(getattr(warning.message, "kind", "") == "volatility" for warning in caught)
        yield float(not warned) if swings else 2.0 * warned


RULES: dict[str, tuple[Loss, list[float]]] = {
    "implausible_gain": (threshold_loss, [6, 8, 10.6, 14, 18]),
    "share_kept": (threshold_loss, [0.4, 0.5, 0.6, 0.75, 0.9]),
    "fewest_peaks_kept": (threshold_loss, [12, 20, 30, 45, 70]),
    "fewest_for_peaks": (cluster_loss, [35, 50, 75, 110, 160]),
    "cluster_margin": (cluster_loss, [0.03, 0.05, 0.1, 0.2, 0.3]),
    "swing_share": (swing_loss, [0.07, 0.1, 0.15, 0.2, 0.3]),
    "swing_errors": (swing_loss, [2, 2.5, 3, 3.5, 4]),
    "least_swing": (swing_loss, [0.01, 0.02, 0.03, 0.05, 0.08]),
}


def best(samples: int, prior: dict[str, float]) -> dict[str, float]:
    """The core must have been built with its constants as variables."""
    core = ctypes.CDLL(bt._core.__file__)
    constants = {name: ctypes.c_double.in_dll(core, name) for name in [*prior, *RULES]}
    for name, value in prior.items():
        constants[name].value = value
    for name, (loss, values) in RULES.items():
        start, losses = constants[name].value, {}
        for value in sorted({start, *values}):
            constants[name].value = value
            losses[value] = list(loss(samples))
        changes = pd.DataFrame(losses).sub(losses[start], axis=0)
        constants[name].value = (
            changes.mean() + 2 * changes.sem() + 1e-12 * (changes.columns != start)
        ).idxmin()
        print(
            f"\n{name}: the change in the loss", changes.agg(["mean", "sem"]).round(4), sep="\n", flush=True
        )
    return {name: constants[name].value for name in RULES}
