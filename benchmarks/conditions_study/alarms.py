"""How often the test of a constant chi, and the warning of a drift, fire when they should and should not."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import signal

import betatail as bt
from conditions_study.worlds import DATES, WINTER, YEARS, Floats, clustered

ROWS = 18_000
Draw = Callable[[np.random.Generator], Floats]


def logistic(rng: np.random.Generator, chis: list[float], memory: float) -> Floats:
    parts = [bt.Logistic(np.log2(2 - chi)).sample(ROWS // len(chis), rng=rng) for chi in chis]
    return clustered(np.concatenate(parts), memory)


def autoregressive(noise: Floats, memory: float) -> Floats:
    return np.asarray(signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise, axis=0))


def gaussian(rng: np.random.Generator, memory: float) -> Floats:
    return autoregressive(rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], ROWS), memory)


PAIRS: dict[str, Draw] = {
    "steady, independent rows": lambda rng: logistic(rng, [0.35], 0),
    "steady, clusters of 3": lambda rng: logistic(rng, [0.35], 2 / 3),
    "steady, Gaussian, memory 0.9": lambda rng: gaussian(rng, 0.9),
    "steady, with seasons": lambda rng: gaussian(rng, 0.7) + WINTER[:ROWS, None],
    "steady, one margin spreads": lambda rng: gaussian(rng, 0.7) * 1.5 ** np.outer(YEARS[:ROWS] / 50, [1, 0]),
    "0.2 to 0.5, independent rows": lambda rng: logistic(rng, [0.2, 0.5], 0),
    "0.2 to 0.5, clusters of 3": lambda rng: logistic(rng, [0.2, 0.5], 2 / 3),
}


def chi_study(samples: int, seed: int) -> None:
    asked = [(0.05, 3000), (0.02, 1800), (0.01, 4500)]
    table = {}
    for name, draw in PAIRS.items():
        joints = (bt.JointTail(draw(np.random.default_rng([seed, sample]))) for sample in range(samples))
        table[name] = np.mean(
            [[joint.chi_over_time(*one).pvalue <= 0.05 for one in asked] for joint in joints], axis=0
        )
    heads = [f"p {p}, window {window}" for p, window in asked]
    print(f"\nThe share of p-values of at most 0.05:\n{pd.DataFrame(table, heads).T.round(3)}")


def noise(rng: np.random.Generator, memory: float) -> Floats:
    return autoregressive(rng.normal(size=len(DATES)), memory)


def frechet(rng: np.random.Generator, memory: float) -> Floats:
    return clustered(1 / rng.exponential(size=len(DATES)), memory)


LATE = YEARS > 25
# A normal law's top 1% doubles with a shift of 0.27.
SERIES: dict[str, Draw] = {
    "steady seasons": lambda rng: noise(rng, 0) + 2 * WINTER,
    "steady seasons, memory 0.8": lambda rng: noise(rng, 0.8) + 2 * WINTER,
    "steady seasons, memory 0.95": lambda rng: noise(rng, 0.95) + 2 * WINTER,
    "steady seasons, wet and dry years": lambda rng: (
        noise(rng, 0.6) + WINTER + 0.3 * rng.normal(size=50)[DATES.year - 1971]
    ),
    "doubled at once": lambda rng: np.log(frechet(rng, 0) * (1 + LATE)),
    "doubled steadily, clusters of 3": lambda rng: np.log(frechet(rng, 2 / 3) * 2 ** (YEARS / 25)),
    "doubled at once, clusters of 3": lambda rng: np.log(frechet(rng, 2 / 3) * (1 + LATE)),
    "doubled at once, seasons, memory 0.8": lambda rng: noise(rng, 0.8) + 2 * WINTER + 0.33 * LATE,
    "top 1% doubled at once, memory 0.8": lambda rng: noise(rng, 0.8) + 0.27 * LATE,
}


def wanders(values: Floats) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        bt.JointTail(pd.Series(values, DATES)).return_level(20)
    return any(getattr(one.message, "kind", "") == "wander" for one in caught)


def wander_study(samples: int, seed: int) -> None:
    table = {
        name: np.mean([wanders(draw(np.random.default_rng([seed, sample]))) for sample in range(samples)])
        for name, draw in SERIES.items()
    }
    print(f"\nThe share of records with the warning wander:\n{pd.Series(table).round(3).to_string()}")
