"""Gaps, sides and the table of pairs, in the commands."""

import csv
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sample_table import ESTIMATE, FRAME, NAMES, QUICK

import betatail as bt

pytestmark = pytest.mark.usefixtures("folder")
INPUTS = Path(__file__).parents[1] / "files" / "inputs"
FIT = ("fit", "data.csv", "--model", "logistic", "--k", "40")


def test_pairwise_keeps_the_rows_that_a_sparse_column_would_cost(run):
    frame = FRAME.assign(sparse=FRAME.iloc[:200, 0] * np.random.default_rng(0).lognormal(0, 2, 200))
    frame.to_csv("data.csv", index=False)
    dropped, kept = run(*ESTIMATE, "--json"), run(*ESTIMATE, "--pairwise", "--json")
    assert any("'sparse'" in text and "--pairwise" in text for text in dropped["warnings"])
    assert "gaps" not in kept["warning_kinds"]
    assert kept["chi"]["estimate"][0][1] == pytest.approx(bt.EmpiricalTail(FRAME, 40).chi()[0, 1])
    assert (kept["n"], kept["shared_rows"][0]) == (200, [600, 600, 600, 200])
    whole = bt.EmpiricalTail(frame.dropna(), 40 / 3).extremal_coefficient()
    assert kept["extremal_coefficient"]["estimate"] == pytest.approx(whole)
    theta = bt.fit(bt.EmpiricalTail(frame, 40, nan_policy="pairwise"), bt.Logistic(0.5, 4), rng=0).params
    assert run(*FIT, "--pairwise", "--json")["params"] == pytest.approx(theta, abs=1e-5)


def test_with_no_complete_row_the_pairs_are_still_given(run):
    file = INPUTS / "different_gaps.csv"
    record = run("estimate", file, *QUICK, "--json")
    assert record["n"] == 0
    assert record["extremal_coefficient"]["estimate"] is record["chi"]["estimate"][1][2] is None
    pair = bt.EmpiricalTail(pd.read_csv(file)[["A", "C"]].dropna(), 20)
    assert record["chi"]["estimate"][0][2] == pytest.approx(pair.chi()[0, 1])
    assert "nan" not in run("estimate", file, *QUICK, "--plot", "a.svg").out
    assert "nan" not in run("fit", file, "--model", "logistic,max-linear", "--k", 40, "--plot", "b.svg").out


def test_lower_is_the_upper_side_of_the_negated_column(run):
    plain, fitted = run(*ESTIMATE, "--json"), run(*FIT, "--json")
    (FRAME * [1, -1, 1]).to_csv("data.csv", index=False)
    record = run(*ESTIMATE, "--lower", NAMES[1], "--json")
    assert record["side"] == ["upper", "lower", "upper"]
    assert record["chi"] == plain["chi"]
    assert run(*FIT, "--lower", 2, "--json")["params"] == fitted["params"]
    assert "the nearest is 'Köln'" in run(*ESTIMATE, "--lower", "Koln", status=1).err


def test_the_report_says_which_way_each_variable_is_extreme(run):
    text = run(
        "estimate", INPUTS / "opposite_sides.csv", *QUICK, "--lower", "pressure", "--plot", "a.svg"
    ).out
    assert re.search("When gust is in its highest .*, pressure is in its lowest", " ".join(text.split()))


@pytest.mark.parametrize("command", [ESTIMATE, FIT])
def test_output_has_every_pair_and_no_formula(run, command):
    FRAME.set_axis(["=1+1", "-x;@y", "淀川"], axis=1).to_csv("data.csv", index=False)
    record = run(*command, "--output", "pairs.csv", "--json")
    with open("pairs.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(row["first"], row["second"]) for row in rows] == [
        ("'=1+1", "'-x;@y"),
        ("'=1+1", "淀川"),
        ("'-x;@y", "淀川"),
    ]
    chi = np.array(record["chi"]["estimate"])[np.triu_indices(3, 1)]
    assert [float(row["chi"]) for row in rows] == chi.tolist()
    assert {row["rows"] for row in rows} == {"600"}


@pytest.mark.parametrize("command", [("estimate",), ("fit", "--model", "logistic")])
def test_output_spares_every_input(run, command):
    Path("second.csv").write_text("precious")
    assert (
        "is the input file" in run(*command, "data.csv", "second.csv", "--output", "second.csv", status=1).err
    )
    assert Path("second.csv").read_text() == "precious"


@pytest.mark.parametrize(("file", "words"), [("prices", "wander like prices"), ("long_format", "are pooled")])
def test_a_report_carries_the_gravest_doubt_itself(run, file, words):
    assert words in " ".join(run("estimate", INPUTS / f"{file}.csv", *QUICK).out.split())
