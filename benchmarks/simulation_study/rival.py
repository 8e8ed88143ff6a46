"""The conditional model of Heffernan and Tawn (2004), on Laplace margins, as users would fit it."""

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, stats

Array = NDArray[np.float64]


def pareto_fit(excess: Array) -> tuple[float, float]:
    """(scale, shape) by maximum likelihood, profiled over shape / scale. The shape stays above -1/2."""

    def fitted(ratio: float) -> tuple[float, float]:
        shape = np.mean(np.log1p(ratio * excess))
        return shape / ratio, shape

    def cost(ratio: float) -> float:
        scale, shape = fitted(ratio)
        return np.log(scale) + shape if shape > -0.5 else 1e9

    ratios = np.r_[
        -(1 - np.geomspace(0.98, 1e-3, 20)) / excess.max(), np.geomspace(0.01, 30, 25) / excess.mean()
    ]
    best = int(np.argmin([cost(ratio) for ratio in ratios]))
    near = sorted(ratios[np.clip([best - 1, best + 1], 0, len(ratios) - 1)])
    return fitted(optimize.minimize_scalar(cost, bounds=near, method="bounded").x)


class Margin:
    """The data's own law, and a generalised Pareto tail over the top `share` of them."""

    def __init__(self, values: Array, share: float = 0.05) -> None:
        self.sorted = np.sort(values)
        self.threshold = np.quantile(values, 1 - share)
        excess = values[values > self.threshold] - self.threshold
        self.share = len(excess) / len(values)
        self.scale, self.shape = pareto_fit(excess) if len(excess) >= 10 else (np.inf, 0.0)

    def isf(self, p: Array) -> Array:
        body = self.sorted[np.minimum(((1 - p) * len(self.sorted)).astype(int), len(self.sorted) - 1)]
        tail = self.threshold + self.scale * np.expm1(-self.shape * np.log(p / self.share)) / self.shape
        return np.where(p < self.share, tail, body)


def in_units(data: Array, p: Array) -> Array:
    return np.column_stack([Margin(values).isf(chances) for values, chances in zip(data.T, p.T, strict=True)])


def own_chances(data: Array, rng: np.random.Generator) -> Array:
    return (np.column_stack([np.lexsort((rng.random(len(c)), -c)).argsort() for c in data.T]) + 1) / (
        len(data) + 1
    )


def conditional_fit(y: Array, others: Array) -> tuple[Array, Array]:
    """For each other variable, a and b of `other = a y + y^b Z`, as if Z were normal."""
    powers = np.linspace(0, 0.9, 19)[:, None, None]
    left, right = others / y[:, None] ** powers, y[:, None] ** (1 - powers)
    centred = right - right.mean(1, keepdims=True)
    slopes = np.clip(np.mean(left * centred, 1) / np.mean(centred**2, 1), -1, 1)
    spread = np.std(left - slopes[:, None] * right, axis=1) + 1e-12
    best = np.argmin(np.log(spread) + powers[:, 0] * np.mean(np.log(y)), axis=0)
    return slopes[best, np.arange(len(best))], powers[best, 0, 0]


def heffernan_tawn(
    data: Array, size: int, rng: np.random.Generator, share: float = 0.05
) -> tuple[Array, Array]:
    """Rows and the chance of each. A row comes from the model of its most extreme variable."""
    p = own_chances(data, rng)
    y, start, d = stats.laplace.isf(p), stats.laplace.isf(share), data.shape[1]
    rows, weights = [], []
    for j in range(d):
        top = y[y[:, j] > start]
        a, b = conditional_fit(top[:, j], top)
        residuals = (top - a * top[:, [j]]) / top[:, [j]] ** b
        excess = 4 * rng.exponential(size=(size // d, 1))
        drawn = (
            a * (start + excess) + (start + excess) ** b * residuals[rng.integers(len(top), size=len(excess))]
        )
        drawn[:, [j]] = start + excess
        leads = drawn.argmax(1) == j
        weight = np.exp(-0.75 * excess[leads, 0])
        rows.append(drawn[leads])
        weights.append(weight / weight.sum() * np.mean((y.argmax(1) == j) & (y[:, j] > start)))
    calm = data[y.max(1) <= start]
    tail = in_units(data, np.clip(stats.laplace.sf(np.concatenate(rows)), 1e-15, 1 - 1e-15))
    return np.r_[calm, tail], np.concatenate([np.full(len(calm), 1 / len(data)), *weights])
