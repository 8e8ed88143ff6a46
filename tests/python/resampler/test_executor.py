"""Bootstraps, and the paper's reproduction, on thread pools, process pools and a Dask cluster."""

import multiprocessing
import os
import pickle
import re
import runpy
import signal
import sys
import tempfile
import threading
import time
import types
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

import betatail as bt
from betatail import _core
from betatail._resampler import executor as _executor

pytestmark = [
    pytest.mark.filterwarnings("ignore::betatail.BetatailWarning"),
    pytest.mark.filterwarnings("ignore:.*use of fork.. may lead to deadlocks:DeprecationWarning"),
]

BENCHMARKS = Path(__file__).resolve().parents[3] / "benchmarks"
KINDS = ["threads", "spawn", "fork", "dask"]
PATIENCE = 120  # seconds after which a wait counts as a hang
DATA = bt.Logistic(0.6, d=3).sample(600, rng=0)
TIED = np.round(np.log(DATA) * 2)
X = [[1, 1, 1], [0.5, 1.5, 0], [0.3, 0.8, 1.2]]
TAIL = bt.EmpiricalTail(DATA, 40)


def process_pool(method, workers=2):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {method}")
    return ProcessPoolExecutor(workers, multiprocessing.get_context(method))


@pytest.fixture(scope="module")
def client():
    pytest.importorskip("distributed")
    local_dask = runpy.run_path(str(BENCHMARKS / "cluster.py"))["local_dask"]
    with patch.dict(os.environ), local_dask(2) as client:  # Dask sets OMP_NUM_THREADS in its parent too
        yield client


@pytest.fixture(scope="module")
def spawned():
    with process_pool("spawn") as pool:
        yield pool


@pytest.fixture
def executor(request):
    """Two workers of the kind asked for."""
    if request.param == "dask":
        yield request.getfixturevalue("client").get_executor()
    elif request.param == "spawn":
        yield request.getfixturevalue("spawned")
    else:
        with ThreadPoolExecutor(2) if request.param == "threads" else process_pool("fork") as pool:
            yield pool


def on(*kinds):
    return pytest.mark.parametrize("executor", kinds, indirect=True)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "this never happened"
        time.sleep(0.01)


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


# ---- The same bits ----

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


def assert_same_bits(executor, estimator, statistic, x=None, options=None):
    options = {"n_resamples": 27, "rng": 5, **(options or {})}
    local = estimator.bootstrap(statistic, x, **options)
    assert np.std(local.bootstrap_distribution, axis=-1).max() > 0
    assert bits(estimator.bootstrap(statistic, x, executor=executor, **options)) == bits(local)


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


# ---- Size and threads ----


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


# ---- Failures ----


def is_first(path):
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


@dataclass
class Statistic:
    """`summary` for the sample itself, and `replicate` for any other."""

    folder: Path

    def __call__(self, tail):
        if not is_first(self.folder / "sample"):
            self.replicate()
        return summary(tail)


class KillsItsWorkerOnce(Statistic):
    calls = 0

    def replicate(self):
        self.calls += 1
        if self.calls == 3 and is_first(self.folder / "killed"):  # with part of its task done
            (self.folder / "killed").write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)


class Slow(Statistic):
    """Logs each replicate, in a file for each worker. Once two workers are busy, one calls `trouble`."""

    def replicate(self):
        with (self.folder / f"log-{os.getpid()}-{threading.get_ident()}").open("a") as log:
            log.write(".")
        wait_until(lambda: len(list(self.folder.glob("log-*"))) >= 2)
        if is_first(self.folder / "trouble"):
            self.trouble()
        time.sleep(0.02)

    def count(self):
        return sum(log.stat().st_size for log in self.folder.glob("log-*"))


class Fails(Slow):
    def trouble(self):
        raise ArithmeticError("the user's own error")


@dataclass
class PressesCtrlC(Slow):
    caller: int

    def trouble(self):
        wait_until((self.folder / "submitted").exists)
        os.kill(self.caller, signal.SIGINT)


