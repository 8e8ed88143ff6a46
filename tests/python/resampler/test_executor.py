"""Any executor gives the same bits, from few and small tasks."""

import os
import pickle
import re
import sys
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from pools import BENCHMARKS, DATA, KINDS, TAIL, X, assert_same_bits, on, process_pool, summary

import betatail as bt

pytestmark = [
    pytest.mark.filterwarnings("ignore::betatail.BetatailWarning"),
    pytest.mark.filterwarnings("ignore:.*use of fork.. may lead to deadlocks:DeprecationWarning"),
]
TIED = np.round(np.log(DATA) * 2)


def centre(copula):
    return copula.cdf([0.5, 0.5, 0.5])


class Inline(Executor):
    """An executor of a kind that the library does not know. It notes what it is sent."""

    def __init__(self, slots=None):
        self._max_workers, self.sizes, self.counts = slots, [], []

    def submit(self, function, *arguments):
        message = pickle.dumps((function, arguments))
        function, arguments = pickle.loads(message)
        future = Future()
        future.set_result(function(*arguments))
        self.sizes.append(len(message))
        self.counts.append(len(future.result()))
        return future


MULTIPLIER = {"resampler": "multiplier"}
BLOCKS = {**MULTIPLIER, "block_length": 7}
CASES = {
    "stdf": (TAIL, "stdf", X, {}),
    "multiplier": (TAIL, "tail_copula", X, MULTIPLIER),
    "blocks": (TAIL, "chi", None, BLOCKS),
    "automatic blocks": (TAIL, "chi", None, {**MULTIPLIER, "block_length": "auto"}),
    "steps": (
        bt.EmpiricalTail(DATA, 40.5, side="lower", smoothing="none", offset=1),
        "pickands",
        [0.2, 0.3, 0.5],
        {},
    ),
    "view": (TAIL.select([2, 0]).with_k(15), "extremal_coefficient", None, {}),
    "spread": (bt.EmpiricalTail(TIED, 40), "stdf", X, {}),
    "spread in blocks": (bt.EmpiricalTail(TIED, 40), "stdf", X, BLOCKS),
    "average": (bt.EmpiricalTail(TIED, 40, ties="average"), "stdf", X, {}),
    "min": (bt.EmpiricalTail(TIED, 40, ties="min"), "stdf", X, MULTIPLIER),
    "random": (bt.EmpiricalTail(TIED, 40, ties="random"), summary, None, {}),
    "beirlant": (
        bt.EmpiricalTail(DATA, 40, correction=bt.Correction("beirlant", tau=3, a=0.5)),
        "stdf",
        X,
        {},
    ),
    "fougeres": (bt.EmpiricalTail(DATA, 40, correction="fougeres"), "stdf", X, MULTIPLIER),
    "fougeres-ratio": (bt.EmpiricalTail(TIED, 40, correction="fougeres-ratio"), "chi", None, {}),
    "copula": (bt.EmpiricalCopula(DATA), "cdf", [[0.3, 0.6, 0.9]], {}),
    "checkerboard": (bt.EmpiricalCopula(TIED, smoothing="checkerboard"), "cdf", [0.3, 0.6, 0.9], MULTIPLIER),
    "callable": (TAIL, summary, None, {}),
    "callable in blocks": (bt.EmpiricalTail(TIED, 40), summary, None, BLOCKS),
    "callable of a copula": (bt.EmpiricalCopula(DATA), centre, None, {}),
}


@on(*KINDS)
@pytest.mark.parametrize("case", CASES)
def test_same_bits_as_a_local_run(executor, case):
    assert_same_bits(executor, *CASES[case])


@on(*KINDS)
@pytest.mark.parametrize("statistic", ["chi", summary])
def test_same_bits_with_an_automatic_k(executor, statistic):
    assert_same_bits(executor, bt.EmpiricalTail(DATA), statistic)


@pytest.mark.parametrize(("slots", "count"), [(None, 27), (1, 2), (3, 2), (7, 101), (64, 27)])
def test_same_bits_however_the_replicates_are_split(slots, count):
    assert_same_bits(Inline(slots), TAIL, "stdf", X, {"n_resamples": count})


@on("threads", "dask")
def test_a_lambda_works_where_the_executor_can_take_one(executor):
    assert_same_bits(executor, TAIL, lambda tail: tail.stdf(X))


def test_tasks_are_few_and_even():
    executor = Inline(slots=3)
    TAIL.bootstrap("stdf", X, n_resamples=1000, rng=0, executor=executor)
    assert len(executor.counts) == 12
    assert set(executor.counts) == {83, 84}


@pytest.mark.parametrize("options", [{}, MULTIPLIER, BLOCKS])
def test_a_task_carries_the_tail_only(options):
    sizes = []
    for n in (20_000, 400_000):
        executor = Inline(slots=1)
        tail = bt.EmpiricalTail(bt.Logistic(0.5).sample(n, rng=0), 50)
        tail.with_k(n).stdf([1, 1])  # ranked to the bottom, and still only the tail travels
        tail.bootstrap("stdf", [1, 1], n_resamples=16, rng=0, executor=executor, **options)
        sizes.append(max(executor.sizes))
    assert sizes[1] < 1.05 * sizes[0] < 30_000


def thread_count():
    return len(os.listdir("/proc/self/task"))


def many_points(tail):
    return tail.stdf(np.linspace(0.1, 2, 3000).reshape(-1, 3)).mean()


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
def test_a_task_keeps_to_one_thread_unless_told(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    with process_pool("spawn", workers=1) as pool:
        before = pool.submit(thread_count).result()
        for tail in (TAIL, bt.EmpiricalTail(DATA, 40, workers=4)):
            tail.bootstrap("stdf", X, n_resamples=999, rng=0, executor=pool)
            tail.bootstrap(many_points, n_resamples=2, rng=0, executor=pool)
        assert pool.submit(thread_count).result() == before  # OpenMP keeps the threads that it starts
        if not re.search("/lib[gi]?omp", Path("/proc/self/maps").read_text()):
            pytest.skip("built without OpenMP")
        TAIL.bootstrap("stdf", X, n_resamples=999, rng=0, workers=3, executor=pool)
        assert pool.submit(thread_count).result() == before + 2


def test_the_cluster_listens_on_loopback_only(client):
    psutil = pytest.importorskip("psutil")
    workers = set(client.run(os.getpid).values())
    assert len(workers - {os.getpid()}) == 2
    sockets = [socket for pid in {os.getpid(), *workers} for socket in psutil.Process(pid).net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}


def test_the_paper_gives_the_same_numbers_under_any_executor(client, monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)  # after the cluster has started, so the code has to be sent to it
    import reproduce_paper
    from paper import study

    sizes = zip(study.FULL, (20, 1, 2), strict=True)
    tiny = tuple(part._replace(samples=2 * size, samples_per_task=size) for part, size in sizes)

    def numbers(context):
        with context as executor:
            parts = study.run(executor, tiny).values()
        return [array.tobytes() for part in parts for measured in part.values() for array in measured]

    expected = numbers(ThreadPoolExecutor(3))
    assert len(set(expected)) > 100
    assert numbers(process_pool("fork")) == expected
    assert numbers(reproduce_paper.dask_cluster(client.scheduler.address)) == expected
