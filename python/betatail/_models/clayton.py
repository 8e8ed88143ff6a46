"""The Clayton copula, and the negative logistic model of its lower tail."""

from __future__ import annotations

import math

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import public
from betatail._models.arrays import IndexArray, blocks, by_support, log_ratio
from betatail._models.exchangeable import ExchangeableModel

# Below this, chi = 2 ** (-1 / theta) is far under the rounding error of the stdf.
_INDEPENDENT_BELOW = 1 / 70


@public
class Clayton(ExchangeableModel):
    """The Clayton copula, whose lower tail has ``tail_copula(x) = sum(x ** -theta) ** (-1 / theta)``.

    All five tail methods describe the *lower* tail: compare them with ``EmpiricalTail(..., side="lower")``.

    Parameters
    ----------
    theta : float
        Positive: independence as it nears 0, and complete dependence as it grows.
    d : int, default 2
        The number of variables.

    Examples
    --------
    >>> import betatail as bt
    >>> bt.Clayton(0.5).tail_copula([1, 1])
    0.25
    """

    def __init__(self, theta: float, d: int = 2) -> None:
        theta = checks.real("theta", theta)
        if theta <= 0:
            raise ValueError(f"theta must be positive, got {theta}; for independence use Logistic(1)")
        self._set_theta(theta, d)

    def _tail_copula(self, points: FloatArray) -> FloatArray:
        values = np.zeros(len(points))
        positive = points.all(axis=1)
        x = points[positive]
        smallest = x.min(axis=1, keepdims=True)
        with np.errstate(over="ignore", under="ignore"):
            powers = np.exp(self._theta * log_ratio(smallest, x))
            values[positive] = smallest[:, 0] * powers.sum(axis=1) ** (-1 / self._theta)
        return values

    def _stdf(self, points: FloatArray) -> FloatArray:
        values = np.zeros(len(points))
        for rows, _, x in by_support(points):
            if x.shape[1] == 1 or self._theta < _INDEPENDENT_BELOW:
                values[rows] = x.sum(axis=1)
            elif x.shape[1] == 2:
                values[rows] = x.max(axis=1) + (x.min(axis=1) - self._tail_copula(x))
            else:
                values[rows] = _expected_maximum(np.sort(x), self._theta)
        return values

    def _gradient(self, points: FloatArray) -> FloatArray:
        step = 1e-5 / max(1, math.sqrt(self._theta))
        gradient = np.zeros_like(points)
        for j in range(self._d):
            rows = np.flatnonzero(points[:, j])
            change = step * points[rows] * (np.arange(self._d) == j)
            rise = self._stdf(points[rows] + change) - self._stdf(points[rows] - change)
            gradient[rows, j] = rise / (2 * change[:, j])
        return gradient

    def _pair_stdf(self, first: IndexArray, second: IndexArray, x: FloatArray, y: FloatArray) -> FloatArray:
        smallest, largest = np.minimum(x, y), np.maximum(x, y)
        with np.errstate(under="ignore"):
            joint = smallest * (1 + (smallest / largest) ** self._theta) ** (-1 / self._theta)
        return np.asarray(largest + (smallest - joint))

    def _pair_chi(self) -> float:
        return float(2 ** (-1 / self._theta))

    def _extremal_logs(self, site: int, n: int, generator: np.random.Generator) -> FloatArray:
        anchor = generator.standard_gamma(1 + 1 / self._theta, n)
        logs = np.log(generator.standard_exponential((self._d, n)) / anchor) / self._theta
        logs[site] = 0
        return np.asarray(logs)

    def _draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        theta = min(max(self._theta, 1e-100), 1e100)  # the same doubles come out, and nothing overflows
        exponentials = generator.standard_exponential((self._d, n))
        if theta <= 10:
            logs = np.log1p(exponentials / generator.standard_gamma(1 / theta, n))
        else:
            # A gamma variable of small shape underflows, so draw its logarithm.
            frailty = np.log(generator.standard_gamma(1 + 1 / theta, n))
            frailty -= theta * generator.standard_exponential(n)
            logs = np.logaddexp(0, np.log(exponentials) - frailty)
        return np.asarray(np.exp(logs / -theta))


def _expected_maximum(x: FloatArray, theta: float) -> FloatArray:
    """The stdf at sorted, positive points, with no inclusion-exclusion to cancel.

    It is the integral of ``(1 - prod(1 - exp(-(t / x) ** theta))) / gamma(1 + 1 / theta)`` over t > 0. We
    take what the others add to the largest coordinate, by the trapezoid rule in ``u = theta * log(t /
    max(x))``, where the integrand is analytic in a strip and vanishes quickly at both ends.
    """
    shape, spread = 1 / theta, math.log(x.shape[1])
    step = 0.25 / (1 + spread / 2 + math.sqrt(shape) / 2)
    end = math.log(45 + spread + 2 * shape)
    u = end - step * np.arange(math.ceil((end + 40 / (1 + shape)) / step))
    rate = np.exp(u)
    weights = step * shape * rate**shape / math.gamma(1 + shape) * -np.expm1(-rate)
    added = np.empty(len(x))
    with np.errstate(over="ignore", under="ignore"):
        factors = np.exp(theta * log_ratio(x[:, -1:], x[:, :-1]))
        for block in blocks(len(x), len(u)):
            some = np.zeros((1, 1))
            for factor in factors[block].T:
                some = some + np.exp(-factor[:, None] * rate) * (1 - some)
            added[block] = (some * weights).sum(axis=1)
    return np.asarray(np.minimum(x[:, -1] * (1 + added), x.sum(axis=1)))
