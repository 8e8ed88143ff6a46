"""The logistic (Gumbel) model."""

from __future__ import annotations

import math

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import public
from betatail._models.arrays import IndexArray, blocks, log_ratio
from betatail._models.exchangeable import ExchangeableModel

_NODES_AT_A_TIME = 64


@public
class Logistic(ExchangeableModel):
    """The logistic (Gumbel) model, ``stdf(x) = sum(x ** (1 / theta)) ** theta``.

    Parameters
    ----------
    theta : float
        In (0, 1]: complete dependence as it nears 0, and independence at 1.
    d : int, default 2
        The number of variables.

    Examples
    --------
    >>> import betatail as bt
    >>> bt.Logistic(0.5).stdf([3, 4])
    5.0
    >>> bt.Logistic(0.7, d=3).sample(1000, rng=0).shape
    (1000, 3)
    """

    def __init__(self, theta: float, d: int = 2) -> None:
        theta = checks.real("theta", theta)
        if not 0 < theta <= 1:
            hint = "; for a Gumbel copula with that parameter, pass its reciprocal" if theta > 1 else ""
            raise ValueError(f"theta must be in (0, 1], got {theta}{hint}")
        self._set_theta(theta, d)

    def _powers(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The largest coordinate, and ``(x / largest) ** (1 / theta)``, which cannot overflow."""
        largest = points.max(axis=1)
        with np.errstate(under="ignore"):
            return largest, (points / np.where(largest > 0, largest, 1)[:, None]) ** (1 / self._theta)

    def _stdf(self, points: FloatArray) -> FloatArray:
        if self._theta == 1:
            return np.asarray(points.sum(axis=1))
        largest, powers = self._powers(points)
        return np.asarray(largest * powers.sum(axis=1) ** self._theta)

    def _gradient(self, points: FloatArray) -> FloatArray:
        powers = self._powers(points)[1]
        shares = powers / np.maximum(powers.sum(axis=1, keepdims=True), 1)
        return np.where(points > 0, shares ** (1 - self._theta), 0.0)

    def _tail_copula(self, points: FloatArray) -> FloatArray:
        values = np.zeros(len(points))
        if self._theta < 1:
            rows = np.flatnonzero(points.all(axis=1))
            for block in blocks(len(rows), _NODES_AT_A_TIME):
                values[rows[block]] = _expected_minimum(np.sort(points[rows[block]]), self._theta)
        return values

    def _pair_stdf(self, first: IndexArray, second: IndexArray, x: FloatArray, y: FloatArray) -> FloatArray:
        return pair_stdf(x, y, self._theta)

    def _pair_chi(self) -> float:
        return abs(2 * math.expm1((self._theta - 1) * math.log(2)))

    def _extremal_logs(self, site: int, n: int, generator: np.random.Generator) -> FloatArray:
        with np.errstate(divide="ignore"):
            anchor = np.log(generator.standard_gamma(1 - self._theta, n))
        logs = self._theta * (anchor - np.log(generator.standard_exponential((self._d, n))))
        logs[site] = 0
        return np.asarray(logs)

    def _draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        theta = max(self._theta, 1e-100)  # the same doubles come out, and no sine underflows
        logs = np.log(generator.standard_exponential((self._d, n)))
        logs *= -theta
        if theta < 1:
            # Kanter's positive stable variable, as theta times its logarithm: the variable itself overflows.
            angle = np.pi * (1 - generator.random(n))
            logs += theta * np.log(np.sin(theta * angle)) + (1 - theta) * np.log(
                np.sin((1 - theta) * angle) / generator.standard_exponential(n)
            )
            return np.asarray(np.exp(logs) / np.sin(angle))
        return np.asarray(np.exp(logs))


def pair_stdf(x: FloatArray, y: FloatArray, theta: float) -> FloatArray:
    """The stdf of two variables."""
    largest = np.maximum(x, y)
    with np.errstate(under="ignore"):
        power = (np.minimum(x, y) / np.where(largest > 0, largest, 1)) ** (1 / max(theta, 1e-100))
    return np.asarray(largest * (1 + power) ** theta)


def pair_tail_copula(x: FloatArray, y: FloatArray, theta: float) -> FloatArray:
    """``x + y - pair_stdf`` for positive x and y, from terms of one sign, which never cancel."""
    with np.errstate(over="ignore", under="ignore"):
        ratio, theta = np.minimum(x, y) / np.maximum(x, y), max(theta, 1e-100)
        shortfall = ratio * np.expm1((1 - theta) / theta * np.log(ratio))
        logs = (theta - 1) * np.log1p(ratio ** (1 / theta)) + np.log1p(shortfall / (1 + ratio))
    return np.asarray((x + y) * np.abs(np.expm1(logs)))


def _expected_minimum(x: FloatArray, theta: float) -> FloatArray:
    """The tail copula at sorted, positive points, with no inclusion-exclusion to cancel.

    It is the integral of ``prod(1 - exp(-(x / t) ** (1 / theta))) / gamma(1 - theta)`` over t > 0. With
    ``t = min(x) * exp(theta * u)`` the integrand is analytic in a strip, so the trapezoid rule is exact to
    rounding. Left of `start` the product is 1, and the nodes sum as a geometric series.
    """
    start, step = -4.0, 0.25 / (1 + math.log(x.shape[1]) / 2)
    with np.errstate(over="ignore", under="ignore"):
        shifts = log_ratio(x[:, 1:], x[:, :1]) / theta
        tiny = max(theta * step, 1e-300)
        total = np.full(len(x), math.exp(theta * start) * tiny / math.expm1(tiny))
        active, first = np.arange(len(x)), 0
        while len(active):
            u = start + step * np.arange(first, first + _NODES_AT_A_TIME)
            rate = np.exp(-np.minimum(u, 700))
            terms = theta * step * np.exp((theta - 1) * u) * (-np.expm1(-rate) / rate)
            for shift in shifts[active].T:
                terms = terms * -np.expm1(-np.exp(shift[:, None] - u))
            total[active] += terms.sum(axis=1)
            active = active[terms[:, -1] > 1e-18 * total[active]]
            first += _NODES_AT_A_TIME
    return np.asarray(x[:, 0] * np.minimum(total / math.gamma(1 - theta), 1))
