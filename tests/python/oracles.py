"""The published formulas as written: slow, and sharing nothing with the library.

Equation and step names are those of Kiriliouk, Segers and Tafakori (2018, Extremes 21).
"""

import itertools

import mpmath
import numpy as np
from scipy import special, stats

RULES = ("spread", "average", "min", "max", "ordinal")


def dependent(n, d, seed=0, levels=None):
    """Data that are dependent in both tails, with unlike pairs. `levels` rounds them into that many ties."""
    rng = np.random.default_rng(seed)
    data = rng.standard_t(3, (n, 1)) * np.linspace(1, 2, d) + rng.normal(size=(n, d))
    if levels is None:
        return data
    cuts = (
        np.sort(rng.uniform(0.02, 0.98, (d, levels - 1)), axis=1) * 0.3 + np.arange(1, levels) / levels * 0.7
    )
    return np.column_stack([np.digitize(c, np.quantile(c, q)) for c, q in zip(data.T, cuts, strict=True)])


def snap(value):
    """A product within rounding error of a multiple of 1/2 is that multiple."""
    nearest = np.round(2 * np.asarray(value)) / 2
    return np.where(np.abs(value - nearest) <= 1e-13 * nearest, nearest, value)


class Depths:
    """Each observation's depth, from 1 for the most extreme: a range under "spread", else one number.

    With ``side="lower"`` the depths are the ranks.
    """

    def __init__(self, data, ties="spread", side="upper"):
        self.n, self.d = np.shape(data)
        self.spread = ties == "spread"
        low, high = (stats.rankdata(data, m, axis=0) for m in (("min", "max") if self.spread else [ties] * 2))
        self.first, self.last = (low, high) if side == "lower" else (self.n + 1 - high, self.n + 1 - low)

    def weights(self, j, kernel):
        """kernel(depth) for each row of column j, averaged over its range."""
        starts, group = np.unique(self.first[:, j], return_inverse=True)
        if not self.spread:
            return kernel(starts)[group]
        sums = np.add.reduceat(kernel(np.arange(1.0, self.n + 1)), starts.astype(int) - 1)
        return (sums / np.bincount(group))[group]

    def counts(self, levels):
        """For levels of shape (..., d), the number of rows with some depth at most its level."""
        levels = snap(levels)
        missed = 1.0
        for j in range(self.d):
            level = np.floor(levels[..., j, None]) if self.spread else np.floor(2 * levels[..., j, None]) / 2
            if self.spread:
                passed = (level - self.first[:, j] + 1) / (self.last[:, j] - self.first[:, j] + 1)
            else:
                passed = self.first[:, j] <= level
            missed = missed * (1 - np.clip(passed, 0, 1))
        return (1 - missed).sum(axis=-1)


def beta_kernel(n, u):
    def kernel(s):
        values = np.zeros(len(s))
        live = s < 2 * n * u + 2000  # the others underflow
        values[live] = special.betainc(s[live], n + 1 - s[live], min(u, 1.0))
        return values

    return kernel


class Tail:
    """The estimators of (2.3) and (2.4), summed over all n rows."""

    def __init__(self, data, k, *, side="upper", smoothing="beta", offset=0.5, ties="spread"):
        self.depths = Depths(data, ties, side)
        self.n, self.d, self.k = self.depths.n, self.depths.d, k
        self.smoothing, self.offset = smoothing, offset

    def _kernel(self, x):
        if self.smoothing == "beta":
            return beta_kernel(self.n, self.k * x / self.n)
        return lambda s: 1.0 * (s - 1 + self.offset < snap(self.k * x))  # R > n + offset - k x

    def _weights(self, x):
        return np.array([self.depths.weights(j, self._kernel(x[j])) for j in range(self.d)])

    def _stdf(self, x):
        with np.errstate(divide="ignore"):
            return -np.expm1(np.log1p(-self._weights(x)).sum(axis=0)).sum() / self.k

    def _tail_copula(self, x):
        return self._weights(x).prod(axis=0).sum() / self.k

    def stdf(self, x):
        return np.apply_along_axis(self._stdf, -1, np.asarray(x, float))

    def tail_copula(self, x):
        return np.apply_along_axis(self._tail_copula, -1, np.asarray(x, float))

    pickands = stdf

    def extremal_coefficient(self):
        return self.stdf(np.ones(self.d))

    def chi(self):
        chi, unit = np.eye(self.d), np.eye(self.d)
        for i, j in itertools.combinations(range(self.d), 2):
            chi[i, j] = chi[j, i] = np.clip(2 - self.stdf(unit[i] + unit[j]), 0, 1)
        return chi


