"""`betatail simulate` and `betatail contour`, and the files that they write."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pyarrow import parquet
from scipy import stats

import betatail as bt
from betatail._cli.simulate import writing

FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(3000, 2)).round(4), columns=["=Köln", "year"])
RECORD = ("data.csv", "--per-year", 100, "--columns", *FRAME.columns)
SIMULATE = ("simulate", *RECORD, "--years", 3000, "--output")


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(writing, "_TRIAL_YEARS", 70)
    monkeypatch.setattr(writing, "_VALUES_IN_A_PART", 2000)
    FRAME.to_csv("data.csv", index=False)


@pytest.mark.parametrize("name", ["events.csv", "events.parquet"])
def test_the_parts_make_the_whole_event_set_bit_for_bit(run, name):
    result = run(*SIMULATE, name, "--seed", 5, "--lower", "year", "--json")
    whole = bt.JointTail(FRAME, per_year=100, side={"year": "lower"}).event_set(3000, rng=5)
    if name.endswith("csv"):
        written = np.loadtxt(name, delimiter=",", skiprows=1, encoding="utf-8")
        assert Path(name).read_text("utf-8").startswith('\ufeff"simulated year","\'=Köln","year"\n')
    else:
        written, file = pd.read_parquet(name), parquet.ParquetFile(name)
        assert (file.num_row_groups > 5, file.schema_arrow.metadata[b"years"]) == (True, b"3000")
        assert list(written) == ["simulated year", *FRAME]
    assert np.array_equal(written, np.column_stack([whole.index, whole]))
    own = result["variables"]["year"]
    assert (result["episodes"], own["simulated_extreme"]) == (len(whole), whole["year"].min())
    assert own["episodes_beyond"] == (whole["year"] < own["hundred_year_level"]["estimate"]).sum()


def test_what_the_disk_cannot_hold_is_refused_and_what_it_can_is_not(run, monkeypatch):
    assert (
        "would take about" in run("simulate", *RECORD, "--years", 10**15, "--output", "a.csv", status=1).err
    )
    size = run(*SIMULATE, "a.csv", "--json")["bytes"]
    for share, status in ((1.6, 0), (0.8, 1)):
        monkeypatch.setattr("shutil.disk_usage", lambda _, free=share * size: SimpleNamespace(free=free))
        run(*SIMULATE, "a.csv", status=status)
    assert (os.path.getsize("a.csv"), set(os.listdir())) == (size, {"a.csv", "data.csv"})


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
def test_an_interrupted_run_leaves_the_old_file(run, monkeypatch, name):
    def interrupt(self, done):
        if done > 1000:
            raise KeyboardInterrupt

    monkeypatch.setattr(writing.Progress, "__call__", interrupt)
    Path(name).write_text("old")
    run(*SIMULATE, name, status=130)
    assert (Path(name).read_text(), set(os.listdir())) == ("old", {name, "data.csv"})


def test_a_terminal_gets_a_bar_and_the_picture_is_drawn(run, monkeypatch):
    monkeypatch.setattr("betatail._resampler.progress._PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    printed = run(*SIMULATE, "a.csv", "--plot", "a.svg")
    assert ("/3000" in printed.err, "3,000 years" in printed.out) == (True, True)
    assert "<svg" in Path("a.svg").read_text("utf-8")


def test_the_contour_of_normal_variables_is_a_circle(run):
    result = run("contour", *RECORD, "--period", 5, 1, "--output", "a.csv", "--plot", "a.svg", "--json")
    written = pd.read_csv("a.csv", index_col=0)
    assert list(written)[:3] == ["'=Köln", "year", "'=Köln inner"]
    for contour in result["contours"]:
        inner, radius, outer = (np.hypot(*np.transpose(contour[key])) for key in ("inner", "points", "outer"))
        assert inner.mean() < stats.norm.isf(0.01 / contour["period"]) < outer.mean()
        assert np.ptp(radius) < 0.2 * radius.mean()
        assert np.allclose(written.loc[contour["period"]].iloc[:, :2], contour["points"], rtol=1e-12)
        lowest = contour["ends"][3]
        assert lowest["low"] < lowest["estimate"] == pytest.approx(min(y for _, y in contour["points"]))
        rows = np.flatnonzero(FRAME["year"] < lowest["estimate"])
        assert lowest["observed"] == (np.diff(rows, prepend=-1e9) > result["episode_gap"]).sum()


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("simulate data.csv --years 9 --output a.csv", 1, "--per-year"),
        ("simulate data.csv --years 9 --output data.csv", 1, "is the input file"),
        ("simulate data.csv --years 9 --output a.txt", 2, ".parquet"),
        ("simulate data.csv --years 0 --output a.csv", 2, "whole number"),
        ("contour data.csv", 1, "--per-year"),
        ("contour three.csv", 1, "choose two"),
    ],
)
def test_refusals_name_the_cause(run, words, status, cause):
    FRAME.assign(more=FRAME["year"] ** 2).to_csv("three.csv", index=False)
    assert cause in run(*words.split(), status=status).err
