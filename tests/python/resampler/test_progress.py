import io
import os
import sys
import types

import numpy as np
import pytest
from oracles import dependent

import betatail as bt
from betatail._resampler import progress as _progress

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

TAIL = bt.EmpiricalTail(dependent(200, 2), 20)
STATISTICS = pytest.mark.parametrize("statistic", ["chi", bt.EmpiricalTail.chi], ids=["name", "callable"])


@pytest.fixture(autouse=True)
def no_monitor_thread(monkeypatch):
    monkeypatch.setattr("tqdm.tqdm.monitor_interval", 0)


@pytest.fixture
def long_run(monkeypatch):
    """Every run counts as long."""
    monkeypatch.setattr(_progress, "_PATIENCE", 0)


def written_to(stream, statistic, **options):
    """What a bootstrap sends to a standard error that is a real terminal or pipe."""
    if stream == "terminal":
        termios = pytest.importorskip("termios")
        reader, writer = os.openpty()
        if hasattr(termios, "tcsetwinsize"):
            termios.tcsetwinsize(writer, (24, 100))
    else:
        reader, writer = os.pipe()
    with open(writer, "w") as stderr, open(reader, "rb", 0) as screen, pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stderr", stderr)
        TAIL.bootstrap(statistic, n_resamples=123, **options)
        print("end", end="", file=stderr, flush=True)
        text = b""
        while not text.endswith(b"end"):
            text += screen.read(4096)
    return text[:-3].decode()


@STATISTICS
def test_a_long_run_shows_a_bar_on_a_terminal_and_clears_it(long_run, statistic, capsys):
    text = written_to("terminal", statistic)
    assert "/123" in text
    assert text.rstrip("\r").rsplit("\r", 1)[1].strip() == ""
    assert capsys.readouterr().out == ""


@STATISTICS
def test_a_long_run_is_silent_in_a_pipe(long_run, statistic):
    assert written_to("pipe", statistic) == ""


def test_a_short_run_is_silent_on_a_terminal(monkeypatch):
    monkeypatch.setattr(_progress, "_PATIENCE", 3600)
    assert written_to("terminal", "chi") == ""


@STATISTICS
def test_progress_overrides_the_stream(long_run, statistic):
    assert written_to("terminal", statistic, progress=np.False_) == ""
    assert "/123" in written_to("pipe", statistic, progress=True)


def test_a_notebook_gets_a_bar(long_run, monkeypatch):
    import tqdm.auto  # noqa: F401  (before the stand-in, which has no widgets)

    shell = types.SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    assert "/123" in written_to("pipe", "chi")


@pytest.mark.parametrize("progress", [None, True])
def test_no_standard_error_is_no_obstacle(long_run, monkeypatch, progress):
    expected = TAIL.bootstrap("chi", n_resamples=9, rng=0).covariance
    closed = io.StringIO()
    closed.close()
    for stream in (None, closed):
        monkeypatch.setattr(sys, "stderr", stream)
        assert (TAIL.bootstrap("chi", n_resamples=9, rng=0, progress=progress).covariance == expected).all()


def test_the_bar_is_cleared_when_the_statistic_fails(capsys):
    values = iter([0, 0, 0])
    with pytest.raises(IndexError):
        TAIL.bootstrap(lambda _: [1][next(values, 1)], progress=True)
    text = capsys.readouterr().err
    assert "/999" in text
    assert text.rstrip("\r").rsplit("\r", 1)[1].strip() == ""
