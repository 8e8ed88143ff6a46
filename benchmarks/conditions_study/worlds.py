"""Fifty years of days with a known law, and known ways to move it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize, stats

Floats = NDArray[np.float64]

DATES = pd.date_range("1971-01-01", "2020-12-31")
YEARS = np.arange(len(DATES)) / 365.25
WINTER = np.cos(2 * np.pi * (YEARS - 0.04))  # 1 in mid-January, and -1 in mid-July


def clustered(frechet: Floats, memory: float) -> Floats:
    """Max-autoregression along the first axis: the margins stay, and the extremal index is 1 - memory."""
    if memory == 0:
        return frechet
    decay = (np.arange(len(frechet)) * np.log(memory)).reshape(-1, *[1] * (frechet.ndim - 1))
    logs = np.log((1 - memory) * frechet) - decay
    return np.asarray(np.exp(np.maximum.accumulate(logs, axis=0) + decay))


@dataclass(frozen=True)
class World:
    law: Any
    memory: float = 0
    wet: float = 1  # the share of the days that are not 0
    season: float = 0  # the amplitude of a cycle that is added
    step: float = 0  # to which values are rounded

    def draw(self, rng: np.random.Generator) -> Floats:
        chance = -np.expm1(-1 / clustered(1 / rng.exponential(size=len(DATES)), self.memory))
        values = np.where(chance < self.wet, self.law.isf(np.minimum(chance / self.wet, 1 - 1e-12)), 0)
        return np.asarray(values + self.season * WINTER)

    def recorded(self, values: Floats) -> Floats:
        return np.round(values / self.step) * self.step if self.step else values

    def level(self, chance: float) -> float:
        def miss(level: float) -> float:
            return float(self.wet * self.law.sf(level - self.season * WINTER[:1461]).mean() - chance)

        middle = self.law.isf(chance / self.wet)
        return float(optimize.brentq(miss, middle - self.season - 1, middle + self.season + 1))

    def return_level(self, years: float) -> float:
        return self.level(1 / (years * 365.25 * (1 - self.memory)))


# The forms and the rule that chooses among them were settled on these.
TUNED = {
    "exponential": World(stats.expon()),
    "normal": World(stats.norm(10, 2)),
    "Gumbel, clustered": World(stats.gumbel_r(3), memory=0.5),
    "rain": World(stats.gamma(0.7, scale=9), wet=0.4),
}
FRESH = {
    "lognormal, clustered": World(stats.lognorm(0.6), memory=0.7),
    "Weibull 2": World(stats.weibull_min(2, scale=8)),
    "beta (3, 8)": World(stats.beta(3, 8)),
    "Student t 5": World(stats.t(5, loc=5)),
    "seasons, whole degrees": World(stats.norm(15, 3), season=9, step=1),
}

Change = Callable[[World, Any, Any], Any]


def _shift(world: World, values: Any, years: Any) -> Any:
    rise = 0.1 * world.return_level(20) * years / 50
    return np.where(values == 0, 0, values + rise)


def _tail(share: float, growth: float) -> Change:
    def change(world: World, values: Any, years: Any) -> Any:
        return values + np.maximum(values - world.level(share), 0) * growth * years / 50

    return change


def _body(world: World, values: Any, years: Any) -> Any:
    """Ordinary values rise, and those from the top 5% on do not."""
    top, middle = world.level(0.05), world.level(0.3)
    return values + (values != 0) * np.clip(top - values, 0, top - middle) * 0.3 * years / 50


# Over the fifty years, a shift adds a tenth to the 20-year level, and a stretch a fifth to every value.
CHANGES: dict[str, Change] = {
    "none": lambda world, values, years: values,
    "shift": _shift,
    "stretch": lambda world, values, years: values * 1.2 ** (years / 50),
    "top 5% alone": _tail(0.05, 0.4),
}
# These follow none of the forms, or lie at their edge.
ODD_CHANGES: dict[str, Change] = {
    "top 1% alone": _tail(0.01, 0.6),
    "shift and top 10%": lambda world, values, years: _shift(
        world, _tail(0.1, 0.25)(world, values, years), years
    ),
    "body alone": _body,
}
