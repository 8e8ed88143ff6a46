"""Measure the warnings, the automatic block length and eta: docs/evidence.md has a summary.

Run ``python benchmarks/diagnostics.py``. Each run draws a fresh seed, and prints it.
"""

from __future__ import annotations

import argparse
import math
import secrets
import time
import warnings
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import signal, stats

import betatail as bt

Floats = NDArray[np.float64]
Sampler = Callable[[int, np.random.Generator], Floats]

KINDS = {
    "fades": "dependence fades",
    "clustered": "clustered",
    "smoothing": "smoothing",
    "too few": "too few",
}
BURN_IN = 200
BLOCKS: dict[str, Any] = {"resampler": "multiplier", "block_length": "auto"}


class Model(NamedTuple):
    name: str
    sample: Sampler
    truth: float = math.nan  # stdf(1, 1)


def logistic(theta: float, d: int = 2) -> Model:
    name = "independence" if theta == 1 else f"logistic {theta}"
    model = bt.Logistic(theta, d)
    return Model(name + (f", d = {d}" if d > 2 else ""), lambda n, rng: model.sample(n, rng=rng), 2**theta)


def gaussian(rho: float) -> Model:
    root = np.array([[1, rho], [0, math.sqrt(1 - rho**2)]])
    return Model(f"Gaussian {rho}", lambda n, rng: rng.standard_normal((n, 2)) @ root, 2)


def student(df: int, rho: float) -> Model:
    def sample(n: int, rng: np.random.Generator) -> Floats:
        return gaussian(rho).sample(n, rng) / np.sqrt(rng.chisquare(df, (n, 1)))

    truth = 2 * stats.t.cdf(math.sqrt((df + 1) * (1 - rho) / (1 + rho)), df + 1)
    return Model(f"Student t ({df}, {rho})", sample, truth)


def clayton(theta: float) -> Model:
    return Model(f"Clayton {theta}, lower tail", lambda n, rng: -bt.Clayton(theta).sample(n, rng=rng))


def max_linear() -> Model:
    model = bt.MaxLinear([[0.3, 0.7], [0.7, 0.3]])
    return Model("max-linear (0.3, 0.7)", lambda n, rng: model.sample(n, rng=rng))


def rounded(model: Model) -> Model:
    def sample(n: int, rng: np.random.Generator) -> Floats:
        return np.round(4 * stats.norm.ppf(bt.pseudo_observations(model.sample(n, rng))))

    return Model(f"{model.name}, rounded to 1/4 sd", sample)


def max_autoregressive(memory: float, shocks: Model) -> Model:
    """X_t = max(memory X_(t-1), Z_t), which keeps the stdf of max-stable shocks Z."""

    def sample(n: int, rng: np.random.Generator) -> Floats:
        decay = math.log(memory) * np.arange(n + BURN_IN)[:, None]
        return (np.maximum.accumulate(np.log(shocks.sample(n + BURN_IN, rng)) - decay) + decay)[BURN_IN:]

    return Model(f"max-AR {memory}, {shocks.name}", sample, shocks.truth)


def moving_maximum(span: int, shocks: Model) -> Model:
    def sample(n: int, rng: np.random.Generator) -> Floats:
        windows = np.lib.stride_tricks.sliding_window_view(shocks.sample(n + span - 1, rng), span, axis=0)
        return np.asarray(windows.max(axis=-1))

    return Model(f"maximum of {span} rows, {shocks.name}", sample, shocks.truth)


def autoregressive(memory: float, shocks: Model) -> Model:
    """A linear filter keeps the stdf of heavy-tailed shocks."""

    def sample(n: int, rng: np.random.Generator) -> Floats:
        return np.asarray(
            signal.lfilter([1], [1, -memory], shocks.sample(n + BURN_IN, rng), axis=0)[BURN_IN:]
        )

    return Model(f"AR {memory}, {shocks.name}", sample, shocks.truth)


def share(hits: Sequence[bool]) -> str:
    mean = float(np.mean(hits))
    return f"{mean:.3f} ± {math.sqrt(mean * (1 - mean) / len(hits)):.3f}"


def coverage(results: Sequence[bt.BootstrapResult], truth: float) -> str:
    return share([r.confidence_interval.low <= truth <= r.confidence_interval.high for r in results])


def ratio(above: Floats, below: Floats) -> str:
    value = above.mean() / below.mean()
    return f"{value:.3f} ± {(above - value * below).std() / below.mean() / math.sqrt(len(below)):.3f}"


def warnings_of(data: Floats, k: int | None) -> list[str]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", bt.BetatailWarning)
        bt.EmpiricalTail(data, k).bootstrap("extremal_coefficient", n_resamples=2, method="normal")
    return [str(warning.message) for warning in caught]


def header(title: str, *names: str) -> None:
    print(f"\n{title}\n")
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join("auto" if cell is None else str(cell) for cell in cells) + " |", flush=True)


