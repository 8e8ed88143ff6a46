"""The chance that two variables pass stated levels, with their margins estimated and with them known."""

from __future__ import annotations

import itertools

import numpy as np
import pandas as pd
from laws import LAWS
from numpy.typing import NDArray

import betatail as bt
from periods_study.levels import MARGINS

POPULATION = 4_000_000
SIZES = (2000, 10_000)


def scores(answers: NDArray[np.float64], truth: float, p: float) -> dict[str, float]:
    """As for dependence alone, shares of p below 0.002 count as equal, and below 0.01 hardly as apart."""
    estimate, low, high = answers.T / p
    return {
        "coverage": np.mean((low - 0.002 <= truth / p) & (truth / p <= high + 0.002)),
        "too low": np.mean(truth / p > high + 0.002),
        "width": np.mean(np.log((high + 0.01) / (low + 0.01))),
        "error": np.sqrt(np.mean(np.log((estimate + 0.01) / (truth / p + 0.01)) ** 2)),
    }


def study(samples: int, seed: int) -> None:
    rows = {}
    pairs = itertools.cycle(itertools.combinations(MARGINS.values(), 2))
    for number, (name, (sampler, _)) in enumerate(LAWS.items()):
        # Samples come from one large population, whose margins and joint chances are known exactly.
        rng = np.random.default_rng([seed, number])
        population = sampler(POPULATION, rng)
        chances = np.empty_like(population)
        for j, column in enumerate(population.T):
            chances[np.argsort(-column), j] = (np.arange(POPULATION) + 0.5) / POPULATION
            chances[column == column.min(), j] = 1 - 0.5 / POPULATION  # dry days stay tied
        for n in SIZES:
            margins, ps = next(pairs), np.array([[10, 10], [1, 1]]) / n
            levels = np.column_stack([margin.isf(ps[:, 0]) for margin in margins])
            answers = np.empty((2, samples, 3, 2))
            for i in range(samples):
                drawn = chances[rng.integers(POPULATION, size=n)]
                joint = bt.JointTail(
                    np.column_stack([m.isf(c) for m, c in zip(margins, drawn.T, strict=True)])
                )
                for kind, found in enumerate((joint.probability(levels), joint.probability(p=ps))):
                    answers[kind, i] = found.estimate, *found.confidence_interval
            for j, p in enumerate(ps[:, 0]):
                truth = np.mean(np.all(chances < p, axis=1))
                known = {
                    f"known: {key}": value for key, value in scores(answers[1, :, :, j], truth, p).items()
                }
                rows[name, n, round(n * p)] = scores(answers[0, :, :, j], truth, p) | known
    table = pd.DataFrame(rows).T.rename_axis(["law", "n", "n p"])
    summary = table.groupby("n p").agg("mean").round(3), table.agg(["mean", "min"]).round(3)
    print("\nChances at stated levels", table.round(2), *summary, sep="\n")
