"""How often the warning `conflict` comes for a question that is well posed."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from laws import LAWS
from scipy import stats

import betatail as bt
from periods_study.clustered import SERIES
from periods_study.levels import MARGINS

ROWS = 5000


def conflicts(question: Callable[[], object]) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        question()
    return any(getattr(warning.message, "kind", "") == "conflict" for warning in caught)


def study(samples: int, seed: int) -> None:
    rng, rows = np.random.default_rng(seed), []
    margins = itertools.cycle(MARGINS.values())
    for name in [*LAWS, *SERIES] * max(1, samples // 10):
        if name in LAWS:
            values = LAWS[name][0](ROWS, rng)
        else:
            values = SERIES[name][0](np.log(bt.Logistic(0.5).sample(ROWS, rng=rng)))
        # Ranks of a sample of the margin keep both the dependence and the noise of the margin's tail.
        margin, ranks = next(margins), stats.rankdata(values, "min", axis=0) - 1
        values = np.take_along_axis(
            np.sort(margin.rvs(values.shape, random_state=rng), axis=0), ranks, axis=0
        )
        joint = bt.JointTail(values, per_year=250)
        for passed in (150, 30, 5, 0.5):
            p = passed / ROWS
            levels, years = [margin.isf(p)] * 2, max(0.5, 20 / passed)
            questions = {
                "chance": partial(joint.probability, levels),
                "chance by p": partial(joint.probability, p=p),
                "conditional": partial(joint.probability, p=p, given=[0]),
                "period": partial(joint.return_period, levels),
                "period of either": partial(joint.return_period, levels, at_least=1),
                "period with a lag": partial(
                    bt.JointTail(values, per_year=250, within=2).return_period, levels
                ),
                "return level": partial(joint.return_level, 4 * years),
            }
            if passed == 5:
                questions["return curve"] = partial(joint.return_curve, [0, 1], years)
            for question, ask in questions.items():
                try:
                    rows.append((name, question, conflicts(ask)))
                except ValueError:  # The episodes merge.
                    continue
    table = pd.DataFrame(rows, columns=["law", "question", "conflict"])
    for by in ("question", "law"):
        print(f"\nConflicts by {by}", table.groupby(by).conflict.agg(["mean", "size"]).round(4), sep="\n")
    print(f"In all, {table.conflict.mean():.2%} of {len(table):,} questions")
