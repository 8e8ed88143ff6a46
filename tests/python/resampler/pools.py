"""What the tests of executors share."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import betatail as bt

BENCHMARKS = Path(__file__).resolve().parents[3] / "benchmarks"
KINDS = ["threads", "spawn", "fork", "dask"]
DATA = bt.Logistic(0.6, d=3).sample(600, rng=0)
X = [[1, 1, 1], [0.5, 1.5, 0], [0.3, 0.8, 1.2]]
TAIL = bt.EmpiricalTail(DATA, 40)


def process_pool(method, workers=2):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {method}")
    return ProcessPoolExecutor(workers, multiprocessing.get_context(method))


def on(*kinds):
    return pytest.mark.parametrize("executor", kinds, indirect=True)


def bits(result):
    parts = (
        result.bootstrap_distribution,
        result.estimate,
        *result.confidence_interval,
        *result.simultaneous_band,
    )
    return [np.asarray(part).tobytes() for part in parts]


def summary(tail):
    return [tail.stdf([1, 1, 1]), tail.with_k(90).select([0, 2]).tail_copula([1, 0.5])]


def assert_same_bits(executor, estimator, statistic, x=None, options=None):
    options = {"n_resamples": 27, "rng": 5, **(options or {})}
    local = estimator.bootstrap(statistic, x, **options)
    assert np.std(local.bootstrap_distribution, axis=-1).max() > 0
    assert bits(estimator.bootstrap(statistic, x, executor=executor, **options)) == bits(local)
