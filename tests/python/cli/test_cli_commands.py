"""`betatail estimate`, from its arguments to what it prints."""

import gzip
import io
import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from sample_table import ESTIMATE, FRAME, NAMES, QUICK

import betatail as bt
from betatail._cli.record import as_json

pytestmark = pytest.mark.usefixtures("folder")

ROOT = Path(__file__).resolve().parents[3]


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
@pytest.mark.parametrize(
    ("words", "side", "settings"),
    [
        ((), "upper", {"rng": 0}),
        (("--side", "lower", "--seed", 7, "--level", 0.8), "lower", {"rng": 7, "confidence_level": 0.8}),
        (
            ("--block-length", 5, "--threads", 2),
            "upper",
            {"rng": 0, "resampler": "multiplier", "block_length": 5},
        ),
    ],
)
def test_json_holds_the_librarys_numbers(run, words, side, settings):
    result = run(*ESTIMATE, *words, "--json")
    assert (result["n"], result["k"], result["columns"], result["side"]) == (600, 40, NAMES, side)
    assert result["seed"] == settings["rng"]
    for statistic in ("chi", "extremal_coefficient"):
        expected = bt.EmpiricalTail(FRAME, 40, side=side).bootstrap(statistic, n_resamples=99, **settings)
        found = [result[statistic][key] for key in ("estimate", "low", "high", "standard_error")]
        np.testing.assert_array_equal(
            found, [expected.estimate, *expected.confidence_interval, expected.standard_error]
        )


def test_no_option_means_the_librarys_defaults(run):
    result, tail = run("estimate", "data.csv", "--json"), bt.EmpiricalTail(FRAME)
    assert (result["k"], result["correction"], result["warnings"]) == (tail.k, tail.correction, [])
    assert result["chi"]["low"] == tail.bootstrap("chi", rng=0).confidence_interval.low.tolist()


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
def test_running_sums_give_the_librarys_intervals(run, resampler):
    # So many values that the replicates come in two batches.
    frame = pd.DataFrame(bt.Logistic(0.6, 70).sample(80, rng=1).round(3)).add_prefix("v")
    frame.to_csv("wide.csv", index=False)
    result = run("estimate", "wide.csv", "--resampler", resampler, "--json")
    tail = bt.EmpiricalTail(frame)
    for statistic in ("chi", "extremal_coefficient"):
        expected = tail.bootstrap(statistic, resampler=resampler, rng=0)
        np.testing.assert_array_equal(
            [result[statistic][key] for key in ("low", "high", "standard_error")],
            [*expected.confidence_interval, expected.standard_error],
        )


def test_threads_limits_the_reader_too(run, monkeypatch):
    from betatail._cli.reading import work

    before, seen, read = pa.cpu_count(), [], work.read_dataset
    monkeypatch.setattr(work, "read_dataset", lambda *a, **k: seen.append(pa.cpu_count()) or read(*a, **k))
    run(*ESTIMATE, "--threads", before + 1)
    assert (seen, pa.cpu_count()) == ([before + 1], before)


def test_a_large_matrix_keeps_its_bits_and_its_type_in_json():
    matrix = np.random.default_rng(0).integers(0, 2**64, (300, 300), dtype=np.uint64).view(float).T
    matrix[1, :9] = [0, -0.0, 1, -3, 1e-7, 1e10, 123456789012, np.inf, 1 / 3]
    expected = [[x if np.isfinite(x) else None for x in row] for row in matrix.tolist()]
    assert repr(json.loads(as_json(matrix), parse_constant=pytest.fail)) == repr(expected)


def test_only_the_default_on_a_large_table_takes_fewer_resamples(run, monkeypatch):
    monkeypatch.setattr("betatail._cli.estimate.work._AFFORDABLE", 50_000)
    options = [(), ("--k", 40), ("--resamples", 200)]
    fewer, with_k, stated = (run("estimate", "data.csv", *words, "--json") for words in options)
    assert (49 < fewer["n_resamples"] < 999, with_k["n_resamples"], stated["n_resamples"]) == (True, 999, 200)
    expected = bt.EmpiricalTail(FRAME).bootstrap("chi", n_resamples=fewer["n_resamples"], rng=0)
    assert fewer["chi"]["standard_error"] == expected.standard_error.tolist()


def test_the_report_says_that_an_automatic_k_cannot_be_typed_back(run):
    text = " ".join(run("estimate", "data.csv", "--resamples", 20).out.split())
    assert re.search(r"k = (\d+) \(automatic; extrapolated .* --k \1 does not", text)