def exact_stdf(data, k, x):
    """(n/k) (1 - C(1 - k x / n)) for data without ties, with digits enough for the cancellation."""
    n = len(data)
    with mpmath.workdps(60):
        columns = []
        for rank, coordinate in zip(stats.rankdata(data, "ordinal", axis=0).T, x, strict=True):
            u = 1 - mpmath.mpf(k) * mpmath.mpf(float(coordinate)) / n
            terms = [mpmath.binomial(n, s) * u**s * (1 - u) ** (n - s) for s in range(n, -1, -1)]
            at_least = list(itertools.accumulate(terms))[::-1]
            columns.append([at_least[int(r)] for r in rank])
        copula = mpmath.fsum(map(mpmath.fprod, zip(*columns, strict=True))) / n
        return float(n / mpmath.mpf(k) * (1 - copula))


class Corrected(Tail):
    """The bias corrections of the unsmoothed estimator. `fell_back` collects the points without a rho."""

    def __init__(self, data, k, name, *, side="upper", ties="spread", tau=5, a=0.4, r=0.4, k_rho=None):
        super().__init__(data, k, side=side, ties=ties)
        self.name, self.tau, self.a, self.r = name, tau, a, r
        self.k_rho = k_rho or (self.n - 10 if name == "beirlant" else 0.99 * self.n)
        self.fell_back = []

    def _l(self, k, x, a=1.0):
        return self.depths.counts(k * a * x) / (k * a)

    def _curve(self, k, x):
        """t, the kernel at t, and L_{k,t}(x) with t on the last axis."""
        t = np.arange(1, int(k) + 1) / (int(k) + 1)
        return t, (self.tau + 1) * t**self.tau, self.depths.counts(k * t[:, None] * x[..., None, :]) / (k * t)

    def _m(self, k, x):
        _, kernel, curve = self._curve(k, x)
        return (kernel * curve).mean(axis=-1)

    def _delta(self, x):
        level = self._m if self.name == "beirlant" else self._l
        delta = level(self.k_rho, self.a * x) / self.a - level(self.k_rho, x)
        return delta if abs(delta) > 1e-12 else 0.0

    def _rho(self, x):
        at_x, at_rx = self._delta(x), self._delta(self.r * x)
        return 1 - np.log(abs(at_rx / at_x)) / np.log(self.r) if at_x and at_rx else np.nan

    def pilot(self, x):
        """The estimate before the cut, as a function of points, with the second order fixed at that of x."""
        k, a = self.k, self.a
        if self.name == "fougeres-ratio":
            at_x, at_ax = self._delta(x), self._delta(a * x)
            if abs(at_ax - a * at_x) < 1e-12:
                self.fell_back.append(x)
                at_x, at_ax = 1, a**2  # homogeneous of degree 1 - rho = 2
            return lambda y: (self._l(k, y) * at_ax - self._l(k, a * y) * at_x) / (at_ax - a * at_x)

        rho = self._rho(x)
        if self.name == "fougeres":
            b = (a**-rho + 1) ** (-1 / rho) if rho <= -0.1 else np.inf
            if k * b * x.max() > self.n:
                self.fell_back.append(x)
                b = a + 1
            return lambda y: self._l(k, y, a) - (self._l(k, y, b) - self._l(k, y))

        if np.isnan(rho):
            self.fell_back.append(x)
        rho = rho if rho <= -0.1 else -1

        def beirlant(y):
            t, _, curve = self._curve(self.k_rho, y)
            alpha = np.polyfit(t**-rho, curve.T, 1)[0]
            t, kernel, curve = self._curve(k, y)
            bias = (self.k_rho / k) ** rho * alpha * np.mean(kernel * t**-rho)
            return ((kernel * curve).mean(axis=-1) - bias) / kernel.mean()

        return beirlant

    def uncut(self, x):
        return self.pilot(x)(x)

    def _stdf(self, x):
        return x.max() if np.count_nonzero(x) < 2 else np.clip(self.uncut(x), x.max(), x.sum())

    def _tail_copula(self, x):
        if x.min() == 0:
            return 0.0
        subsets = [np.array(s) for s in itertools.product([0, 1], repeat=self.d)]
        return np.clip(sum((-1) ** (s.sum() + 1) * self._stdf(s * x) for s in subsets), 0, x.min())


class Copula:
    """The copulas of (2.1), and the checkerboard."""

    def __init__(self, data, *, smoothing="beta", ties="spread"):
        self.ranks, self.smoothing = Depths(data, ties, "lower"), smoothing
        self.n = len(data)

    def _mean_product(self, kernel, u):
        def at(point):
            columns = [self.ranks.weights(j, kernel(v)) for j, v in enumerate(point)]
            return np.prod(columns, axis=0).mean()

        return np.apply_along_axis(at, -1, np.asarray(u, float))

    def cdf(self, u):
        n = self.n
        kernels = {
            "beta": lambda v: beta_kernel(n, v),
            "checkerboard": lambda v: lambda r: np.clip(n * v - r + 1, 0, 1),
            "none": lambda v: lambda r: 1.0 * (r <= snap(n * v)),
        }
        return self._mean_product(kernels[self.smoothing], u)

    def pdf(self, u):
        n = self.n
        kernels = {
            "beta": lambda v: lambda r: stats.beta.pdf(v, r, n + 1 - r),
            "checkerboard": lambda v: lambda r: float(n) * ((r - 1 < n * v) & (n * v <= r)),
        }
        return self._mean_product(kernels[self.smoothing], u)


