"""Whether the standard errors and the test of `fit` hold, how often `compare` is right, and their speed.

Usage: python benchmarks/calibration.py [--samples 200] [--parts errors compare time] [--cases blocks ...]
"""

from __future__ import annotations

import argparse
import itertools
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

import betatail as bt

SQUARE = bt.BrownResnick([[0, 0], [1, 0], [0, 1], [1, 1]], alpha=1, rho=1)
FIVE_SITES = bt.BrownResnick([[0, 0], [1, 0], [0, 1], [1, 1], [2, 1.5]], alpha=1, rho=1)
GUSTS = bt.BrownResnick(np.random.default_rng(0).uniform(0, 2.2, (22, 2)), alpha=0.55, rho=0.6)
GUST_PAIRS = np.eye(22)[list(itertools.combinations(range(22), 2))].sum(axis=1)
LOGISTIC = bt.Logistic(0.6)
ASYMMETRIC = bt.AsymmetricLogistic([0.4, 1, 1], [[0.5, 0.5, 0], [0.8, 0, 0.2]])
STUDENT = bt.ExtremalT([[1, 0.6], [0.6, 1]], df=2)
M_ESTIMATOR, BLOCKS, OPTIMAL = {"method": "m-estimator"}, {"block_length": "auto"}, {"weights": "optimal"}


class Case(NamedTuple):
    truth: Any
    n: int
    tail: dict[str, Any]
    fit: dict[str, Any] = {}  # noqa: RUF012
    memory: float = 0  # of a max-autoregressive series
    start: Any = None  # a wrong model, in place of the true one


CASES: dict[str, list[Case]] = {
    "plain": [
        Case(truth, 5000, {"k": 150, "smoothing": smoothing}, options)
        for truth in (LOGISTIC, SQUARE)
        for smoothing, options in (("beta", {}), ("beta", OPTIMAL), ("none", {}))
    ],
    "small": [Case(SQUARE, 1000, {"k": 50}), Case(SQUARE, 1000, {"k": 50}, OPTIMAL)],
    "corrected": [
        Case(truth, 1000, tail)
        for truth in (LOGISTIC, SQUARE)
        for tail in ({}, {"k": 200, "correction": "fougeres"})
    ],
    "automatic": [Case(truth, 5000, {}) for truth in (LOGISTIC, ASYMMETRIC, STUDENT)],
    "shapes": [
        Case(ASYMMETRIC, 5000, {"k": 250}),
        Case(ASYMMETRIC, 20_000, {"k": 800}),
        Case(bt.ExtremalT(0.5 + 0.5 * np.eye(4), df=1), 5000, {"k": 250}),
    ],
    # The estimates of df have a long tail, so their spread needs --samples 800.
    "df": [
        Case(STUDENT, 5000, {"k": 250}),
        Case(STUDENT, 20_000, {"k": 800}),
        Case(bt.ExtremalT(0.5 + 0.5 * np.eye(2), df=3), 10_000, {"k": 300}),
        Case(bt.ExtremalT(0.8 + 0.2 * np.eye(2), df=6), 10_000, {"k": 300}),
    ],
    "m-estimator": [
        Case(truth, 3000, {"k": 100, "smoothing": smoothing}, M_ESTIMATOR)
        for truth in (LOGISTIC, FIVE_SITES)
        for smoothing in ("beta", "none")
    ],
    "blocks": [
        Case(LOGISTIC, 5000, {"k": 200}, {}, 0.8),
        *(
            Case(truth, 5000, {"k": 200}, BLOCKS | options, memory)
            for truth, memory in ((LOGISTIC, 0.5), (LOGISTIC, 0.8), (FIVE_SITES, 0.7))
            for options in ({}, M_ESTIMATOR)
        ),
    ],
    "many-points": [Case(GUSTS, 672, {}, options | {"x": GUST_PAIRS}) for options in ({}, OPTIMAL)],
    "wrong": [Case(bt.BrownResnick([0, 0.5, 4], 1, 1), 1000, {"k": 50}, start=bt.Logistic(0.5, d=3))],
}

FAMILIES = [
    bt.Logistic(0.5),
    bt.AsymmetricLogistic([0.5, 1, 1], [[0.5, 0.5, 0], [0.5, 0, 0.5]]),
    bt.MaxLinear([[0.7, 0.3], [0.3, 0.7]]),
]
DISTINCT = [
    bt.Logistic(0.6),
    bt.AsymmetricLogistic([0.3, 1, 1], [[0.4, 0.6, 0], [0.9, 0, 0.1]]),
    bt.MaxLinear([[0.85, 0.15], [0.3, 0.7]]),
]


