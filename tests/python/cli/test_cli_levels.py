"""Chi at stated levels, with which `betatail estimate` leads."""

import re

import numpy as np
import pandas as pd
import pytest
from sample_table import ESTIMATE, FRAME, NAMES

import betatail as bt

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::betatail.BetatailWarning"),
]


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ((), {}),
        (("--lower", NAMES[1], "--level", 0.8), {"side": {NAMES[1]: "lower"}, "confidence_level": 0.8}),
        (("--block-length", 7), {"block_length": 7}),
    ],
)
def test_json_holds_the_answers_of_joint_tail(run, words, options):
    found = run(*ESTIMATE, *words, "--json")["chi_at_levels"]
    expected = bt.JointTail(FRAME, **options).chi(found["p"])
    np.testing.assert_array_equal(
        [found[key] for key in ("estimate", "low", "high", "observed", "n")],
        [expected.estimate, *expected.confidence_interval, expected.observed, expected.n],
    )


@pytest.mark.parametrize(
    ("rows", "p", "told"),
    [
        (30, [0.1, 0.01], 0.1),
        (600, [0.1, 0.01, 0.001], 0.1),
        (1000, [0.1, 0.01, 0.001], 0.01),
        (17_000, [0.01, 0.001, 0.0001], 0.001),
    ],
)
def test_the_levels_suit_the_record(run, rows, p, told):
    np.savetxt("data.csv", bt.Logistic(0.5).sample(rows, rng=0))
    found = run("estimate", "data.csv", "--k", 10, "--resamples", 20, "--json")["chi_at_levels"]
    assert (found["p"], found["p"][found["headline"]]) == (p, told)


def test_a_gap_in_another_column_costs_a_pair_no_rows(run):
    FRAME.assign(sparse=FRAME[NAMES[0]].where(FRAME.index % 3 == 0)).to_csv("data.csv", index=False)
    result = run(*ESTIMATE, "--json")
    assert result["n"] == 200
    assert result["chi_at_levels"]["estimate"][0][0][1] == bt.JointTail(FRAME).chi(0.1).estimate[0, 1]
    assert "dropped for the limit only" in " ".join(run(*ESTIMATE).out.split())


def test_the_sentence_the_table_and_the_file_agree_with_the_count(run):
    frame = FRAME[NAMES[:2]].set_axis(["a", "b"], axis=1)
    frame.assign(b=-frame.b).to_csv("data.csv", index=False)
    text = " ".join(run(*ESTIMATE, "--lower", "b", "--output", "pairs.csv").out.split())
    both = int((frame.rank(ascending=False) <= 60).all(axis=1).sum())
    row = pd.read_csv("pairs.csv").iloc[0]
    assert (row.observed_1_in_10, row.n_1_in_10) == (both, 60)
    estimate, low, high = (f"{100 * row[f'{key}_1_in_10']:.0f}" for key in ("chi", "low", "high"))
    assert (
        f"When a is in its highest 10% (1 row in 10), b is in its lowest 10% about {estimate}% of the time "
        f"({low}% to {high}%). The record shows {both} of 60 such rows"
    ) in text
    assert f"a b {estimate}% ({low}-{high}) {both}/60" in text
    assert text.index("Chi at stated levels") < text.index("The limit of chi") < text.index("Assumes")


def test_opposite_variables_are_not_said_to_go_together(run):
    assert "avoid" not in run(*ESTIMATE).out
    np.savetxt("data.csv", np.outer(np.random.default_rng(0).normal(size=2000), [1, -1]))
    text = " ".join(run("estimate", "data.csv", "--resamples", 20).out.split())
    assert re.search(r"about <0\.1% of the time \(0% to .* no more often than by chance", text)
    assert re.search("avoid each other.* --lower", text)


def test_too_few_rows_for_any_level_leave_nulls_and_a_word(run):
    FRAME[:8].to_csv("data.csv", index=False)
    assert (
        run("estimate", "data.csv", "--resamples", 20, "--json")["chi_at_levels"]["estimate"][0][0][1] is None
    )
    assert (
        "No pair shares enough rows" in run("estimate", "data.csv", "--resamples", 20, "--plot", "a.svg").out
    )