def exact_log_density(data, u):
    """Of the beta copula with ties spread, in numbers that cannot underflow."""
    ranks, n = Depths(data, "spread", "lower"), len(data)
    with mpmath.workdps(30):
        columns = []
        for j, v in enumerate(map(mpmath.mpf, u)):
            pdf = [n * mpmath.binomial(n - 1, s) * v**s * (1 - v) ** (n - 1 - s) for s in range(n)]
            spans = list(zip(ranks.first[:, j].astype(int), ranks.last[:, j].astype(int), strict=True))
            means = {(a, b): mpmath.fsum(pdf[a - 1 : b]) / int(b - a + 1) for a, b in set(spans)}
            columns.append([means[span] for span in spans])
        return float(mpmath.log(mpmath.fsum(map(mpmath.fprod, zip(*columns, strict=True))) / n))


def beta_resamples(data, count, rng, *, ties="spread", concentration=1.0):
    """Steps A1 to A4, B1 and B2: `count` matrices of ranks. A `concentration` other than 1 is a wrong law."""
    ranks, (n, d) = Depths(data, ties, "lower"), np.shape(data)
    rows = rng.integers(n, size=(count, n))
    first, last = ranks.first[rows], ranks.last[rows]
    r = first + np.floor(rng.random((count, n, d)) * (last - first + 1))
    return rng.beta(concentration * r, concentration * (n + 1 - r)).argsort(axis=1).argsort(axis=1) + 1


def on_ranks(ranks, k, x, statistic="stdf", *, side="upper", smoothing="beta", offset=0.5):
    """Step B3: the estimator at q points for each of B matrices of ranks, as q x B."""
    _, n, d = ranks.shape
    kernel = Tail(ranks[0], k, smoothing=smoothing, offset=offset)._kernel
    depths = ranks if side == "lower" else n + 1 - ranks
    values = []
    for point in x:
        weights = np.array([kernel(point[j])(np.arange(1.0, n + 1))[depths[..., j] - 1] for j in range(d)])
        values.append(
            (1 - (1 - weights).prod(axis=0) if statistic == "stdf" else weights.prod(axis=0)).sum(1)
        )
    return np.array(values) / k


def multiplier_shifts(data, k, x, kept, rng, statistic="stdf", *, side="upper", ties="spread"):
    """The weighted less the unweighted step estimator, both rounded down, as q x B.

    `kept` is B x n, and true where the multiplier is 2.
    """
    values = np.broadcast_to(np.asarray(data, float), (len(kept), *np.shape(data)))
    if ties == "spread":
        values = stats.rankdata(data, "dense", axis=0) + rng.random(values.shape) / 2
    combine = np.any if statistic == "stdf" else np.all

    def step(kept):
        size = kept.sum(axis=1)[:, None, None]
        last = np.where(kept[..., None], values, np.inf)
        rank = stats.rankdata(last, "ordinal" if ties == "spread" else ties, axis=1)
        weight = len(data) / size
        reached = snap(weight * (rank if side == "lower" else size + 1 - rank))
        passed = [combine(reached <= snap(k * np.asarray(point)), axis=2) & kept for point in x]
        return np.sum(passed, axis=2) * weight.ravel() / k

    return step(kept) - step(np.ones_like(kept))


def same_law(first, second):
    """A p-value for two q x B samples: each row, and sums and differences of neighbours, by Bonferroni.

    The Kolmogorov-Smirnov test sees shape, and two z tests see small errors in location and scale.
    """
    first, second = (np.vstack([s, s[1:] + s[:-1], s[1:] - s[:-1]]).round(9) for s in (first, second))
    pvalues = []
    for a, b in zip(first, second, strict=True):
        both = np.concatenate([a, b])
        if np.ptp(both) > 1e-8:
            pvalues.append(stats.ks_2samp(a, b, method="asymp").pvalue)
            for power in (1, 2):
                spread = np.std((both - both.mean()) ** power) * np.sqrt(1 / len(a) + 1 / len(b))
                gap = np.mean((a - both.mean()) ** power) - np.mean((b - both.mean()) ** power)
                pvalues.append(2 * stats.norm.sf(abs(gap) / spread))
    return min(pvalues) * len(pvalues)
