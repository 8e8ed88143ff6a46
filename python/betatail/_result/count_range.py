"""The range in which chance alone leaves a count of episodes, and how many it takes to judge a record."""

from __future__ import annotations

import numpy as np

from betatail._base.checks import FloatArray


def dispersion(counts: FloatArray, exposure: FloatArray, part: np.typing.NDArray[np.bool_]) -> float:
    """The variance of yearly counts over Poisson's, and at least 1: stormy years make a count less sure.

    Each part of the years has its own mean, so that a change between them is not taken for such noise.
    """
    expected = np.empty(len(counts))
    for years in (part, ~part):
        expected[years] = exposure[years] * counts[years].sum() / exposure[years].sum()
    seen = expected > 0
    return max(1.0, float(np.sum((counts - expected)[seen] ** 2 / expected[seen])) / (len(counts) - 2))


def count_range(predicted: float, behind: float | None, spread: float, miss: float) -> tuple[int, int]:
    """The least and greatest count that are not among the rarest `miss` of all, half of that on each side.

    `behind` is the number of episodes that the fit expects in its own years, whose noise widens the range:
    given the total, the count is then binomial. Without it the count is Poisson. Either is in units of
    `spread`, the dispersion.
    """
    from scipy.special import betainc, gammainc, gammaincc

    mean, fitted = max(predicted, 1e-9) / spread, max(behind or 0, 1e-9) / spread
    share, top = mean / (mean + fitted), 16
    while True:
        counts = np.arange(top) / spread
        if behind is None:
            at_most, at_least = gammaincc(counts + 1, mean), gammainc(counts[1:], mean)
        else:
            at_most, at_least = betainc(fitted, counts + 1, 1 - share), betainc(counts[1:], fitted + 1, share)
        if not at_least[-1] >= miss / 2:
            return int(np.sum(at_most < miss / 2)), int(np.sum(at_least >= miss / 2))
        top *= 4


def chance_to_show(episodes: int, ratio: float, miss: float) -> float:
    """That two equal halves with so many episodes in all fail, if one has `ratio` times the other's rate."""
    from scipy.special import bdtrc

    at_least = np.arange(episodes + 1)
    failing = at_least[bdtrc(at_least - 1, episodes, 0.5) < miss / 2]
    return float(bdtrc(failing[0] - 1, episodes, ratio / (1 + ratio))) if len(failing) else 0.0