def study_warnings(samples: int, rng: np.random.Generator) -> None:
    header("Share of samples with each warning", "model", "n", "k", "any", *KINDS)
    cases = [
        *[(gaussian(0.5), n, k) for n, k in [(5000, None), (5000, 100), (1000, None)]],
        *[(model, 5000, None) for model in (gaussian(0.2), gaussian(0.8), rounded(gaussian(0.5)))],
        *[(logistic(0.7), n, k) for n, k in [(200, None), (1000, 50), (5000, None)]],
        *[(logistic(0.7, d), n, None) for d, n in [(10, 5000), (50, 1000)]],
        (logistic(1, 20), 1000, None),
        *[(model, 5000, None) for model in (rounded(logistic(0.7)), logistic(0.9), logistic(1))],
        *[(model, 5000, None) for model in (clayton(0.5), max_linear(), student(4, 0.5), student(10, 0.5))],
        (student(4, 0.5), 30_000, None),
        *[(logistic(theta), 1000, k) for theta, k in [(0.3, 25), (0.1, 25), (0.1, None)]],
        *[(max_autoregressive(memory, logistic(0.7)), 1000, 50) for memory in (0.2, 0.5)],
    ]
    for model, n, k in cases:
        said = [warnings_of(model.sample(n, rng), k) for _ in range(samples)]
        kinds = [
            f"{np.mean([any(text.startswith(start) for text in texts) for texts in said]):.3f}"
            for start in KINDS.values()
        ]
        row(model.name, n, k, share([bool(texts) for texts in said]), *kinds)


def study_blocks(samples: int, rng: np.random.Generator) -> None:
    names = ("with blocks", "median block", "ignoring time")
    header("Coverage of 95% intervals for stdf(1, 1), from 199 resamples", "series", "n", "k", *names)
    shocks = logistic(0.7)
    series = [max_autoregressive(memory, shocks) for memory in (0.5, 0.8)]
    others = [
        max_autoregressive(0.7, logistic(0.4)),
        moving_maximum(4, shocks),
        autoregressive(0.6, student(3, 0.5)),
        max_autoregressive(0.95, shocks),
    ]
    sizes = [(1000, 50), (1000, None), (5000, 100), (5000, None)]
    for model, (n, k) in [*product(series, sizes), *product(others, sizes[:2])]:
        blocks, default = [], []
        for i in range(samples):
            tail = bt.EmpiricalTail(model.sample(n, rng), k)
            blocks.append(tail.bootstrap("stdf", [1, 1], n_resamples=199, rng=rng, **BLOCKS))
            if i % 5 == 0:  # slower, and only there for contrast
                default.append(tail.bootstrap("stdf", [1, 1], n_resamples=199, rng=rng))
        length = int(np.median([result.block_length for result in blocks]))
        row(model.name, n, k, coverage(blocks, model.truth), length, coverage(default, model.truth))


def study_width(samples: int, rng: np.random.Generator) -> None:
    names = ("against the default", "against multipliers without blocks")
    header("Mean width with automatic blocks, on independent rows of logistic 0.7", "n", "k", *names)
    kinds = [BLOCKS, {}, {"resampler": "multiplier"}]
    for n, k in [(1000, 25), (1000, 50), (1000, None), (5000, 100)]:
        widths = np.empty((len(kinds), max(2, samples // 5)))
        for column in widths.T:
            tail = bt.EmpiricalTail(logistic(0.7).sample(n, rng), k)
            column[:] = [
                np.ptp(tail.bootstrap("stdf", [1, 1], rng=rng, **kind).confidence_interval) for kind in kinds
            ]
        row(n, k, *(ratio(widths[0], other) for other in widths[1:]))


def study_eta(samples: int, rng: np.random.Generator) -> None:
    header("eta at n = 5,000", "model", "eta", "mean estimate", "coverage of the 95% interval")
    cases = [(logistic(1), 0.5), (gaussian(0.5), 0.75), (gaussian(-0.3), 0.35), (logistic(0.7), 1)]
    cases += [(max_autoregressive(0.5, logistic(0.7)), 1), (student(4, 0.5), 1), (logistic(0.9), 1)]
    for model, truth in cases:
        checks = [bt.EmpiricalTail(model.sample(5000, rng), 100).diagnostics() for _ in range(samples)]
        eta = np.array([check.eta[0, 1] for check in checks])
        covered = [check.eta_interval.low[0, 1] <= truth <= check.eta_interval.high[0, 1] for check in checks]
        row(model.name, truth, f"{eta.mean():.3f} ± {eta.std() / math.sqrt(samples):.3f}", share(covered))


def study_cost(_samples: int, rng: np.random.Generator) -> None:
    header(
        "Processor time on one thread, best of 5, after ranking", "n", "d", "k", "warnings", "diagnostics()"
    )
    for n, d, k in [(1000, 2, 50), (10_000, 2, 50), (1_000_000, 2, 50), (10_000, 500, 1392)]:
        tail = bt.EmpiricalTail(logistic(0.7, d).sample(n, rng), k, workers=1)
        best = [math.inf, math.inf]
        for _ in range(5):
            start = time.process_time()
            bt._core.Review(tail._core, 1)
            middle = time.process_time()
            tail.diagnostics()
            best = [min(best[0], middle - start), min(best[1], time.process_time() - middle)]
        row(n, d, k, *(f"{float(f'{1e3 * seconds:.2g}'):g} ms" for seconds in best))


def main() -> None:
    studies = {
        "warnings": study_warnings,
        "blocks": study_blocks,
        "width": study_width,
        "eta": study_eta,
        "cost": study_cost,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=studies, help="one table instead of all")
    parser.add_argument("--samples", type=int, default=500, help="for each row (default: 500)")
    parser.add_argument("--seed", type=int, default=secrets.randbits(32), help="to repeat a run")
    options = parser.parse_args()
    print(f"{options.samples} samples a row, seed {options.seed}; ± is one Monte Carlo standard error")
    warnings.simplefilter("ignore", bt.BetatailWarning)
    for number, (name, study) in enumerate(studies.items()):
        if options.only in (None, name):
            study(options.samples, np.random.default_rng([options.seed, number]))


if __name__ == "__main__":
    main()
