"""How `JointTail` and its rival do on a list of cases."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

import betatail as bt
from joint_study.cases import Array, Case, depths

Method: TypeAlias = Callable[[Array, Case], Sequence[float]]


def ours(data: Array, case: Case) -> Sequence[float]:
    event = case.event
    answer = bt.JointTail(data).probability(p=case.p, at_least=event.at_least, given=list(event.given))
    return (answer.estimate, *answer.confidence_interval)


def ledford_tawn(data: Array, case: Case) -> Sequence[float]:
    """A power law for all the variables together, with Hill's estimate from 1.5 sqrt(n) rows."""
    n, m = len(data), int(1.5 * np.sqrt(len(data)))
    reach = np.sort(np.max(depths(data, np.random.default_rng(0)) / (n + 1) / case.p, axis=1))
    etas = np.mean(np.log(reach[m] / reach[:m])) * np.exp(np.array([0, -1.96, 1.96]) / np.sqrt(m))
    return list(np.minimum(min(case.p), m / n * reach[m] ** (-1 / np.minimum(etas, 1))))


def score(method: Method, cases: Iterable[Case], samples: int, seed: int) -> pd.DataFrame:
    """Errors and widths are differences of log(share + 0.01), where share is the chance over the least p.

    They are thus ratios, except among shares too small to matter. A limit may miss the share by 0.002.
    """
    rows = {}
    for number, case in enumerate(cases):
        rng, unit = np.random.default_rng([seed, number]), 1 if case.event.given else min(case.p)
        estimate, low, high = np.transpose([method(case.draw(rng), case) for _ in range(samples)]) / unit
        truth, slack = case.truth / unit, case.slack / unit
        nearest = np.clip(estimate, truth - slack, truth + slack)
        rows[case.name] = {
            "share": truth,
            "error": np.sqrt(np.mean(np.log((estimate + 0.01) / (nearest + 0.01)) ** 2)),
            "coverage": np.mean((low - 0.002 <= truth + slack) & (truth - slack <= high + 0.002)),
            "width": np.mean(np.log((high + 0.01) / (low + 0.01))),
        }
    return pd.DataFrame(rows).T


def summary(scores: pd.DataFrame, rival: pd.DataFrame | None) -> dict[str, float]:
    found = {
        "cases": len(scores),
        "coverage": scores.coverage.mean(),
        "worst": scores.coverage.min(),
        "under 0.8": (scores.coverage < 0.8).mean(),
        "error": scores.error.mean(),
    }
    if rival is not None:
        found |= {
            f"{name} / rival's": scores[name].mean() / rival[name].mean() for name in ("error", "width")
        }
        found["rival's coverage"] = rival.coverage.mean()
    return found
