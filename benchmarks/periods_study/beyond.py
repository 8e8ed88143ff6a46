"""The chance of a level just beyond the record, and the 99% quantile of returns whose volatility swings."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import betatail as bt
from periods_study.levels import SETS

ROWS, CHANCE = 3000, 1e-4


def study(samples: int, seed: int) -> None:
    for title, margins in SETS.items():
        rows = {}
        for number, (name, law) in enumerate(margins.items()):
            rng = np.random.default_rng([seed, number])
            fitted = (
                bt.JointTail(law.rvs(size=ROWS, random_state=rng)).margins[0] for _ in range(4 * samples)
            )
            ratios = np.array([margin.sf(law.isf(CHANCE)) for margin in fitted]) / CHANCE
            rows[name] = {"median ratio": np.median(ratios), "ten times too low": np.mean(ratios < 0.1)}
        print(f"\nA chance of {CHANCE:g} from {ROWS} rows, {title}", pd.DataFrame(rows).T.round(3), sep="\n")


def garch(n: int, series: int, degrees: float, rng: np.random.Generator) -> NDArray[np.float64]:
    """Of shape (series, n), with the weights 0.09 and 0.895 and Student's shocks."""
    shocks = rng.standard_t(degrees, (n + 1000, series)) * np.sqrt(1 - 2 / degrees)
    variance = np.ones(series)
    for row in shocks:
        row *= np.sqrt(variance)
        variance = 0.015 + 0.09 * row**2 + 0.895 * variance
    return shocks[1000:].T


def volatility_study(samples: int, seed: int) -> None:
    rng, rows = np.random.default_rng(seed), {}
    for degrees in (5, 8):
        truth = np.quantile(garch(20_000, 500, degrees, rng), 0.99)
        for n in (1000, 2500, 8000):
            outcomes = []
            for returns in garch(n, 3 * samples, degrees, rng):
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always")
                    low, high = bt.JointTail(returns, per_year=252).return_level(p=0.01).confidence_interval
                    warned = len(caught)
                    bt.JointTail(rng.permutation(returns), per_year=252).return_level(p=0.01)
                kinds = [getattr(warning.message, "kind", "") for warning in caught]
                covers, swings = low[0] <= truth <= high[0], "volatility" in kinds[:warned]
                outcomes.append((covers, swings, covers or swings, "volatility" in kinds[warned:]))
            rows[degrees, n] = np.mean(outcomes, axis=0)
    table = pd.DataFrame(rows, ["covers", "warns", "either", "warns when shuffled"]).T
    print("\nThe 99% quantile of GARCH returns", table.rename_axis(["degrees", "n"]).round(3), sep="\n")
