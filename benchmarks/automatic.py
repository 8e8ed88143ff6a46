"""Error, coverage and width of the default estimate and interval, on models with a known answer.

Usage: python benchmarks/automatic.py [--samples N] [--resamples B] [--parts design further hard large time]
"""

from __future__ import annotations

import argparse
import math
import time
import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from tqdm import tqdm

import betatail as bt

Array = NDArray[np.float64]
SIZES = (1_000, 10_000)


@dataclass(frozen=True)
class Case:
    """A way to draw samples, a point, and the true stdf there."""

    name: str
    sample: Callable[[int, np.random.Generator], Array]
    x: Sequence[float]
    truth: float
    side: Literal["upper", "lower"] = "upper"


def library(
    name: str, model: bt.Logistic | bt.Clayton | bt.MaxLinear | bt.BrownResnick, x: Sequence[float] = (1, 1)
) -> Case:
    side: Literal["upper", "lower"] = "lower" if isinstance(model, bt.Clayton) else "upper"
    return Case(name, lambda n, rng: model.sample(n, rng=rng), x, model.stdf(x), side)


def student(df: int, correlation: float, x: Sequence[float] = (1, 1)) -> Case:
    """Equicorrelated Student t, whose limit is the extremal t model."""
    point, d = np.array(x, dtype=float), len(x)

    def sample(n: int, rng: np.random.Generator) -> Array:
        normal = rng.normal(size=(n, d + 1))
        mixed = math.sqrt(correlation) * normal[:, :1] + math.sqrt(1 - correlation) * normal[:, 1:]
        return np.asarray(mixed / np.sqrt(rng.chisquare(df, size=(n, 1))))

    shape = (correlation + (1 - correlation) * np.eye(d - 1) - correlation**2) / (df + 1)
    truth = 0.0
    for j in range(d):
        limits = (point[j] / np.delete(point, j)) ** (1 / df) - correlation
        if d == 2:
            truth += point[j] * stats.t.cdf(limits[0] / math.sqrt(shape[0, 0]), df + 1)
        else:
            law = stats.multivariate_t(shape=shape, df=df + 1)
            truth += point[j] * law.cdf(limits, maxpts=200_000, random_state=0)
    return Case(f"Student t ({df}, {correlation})", sample, x, truth)


def asymmetric_logistic(theta: float, shares: Sequence[float]) -> Case:
    model, share = bt.Logistic(theta), np.array(shares)

    def sample(n: int, rng: np.random.Generator) -> Array:
        own = (1 - share) / rng.exponential(size=(n, 2))
        return np.asarray(np.maximum(share * model.sample(n, rng=rng), own))

    return Case(f"asymmetric logistic {theta}", sample, (1, 1), model.stdf(share) + 2 - share.sum())


def bb1(theta: float, x: Sequence[float] = (1, 1)) -> Case:
    """A logistic vector times an exponential factor: the same limit, but not max-stable."""
    model = bt.Logistic(theta)
    return Case(
        f"BB1 (1, {1 / theta:g})",
        lambda n, rng: model.sample(n, rng=rng) * rng.exponential(size=(n, 1)),
        x,
        model.stdf(x),
    )


def design_cases() -> list[Case]:
    return [
        *(library(f"logistic {theta}", bt.Logistic(theta)) for theta in (0.1, 0.3, 0.7, 0.9)),
        *(library(f"Clayton {theta}", bt.Clayton(theta)) for theta in (0.5, 2)),
        library("max-linear (0.3, 0.7)", bt.MaxLinear([[0.3, 0.7], [0.7, 0.3]])),
        student(4, 0.5),
        Case("independence", lambda n, rng: rng.random((n, 2)), (1, 1), 2.0),
    ]


def further_cases() -> list[Case]:
    """Other models and points. These too shaped the method: joint_events.py has laws that did not."""
    square = [[0, 0], [0, 1], [1, 0], [1, 1]]
    return [
        asymmetric_logistic(0.4, (0.5, 0.9)),
        bb1(0.5),
        bb1(0.8, (0.6, 1.5)),
        student(3, 0.3, (0.5, 1)),
        student(5, 0.6),
        student(3, 0.6, (1, 1, 1, 1)),
        library("Brown-Resnick", bt.BrownResnick(square, alpha=1, rho=1), (1, 1, 1, 1)),
    ]


