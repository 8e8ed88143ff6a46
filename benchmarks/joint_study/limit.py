"""The limit of chi with no k: how often its interval misses with no warning, and its error."""

from __future__ import annotations

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd

import betatail as bt
from joint_study.cases import Array, Sampler


def one(data: Array, chi: float, rng: np.random.Generator) -> dict[str, float]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = bt.EmpiricalTail(data).bootstrap("chi", n_resamples=199, rng=rng)
    low, high = (limit[0, 1] for limit in result.confidence_interval)
    plain = bt.EmpiricalTail(data, len(data) / 20, smoothing="none").chi()[0, 1]
    covered = low <= chi <= high
    return {
        "coverage": covered,
        "warned": bool(caught),
        "missed unwarned": not covered and not caught,
        "RMSE": (result.estimate[0, 1] - chi) ** 2,
        "RMSE at n / 20": (plain - chi) ** 2,
    }


def score(laws: Mapping[str, tuple[Sampler, float]], n: int, samples: int, seed: int) -> pd.DataFrame:
    rows = {}
    for number, (name, (sampler, chi)) in enumerate(laws.items()):
        rng = np.random.default_rng([seed, number, n])
        rows[name] = pd.DataFrame([one(sampler(n, rng), chi, rng) for _ in range(samples)]).mean()
    table = pd.DataFrame(rows).T
    table[["RMSE", "RMSE at n / 20"]] **= 0.5
    return table
