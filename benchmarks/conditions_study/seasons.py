"""Whether the seasons add up to the year, and whether each is right."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

import betatail as bt
from conditions_study.worlds import DATES, WINTER, clustered

QUARTERS = {"winter": [12, 1, 2], "spring": [3, 4, 5], "summer": [6, 7, 8], "autumn": [9, 10, 11]}
MEMORY, ALPHA = 0.4, 0.5
LAW = stats.weibull_min(1.5)
SIZE = np.exp(0.25 * WINTER)
LINKED = np.isin(DATES.month, [6, 7, 8, 9, 10, 11])


def seasonal_pair(rng: np.random.Generator) -> pd.DataFrame:
    """Both are greatest in winter, and they go together in summer and autumn only."""
    linked = bt.Logistic(ALPHA).sample(len(DATES), rng=rng)
    frechet = clustered(np.where(LINKED[:, None], linked, 1 / rng.exponential(size=linked.shape)), MEMORY)
    return pd.DataFrame(LAW.isf(-np.expm1(-1 / frechet)) * SIZE[:, None], DATES, ["x", "y"])


def true_rate(levels: dict[str, float], months: list[int]) -> float:
    """Episodes a year, in the limit of rare events."""
    p = LAW.sf(levels["x"] / SIZE)
    chance = p if len(levels) == 1 else np.where(LINKED, (2 - 2**ALPHA) * p, p * p)
    return float((1 - MEMORY) * chance[np.isin(DATES.month, months)].sum() / 50)


def ratios(joint: bt.JointTail, levels: dict[str, float]) -> tuple[list[bt.Estimate], np.ndarray]:
    """Each quarter's period, and its rate over the year's."""
    periods = [joint.under(months=months).return_period(levels) for months in QUARTERS.values()]
    return periods, joint.return_period(levels).estimate / np.array([one.estimate for one in periods])


def study(samples: int, seed: int) -> None:
    events = [{"x": 4.5}, {"x": 5.5}, {"x": 6.5}, {"x": 3.0, "y": 3.0}, {"x": 4.0, "y": 4.0}]
    found: dict[str, list[list[float]]] = {str(levels): [] for levels in events}
    for sample in range(samples):
        joint = bt.JointTail(seasonal_pair(np.random.default_rng([seed, sample])))
        for levels in events:
            periods, shares = ratios(joint, levels)
            truths = [1 / true_rate(levels, months) for months in QUARTERS.values()]
            limits = np.array([one.confidence_interval for one in periods])
            covered = (limits[:, 0] <= truths) & (truths <= limits[:, 1])
            year = 1 / true_rate(levels, list(range(1, 13)))
            found[str(levels)].append([year, shares.max(), shares.sum(), *covered])
    table = {
        name: [rows[0, 0], rows[:, 1].max(), rows[:, 2].min(), rows[:, 2].max(), *rows[:, 3:].mean(axis=0)]
        for name, rows in ((name, np.array(rows)) for name, rows in found.items())
    }
    heads = [
        "period",
        "greatest share",
        "least sum",
        "greatest sum",
        *(f"covers {name}" for name in QUARTERS),
    ]
    print(f"\nSeasons, with their rates as shares of the year's:\n{pd.DataFrame(table, heads).T.round(2)}")
