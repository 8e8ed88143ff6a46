"""The check on held-out years. benchmarks/held_out.py measures its rates on many more records."""

import dataclasses
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import betatail as bt
from betatail._cli import main
from betatail._interface import held_out
from betatail._result.count_range import count_range

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


def record(years=16, ratio=1, seed=0, per_day=1):
    """Seasonal storms that last, whose rate changes half way by `ratio`."""
    n = round(years * 365.25 * per_day)
    shocks = np.log(bt.Logistic(0.5).sample(n, rng=seed))
    decay = np.arange(n)[:, None] * np.log(0.5)
    values = np.maximum.accumulate(shocks - decay) + decay
    values += (np.cos(np.arange(n) / per_day / 58.13) + np.log(ratio) * (np.arange(n) >= n / 2))[:, None]
    times = pd.date_range("1990-03-01", periods=n, freq=pd.Timedelta(days=1) / per_day)
    return pd.DataFrame(values, times, ["rain", "sea"])


STEADY = record()


def test_steady_records_pass_and_tripled_ones_fail():
    steady, tripled = (
        [bt.JointTail(record(16, r, seed)).check().passed for seed in range(20)] for r in (1, 3)
    )
    assert steady.count(True) >= 18
    assert tripled.count(False) >= 16


@pytest.mark.parametrize(("ratio", "word"), [(6, "commoner"), (1 / 6, "rarer")])
def test_only_the_later_years_show_a_change_and_the_verdict_names_it(ratio, word):
    check = bt.JointTail(record(ratio=ratio)).check(["sea"])
    agrees = check.to_frame()["agrees"]
    assert (check.passed, agrees["random"].all(), agrees["later"].all()) == (False, True, False)
    assert f"has become {word}" in " ".join(str(check).split())


def test_a_wrong_law_fails_on_random_years_and_is_not_called_a_trend():
    values = np.random.default_rng(0).normal(size=7000)
    check = bt.JointTail(values, per_year=365, thresholds={0: -1}).check()
    assert not check.to_frame()["agrees"]["random"].all()
    assert "does not suit" in check._verdict
    assert "has become" not in check._verdict


HOLES = STEADY.mask(np.random.default_rng(1).random(STEADY.shape) < 0.1)
HOURS = record(9, per_day=6)
LAYOUTS = {
    "daily": (STEADY, {}),
    "backwards and lower": (-STEADY[::-1], {"side": "lower"}),
    "undated": (STEADY.to_numpy(), {"per_year": 365, "episode_gap": 4}),
    "blank cells": (HOLES, {}),
    "absent rows": (HOLES.dropna(), {"episode_gap": 3}),
    "weekdays": (STEADY[STEADY.index.day_of_week < 5], {"episode_gap": 3}),
    "weekdays in real time": (STEADY[STEADY.index.day_of_week < 5], {"episode_gap": "3D"}),
    "winters": (STEADY[STEADY.index.month.isin([1, 2, 3, 4, 11, 12])], {}),
    "lag": (HOLES, {"within": 2}),
    "lag in time": (STEADY.assign(sea=STEADY["sea"].shift(2)), {"within": "3D", "episode_gap": "5D"}),
    "two steps": (HOURS.assign(sea=HOURS["sea"][::6]), {}),
    "list of storms": (STEADY.sample(900, random_state=0), {"per_year": 56, "episode_gap": 0}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_counts_are_those_of_return_period(layout):
    data, options = LAYOUTS[layout]
    joint = bt.JointTail(data, **options)
    table = joint.check().to_frame().loc["random"]
    whole = joint.return_period(table.index.droplevel("period").to_frame(index=False).to_numpy())
    assert len(table) >= 3
    assert table["counted"].tolist() == whole.observed.tolist()
    assert table["years"].tolist() == [whole.years] * len(table)


def test_the_later_years_are_predicted_from_the_earlier_alone():
    frame = record(ratio=2)
    table = bt.JointTail(frame, episode_gap=3).check(at_least=1).to_frame().loc["later"]
    levels = table.index.droplevel("period").to_frame(index=False)
    earlier, later = (
        bt.JointTail(half, episode_gap=3).return_period(levels, at_least=1)
        for half in (frame[:2922], frame[2922:])
    )
    assert table["predicted"].tolist() == pytest.approx(later.years / earlier.estimate)
    assert table["counted"].tolist() == later.observed.tolist()


def test_any_quantity_with_a_return_period_can_be_checked():
    joint = bt.JointTail(STEADY)

    def period(fit, levels):
        return fit.return_period({"sea": levels[:, 0] / 2})

    twice = held_out.Subject("it is high", ["twice"], 2 * STEADY[["sea"]].to_numpy(), ["upper"], period)
    found, expected = held_out.check(joint, twice, None), joint.check(["sea"])
    assert found.to_frame().to_numpy().tolist() == expected.to_frame().to_numpy().tolist()
    assert held_out.check(joint, dataclasses.replace(twice, values=twice.values + 2), None).passed is False


def test_the_ranges_are_poissons_and_the_binomial_tests():
    assert count_range(20.0, None, 1, 0.01) == stats.poisson.interval(0.99, 20)
    low, high = count_range(30.0, 30.0, 1, 0.01)
    kept = [stats.binomtest(k, k + 30).pvalue >= 0.01 for k in (low - 1, low, high, high + 1)]
    assert kept == [False, True, True, False]


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (record(3), {}, "a check takes 8 years, and it has 3"),
        (STEADY.to_numpy()[:40], {"per_year": 1}, "too few to show"),
        (np.random.default_rng(0).normal(size=(3000, 15)), {"per_year": 300}, "lower at_least"),
    ],
)
def test_a_short_record_is_not_judged(data, options, words):
    check = bt.JointTail(data, **options).check()
    assert check.passed is None
    assert "too short to judge" in check._verdict
    assert words in check._verdict
    assert "predicted" in check.to_frame()
    assert bt.plot.check(check, ax=Figure().subplots()).has_data() == bool(len(check.to_frame()))


