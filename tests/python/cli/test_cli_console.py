"""Errors, odd consoles and closed pipes."""

import io
import os
import subprocess
import sys

import pytest
from sample_table import ESTIMATE, FRAME

from betatail._cli import main

pytestmark = pytest.mark.usefixtures("folder")


def test_names_cannot_steer_the_terminal(run):
    FRAME.set_axis(["\x1b[2Ja", "b", "\x1b[2Ja"], axis=1).to_csv("data.csv", index=False)
    assert "\x1b" not in "".join(run(*ESTIMATE))


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("estimate absent.csv", 1, "absent.csv: cannot read"),
        ("estimate .", 1, "folder"),
        ("estimate data.csv --k 601", 1, "--k 601 is more than the 600 rows"),
        ("estimate data.csv --k nan", 2, "--k: must be a positive number"),
        ("estimate data.csv --k 0.05", 2, "a count of rows, not a share"),
        ("estimate data.csv --k 5%", 2, "a count of rows, not a share"),
        ("estimate data.csv --level 95", 2, "such as 0.95"),
        ("estimate data.csv --seed -1", 2, "--seed"),
        ("estimate data.csv --block-length 3 --resampler beta", 2, "multiplier"),
        ("estimate data.csv --encoding klingon", 1, "--encoding klingon is unknown"),
        ("estimate data.csv --encoding hex", 1, "--encoding hex is unknown"),
        ("estimate data.csv --sheet 2", 1, "not one"),
        ("estimate data.csv --columns Koln 2", 1, "nearest is 'Köln'"),
        ("estimate --columns 1 2 data.csv", 2, "put it before --columns"),
        ("estimate absent.csv --plot out.gif", 2, "must end in .png"),
        ("estimate absent.csv --plot nowhere/out.png", 1, "folder does not exist"),
        ("fit data.csv --model brown-resnick", 2, "needs --locations"),
        ("fit data.csv --model logistic --factors 3", 2, "max-linear only"),
        ("fit data.csv --model clayton --side upper", 2, "lower tail"),
    ],
)
def test_errors(run, words, status, message):
    printed = run(*words.split(), status=status)
    assert message in printed.err
    assert not printed.out


@pytest.mark.parametrize(
    ("module", "words", "extra"), [("pyarrow", (), "cli"), ("matplotlib", ("--plot", "out.png"), "plot")]
)
def test_a_missing_extra(run, monkeypatch, module, words, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f'pip install ".[{extra}]"' in run(*ESTIMATE, *words, status=1).err
    assert "--json" in run("estimate", "--help").out


def test_a_fault_shows_no_traceback(monkeypatch, capsys):
    monkeypatch.setattr("betatail._cli.reading.work.read_dataset", lambda *args, **options: 1 / 0)
    assert main(ESTIMATE) == 1
    assert capsys.readouterr().err.startswith("betatail: error: unexpected ZeroDivisionError")


def test_a_console_that_knows_only_ascii(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(ESTIMATE) == 0
    assert rb"K\xf6ln" in sys.stdout.buffer.getvalue()


def test_as_a_module_into_a_closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "betatail", *ESTIMATE], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