def series(truth: Any, n: int, memory: float, seed: int) -> NDArray[np.float64]:
    """Logarithms of z[t] = max(memory * z[t - 1], a new row), which has the tail of the rows."""
    if not memory:
        return np.log(truth.sample(n, rng=seed))
    decay = np.log(memory) * np.arange(n + 100)[:, None]
    return np.asarray(np.maximum.accumulate(np.log(truth.sample(n + 100, rng=seed)) - decay) + decay)[100:]


def seeds(samples: int) -> Iterator[int]:
    return iter(tqdm(range(samples), leave=False, disable=None))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def errors(cases: Sequence[Case], samples: int) -> None:
    print("Mean standard error / spread of each parameter, in the samples that identify it\n")
    row("model", "n", "memory", "options", "ratios", "not identified", "rejected at 5%")
    row(*["---"] * 7)
    for truth, n, of_tail, of_fit, memory, start in cases:
        tails = (
            (bt.EmpiricalTail(series(truth, n, memory, seed), **of_tail), seed) for seed in seeds(samples)
        )
        fits = [bt.fit(tail, start or truth, rng=samples + seed, **of_fit) for tail, seed in tails]
        table = np.array([result.to_frame().to_numpy() for result in fits])
        known = np.isfinite(table[..., 1])
        ratios = table[..., 1].mean(axis=0, where=known) / table[..., 0].std(axis=0, ddof=1, where=known)
        tests = [result.goodness_of_fit.pvalue for result in fits if result.goodness_of_fit]
        row(
            f"{type(start or truth).__name__}, d = {truth.d}",
            n,
            memory,
            ", ".join(
                f"{key} {len(value) if key == 'x' else value}" for key, value in (of_tail | of_fit).items()
            ),
            ", ".join(f"{ratio:.2f}" for ratio in ratios),
            f"{1 - known.all(axis=1).mean():.0%}",
            f"{np.mean(np.less(tests, 0.05)):.0%}" if tests else "no test",
        )


def compare(samples: int) -> None:
    print(f"\nThe best of three families, in {samples} samples of 5,000 rows\n")
    row("truth", "k", *(type(family).__name__ for family in FAMILIES))
    row(*["---"] * 5)
    for k, truth in itertools.product((250, None), DISTINCT):
        tails = (bt.EmpiricalTail(truth.sample(5000, rng=seed), k) for seed in seeds(samples))
        best = [type(bt.compare(tail, FAMILIES, rng=0).best.model) for tail in tails]
        row(truth, k or "automatic", *(best.count(type(family)) for family in FAMILIES))


def timing() -> None:
    """Simulated data of the sizes of the Danube's discharges, ten stock indices and the Dutch wind gusts."""
    generator = np.random.default_rng(0)
    rivers = bt.BrownResnick(generator.uniform(0, 1, (31, 2)), alpha=1, rho=1).sample(428, rng=0)
    stocks = bt.AsymmetricLogistic(0.4, generator.dirichlet(np.ones(3), 10)).sample(711, rng=0)
    gusts, wide = GUSTS.sample(672, rng=0), bt.Logistic(0.6, 500).sample(10_000, rng=0)
    factors = bt.MaxLinear(np.full((10, 3), 1 / 3))
    tasks: list[tuple[str, Any, int, Callable[[bt.EmpiricalTail], object]]] = [
        ("Husler-Reiss", rivers, 42, lambda tail: bt.fit(tail, bt.HuslerReiss(1 - np.eye(31)), rng=0)),
        ("three factors", stocks, 42, lambda tail: bt.fit(tail, factors, rng=0)),
        (
            "optimal weights on 231 pairs",
            gusts,
            60,
            lambda tail: bt.fit(tail, GUSTS, GUST_PAIRS, weights="optimal"),
        ),
        ("variogram and tree", wide, 500, lambda tail: (tail.variogram(), tail.tree())),
    ]
    print("\nSeconds of one processor, best of two\n")
    row("task", "data", "given k", "automatic k")
    row(*["---"] * 4)
    for name, data, given, task in tasks:
        seconds = dict.fromkeys((given, None), np.inf)
        for k in (given, None) * 2:
            tail, started = bt.EmpiricalTail(data, k, workers=1), time.process_time()
            task(tail)
            seconds[k] = min(seconds[k], time.process_time() - started)
        row(name, "{} x {}".format(*data.shape), *(f"{value:.1f}" for value in seconds.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=200)
    parts = ["errors", "compare", "time"]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--cases", nargs="+", choices=list(CASES), default=list(CASES))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bt.BetatailWarning)  # doubtful fits stay in the study
    if "errors" in arguments.parts:
        errors([case for name in arguments.cases for case in CASES[name]], arguments.samples)
    if "compare" in arguments.parts:
        compare(arguments.samples // 4)
    if "time" in arguments.parts:
        timing()


if __name__ == "__main__":
    main()