def test_the_seed_draws_the_halves_and_a_pickle_keeps_the_result():
    joint = bt.JointTail(STEADY)
    first, again, other = (joint.check(rng=rng) for rng in (None, 0, 1))
    assert str(first) == str(again) == str(pickle.loads(pickle.dumps(first))) != str(other)
    assert "<table>" in first._repr_html_()


@pytest.mark.parametrize(
    ("options", "arguments", "words"),
    [
        ({}, {}, "give per_year"),
        ({"per_year": 365}, {"columns": ["snow"]}, "'snow'"),
        ({"per_year": 365}, {"columns": []}, "names no variable"),
        ({"per_year": 365}, {"at_least": 3}, "at_least must be from 1 to 2"),
    ],
)
def test_refusals(options, arguments, words):
    with pytest.raises(ValueError, match=words):
        bt.JointTail(STEADY.reset_index(drop=True), **options).check(**arguments)


def test_the_picture_marks_the_counts_outside_their_ranges():
    check = bt.JointTail(record(ratio=6)).check()
    table, ax = check.to_frame(), bt.plot.check(check, ax=Figure().subplots())
    drawn = {line.get_label(): list(line.get_ydata()) for line in ax.lines}
    assert drawn["counted, outside the range"] == table["counted"][~table["agrees"]].tolist()
    assert [bar.get_y() for bar in ax.patches] == table["low"].tolist()


def test_the_command_reports_what_python_finds(tmp_path, capsys):
    frame = record(ratio=6).round(3).rename(columns={"sea": "$sea^$"})
    frame.to_csv(tmp_path / "coast.csv")
    expected = bt.JointTail(frame, within="2D").check()
    command = ["check", str(tmp_path / "coast.csv"), "--within", "2D"]
    assert main([*command, "--plot", str(tmp_path / "check.svg")]) == 0
    assert str(expected) in capsys.readouterr().out
    assert "$sea^$" in (tmp_path / "check.svg").read_text()
    assert main([*command, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["passed"], found["verdict"]) == (False, expected._verdict)
    assert [row["counted"] for row in found["counts"]] == expected.to_frame()["counted"].tolist()
