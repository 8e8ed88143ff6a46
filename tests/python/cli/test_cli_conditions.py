"""The flags for other conditions give what Python gives."""

import numpy as np
import pandas as pd
import pytest

import betatail as bt

DAYS = pd.date_range("2000", "2014-12-31", name="date")
RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(RNG.gumbel(size=(len(DAYS), 3)), DAYS, ["rain", "sea", "heat"]).round(4)
TABLE["sea"] = (TABLE["sea"] + np.arange(len(DAYS)) / 500).round(4)
EVENT = ("probability", "coast.csv", "--above", "rain=3", "sea=14")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("coast.csv")
    TABLE[["heat"]].to_csv("heat.csv")


@pytest.mark.parametrize("covariates", ["heat", "heat.csv"])
def test_every_flag_reaches_the_answer(run, covariates):
    flags = f"--trend sea --covariates {covariates} --date 2016 --at heat=1"
    flags += " --months 11-2 --shift sea=0.3 --scale rain=1.1"
    record = run(*EVENT, *flags.split(), "--json")
    then = bt.JointTail(TABLE[["rain", "sea"]], trend=["sea"], covariates=TABLE[["heat"]]).under(
        date="2016", covariates={"heat": 1}, months=[11, 12, 1, 2], shift={"sea": 0.3}, scale={"rain": 1.1}
    )
    assert record["return_period"]["estimate"] == pytest.approx(then.return_period([3, 14]).estimate)
    assert record["conditions"]["months"] == [1, 2, 11, 12]
    assert record["conditions"]["effects"][1]["estimate"] == pytest.approx(then.effects().estimate[1, 0])


def test_the_report_says_its_conditions(run):
    report = " ".join(run(*EVENT, "--trend", "sea").out.split())
    assert "Holds for 2014-12-31" in report
    assert "a shift of sea with time: +0.7" in report
    record = run(*EVENT, "--json")
    assert record["conditions"] is None
    assert "--trend" in record["warnings"][0]


def test_estimate_and_check_use_the_moved_values(run):
    TABLE.assign(rain=TABLE["rain"] + np.arange(len(DAYS)) / 500).to_csv("coast.csv")
    words = ("estimate", "coast.csv", "--columns", "rain", "sea", "--k", 200, "--resamples", 20, "--json")
    before, after = run(*words), run(*words, "--trend")
    assert before["chi"]["estimate"][0][1] > 0.15 > after["chi"]["estimate"][0][1]
    assert "wander" not in after["warning_kinds"]
    assert run("check", "coast.csv", "--columns", "sea", "--trend", "--json")["passed"] is True


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--date 2050", 2, "--date needs --trend"),
        ("--at heat=1", 2, "--at needs --covariates"),
        ("--trend --date soon", 2, "a year or a date"),
        ("--months 13", 2, "a month from 1 to 12"),
        ("--trend see", 1, "--trend: there is no column"),
        ("--covariates sea", 1, "both a covariate and a variable"),
        ("--shift sea=1 sea=2", 1, "has a value already"),
        ("--scale sea=-1", 1, "positive factor"),
    ],
)
def test_bad_flags_are_refused(run, flags, status, message):
    assert message in " ".join(run(*EVENT, *flags.split(), status=status).err.split())
