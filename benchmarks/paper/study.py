"""The experiments as seeded tasks of an executor."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from concurrent.futures import Executor, Future, as_completed
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from paper import integrated_errors, least_squares, resampling
from paper.design import MODELS, Array, Results

SEED = 2018


class Experiment(NamedTuple):
    """The size of a task is part of the seeding, so it never depends on the executor."""

    name: str
    models: tuple[str, ...]
    simulate: Callable[[str, int, np.random.Generator], Array]
    summarise: Callable[[str, Array], Results]
    samples: int
    samples_per_task: int


FULL = (
    Experiment(
        "figure1", tuple(MODELS), integrated_errors.simulate, integrated_errors.summarise, 20_000, 500
    ),
    Experiment(
        "figure2", tuple(least_squares.POINTS), least_squares.simulate, least_squares.summarise, 500, 10
    ),
    Experiment("table1", ("Clayton",), resampling.simulate, resampling.summarise, 1000, 25),
)
SMALL = tuple(experiment._replace(samples=2 * experiment.samples_per_task) for experiment in FULL)


def _simulate(experiment: Experiment, model: str, task: int) -> Array:
    rng = np.random.default_rng([SEED, zlib.crc32(f"{experiment.name} {model}".encode()), task])
    return experiment.simulate(model, experiment.samples_per_task, rng)


def run(executor: Executor, experiments: tuple[Experiment, ...] = FULL) -> dict[str, Results]:
    """The results by experiment. They are the same under any executor."""
    futures: dict[tuple[Experiment, str], list[Future[Array]]] = {}
    everything = []
    try:
        for experiment in experiments:
            for model in experiment.models:
                for task in range(experiment.samples // experiment.samples_per_task):
                    everything.append(executor.submit(_simulate, experiment, model, task))
                    futures.setdefault((experiment, model), []).append(everything[-1])
        for future in tqdm(as_completed(everything), total=len(everything), unit=" tasks", mininterval=1):
            future.result()
    finally:
        for future in everything:
            future.cancel()
    results: dict[str, Results] = {experiment.name: {} for experiment in experiments}
    for (experiment, model), parts in futures.items():
        results[experiment.name] |= experiment.summarise(model, np.concatenate([p.result() for p in parts]))
    return results