def hard_cases() -> list[Case]:
    """A bias that falls very slowly, and the two ends of the range."""
    return [student(8, 0.7), *(library(f"logistic {theta}", bt.Logistic(theta)) for theta in (0.02, 0.97))]


def simulate(case: Case, n: int, options: argparse.Namespace) -> Array:
    """One column a sample: squared error, squared error of the reference, whether covered, width."""
    rng = np.random.default_rng([options.seed, n, zlib.crc32(case.name.encode())])
    rows = []
    for _ in tqdm(range(options.samples), desc=case.name, leave=False, disable=None):
        data = case.sample(n, rng)
        result = bt.EmpiricalTail(data, side=case.side).bootstrap(
            "stdf", case.x, n_resamples=options.resamples, rng=rng
        )
        reference = bt.EmpiricalTail(data, n / 20, side=case.side, smoothing="none").stdf(case.x)
        low, high = result.confidence_interval
        errors = (result.estimate - case.truth) ** 2, (reference - case.truth) ** 2
        rows.append((*errors, low <= case.truth <= high, high - low))
    return np.array(rows).T


def figures(outcomes: Array) -> Array:
    """RMSE, its ratio to the reference's, coverage and relative width; samples are on the last axis."""
    error, reference, coverage, width = outcomes.mean(axis=-1)
    return np.array([np.sqrt(error), np.sqrt(error / reference), coverage, width / (3.92 * np.sqrt(error))])


def report(title: str, cases: Sequence[Case], n: int, options: argparse.Namespace) -> None:
    """Print a table. Monte Carlo errors come from resampling the samples."""

    def cell(value: float, error: float, digits: int = 3) -> str:
        return f"{value:.{digits}f} ± {error:.{digits}f}"

    print(f"\n{title}, n = {n:,}\n\n| model | x | RMSE | RMSE ratio | coverage | relative width |")
    print("| --- " * 6 + "|")
    rng = np.random.default_rng(options.seed)
    values, errors = np.empty((2, len(cases), 4))
    for i, case in enumerate(cases):
        outcomes = simulate(case, n, options)
        values[i] = figures(outcomes)
        errors[i] = figures(outcomes[:, rng.integers(options.samples, size=(1000, options.samples))]).std(1)
        cells = map(cell, values[i], errors[i], (4, 2, 3, 2))
        print(f"| {case.name} | {tuple(case.x)} | {' | '.join(cells)} |", flush=True)
    if len(cases) > 1:
        means = np.exp(np.log(values).mean(axis=0))
        spreads = means * np.linalg.norm(errors / values, axis=0) / len(cases)
        print(f"| geometric mean | | | {cell(means[1], spreads[1])} | | {cell(means[3], spreads[3])} |")
        worst = values[:, 1].max(), values[:, 2].min(), values[:, 3].max()
        print("| worst | | | {:.2f} | {:.3f} | {:.2f} |".format(*worst), flush=True)


def report_time() -> None:
    data = bt.Logistic(0.7).sample(10_000, rng=0)
    times = []
    for seed in range(5):
        wall, cpu = time.perf_counter(), time.process_time()
        bt.EmpiricalTail(data).bootstrap("stdf", [1, 1], rng=seed)
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = np.median(times, axis=0)
    print(f"\nEstimate and 999 replicates, n = 10,000, d = 2: {wall:.2f} s ({cpu:.2f} s of CPU), median of 5")


def main() -> None:
    parts = ["design", "further", "hard", "large", "time"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=500, help="samples for each model and size")
    parser.add_argument("--resamples", type=int, default=99, help="bootstrap replicates for each sample")
    parser.add_argument("--seed", type=int, default=2018)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    # Doubtful samples count like any other.
    warnings.simplefilter("ignore", bt.BetatailWarning)

    print(f"{options.samples} samples, {options.resamples} replicates each, seed {options.seed}")
    for part, title, cases in ("design", "Design", design_cases), ("further", "Further", further_cases):
        if part in options.parts:
            for n in SIZES:
                report(f"{title} models", cases(), n, options)
    if "hard" in options.parts:
        report("Hard models", hard_cases(), 1_000, options)
    if "large" in options.parts:
        report("Consistency", [student(4, 0.5)], 100_000, options)
    if "time" in options.parts:
        report_time()


if __name__ == "__main__":
    main()
