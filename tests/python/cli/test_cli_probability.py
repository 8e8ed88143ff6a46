import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import betatail as bt

VALUES = np.log(bt.Logistic(0.5, d=3).sample(3650, rng=0)) * [10, 1, -5] + [20, 0, 60]
WEATHER = pd.DataFrame(
    VALUES, pd.date_range("2000", periods=3650, name="date"), ["wind", "rain", "humidity"]
).round(2)
WEATHER.iloc[::9, 1] = np.nan
ASK = ("probability", "weather.csv")
EVENT = ("--above", "wind=70", "--below", "humidity=40")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WEATHER.to_csv("weather.csv")
    WEATHER.to_csv("undated.csv", index=False)


def interval(found):
    return pytest.approx({"estimate": found.estimate, **found.confidence_interval._asdict()})


def test_the_record_has_the_librarys_answers_and_the_plain_count(run):
    record = run(*ASK, *EVENT, "--json")
    joint = bt.JointTail(WEATHER[["wind", "humidity"]], side={"humidity": "lower"})
    windy, dry = WEATHER["wind"] > 70, WEATHER["humidity"] < 40
    assert (record["n"], record["observed"], record["warnings"]) == (3650, (windy & dry).sum(), [])
    assert record["probability"] == interval(joint.probability([70, 40]))
    assert record["return_period"] == interval(joint.return_period([70, 40]))
    assert record["in_one_year"]["low"] == pytest.approx(1 - math.exp(-1 / record["return_period"]["high"]))
    assert record["independent_probability"] == pytest.approx(windy.mean() * dry.mean(), rel=0.25)


def test_the_groups_that_were_taken_to_be_unrelated_are_named(run):
    WEATHER.assign(rain=np.random.default_rng(0).gumbel(size=len(WEATHER))).to_csv("weather.csv")
    asked = (*ASK, "--above", "wind=70", "rain=5", "--below", "humidity=40")
    assert run(*asked, "--json")["unrelated_groups"] == [["wind", "humidity"], ["rain"]]
    assert "(wind, humidity), (rain)" in " ".join(run(*asked).out.split())


def test_the_report_says_it_in_words(run):
    record, text = run(*ASK, *EVENT, "--json"), run(*ASK, *EVENT).out
    for words in (
        "wind above 70 and humidity below 40",
        f"once in {record['return_period']['estimate']:.3g} years",
        f"{record['observed']} of 3,650 rows",
        "In 50 ",
        "times likelier",
    ):
        assert words in text


def test_marginal_periods_with_at_least(run):
    record = run(*ASK, "--marginal-period", 5, "--at-least", 2, "--lower", "humidity", "--json")
    joint = bt.JointTail(WEATHER, side={"humidity": "lower"})
    assert record["return_period"] == interval(joint.return_period(marginal_period=5, at_least=2))
    assert list(record["levels"].values()) == pytest.approx(joint.return_level(5).estimate)
    assert record["n"] == len(WEATHER.dropna())


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ((*ASK, *EVENT, "--given", "wind"), "--given has no return period"),
        (("probability", "undated.csv", *EVENT), "--per-year"),
        ((*ASK, "--above", "wind=0"), "episodes merge"),
    ],
)
def test_a_chance_without_a_period_says_why(run, words, reason):
    record = run(*words, "--json")
    assert record["probability"]["estimate"] > 0
    assert record["return_period"] == {"estimate": None, "low": None, "high": None}
    assert reason in record["no_period"]
    assert reason in " ".join(run(*words).out.split())


def test_per_year_stands_in_for_dates(run):
    dated, undated = (
        run(*ASK, *EVENT, "--json"),
        run("probability", "undated.csv", *EVENT, "--per-year", 36.525, "--json"),
    )
    assert undated["return_period"]["estimate"] == pytest.approx(10 * dated["return_period"]["estimate"])


