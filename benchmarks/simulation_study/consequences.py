"""The chance that a response passes a level, beside the method of Heffernan and Tawn.

Errors and widths are differences of log(chance / truth + 0.02). A law's levels come from 20 million rows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
import pandas as pd
from joint_study.many import chain, moving_storms, one_sided, river, sectors
from laws import bursts, gaussian, logistic, storms, student
from scipy import stats
from tunable import Loss

import betatail as bt
from simulation_study.agreement import Array, Sampler
from simulation_study.rival import heffernan_tawn

ROWS, CHANCES = 5000, np.array([2e-4, 2e-5])
MARGINS = [stats.weibull_min(0.8, scale=10), stats.gumbel_r(), stats.t(5), stats.gamma(3), stats.lognorm(0.4)]
Shape = Callable[[Array, Array], Array]


def with_margins(p: Array) -> Array:
    return np.column_stack([MARGINS[j % 5].isf(np.maximum(column, 1e-300)) for j, column in enumerate(p.T)])


# The shapes are of z: each variable less its median, over the distance from there to its 99% quantile. `top`
# is z at the record's edge.
SHAPING: tuple[dict[str, Sampler], dict[str, Shape]] = (
    {
        "logistic 0.7": lambda n, r: with_margins(-np.expm1(-1 / logistic(0.7, n, r))),
        "Gaussian 0.6": lambda n, r: with_margins(stats.norm.sf(gaussian(0.6, n, r))),
        "inverted logistic 0.4": lambda n, r: with_margins(np.exp(-1 / logistic(0.4, n, r))),
        "Student t (4, 0.5), d = 4": lambda n, r: student(4, 0.5, n, r, 4),
        "loose calm, tight storms": lambda n, r: storms(0, 0.4, 0.1, n, r),
        "tight calm, local bursts": lambda n, r: bursts(0.9, 0.05, n, r),
    },
    {
        "sum": lambda z, top: z.sum(1),
        "overtopping": lambda z, top: z[:, 0] + 5 * np.maximum(z[:, 1:] - 0.8 * top[1:], 0).sum(1),
        "resonance": lambda z, top: z[:, 0] / (1 + 4 * (z[:, 1] - 1) ** 2),
        "hedge": lambda z, top: z[:, 0] - 0.7 * z[:, 1:].mean(1),
    },
)
# Neither these laws nor these shapes had a part in the simulator's design.
FRESH: tuple[dict[str, Sampler], dict[str, Shape]] = (
    {
        "Gaussian chain, 4": lambda n, r: chain(0.8, 4, n, r),
        "river, 4": river,
        "sectors, 6": sectors,
        "moving storms, 6": lambda n, r: np.log(moving_storms(n, r)),
        "asymmetric logistic": lambda n, r: np.log(one_sided(n, r)),
        "opposed Gaussian": lambda n, r: np.exp(0.4 * gaussian(-0.5, n, r)),
    },
    {
        "distance": lambda z, top: np.linalg.norm(z, axis=1),
        "second highest": lambda z, top: np.sort(z, axis=1)[:, -2],
        "range": lambda z, top: np.ptp(z, axis=1),
        "damage": lambda z, top: np.sum(np.maximum(z - 0.5, 0) ** 2, axis=1),
    },
)


@cache
def responses_of(law: str) -> list[tuple[str, Callable[[Array], Array], Array]]:
    """Each shape's name, its function of the data, and its true levels."""
    laws, shapes = SHAPING if law in SHAPING[0] else FRESH
    rng = np.random.default_rng(0)
    middle, high, edge = np.quantile(laws[law](200_000, rng), [0.5, 0.99, 1 - 1 / ROWS], axis=0)
    unit = high - middle
    functions = [lambda x, f=f: f((x - middle) / unit, (edge - middle) / unit) for f in shapes.values()]
    parts = (laws[law](500_000, rng) for _ in range(40))
    tops = np.hstack([[np.partition(f(part), -1000)[-1000:] for f in functions] for part in parts])
    return list(zip(shapes, functions, np.sort(tops)[:, -np.rint(2e7 * CHANCES).astype(int)], strict=True))


def answers(laws: dict[str, Sampler], samples: int, seed: int) -> Iterator[dict]:
    for number, (law, draw) in enumerate(laws.items()):
        rng = np.random.default_rng([seed, number])
        for _ in range(samples):
            data = draw(ROWS, rng)
            joint, (rows, weights) = (
                bt.JointTail(data),
                heffernan_tawn(data, 40_000, np.random.default_rng(0)),
            )
            for shape, function, levels in responses_of(law):
                response = joint.response(lambda x, f=function: f(np.column_stack(list(x.values()))))
                found, rival = response.probability(levels), (function(rows) > levels[:, None]) @ weights
                ratios = np.array([found.estimate, *found.confidence_interval, rival]) / CHANCES
                for p, logs in zip(CHANCES, np.log((ratios.T + 0.02) / 1.02), strict=True):
                    named = dict(zip(("lean", "low", "high", "rival"), logs, strict=True))
                    yield {"law": law, "shape": shape, "p": p, **named}


def study(samples: int, seed: int) -> None:
    for title, (laws, _) in (("Laws that shaped the method", SHAPING), ("Fresh laws and responses", FRESH)):
        found = pd.DataFrame(answers(laws, samples, seed)).set_index(["law", "shape", "p"])
        scores = {
            "error": found.lean**2,
            "rival's": found.rival**2,
            "lean": found.lean,
            "coverage": (found.low <= 0) & (found.high >= 0),
            "width": found.high - found.low,
        }
        table = pd.DataFrame(scores).groupby(level=[0, 1, 2], sort=False).mean()
        table[["error", "rival's"]] **= 0.5
        parts = [table.groupby(level, sort=False).mean() for level in ("law", "shape")]
        print(f"\n{title}", pd.concat([*parts, table.agg(["mean"])]).round(3), sep="\n")


def loss(samples: int) -> Loss:
    return [abs(found["lean"]) for found in answers(SHAPING[0], samples, 1)], 0


CONSTANTS = {
    "leads_per_root": (loss, [3, 5, 8, 12]),
    "drift_spread": (loss, [0.05, 0.15, 0.4, 1]),
    "widening_spread": (loss, [0.05, 0.2, 0.5]),
    "normal_distance": (loss, [1.5, 3, 6, 12]),
    "residual_noise": (loss, [0.3, 0.5, 0.8]),
}
