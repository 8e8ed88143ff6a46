"""`betatail response`, on normal variables, whose sums have a closed form."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

ROWS = np.random.default_rng(3).normal(size=(3000, 3))
WEATHER = pd.DataFrame(ROWS, pd.date_range("1990", periods=len(ROWS), name="date"), ["rain", "sea", "wind"])
SUM = ("response", "data.csv", "--weights", "rain=3", "sea=4")
TABLE = ("response", "data.csv", "--table", "runs.csv")
LAW, RECORDED = stats.norm(scale=5), ROWS[:, :2] @ [3, 4]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WEATHER.to_csv("data.csv")


def write_runs(reach):
    rain, sea = (axis.ravel() for axis in np.meshgrid([-reach, 0, reach], [-reach, reach]))
    pd.DataFrame({"rain": rain, "sea": sea, "depth": 3 * rain + 4 * sea}).to_csv("runs.csv", index=False)


def covers(answer, truth):
    return answer["low"] < truth < answer["high"]


def test_each_answer_covers_its_closed_form_and_has_its_count(run):
    questions = "--period 10 --p 0.01 --above 12 --shortfall 0.01 --mean --layer 10 inf --check --json"
    result = run(*SUM, *questions.split())
    yearly, at_risk = result["return_levels"]
    (level,), (shortfall,), (layer,) = result["levels"], result["shortfalls"], result["layers"]
    assert covers(yearly, LAW.isf(1 / 3652.5))
    assert covers(at_risk, LAW.isf(0.01))
    assert covers(level["probability"], LAW.sf(12))
    assert covers(level["return_period"], 1 / LAW.sf(12) / 365.25)
    assert covers(shortfall, 25 * LAW.pdf(LAW.isf(0.01)) / 0.01)
    assert covers(result["mean"], RECORDED.mean())
    assert covers(layer, 25 * LAW.pdf(10) - 10 * LAW.sf(10))
    assert layer["a_year"]["estimate"] == pytest.approx(365.25 * layer["estimate"])
    assert (level["observed"], layer["observed"]) == ((RECORDED > 12).sum(), (RECORDED > 10).sum())
    event = {name: value["estimate"] for name, value in at_risk["design_event"].items()}
    assert event == pytest.approx(
        {"rain": 0.12 * at_risk["estimate"], "sea": 0.16 * at_risk["estimate"]}, 0.15
    )
    assert result["check"]["passed"] is not False
    assert result["check"]["counts"]


def test_a_lower_side_turns_the_variables_by_their_weights(run):
    words = "--weights rain=3 sea=-4 --given-below wind=0 --below -1e1 --layer -inf -10 --json"
    result = run("response", "data.csv", *words.split())
    assert (result["side"], result["sides"]) == ("lower", {"rain": "lower", "sea": "upper", "wind": "lower"})
    (level,) = result["levels"]
    assert covers(level["probability"], LAW.cdf(-10))
    assert level["observed"] == ((ROWS @ [3, -4, 0] < -10) & (ROWS[:, 2] < 0)).sum()
    assert (level["return_period"]["estimate"], result["layers"][0]["a_year"]) == (None, None)


def test_a_scenario_moves_the_level_and_the_report_says_so(run):
    (plain,) = run(*SUM, "--period", 1, "--json")["return_levels"]
    printed = run(*SUM, "--period", 1, "--shift", "sea=25").out
    assert "sea plus 25" in printed
    assert f"1 year  {plain['estimate'] + 100:.1f} (" in printed


def test_a_wide_table_of_a_plane_answers_as_weights_do_and_rests_on_no_rule(run):
    write_runs(20)
    weighted, tabled = (run(*words, "--period", 10, "--json") for words in (SUM, TABLE))
    (own,), (other,) = tabled["return_levels"], weighted["return_levels"]
    assert own["estimate"] == pytest.approx(other["estimate"], rel=1e-9)
    assert (own["rests_on_rule"], tabled["warning_kinds"]) == (None, weighted["warning_kinds"])
    assert (tabled["response"], tabled["columns"]) == ("depth", ["rain", "sea"])


def test_an_answer_beyond_a_narrow_table_is_marked_and_warned_of(run):
    write_runs(1)
    result = run(*TABLE, "--period", 100, "--beyond", "hold", "--table", 1, "--plot", "a.svg", "--json")
    (level,) = result["return_levels"]
    assert (level["estimate"], level["rests_on_rule"]) == (pytest.approx(7), "estimate")
    assert covers(level["under_other_rule"], LAW.isf(1 / 36525))
    assert "--beyond extend" in result["warnings"][result["warning_kinds"].index("edge")]
    assert result["table"]["rows_outside"] == (np.abs(ROWS[:, :2]) > 1).any(axis=1).sum()
    assert "<svg" in Path("a.svg").read_text()


def test_without_dates_it_answers_by_chance_and_refuses_periods(run):
    WEATHER[:500].to_csv("data.csv", index=False)
    assert "chance 0.001" in run(*SUM).out
    assert "--per-year" in run(*SUM, "--period", 10, status=1).err


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("", 2, "either with --weights"),
        ("--weights rain=1 --table runs.csv", 2, "either with --weights"),
        ("--weights rain=0", 2, "other than 0"),
        ("--weights rain=open('x','w')", 2, "a name and a number"),
        ("--weights open('x','w')=1", 1, "no column"),
        ("--weights rain=1 rain=2", 1, "has a value already"),
        ("--weights rain=1 --above 1 --below 0", 2, "one side"),
        ("--weights rain=1 --layer 2 1", 2, "LOW below HIGH"),
        ("--weights rain=1 --p 99", 2, "between 0 and 1"),
        ("--weights rain=1 --beyond hold", 2, "for --table"),
        ("--weights rain=1 --given-above sea=1 --check", 2, "no periods"),
        ("--weights rain=1 --given-above sea=1 --given-below sea=2", 1, "one side only"),
        ("--weights rain=1 --covariates rain", 1, "both a covariate and a variable"),
        ("--table absent.csv", 1, "absent.csv"),
    ],
)
def test_refusals_name_the_cause(run, words, status, cause):
    assert cause in run("response", "data.csv", *words.split(), status=status).err
    assert os.listdir() == ["data.csv"]
