"""Whether the standard errors and the test of `fit` hold over repeated samples, and how long fits take.

Usage: python benchmarks/calibration.py [--samples 200] [--parts calibration time] [--estimators beta ...]
"""

from __future__ import annotations

import argparse
import itertools
import time
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

import betatail as bt

Model = bt.Logistic | bt.BrownResnick
WEIGHTS = ("identity", "optimal")

# The sample size, the share of --samples that is affordable, and the options of the tail.
ESTIMATORS: dict[str, tuple[int, float, dict[str, Any]]] = {
    "beta": (5000, 2, {"k": 150}),
    "unsmoothed": (5000, 2, {"k": 150, "smoothing": "none"}),
    "beta-small": (1000, 2, {"k": 50}),
    "automatic": (1000, 1, {}),
    "fougeres": (1000, 1, {"k": 200, "correction": "fougeres"}),
    "fougeres-ratio": (1000, 1, {"k": 200, "correction": "fougeres-ratio"}),
    "fougeres-large": (5000, 0.5, {"k": 600, "correction": "fougeres"}),
    "fougeres-ratio-large": (5000, 0.5, {"k": 600, "correction": "fougeres-ratio"}),
    "beirlant-unsmoothed": (1000, 0.5, {"k": 200, "correction": "beirlant", "smoothing": "none"}),
}
TRUE_MODELS: dict[str, Model] = {
    "logistic 0.3": bt.Logistic(0.3),
    "logistic 0.7": bt.Logistic(0.7),
    "Brown-Resnick (alpha, rho)": bt.BrownResnick([[0, 0], [1, 0], [0, 1], [1, 1]], alpha=1, rho=1),
}
# The logistic model makes all pairs alike; here chi runs from 0.16 to 0.62.
UNEQUAL_PAIRS = bt.BrownResnick([0, 0.5, 4], alpha=1, rho=1)
SITES = np.random.default_rng(0).uniform(0, 2.2, (22, 2))


class SharedBootstrap(bt.EmpiricalTail):
    """Both weights ask for the same replicates, which are most of the work: draw them once."""

    def _replicates(self, points: NDArray[np.float64], n_resamples: int, seed: int) -> NDArray[np.float64]:
        if "drawn" not in vars(self):
            vars(self)["drawn"] = super()._replicates(points, n_resamples, seed)
        return np.asarray(vars(self)["drawn"])


def repeated_fits(truth: Model, start: Model, estimator: str, samples: int) -> list[Sequence[bt.FitResult]]:
    """For each kind of weights, the fits to `samples` samples."""
    n, _, options = ESTIMATORS[estimator]
    fits = []
    for seed in tqdm(range(samples), desc=estimator, leave=False, disable=None):
        generator = np.random.default_rng(seed)
        tail = SharedBootstrap(truth.sample(n, rng=generator), **options)
        bootstrap_seed = int(generator.integers(2**63))
        fits.append([bt.fit(tail, start, weights=weights, rng=bootstrap_seed) for weights in WEIGHTS])
    return list(zip(*fits, strict=True))


def rejected(fits: Sequence[bt.FitResult]) -> str:
    """The share of 5% tests that reject."""
    tests = [result.goodness_of_fit for result in fits]
    return f"{np.mean([test is not None and test.pvalue < 0.05 for test in tests]):.0%}"


def error_over_spread(fits: Sequence[bt.FitResult]) -> str:
    """For each parameter, the mean standard error over the standard deviation of the estimates."""
    errors = np.mean([list(result.standard_error.values()) for result in fits], axis=0)
    spreads = np.std([list(result.params.values()) for result in fits], axis=0, ddof=1)
    return ", ".join(f"{ratio:.2f}" for ratio in errors / spreads)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def calibration(estimators: Sequence[str], samples: int) -> None:
    print("Mean standard error / spread, and (rejections at 5%)\n")
    row("estimator", "n", "samples", "weights", *TRUE_MODELS, "wrong model")
    row(*["---"] * (5 + len(TRUE_MODELS)))
    for estimator in estimators:
        n, share, _ = ESTIMATORS[estimator]
        count = max(4, round(share * samples))
        right = [repeated_fits(model, model, estimator, count) for model in TRUE_MODELS.values()]
        wrong = repeated_fits(UNEQUAL_PAIRS, bt.Logistic(0.5, d=3), estimator, max(1, count // 10))
        for i, weights in enumerate(WEIGHTS):
            cells = [f"{error_over_spread(fits[i])} ({rejected(fits[i])})" for fits in right]
            row(estimator, n, count, weights, *cells, f"({rejected(wrong[i])})")


def many_points(samples: int) -> None:
    """The test with 88 points on a short series, where the bootstrap's covariance is noisy."""
    print("\nRejections at 5%, with automatic k on 672 rows at 22 sites\n")
    row("truth", "fitted", "samples", "rejected")
    row(*["---"] * 4)
    spatial, exchangeable = bt.BrownResnick(SITES, alpha=0.55, rho=0.6), bt.Logistic(0.7, d=22)
    apart = bt.BrownResnick(SITES, alpha=1.2, rho=0.6)
    for truth, start, count in (
        (spatial, spatial, samples),
        (exchangeable, exchangeable, samples),
        (apart, exchangeable, max(1, samples // 5)),
    ):
        fits = [bt.fit(bt.EmpiricalTail(truth.sample(672, rng=i)), start, rng=i) for i in range(count)]
        row(type(truth).__name__, type(start).__name__, count, rejected(fits))


def timing() -> None:
    """Brown-Resnick fits of the size of the Dutch wind gusts: 672 days at 22 stations."""
    data = bt.BrownResnick(SITES, alpha=0.55, rho=0.6).sample(672, rng=0)
    pairs = sorted(itertools.combinations(range(22), 2), key=lambda p: np.hypot(*(SITES[p[0]] - SITES[p[1]])))
    print("\nSeconds for a fit with standard errors, best of three\n")
    row("pairs", *WEIGHTS)
    row(*["---"] * 3)
    for count in (29, 231):
        points = np.eye(22)[pairs[:count]].sum(axis=1)
        seconds = dict.fromkeys(WEIGHTS, np.inf)
        for weights in WEIGHTS * 3:
            started = time.perf_counter()
            bt.fit(bt.EmpiricalTail(data, k=60), bt.BrownResnick(SITES, 1, 1), points, weights=weights)
            seconds[weights] = min(seconds[weights], time.perf_counter() - started)
        row(count, *(f"{value:.3f}" for value in seconds.values()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=200)
    parts = ["calibration", "many-points", "time"]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--estimators", nargs="+", choices=list(ESTIMATORS), default=list(ESTIMATORS))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bt.BetatailWarning)  # doubtful fits stay in the study
    if "calibration" in arguments.parts:
        calibration(arguments.estimators, arguments.samples)
    if "many-points" in arguments.parts:
        many_points(arguments.samples // 2)
    if "time" in arguments.parts:
        timing()


if __name__ == "__main__":
    main()
