"""Threads, forks, processors and earlier calls change no bit."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from oracles import dependent

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

# Each call is long enough to be shared among threads.
DIGEST = """
import hashlib, warnings
import numpy as np
import betatail as bt

def digest(workers):
    warnings.simplefilter("ignore", bt.BetatailWarning)
    rng = np.random.default_rng(0)
    data = rng.integers(3000, size=(20_000, 1)) + rng.integers(2000, size=(20_000, 6))
    x = rng.random((300, 6))
    tail = bt.EmpiricalTail(data, 300, workers=workers)
    copula = bt.EmpiricalCopula(data[:1000], ties="average", workers=workers)
    values = [tail.stdf(x), tail.tail_copula(x), tail.with_k(15_000).chi(), copula.cdf(x), copula.logpdf(x)]
    values.append(copula.sample(10_000, rng=1))
    values.append(bt.EmpiricalTail(data, ties="random", rng=1, workers=workers).chi())
    for name in ("beirlant", "fougeres", "fougeres-ratio", "extrapolate"):
        values.append(bt.EmpiricalTail(data[:500], 50, correction=name, workers=workers).stdf(x[:20]))
    for result in (
        tail.bootstrap("chi", n_resamples=100, rng=1),
        tail.bootstrap("stdf", x, n_resamples=30, resampler="multiplier", method="basic", rng=1),
        tail.bootstrap("chi", n_resamples=50, resampler="multiplier", block_length=5, rng=1),
        copula.bootstrap(lambda replicate: replicate.cdf(x), n_resamples=3, rng=1),
    ):
        values += [result.bootstrap_distribution, result.covariance]
        values += [*result.confidence_interval, *result.simultaneous_band]
    return hashlib.sha256(b"".join(value.tobytes() for value in values)).hexdigest()
"""


@pytest.fixture(scope="module")
def digest():
    namespace = {}
    exec(DIGEST, namespace)
    return namespace["digest"]


@pytest.fixture(scope="module")
def serial(digest):
    return digest(1)


@pytest.mark.parametrize("workers", [2, 7, -1])
def test_any_number_of_threads_gives_the_same_bits(digest, serial, workers):
    assert digest(workers) == serial


def test_the_portable_path_gives_the_same_bits(run_python, serial):
    script = DIGEST + "print(digest(None), bt._core.uses_avx2())"
    assert run_python(script, BETATAIL_PORTABLE="1", OMP_NUM_THREADS="3").stdout.split() == [serial, "False"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_works_after_the_parent_used_threads(run_python, serial):
    script = """
import os, signal, threading
tail = bt.EmpiricalTail(np.random.default_rng(0).random((20_000, 3)), 300, workers=2)
expected = tail.bootstrap("chi", rng=0).covariance

# Another thread is inside the library, on the same data, at the moment of the fork.
threading.Thread(target=lambda: tail.with_k(20_000).bootstrap("chi", n_resamples=10**6), daemon=True).start()
if os.fork() == 0:
    signal.alarm(200)
    print((tail.bootstrap("chi", rng=0).covariance == expected).all(), digest(2), flush=True)
    os._exit(0)
os._exit(os.waitstatus_to_exitcode(os.wait()[1]))
"""
    assert run_python(DIGEST + script).stdout.split() == ["True", serial]


def ask(tail):
    x = [[1, 1, 1], [0.2, 0, 0.9]]
    drawn = [
        tail.bootstrap("stdf", x, n_resamples=5, resampler=resampler, rng=0).bootstrap_distribution
        for resampler in ("beta", "multiplier")
    ]
    return np.concatenate([tail.stdf(x), tail.tail_copula(x), tail.chi(), *drawn], axis=None)


@pytest.mark.parametrize("ties", ["spread", "average", "max", "ordinal", "random"])
def test_what_was_ranked_before_changes_no_bit(ties):
    data = dependent(6000, 3, levels=700)
    expected = ask(bt.EmpiricalTail(data, 40, ties=ties, rng=0))
    for earlier in ([1e-3, 0, 0], [0, 7, 2], [150, 0, 0], [150, 150, 150]):
        tail = bt.EmpiricalTail(data, 40, ties=ties, rng=0)
        tail.stdf(earlier)
        tail.select([2, 1]).with_k(70).chi()
        assert_array_equal(ask(tail), expected)


def test_threads_may_share_an_estimator_while_it_ranks_deeper():
    data = dependent(8000, 3, levels=2000)
    ks = [5, 30, 200, 900, 3000, 8000]
    expected = [ask(bt.EmpiricalTail(data, k)) for k in ks]
    together = threading.Barrier(len(ks))

    def run(tail, k):
        together.wait()
        return ask(tail.with_k(k))

    with ThreadPoolExecutor(len(ks)) as pool:
        for _ in range(5):
            assert_array_equal(list(pool.map(run, [bt.EmpiricalTail(data, 1)] * len(ks), ks)), expected)


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="counts threads through /proc")
def test_workers_none_follows_openmp_and_threadpoolctl(run_python):
    script = """
        import os, warnings
        import numpy as np, threadpoolctl
        import betatail as bt

        warnings.simplefilter("ignore")
        tail = bt.EmpiricalTail(np.random.default_rng(0).random((2000, 2)), 200)
        before = len(os.listdir("/proc/self/task"))

        def team(**options):
            tail.bootstrap("stdf", np.ones((100, 2)), **options).covariance
            print(len(os.listdir("/proc/self/task")) - before + 1)

        team(workers=1)
        with threadpoolctl.threadpool_limits(1, "openmp"):
            team()
        team()
        team(workers=4)
        print(any(pool["user_api"] == "openmp" for pool in threadpoolctl.threadpool_info()))
    """
    *teams, has_openmp = run_python(script, OMP_NUM_THREADS="3").stdout.split()
    assert teams == (["1", "1", "3", "4"] if has_openmp == "True" else ["1"] * 4)
