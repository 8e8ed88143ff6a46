"""The equations of docs/margins.md, by brute force."""

import re
from pathlib import Path

import numpy as np
from scipy import special, stats

PAGE = (Path(__file__).parents[3] / "docs" / "margins.md").read_text("utf-8")
PEAKS_PER_ROOT, CENTRE, SPREAD, DEGREES, TRUSTED = (
    float(re.search(rf"`{name}` \| ([-\d.]+)", PAGE)[1])
    for name in ("peaks_per_root", "shape_centre", "shape_spread", "shape_degrees", "records_trusted")
)


def peaks_over(values, threshold, gap):
    rows = np.flatnonzero(values > threshold)
    return np.maximum.reduceat(values[rows], np.flatnonzero(np.diff(rows, prepend=-gap - 1) > gap))


class LiteralTail:
    """The posterior of independent excesses, whose rate a row is `rate`."""

    def __init__(self, excesses, rate):
        self.k, self.rate = len(excesses), rate
        bends = np.linspace(-12, 16, 2801) + 1e-3
        self.ratios = np.expm1(bends) / excesses.max()
        self.sums = np.log1p(np.outer(self.ratios, excesses)).sum(axis=1) / self.ratios  # (1)
        prior = stats.t.logpdf(self.ratios * self.sums / self.k, DEGREES, CENTRE, SPREAD)
        density = prior - (self.k - 1) * np.log(self.sums) - self.ratios * self.sums  # (2)
        self.weights = special.softmax(density + bends)  # The grid is even in log(1 + ratio * largest).

    def straightened(self, y, ends=False):
        """Equation 3. With `ends`, a tail that has an end keeps it."""
        ratios = self.ratios
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            plain = np.where(ratios * y > -1, np.log1p(ratios * y) / ratios, np.inf)
            trusted = self.sums / self.k * np.log(TRUSTED * self.k)
            edge = np.expm1(ratios * trusted) / ratios
            return np.where(
                (ratios < 0) & (y > edge) & (not ends), trusted + (y - edge) / (1 + ratios * edge), plain
            )

    def mean(self, y):
        return self.rate * self.weights @ (1 + self.straightened(y) / self.sums) ** (1 - self.k)  # (4)

    def quantile(self, y, probability):
        """From draws of all three parameters."""
        rng, size = np.random.default_rng(0), 400_000
        node = rng.choice(len(self.weights), size, p=self.weights)
        inverse_scale = rng.gamma(self.k - 1, 1 / self.sums[node])
        rate = self.rate * np.exp(rng.normal(0, np.sqrt((1 - self.rate) / self.k), size))
        straightened = self.straightened(y, ends=probability < 0.5)[node]
        return np.quantile(rate * np.exp(-inverse_scale * straightened), probability)