@contextmanager
def ctrl_c_raises():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def meet(folder, name):
    (folder / f"met-{name}").touch()
    wait_until(lambda: len(list(folder.glob("met-*"))) == 2)


def assert_both_workers_come_free(executor, folder):
    for future in [executor.submit(meet, folder, name) for name in "ab"]:
        future.result(PATIENCE)
    wait_until(lambda: not list(folder.glob("betatail-stop-*")))


@on(*KINDS)
@pytest.mark.parametrize("cause", [ArithmeticError, KeyboardInterrupt])
def test_a_failure_or_ctrl_c_stops_waiting_and_running_tasks(executor, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(_executor, "wait", lambda *a, **k: (tmp_path / "submitted").touch() or wait(*a, **k))
    statistic = Fails(tmp_path) if cause is ArithmeticError else PressesCtrlC(tmp_path, os.getpid())
    with ctrl_c_raises(), pytest.raises(cause):
        TAIL.bootstrap(statistic, n_resamples=8 * 1000, rng=0, executor=executor)
    assert_both_workers_come_free(executor, tmp_path)
    assert 2 <= statistic.count() < 1000  # not one of the eight tasks ran to its end


def test_ctrl_c_stops_a_task_inside_the_core(monkeypatch):
    started, futures = threading.Event(), []
    check = _executor._StopSignal.check

    def note_progress(self, done):
        if done > 0:
            started.set()
        check(self, done)

    def interrupt(pending, **options):
        futures.extend(pending)
        assert started.wait(PATIENCE)
        raise KeyboardInterrupt

    monkeypatch.setattr(_executor._StopSignal, "check", note_progress)
    monkeypatch.setattr(_executor, "wait", interrupt)
    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        TAIL.bootstrap("extremal_coefficient", n_resamples=4_000_000, rng=0, executor=pool)
    assert isinstance(futures[0].exception(), CancelledError)
    assert [future.cancelled() for future in futures] == [False, True, True, True]


def test_dask_gives_the_same_bits_after_losing_a_worker(client, tmp_path):
    before = set(client.run(os.getpid).values())
    result = TAIL.bootstrap(
        KillsItsWorkerOnce(tmp_path), n_resamples=64, rng=1, executor=client.get_executor()
    )
    assert bits(result) == bits(TAIL.bootstrap(summary, n_resamples=64, rng=1))
    client.wait_for_workers(2, timeout=PATIENCE)
    assert before - set(client.run(os.getpid).values()) == {int((tmp_path / "killed").read_text())}


@on("fork")
def test_a_process_pool_reports_a_lost_worker(executor, tmp_path):
    with pytest.raises(BrokenProcessPool):
        TAIL.bootstrap(KillsItsWorkerOnce(tmp_path), n_resamples=64, rng=1, executor=executor)


@on("spawn", "fork", "dask")
def test_a_statistic_that_cannot_be_pickled_is_refused(executor):
    lock = threading.Lock()
    with pytest.raises(TypeError, match="statistic cannot be pickled.*top level of a module"):
        TAIL.bootstrap(lambda tail: lock.locked() + tail.stdf(X), rng=0, executor=executor)
    assert_same_bits(executor, TAIL, summary)


@on("spawn", "dask")
def test_a_statistic_that_workers_cannot_import_leaves_them_alive(executor, monkeypatch):
    module = types.ModuleType("only_in_the_caller")
    exec("def statistic(tail): return tail.chi()", vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    with pytest.raises(TypeError, match="cannot be loaded by a worker.*only_in_the_caller"):
        TAIL.bootstrap(module.statistic, rng=0, executor=executor)
    assert_same_bits(executor, TAIL, summary)


@on("spawn")
def test_workers_of_another_version_are_refused(executor, monkeypatch):
    monkeypatch.setattr(_core, "version", "0.0.0")
    with pytest.raises(RuntimeError, match="the caller 0.0.0; install the same"):
        TAIL.bootstrap("chi", rng=0, executor=executor)


def test_a_client_is_not_an_executor(client):
    with pytest.raises(TypeError, match=r"client.get_executor\(\)"):
        TAIL.bootstrap("chi", executor=client)


# ---- The paper ----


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
