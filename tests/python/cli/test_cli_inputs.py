"""Files in the shapes that people download, through the command. Their numbers are simulated."""

from pathlib import Path

import pytest

INPUTS = Path(__file__).parents[1] / "files" / "inputs"


@pytest.fixture
def estimate(run, monkeypatch):
    monkeypatch.chdir(INPUTS)
    return lambda *words: run("estimate", *words, "--resamples", 20, "--json")


def chi(record):
    return record["chi"]["estimate"][0][1]


@pytest.mark.parametrize(
    ("words", "columns", "kinds"),
    [
        ("two_hash_headers.txt --smoothing none", ["WSPD", "GST", "WVHT"], []),
        ("legend_then_hash_header.txt", ["GUST", "RAIN"], ["columns"]),
        ("three_row_header.csv --columns 2 3 --returns", ["Close AAA", "Close BBB"], []),
        ("dot_missing.csv", ["S1", "S2"], []),
        ("long_format.csv", ["rain", "temp"], ["pooled"]),
    ],
)
def test_names_and_warnings(estimate, words, columns, kinds):
    record = estimate(*words.split())
    of_the_file = [kind for kind in record["warning_kinds"] if kind not in ("fades", "grows")]
    assert (record["columns"], of_the_file) == (columns, kinds)


def test_a_column_and_its_negative_are_never_extreme_together(run, estimate):
    assert chi(estimate("mirror_image.csv")) == pytest.approx(0, abs=1e-3)
    fit = run("fit", "mirror_image.csv", "--model", "logistic", "--json")
    assert fit["params"]["theta"] == pytest.approx(1, abs=1e-3)


def test_stacked_tables_are_listed_and_never_joined(run, estimate):
    assert "'Number of holdings'" in run("estimate", "stacked_tables.csv", status=1).err
    assert chi(estimate("stacked_tables.csv", "--table", 1)) < 0.05


def test_stations_in_a_long_table_or_in_files_give_one_answer(estimate):
    long = estimate("long_format.csv", "--by", "station", "--columns", "rain")
    assert chi(long) == chi(estimate("station_north.csv", "station_south.csv")) == pytest.approx(0.7, abs=0.1)


def test_prices_wander_even_in_blocks_and_their_returns_are_independent(estimate):
    assert estimate("prices.csv", "--block-length", "auto")["warning_kinds"] == ["wander"]
    returns = estimate("prices.csv", "--returns")
    assert (chi(returns), returns["warnings"]) == (pytest.approx(0, abs=0.05), [])


def test_high_gusts_go_with_low_pressure(estimate):
    assert chi(estimate("opposite_sides.csv", "--lower", "pressure")) == pytest.approx(0.7, abs=0.1)


def test_a_marker_for_one_column_spares_the_others(estimate):
    file = "fill_is_real_elsewhere.csv"
    assert estimate(file)["warning_kinds"].count("fill") == 1
    assert "marker" in estimate(file, "--na", 999)["warning_kinds"]
    assert estimate(file, "--na", "air_temp=999")["input"]["missing"] == {"air_temp": 8}
