"""The number of peaks and the prior of a tail, from the equations of docs/margins.md in NumPy.

Of a grid of candidates, the best misses the goals least, and among equals is the most accurate.
"""

from __future__ import annotations

import itertools
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from periods_study.levels import MARGINS, OTHER_MARGINS, profile_limits

Array = NDArray[np.float64]
LAWS = MARGINS | OTHER_MARGINS
SIZES = (3000, 20_000)
FOR_WIDTHS = 30  # samples, since a limit costs far more than a test of whether it covers
BENDS = np.r_[np.linspace(-12, -4.2, 27), np.linspace(-4, 5, 76) + 0.013, np.linspace(5.3, 11, 20)]


class Constants(NamedTuple):
    peaks_per_root: float
    shape_centre: float
    shape_spread: float
    shape_degrees: float
    records_trusted: float


GRID = (4, 5, 6), (-0.1, -0.05, 0, 0.1), (0.18, 0.25, 0.35), (4, 30), (3, 10)
CANDIDATES = [Constants(*values) for values in itertools.product(*GRID)]
# The most that each score may be. The last is the factor between the median estimate and the truth.
GOALS = {"mean misses": 0.065, "worst misses": 0.11, "width": 1.02, "ten times too low": 0.05, "factor": 1.65}


@cache
def samples_of(law: str, n: int, samples: int) -> tuple[Array, Array]:
    """The top values of each sample, and the widths of some samples' profile-likelihood intervals."""
    rng = np.random.default_rng([1, list(LAWS).index(law), n])
    values = -np.sort(-LAWS[law].rvs(size=(samples, n), random_state=rng), axis=1)
    widths = [np.diff(profile_limits(row, np.array([1, 0.1]) / n), axis=0)[0] for row in values[:FOR_WIDTHS]]
    return values[:, : n // 10 + 200].copy(), np.array(widths)


@cache
def likelihood_of(law: str, n: int, samples: int, k: int) -> tuple[Array, Array, Array]:
    """The threshold, and for each sample and bend the ratio shape / scale and the sum S."""
    top = samples_of(law, n, samples)[0]
    excesses = top[:, :k] - top[:, [k]]
    ratios = np.expm1(BENDS) / excesses[:, :1]
    return (
        top[:, [k]],
        ratios,
        np.stack([np.log1p(r[:, None] * excesses).sum(1) for r in ratios.T], 1) / ratios,
    )


def scores(law: str, n: int, samples: int, constants: Constants) -> dict[str, Any]:
    k = round(constants.peaks_per_root * np.sqrt(n))
    threshold, ratios, sums = likelihood_of(law, n, samples, k)
    t = (ratios * sums / k - constants.shape_centre) / constants.shape_spread
    prior = -(constants.shape_degrees + 1) / 2 * np.log1p(t**2 / constants.shape_degrees)
    logs = prior + (1 - k) * np.log(sums) - ratios * sums + BENDS + np.log(np.gradient(BENDS))
    weights = special.softmax(logs, axis=1)
    slopes = (constants.records_trusted * k) ** np.clip(ratios * sums / k, -20, 0)

    def rarities(level: Array | float, rows: slice, ends: bool = False) -> Array:
        """Equation 3, over S. With `ends`, a tail that has an end keeps it."""
        ratio, excess = ratios[rows], np.maximum(level - threshold[rows], 1e-9)
        plain = np.where(ratio * excess > -1, np.log1p(np.maximum(ratio * excess, -1 + 1e-15)) / ratio, 1e99)
        if ends:
            return plain / sums[rows]
        trusted, slope = sums[rows] / k * np.log(constants.records_trusted * k), slopes[rows]
        tangent = trusted + (excess - (slope - 1) / ratio) / slope
        return np.where((ratio < 0) & (plain > trusted), tangent, plain) / sums[rows]

    def rarer(level: Array | float, p: float, ends: bool, rows: slice = slice(None)) -> Array:
        """The posterior probability that the level's chance is below p."""
        wanted = np.log(k / n / p)
        variance = 1 / (k - 1) + 1 / k / wanted**2
        root = np.cbrt(wanted / ((k - 1) * rarities(level, rows, ends)))
        return np.sum(weights[rows] * special.ndtr(3 * (1 - variance / 9 - root) / np.sqrt(variance)), axis=1)

    def limit(p: float, probability: float) -> Array:
        rows = slice(FOR_WIDTHS)
        reach = samples_of(law, n, samples)[0][rows, :1] - threshold[rows]
        low, high = np.full_like(reach, -2), np.full_like(reach, 5)
        for _ in range(11):
            middle = (low + high) / 2
            short = (
                rarer(threshold[rows] + reach * np.exp(middle), p, probability < 0.5, rows)[:, None]
                < probability
            )
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return (reach * np.exp((low + high) / 2))[:, 0]

    chances, level_of = np.array([1, 0.1]) / n, LAWS[law].isf
    misses = [
        np.mean((rarer(level_of(p), p, False) > 0.975) | (rarer(level_of(p), p, True) < 0.025))
        for p in chances
    ]
    widths = (
        np.column_stack([limit(p, 0.975) - limit(p, 0.025) for p in chances]) / samples_of(law, n, samples)[1]
    )
    shares = np.sum(weights * (1 + rarities(level_of(0.3 / n), slice(None))) ** (1 - k), axis=1)
    ratio = k * shares / 0.3
    return {
        "mean misses": np.mean(misses),
        "worst misses": np.max(misses),
        "width": np.mean(np.median(widths, axis=0)),
        "ten times too low": np.mean(ratio < 0.1),
        "factor": np.exp(np.abs(np.log(np.median(ratio)))),
        "error": np.sqrt(np.mean(np.log(np.maximum(ratio, 0.01)) ** 2)),
    }


def summary(samples: int, constants: Constants) -> pd.Series:
    cases = pd.DataFrame([scores(law, n, samples, constants) for law in LAWS for n in SIZES])
    # The worst case of each score is noisy, so the mean of its three worst stands for it.
    worst = cases.apply(lambda column: column.nlargest(3).mean())
    found = cases.mean().where(~cases.columns.isin(["worst misses", "ten times too low"]), worst)
    # No candidate brings the triangular law within the goal, so it must not decide.
    found["factor"] = cases["factor"][np.repeat(list(LAWS), len(SIZES)) != "triangular"].nlargest(3).mean()
    found["shortfall"] = sum(max(0, found[name] / goal - 1) for name, goal in GOALS.items())
    return found


def best(samples: int) -> dict[str, float]:
    table = pd.DataFrame({constants: summary(samples, constants) for constants in CANDIDATES}).T
    table = table.rename_axis(Constants._fields).sort_values(["shortfall", "error"])
    print(table.head(12).round(3).to_string())
    return dict(zip(Constants._fields, table.index[0], strict=True))
