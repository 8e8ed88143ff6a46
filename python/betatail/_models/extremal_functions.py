"""Exact samples by extremal functions (Dombry, Engelke and Oesting, 2016)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from betatail._base.checks import FloatArray
from betatail._models.arrays import IndexArray

# Beyond this variogram, chi underflows to zero.
_INDEPENDENT_BEYOND = 6000.0


def centred_covariance(variogram: FloatArray) -> FloatArray:
    """The covariance of the Gaussian vector that has this variogram and sums to zero."""
    means = variogram.mean(axis=0)
    return np.asarray((means[:, None] + means - means.mean() - variogram) / 2)


def gaussian_factor(covariance: FloatArray) -> FloatArray:
    """A matrix that turns independent normal variables into ones with this covariance, singular or not."""
    values, vectors = np.linalg.eigh(covariance)
    kept = values > 1e-15 * len(values) * values[-1]
    return np.asarray(vectors[:, kept] * np.sqrt(values[kept]))


def independent_groups(variogram: FloatArray) -> list[tuple[IndexArray, FloatArray]]:
    """Independent groups of variables, each with a factor of its Gaussian covariance.

    Factorised together, the huge variogram between the groups would round away the one within them.
    """
    linked = variogram < _INDEPENDENT_BEYOND
    waiting = np.ones(len(variogram), dtype=bool)
    groups = []
    while waiting.any():
        members = linked[np.argmax(waiting)]
        while (grown := linked[members].any(axis=0)).sum() > members.sum():
            members = grown
        waiting &= ~members
        covariance = centred_covariance(variogram[np.ix_(members, members)])
        groups.append((np.flatnonzero(members), gaussian_factor(covariance)))
    return groups


def gaussian_logs(
    variogram: FloatArray, factor: FloatArray, rng: np.random.Generator, site: int, n: int
) -> FloatArray:
    """The logarithms of n Husler-Reiss storms of size 1 at `site`."""
    logs = (factor - factor[site]) @ rng.standard_normal((factor.shape[1], n))
    logs -= variogram[site, :, None] / 2
    return np.asarray(logs)


def draw_logs(
    shapes: Callable[[int, int], FloatArray], d: int, n: int, rng: np.random.Generator
) -> FloatArray:
    """The logarithms of a d x n sample, for all rows at once, from storms ``shapes(site, count)``.

    Site by site, storms arrive in decreasing size there. The first one that stays under the maxima at all
    earlier sites is new, and joins the sample. None is needed once they are smaller than the site's maximum.
    """

    def storms(site: int, log_sizes: FloatArray) -> FloatArray:
        logs = shapes(site, len(log_sizes))
        logs += log_sizes
        return np.asarray(logs)

    maxima = storms(0, -np.log(rng.standard_exponential(n)))
    for site in range(1, d):
        rows, arrivals = np.arange(n), rng.standard_exponential(n)
        with np.errstate(over="ignore"):
            last_arrival = np.exp(-maxima[site])
        going = np.flatnonzero(arrivals < last_arrival)
        while len(going):
            rows, arrivals = rows[going], arrivals[going]
            logs, current = storms(site, -np.log(arrivals)), maxima.take(rows, axis=1)
            new = (logs[:site] < current[:site]).all(axis=0)
            joining = np.flatnonzero(new)
            maxima[site:, rows[joining]] = np.maximum(logs[site:], current[site:]).take(joining, axis=1)
            arrivals += rng.standard_exponential(len(rows))
            going = np.flatnonzero(~new & (arrivals < last_arrival[rows]))
    return maxima
