"""`betatail fit` with the richer families, several at once, blocks and a picture."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import betatail as bt
from betatail._cli import main

KEYS = {"model", "params", "standard_error", "goodness_of_fit", "converged", "at_boundary", "chi"}


@pytest.fixture
def fit(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def fit(data, *words):
        pd.DataFrame(data, columns=list("abc")[: data.shape[1]]).to_csv("data.csv", index=False)
        assert main(["fit", "data.csv", *words, "--json"]) == 0
        record = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
        assert main(["fit", "data.csv", *words]) == 0
        return record, " ".join(capsys.readouterr().out.split())

    return fit


@pytest.mark.parametrize(
    ("name", "truth", "label"),
    [
        (
            "asymmetric-logistic",
            bt.AsymmetricLogistic([0.3, 1, 1], [[0.5, 0.5, 0], [0.8, 0, 0.2]]),
            "weight[b]",
        ),
        ("extremal-t", bt.ExtremalT([[1, 0.6], [0.6, 1]], 1), "correlation[a, b]"),
    ],
)
def test_a_family_is_recovered(fit, name, truth, label):
    record, report = fit(truth.sample(10_000, rng=0), "--model", name, "--k", "400")
    for key, value in truth.params.items():
        assert np.all(
            np.abs(np.subtract(record["params"][key], value)) <= 4 * np.array(record["standard_error"][key])
        )
    assert label in report
    assert not {"comparison", "block_length", "method"} & record.keys()


def test_several_models_are_ranked_and_drawn_in_their_own_colours(fit, tmp_path):
    data = bt.BrownResnick([0, 0.3, 3], 1, 1).sample(3000, rng=0)
    record, report = fit(data, "--model", "logistic, Husler-Reiss", "--k", "150", "--plot", "fits.svg")
    assert [entry["model"] for entry in record["comparison"]] == ["husler-reiss", "logistic"]
    assert {key: record[key] for key in KEYS} == {key: record["comparison"][0][key] for key in KEYS}
    assert "within its standard error is husler-reiss" in report
    assert {"#d55e00", "#0072b2"} <= set(re.findall("#[0-9a-f]{6}", (tmp_path / "fits.svg").read_text()))


def test_the_warning_of_clusters_names_the_option_that_ends_it(fit):
    data, words = (
        np.repeat(bt.Logistic(0.5).sample(1000, rng=0), 4, axis=0),
        ("--model", "logistic", "--k", "300"),
    )
    plain, blocks = fit(data, *words)[0], fit(data, *words, "--block-length", "auto")
    assert "--block-length auto" in plain["warnings"][plain["warning_kinds"].index("clustered")]
    assert "clustered" not in blocks[0]["warning_kinds"]
    assert blocks[0]["standard_error"]["theta"] > 1.5 * plain["standard_error"]["theta"]
    assert f"rows in blocks of {blocks[0]['block_length']}" in blocks[1]


def test_the_m_estimator_records_the_k_that_it_used(fit):
    data = bt.Logistic(0.5).sample(1000, rng=0)
    record, report = fit(data, "--model", "logistic", "--method", "m-estimator")
    expected = bt.fit(bt.EmpiricalTail(data, record["k"]), bt.Logistic(0.5), method="m-estimator")
    assert record["params"] == pytest.approx(expected.params)
    assert record["correction"] is None
    assert "M-estimator" in report


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["logistic,gumbel"], "got 'gumbel'"),
        (["logistic,"], "one or more of"),
        (["logistic,clayton"], "give --side lower"),
        (["logistic,max-linear", "--weights", "optimal"], "leave out --weights"),
        (["logistic,brown-resnick"], "needs --locations"),
    ],
)
def test_wrong_options_are_refused(capsys, words, message):
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "data.csv", "--model", *words])
    assert message in " ".join(capsys.readouterr().err.split())