def test_the_manual_names_every_key_and_option(run):
    manual = "".join((ROOT / "docs" / page).read_text("utf-8") for page in ("command-line.md", "files.md"))
    Path("sites.csv").write_text("0,0\n1,0\n0,2\n")
    fit = run("fit", "data.csv", "--k", 40, "--model", "brown-resnick", "--locations", "sites.csv", "--json")
    event = run("probability", "data.csv", "--marginal-period", 1, "--per-year", 50, "--json")
    keys = {*run(*ESTIMATE, "--json"), *event, *fit, *fit["input"], *fit["locations"]}
    helps = "".join(run(command, "-h").out for command in ("estimate", "probability", "fit"))
    options = re.findall(r"--[a-z][a-z-]*[a-z]", helps)
    assert [word for word in {*keys, *options} if not re.search(f"`{word}[` ]", manual)] == []


def test_the_report_accounts_for_rows_and_columns(run):
    frame = FRAME.assign(date="2020-01-01", n=range(600))
    frame.iloc[:3, 0] = [np.nan, np.nan, -999]
    Path("data.csv").write_text("A title\n" + frame.to_csv(index=False), "utf-8")
    result, printed = run(*ESTIMATE, "--na", "-999", "--json"), run(*ESTIMATE, "--na", "-999")
    text = " ".join(printed.out.split())
    for part in ("597 used; 3 dropped", "passed over line 1", "date (dates or times)", "k = 40", "When "):
        assert part in text
    for statistic, at in (("extremal_coefficient", ()), ("chi", (0, 1))):
        assert (
            " ".join(f"{np.array(result[statistic][key])[at]:.3f}" for key in ("estimate", "low", "high"))
            in text
        )
    assert (result["input"]["rows_dropped"], result["input"]["missing"]) == (3, {"Köln": 3})
    assert "row counter" in result["warnings"][0]
    assert printed.err == "".join(f"betatail: warning: {warning}\n" for warning in result["warnings"])


def doubtful_data(kind):
    generator = np.random.default_rng(0)
    data = bt.Logistic(0.05 if kind == "Smoothing" else 0.6).sample(5000, rng=0)
    return {
        "Too few": data[:30],
        "Smoothing": data[:500],
        "Clustered": np.repeat(data[:400], 5, axis=0) + generator.random((2000, 2)) / 10,
        "Dependence fades": generator.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 20_000),
    }[kind]


@pytest.mark.parametrize(
    ("kind", "remedy"),
    [
        ("Too few", ""),
        ("Dependence fades", ""),
        ("Smoothing", "--smoothing none"),
        ("Clustered", "--block-length auto"),
    ],
)
def test_the_librarys_warnings_speak_of_options_that_work(run, kind, remedy):
    np.savetxt("data.csv", doubtful_data(kind), header="a b")
    words = ("estimate", "data.csv", "--resamples", 50)
    printed = run(*words)
    (warning,) = (line for line in printed.err.splitlines() if line.startswith(f"betatail: warning: {kind}"))
    kinds = {"Too few": "few", "Dependence fades": "fades"}
    assert kinds.get(kind, kind.lower()) in run(*words, "--json")["warning_kinds"]
    if remedy:
        assert remedy in warning
        assert kind not in run(*words, *remedy.split()).err
    else:
        assert kind.lower() in printed.out.lower()
    fitting = run("fit", "data.csv", "--model", "logistic", "--k", 25).err
    assert (fitting.count(kind), "--block-length" in fitting) == (1, kind == "Clustered")
    assert not re.search(r'\w="|\(\)', printed.err + fitting)


@pytest.mark.parametrize("words", [("estimate", "--resamples", 20), ("fit", "--model", "logistic")])
def test_too_large_a_k_is_put_as_an_option(run, words):
    printed = run(*words, "data.csv", "--k", 300)
    assert re.search("Too many extremes: .* take --k of at most 150, or leave --k out", printed.err)
    assert "so large a k" in printed.out


def test_many_columns_show_the_strongest_pairs(run):
    data = np.random.default_rng(0).normal(size=(400, 9))
    data[:, 7] = data[:, 2] + 0.1 * data[:, 7]
    pd.DataFrame(data, columns=list("abcdefghi")).to_csv("data.csv")
    text = run(*ESTIMATE).out
    pairs = re.findall(r"^  ([a-i]) +([a-i]) ", text, re.MULTILINE)
    assert (len(pairs), pairs[0], pairs[:10]) == (20, ("c", "h"), pairs[10:])  # at levels, and in the limit
    assert "10 strongest of 36 pairs" in text


@pytest.mark.parametrize("form", ["csv", "gzip", "parquet", "xlsx"])
def test_standard_input_in_every_format(run, monkeypatch, form):
    frame, file = FRAME[:200], io.BytesIO()
    {"parquet": frame.to_parquet, "xlsx": frame.to_excel}.get(form, frame.to_csv)(file)
    content = gzip.compress(file.getvalue()) if form == "gzip" else file.getvalue()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    result = run("estimate", "-", *QUICK, "--json")
    assert result["chi"]["estimate"] == bt.EmpiricalTail(frame, 40).chi().tolist()
