"""Failures, lost workers and Ctrl-C under an executor."""

import gc
import os
import signal
import sys
import tempfile
import threading
import time
import types
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from pools import KINDS, TAIL, X, assert_same_bits, bits, on, summary

from betatail import _core
from betatail._resampler import executor as _executor

pytestmark = [
    pytest.mark.filterwarnings("ignore::betatail.BetatailWarning"),
    pytest.mark.filterwarnings("ignore:.*use of fork.. may lead to deadlocks:DeprecationWarning"),
]
PATIENCE = 120  # seconds after which a wait counts as a hang


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "this never happened"
        time.sleep(0.01)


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
    gc.disable()  # Python drops an interrupt that lands in a finaliser
    try:
        yield
    finally:
        gc.enable()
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
