"""betatail beside the NumPy baseline, OpenTURNS, rcopula and SciPy. Values are compared first."""

from __future__ import annotations

from collections.abc import Callable

import baseline
import numpy as np
import openturns
import rcopula
from numpy.testing import assert_allclose
from numpy.typing import NDArray
from scipy import special, stats

import betatail as bt
from timings.measure import Task, compare, heading, sample, scattered, three_points

Floats = NDArray[np.float64]


def _stdf_from(cdf: Callable[[Floats], object], n: int, k: int) -> Callable[[Floats], Floats]:
    return lambda x: n / k * (1 - np.ravel(np.asarray(cdf(1 - k / n * x))))


def _estimator(n: int, d: int, k: int) -> None:
    data, x, three = sample(n, d), scattered(5000, d), three_points(d)
    tail = bt.EmpiricalTail(data, k, workers=1)
    rank, log_choose = baseline.ranks(data), baseline.log_binomials(n)
    bernstein = openturns.EmpiricalBernsteinCopula(openturns.Sample(data), n)
    peers = {
        "baseline": (lambda x: baseline.stdf(rank, x, k, log_choose), 1e-7),
        "OpenTURNS": (_stdf_from(bernstein.computeCDF, n, k), 2 * d / k),  # its copula differs by about 1 / n
        "rcopula": (_stdf_from(rcopula.EmpiricalCopula(data, "beta").cdf, n, k), 1e-7),
    }
    size = f"n = {n:,}, d = {d}, k = {k:,}"
    few = x[: max(10, 500_000 // n)]  # a peer's cost does not depend on the point
    for name, (stdf, tolerance) in peers.items():
        assert_allclose(stdf(few), tail.stdf(few), rtol=0, atol=tolerance)
        theirs = Task(lambda stdf=stdf: stdf(few), len(few))
        compare(f"stdf per point, {size}: {name}", Task(lambda: tail.stdf(x), len(x)), theirs)

    rng = np.random.default_rng(3)
    count = max(10, 300_000 // n)
    fast = tail.bootstrap("stdf", three, rng=4).bootstrap_distribution
    literal = baseline.bootstrap(rank, three, k, 3 * count, rng)
    if stats.ks_2samp(fast, literal, axis=1).pvalue.min() < 1e-4:
        raise AssertionError("the replicates differ in law from the baseline's")
    compare(
        f"bootstrap per replicate, {size}: baseline",
        Task(lambda: tail.bootstrap("stdf", three, rng=4), 999),
        Task(lambda: baseline.bootstrap(rank, three, k, count, rng), count),
        rounds=15,
    )


def _beirlant(n: int, k: int) -> None:
    """No peer smooths this correction, so the yardstick is the baseline's replicate without one."""
    data, three, rng = sample(n, 2), three_points(2), np.random.default_rng(3)
    tail, rank = bt.EmpiricalTail(data, k, correction="beirlant", workers=1), baseline.ranks(data)
    compare(
        f"smoothed Beirlant per replicate, n = {n:,}, d = 2, k = {k:,}: baseline, uncorrected",
        Task(lambda: tail.bootstrap("stdf", three, n_resamples=200, rng=4), 200),
        Task(lambda: baseline.bootstrap(rank, three, k, 200, rng), 200),
    )


def _copula(n: int, d: int) -> None:
    data, u = sample(n, d), scattered(1000, d)
    copula = bt.EmpiricalCopula(data, workers=1)
    rank, log_choose = baseline.ranks(data), baseline.log_binomials(n)
    assert_allclose(baseline.copula(rank, u[:20], log_choose), copula.cdf(u[:20]), rtol=0, atol=1e-9)
    compare(
        f"cdf per point, n = {n:,}, d = {d}: baseline",
        Task(lambda: copula.cdf(u), len(u)),
        Task(lambda: baseline.copula(rank, u[:20], log_choose), 20),
    )


def _betainc(largest: float) -> None:
    rng = np.random.default_rng(5)
    a, b = 0.1 * (10 * largest) ** rng.random((2, 100_000))
    x = rng.beta(a, b)
    assert_allclose(bt.betainc(a, b, x), special.betainc(a, b, x), rtol=1e-9, atol=1e-280)
    compare(
        f"betainc per value, a and b up to {largest:,.0f}: SciPy",
        Task(lambda: bt.betainc(a, b, x), len(x)),
        Task(lambda: special.betainc(a, b, x), len(x)),
    )


def _ranks(label: str, values: Floats) -> None:
    assert_allclose(bt.ranks(values), stats.rankdata(values), rtol=0)
    compare(f"ranks, {label}: SciPy", Task(lambda: bt.ranks(values)), Task(lambda: stats.rankdata(values)))


def run() -> None:
    openturns.TBB.SetThreadsNumber(1)
    heading("one thread", "betatail", "peer", "ratio (range)")
    _estimator(1000, 2, 50)
    _estimator(100_000, 4, 1000)
    _beirlant(1000, 50)
    _copula(100_000, 2)
    _copula(100_000, 4)
    _betainc(10)
    _betainc(10_000)
    values = np.random.default_rng(6).normal(size=1_000_000)
    _ranks("1,000 values", values[:1000])
    _ranks("a million values", values)
    _ranks("a million values, rounded", values.round(1))
