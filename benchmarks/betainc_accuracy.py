"""Errors of betainc and betaincc by region, against mpmath, with SciPy's errors and both times beside them.

Usage: python benchmarks/betainc_accuracy.py [--points N]
"""

from __future__ import annotations

import argparse
import itertools
import math
import time
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray
from scipy import special

import betatail as bt

Array = NDArray[np.float64]

SMALLEST_RESULT = 1e-300

# Decimal exponents between which the two shapes are drawn; each pair is also used the other way round.
REGIONS = [
    ((-300, -3), (-300, -3)),
    ((-300, -3), (-3, 4)),
    ((-3, 1), (-3, 1)),
    ((-3, 1), (1, 4)),
    ((1, 4), (1, 4)),
    ((-300, -3), (4, 300)),
    ((-3, 4), (4, 8)),
    ((-3, 4), (8, 300)),
    ((4, 8), (4, 8)),
    ((8, 12), (8, 16)),
]


def draw(region: tuple[tuple[int, int], ...], size: int, rng: np.random.Generator) -> Array:
    """Rows a, b and x, with x anywhere, in the bulk of the law, or in a tail as far out as 1e-300."""
    a, b = (10 ** rng.uniform(low, high, size) for low, high in region)
    log_odds = np.log(np.maximum(a, 1) / np.maximum(b, 1))
    spread = np.sqrt(1 / np.maximum(a, 1) + 1 / np.maximum(b, 1))
    choices = [
        rng.logistic(size=size),
        log_odds + spread * rng.normal(0, 2, size),
        log_odds + spread * rng.uniform(-38, 38, size),
        log_odds - rng.uniform(0, 700, size) / np.maximum(a, 1),
    ]
    logit = np.choose(rng.integers(len(choices), size=size), choices)
    swap = (rng.random(size) < 0.5) & (logit > -36)  # beyond that, 1 - x would round to 1
    x = special.expit(np.where(swap, -logit, logit))
    return np.array([np.where(swap, b, a), np.where(swap, a, b), x.clip(5e-324, 1 - 2**-53)])


def lower_tail(a: Any, b: Any, x: Any) -> Any:
    """I_x(a, b) at the working precision, for x below (a + 1) / (a + b + 2)."""
    log_beta = mpmath.loggamma(a) + mpmath.loggamma(b) - mpmath.loggamma(a + b)
    power = mpmath.exp(a * mpmath.log(x) + b * mpmath.log1p(-x) - log_beta) / a
    if power < mpmath.mpf("1e-700"):  # no double can tell the tail from 0
        return mpmath.mpf(0)
    if min(a, b) > 1e5:
        return power * a / (x * (1 - x)) * quadrature(a, b, x)
    if x < 0.8 and x * (a + b) < 2e4:
        return power * mpmath.hyp2f1(a + b, 1, a + 1, x, maxterms=10**7)  # DLMF 8.17.8
    return power * fraction(a, b, x)


def quadrature(a: Any, b: Any, x: Any) -> Any:
    """The density's integral below x over its value at x, for large shapes: it falls like a normal one."""
    slope = (a - 1) / x - (b - 1) / (1 - x)
    step = 1 / max(slope, 4 * mpmath.sqrt(a / x**2 + b / (1 - x) ** 2))

    def relative_density(t: Any) -> Any:
        return (1 - t * step / x) ** (a - 1) * (1 + t * step / (1 - x)) ** (b - 1)

    with mpmath.workdps(40):
        return step * mpmath.quad(relative_density, [0, 50], method="gauss-legendre", maxdegree=5)


def fraction(a: Any, b: Any, x: Any) -> Any:
    """The textbook continued fraction (DLMF 8.17.22), where mpmath's own series would take too long."""
    value, upper, lower = mpmath.mpf(1), mpmath.mpf(1), mpmath.mpf(0)
    for m in itertools.count():
        before = value
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1))
        even = (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2))
        for term in (odd, even):
            upper, lower = 1 + term / upper, 1 / (1 + term * lower)
            value *= upper * lower
        if abs(value / before - 1) < 1e-25:
            break
    return 1 / value


def exact_tails(a: float, b: float, x: float) -> tuple[Any, Any]:
    """Both tails, with enough spare digits to take one from 1 and to cancel the log-gammas."""
    with mpmath.workdps(45 + round(abs(math.log10(min(a, b, 1))) + math.log10(max(a, b, 1)))):
        p, q, u = mpmath.mpf(a), mpmath.mpf(b), mpmath.mpf(x)
        if u < (p + 1) / (p + q + 2):
            lower = lower_tail(p, q, u)
            return lower, 1 - lower
        upper = lower_tail(q, p, 1 - u)
        return 1 - upper, upper


def relative_errors(values: Array, exact: list[Any]) -> Array:
    """NaN where the exact value is too small to count; infinite where the computed value is NaN."""
    errors = [
        (math.inf if math.isnan(value) else float(abs(value - truth) / truth))
        if truth > SMALLEST_RESULT
        else math.nan
        for value, truth in zip(values.tolist(), exact, strict=True)
    ]
    return np.array(errors)


def nanoseconds(function: Callable[..., Any], arguments: Array) -> float:
    """CPU time a value: the best of three runs, or one run that took over a second."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 1:
        start = time.process_time()
        function(*arguments)
        times.append(time.process_time() - start)
    return float(1e9 * min(times) / arguments.shape[1])


def main() -> None:
    parser = argparse.ArgumentParser(description="Errors and speed of betainc and betaincc, by region.")
    parser.add_argument("--points", type=int, default=1000, help="points a region (default: %(default)s)")
    size = parser.parse_args().points
    rng = np.random.default_rng(0)
    ours, theirs = (bt.betainc, bt.betaincc), (special.betainc, special.betaincc)

    print("| one shape | the other | error | above 1e-10 | SciPy's error | ns | speed-up | of betaincc |")
    print("| --- " * 8 + "|")
    for region in REGIONS:
        arguments = draw(region, size, rng)
        lower, upper = zip(*(exact_tails(*row) for row in arguments.T.tolist()), strict=True)
        exact = [*lower, *upper]
        errors, peer_errors = (
            relative_errors(np.concatenate([function(*arguments) for function in pair]), exact)
            for pair in (ours, theirs)
        )
        bulk = np.array([truth > 1e-10 for truth in exact])
        timed = draw(region, 10_000, rng)
        cost, peer_cost = (np.array([nanoseconds(f, timed) for f in pair]) for pair in (ours, theirs))
        cells = [f"1e{low} to 1e{high}" for low, high in region]
        cells += [f"{np.nanmax(part):.1e}" for part in (errors, errors[bulk], peer_errors)]
        cells += [f"{cost[0]:.0f}", *(f"{ratio:.1f} x" for ratio in peer_cost / cost)]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