def test_a_level_beyond_the_end_is_put_in_words(run):
    np.savetxt("ended.csv", np.random.default_rng(0).beta(2, 2, (2000, 2)), header="a b")
    printed = run("probability", "ended.csv", "--above", "a=1.2", "b=0.5", "--per-year", 100)
    assert "In 50      under 0.0001%" in printed.out
    assert re.search(r"How often .* or more\)", printed.out)
    assert "probably ends near 1.0" in printed.err


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ((), 2, "name the levels"),
        (("--above", "wind"), 2, "a name and a number"),
        ((*EVENT, "--marginal-period", 5), 2, "either"),
        (("--above", "wnid=3"), 1, "wind"),
        (("--above", "wind=3", "--below", "wind=9"), 1, "has a level already"),
        ((*EVENT, "--at-least", 3), 1, "from 1 to 2"),
        ((*EVENT, "--given", "rain"), 1, "'rain' has no level"),
    ],
)
def test_a_wrong_event_is_refused(run, words, status, message):
    assert message in run(*ASK, *words, status=status).err


@pytest.mark.parametrize("event", [EVENT, ("--marginal-period", 5, "--at-least", 2)])
def test_the_picture_names_the_variables(run, event):
    run(*ASK, *event, "--plot", "event.svg")
    assert all(
        words in Path("event.svg").read_text("utf-8") for words in ("humidity", "return period (years)")
    )


def test_a_trend_is_not_met_with_the_advice_for_prices(run):
    WEATHER.assign(wind=WEATHER["wind"] + np.linspace(0, 90, len(WEATHER))).to_csv("trend.csv")
    done = run("probability", "trend.csv", "--above", "wind=130", "rain=3")
    assert "give --trend" in done.err
    assert "--differences" not in done.err
    assert "may not hold today" in " ".join(done.out.split())
    assert "like prices" not in done.out


def test_beyond_the_end_of_a_tail_no_figure_is_a_bare_0(run):
    done = run(*ASK, "--above", "wind=70", "--below", "rain=-3.5")
    assert "end of a tail" in done.err
    assert not re.search(r"[ (]0(%| a row)", done.out)


@pytest.mark.parametrize(
    ("level", "advice"), [("harbor=1", "--above/--below: there is no column"), ("flat=1", "give it no level")]
)
def test_advice_about_a_column_names_what_was_typed(run, tmp_path, level, advice):
    pd.DataFrame({"harbour": np.random.default_rng(0).random(99), "flat": 2.5}).to_csv(tmp_path / "a.csv")
    assert advice in run("probability", tmp_path / "a.csv", "--above", "harbour=0.9", level, status=1).err


def test_durations_reach_the_library_and_the_report(run):
    options = ("--episode-gap", "72h", "--within", "2D")
    record = run(*ASK, *EVENT, *options, "--json")
    joint = bt.JointTail(WEATHER[["wind", "humidity"]], side={"humidity": "lower"}, episode_gap=3, within=2)
    assert record["return_period"] == interval(joint.return_period([70, 40]))
    assert (record["episode_gap"], record["within"], record["years"]) == (3, "2D", 3650 / 365.25)
    assert "humidity below 40, within 2 days" in run(*ASK, *EVENT, *options).out
    assert "within 2 rows" in run(*ASK, *EVENT, "--within", "2").out


def test_independent_variables_with_a_lag_are_said_to_be_unrelated(run):
    values = np.random.default_rng(0).random((100_000, 2))
    pd.DataFrame(values, columns=["a", "b"]).to_csv("noise.csv", index=False)
    for given in ((), ("--given", "a")):
        record = run(
            "probability", "noise.csv", "--above", "a=0.98", "b=0.97", "--within", "3", *given, "--json"
        )
        assert record["independent_probability"] == pytest.approx(record["observed"] / record["n"], rel=0.1)


def test_a_marginal_period_at_a_cap_says_which_event_it_is(run):
    rivers = Path(__file__).parents[1] / "joint" / "inputs" / "dry_rivers.csv"
    printed = run("probability", rivers, "--side", "lower", "--marginal-period", 2)
    assert "east at 0 and west at 0" in printed.out
    assert "60 of 1,100 rows" in printed.out
