"""Chances of counts and of coarsely rounded values, at a recorded value and midway to the next."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

import betatail as bt

ROWS = 3000
COUNTS = {
    "Poisson 1": stats.poisson(1),
    "Poisson 20": stats.poisson(20),
    "geometric 0.4": stats.geom(0.4),
    "negative binomial (2, 0.3)": stats.nbinom(2, 0.3),
    "Zipf 3.5": stats.zipf(3.5),
}


def study(samples: int, seed: int) -> None:
    rows = {}
    for number, (name, law) in enumerate(COUNTS.items()):
        rng = np.random.default_rng([seed, number])
        joints = [bt.JointTail(law.rvs(size=ROWS, random_state=rng)) for _ in range(samples)]
        for passed in (60, 3):
            level = law.isf(passed / ROWS)
            found = [joint.probability([level + 0.5]) for joint in joints]
            estimate, low, high = np.array(
                [(one.estimate, *one.confidence_interval) for one in found]
            ).T / law.sf(level)
            rows[name, level + 0.5] = {
                "median ratio": np.median(estimate),
                "coverage": np.mean((low <= 1) & (high >= 1)),
            }
    print("\nCounts", pd.DataFrame(rows).T.round(2), sep="\n")
