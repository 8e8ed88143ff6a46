"""The cases and the losses by which the constants of the margins and of the record are set."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, signal, stats
from tunable import Loss

import betatail as bt
from periods_study.beyond import garch
from periods_study.clustered import SERIES
from periods_study.levels import MARGINS, OTHER_MARGINS, profile_limits

Array = NDArray[np.float64]
ROWS, CHANCE = 3000, 1e-4
GOALS = {
    "mean misses": 0.068,
    "worst misses": 0.12,
    "width": 1.01,
    "ten times too low": 0.055,
    "factor": 1.65,
}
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


@cache
def tail_cases(samples: int) -> list[tuple[str, Array, float, Array]]:
    """A law's name, its samples, the true level, and the widths of some profile-likelihood intervals."""
    rng, cases = np.random.default_rng(5), []
    for name, law in (MARGINS | OTHER_MARGINS).items():
        draws = law.rvs(size=(samples, ROWS), random_state=rng)
        widths = [np.ptp(profile_limits(values, np.array([CHANCE]))) for values in draws[: samples // 8]]
        cases.append((name, draws, law.isf(CHANCE), np.array(widths)))
    for share, usual, rare in MIXTURES:
        draws = [law.rvs(size=(samples, ROWS), random_state=rng) for law in (rare, usual)]
        mixed = np.where(rng.random((samples, ROWS)) < share, *draws)
        cases.append(("mixture", mixed, mixture_level(share, usual, rare), np.empty(0)))
    return cases


def mixture_level(share: float, usual: Any, rare: Any) -> float:
    return optimize.brentq(lambda x: share * rare.sf(x) + (1 - share) * usual.sf(x) - CHANCE, 0, 1e3)


def tail_loss(samples: int) -> Loss:
    losses, rows = [], []
    for name, draws, level, widths in tail_cases(samples):
        joints = [bt.JointTail(values) for values in draws]
        answers = [joint.probability([level]) for joint in joints]
        losses += [score(answer, CHANCE) for answer in answers]
        if name == "mixture":
            continue
        ratio, low, high = np.array([(one.estimate, *one.confidence_interval) for one in answers]).T / CHANCE
        ours = [np.ptp(joint.return_level(p=CHANCE).confidence_interval) for joint in joints[: len(widths)]]
        # No constants bring the triangular law's median within the goal, so it must not decide.
        factor = 1 if name == "triangular" else np.exp(abs(np.log(np.median(ratio))))
        rows.append((np.mean((low > 1) | (high < 1)), np.median(ours / widths), np.mean(ratio < 0.1), factor))
    means, worst = np.mean(rows, axis=0), np.max(rows, axis=0)
    scores = np.array([means[0], worst[0], means[1], *worst[2:]])
    return losses, float(np.sum(np.maximum(scores / list(GOALS.values()) - 1, 0)))


def cluster_loss(samples: int) -> Loss:
    """Of the period of the level that a record passes once, in short and long series."""
    rng, losses = np.random.default_rng(6), []
    for (follow, index), years in itertools.product(SERIES.values(), (3, 10, 30)):
        for _ in range(samples // 6):
            joint = bt.JointTail(follow(rng.gumbel(size=(365 * years + 200, 1)))[200:], per_year=365)
            losses.append(score(joint.return_period([np.log(365 * years * index)]), years, -1))
    return losses, 0


@cache
def swing_cases(samples: int) -> list[tuple[Array, bool]]:
    rng, n = np.random.default_rng(7), 1000
    noise = rng.standard_t(5, (3, samples, 2 * n))
    season = 1 + 0.5 * np.sin(2 * np.pi * np.arange(2 * n) / 252)
    steady = [*noise[0], *signal.lfilter([1], [1, -0.8], noise[1]), *(season * noise[2])]
    return [(values, False) for values in steady] + [
        (values, True) for values in garch(n, 2 * samples, 6, rng)
    ]


def swing_loss(samples: int) -> Loss:
    """A false alarm costs twice as much as a miss."""
    losses = []
    for values, swings in swing_cases(samples // 2):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            bt.JointTail(values, per_year=252).return_level(p=0.01)
        warned = any(getattr(warning.message, "kind", "") == "volatility" for warning in caught)
        losses.append(float(not warned) if swings else 2.0 * warned)
    return losses, 0


CONSTANTS: dict[str, tuple[Callable[[int], Loss], list[float]]] = {
    "peaks_per_root": (tail_loss, [3, 4, 5, 6, 8]),
    "shape_centre": (tail_loss, [-0.3, -0.2, -0.1, 0, 0.1]),
    "shape_spread": (tail_loss, [0.15, 0.25, 0.4, 0.6]),
    "shape_degrees": (tail_loss, [2, 4, 10, 30]),
    "records_trusted": (tail_loss, [1.5, 3, 10, 30]),
    "implausible_gain": (tail_loss, [4, 6, 8, 10.6, 14]),
    "share_kept": (tail_loss, [0.3, 0.4, 0.5, 0.6, 0.75]),
    "fewest_peaks_kept": (tail_loss, [12, 20, 30, 45, 70]),
    # Below 50, a record of a few weeks has most of its episodes in the tail, and its periods grow too long.
    "fewest_for_peaks": (cluster_loss, [50, 75, 110]),
    "cluster_margin": (cluster_loss, [0.03, 0.05, 0.1, 0.2, 0.3]),
    "swing_share": (swing_loss, [0.07, 0.1, 0.15, 0.2, 0.3]),
    "swing_errors": (swing_loss, [2, 2.5, 3, 3.5, 4]),
    "least_swing": (swing_loss, [0.01, 0.02, 0.03, 0.05, 0.08]),
}
