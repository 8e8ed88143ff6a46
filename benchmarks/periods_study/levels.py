"""Return levels at 1 and 10 times the record, beside profile likelihood above the 95% quantile."""

from __future__ import annotations

import itertools

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special, stats

import betatail as bt

MARGINS = {
    "exponential": stats.expon(),
    "normal": stats.norm(),
    "lognormal": stats.lognorm(1),
    "Weibull 2": stats.weibull_min(2),
    "Student t 4": stats.t(4),
    "beta (2, 5)": stats.beta(2, 5),
}
# Both sets had a part in choosing the method and its constants.
OTHER_MARGINS = {
    "gamma 0.3": stats.gamma(0.3),
    "logistic": stats.logistic(),
    "Frechet 2": stats.invweibull(2),
    "Burr (2, 2)": stats.burr12(2, 2),
    "inverse Gaussian": stats.invgauss(1),
    "Weibull 4": stats.weibull_min(4),
    "Gompertz": stats.gompertz(1),
    "triangular": stats.triang(0.3),
}
# These had none.
FRESH_MARGINS = {
    "Gumbel": stats.gumbel_r(),
    "Laplace": stats.laplace(),
    "chi-squared 5": stats.chi2(5),
    "Maxwell": stats.maxwell(),
    "Weibull 0.7": stats.weibull_min(0.7),
    "log-logistic 3": stats.fisk(3),
    "skew normal": stats.skewnorm(4),
    "Student t 8": stats.t(8),
    "Pareto 1.2": stats.pareto(1.2),
    "beta (3, 8)": stats.beta(3, 8),
}
SETS = {"usual margins": MARGINS, "other margins": OTHER_MARGINS, "fresh margins": FRESH_MARGINS}


def profile_limits(values: NDArray[np.float64], p: NDArray[np.float64]) -> NDArray[np.float64]:
    """As R's evd has it: the share beyond the threshold is taken as known. By a grid over the likelihood."""
    threshold = np.quantile(values, 0.95)
    excesses = values[values > threshold] - threshold
    k, top = len(excesses), excesses.max()
    bends = np.linspace(-12, 16, 560)
    ratios = np.expm1(bends)[:, None] / top  # shape / scale
    for _ in range(2):  # the second grid spans only the region
        sums = np.log1p(ratios * excesses).sum(axis=1, keepdims=True)
        shapes = sums / k * np.exp(np.linspace(-2.2, 2.2, 81) / np.sqrt(k))
        likelihood = -k * np.log(shapes / ratios) - (1 + 1 / shapes) * sums
        likelihood[shapes < -1] = -np.inf
        inside = 2 * (likelihood.max() - likelihood) <= stats.chi2.ppf(0.95, 1)
        scales, shapes = (shapes / ratios)[inside], shapes[inside]
        kept = bends[inside.any(axis=1)]
        bends = np.linspace(kept[0] - 0.051, kept[-1] + 0.052, 80)
        ratios = np.expm1(bends)[:, None] / top
    found = threshold + scales * special.boxcox(k / len(values) / p[:, None], shapes)
    return np.array([found.min(axis=1), found.max(axis=1)])


def study(samples: int, seed: int) -> None:
    for title, margins in SETS.items():
        rows = {}
        for number, (name, n) in enumerate(itertools.product(margins, (2000, 20_000))):
            rng, p = np.random.default_rng([seed, number]), np.array([1, 0.1]) / n
            ours, rival = np.empty((2, samples, 2, 2))
            for i in range(samples):
                values = margins[name].rvs(size=n, random_state=rng)
                ours[i] = np.array(bt.JointTail(values[:, None]).return_level(p=p).confidence_interval)[
                    ..., 0
                ]
                rival[i] = profile_limits(values, p)
            truth = margins[name].isf(p)
            covers = [((a[:, 0] <= truth) & (truth <= a[:, 1])).mean(axis=0) for a in (ours, rival)]
            widths = np.median(np.diff(ours, axis=1)[:, 0] / np.diff(rival, axis=1)[:, 0], axis=0)
            for j, times in enumerate((1, 10)):
                rows[name, n, times] = {
                    "coverage": covers[0][j],
                    "profile's": covers[1][j],
                    "width ratio": widths[j],
                }
        table = pd.DataFrame(rows).T.rename_axis(["margin", "n", "records"])
        print(
            f"\nReturn levels, {title}",
            table.unstack().round(2),
            table.agg(["mean", "min", "max"]).round(3),
            sep="\n",
        )
