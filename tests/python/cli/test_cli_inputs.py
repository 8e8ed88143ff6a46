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


@pytest.mark.parametrize(
    ("words", "rows", "observed"),
    [
        (["null_99_9999.txt", "--below", "column 3=1.2"], 497, 0),
        (["declared_marker.txt", "--below", "Value=15"], 560, 1),
        (["sections_annual_maxima.txt", "--above", "column 2=90", "--per-year", 1], 45, 4),
        (["time_ranges.csv", "--above", "Price=70"], 330, 10),
        (["calendar_360.nc", "--above", "pr=1.5", "wind=1.5"], 1080, 40),
        (["expver.nc", "--above", "swh=1.5", "tp=1.5"], 600, 30),
        (["decimal_years.txt", "--above", "column 2=7120", "--na", -99999], 596, 17),
    ],
)
def test_agencies_files_give_a_count_and_a_period(run, words, rows, observed):
    record = run("probability", INPUTS / words[0], *words[1:], "--json")
    assert (record["rows"], record["observed"], record["no_period"]) == (rows, observed, None)
    assert "fill" not in record["warning_kinds"]


def test_the_report_names_the_marker_and_the_flags(run):
    printed = run("probability", INPUTS / "source_and_flag.txt", "--marginal-period", 1)
    report = " ".join(printed.out.split())
    assert "declares -9999 as missing" in report and "1 used: TG" in report
    assert "Flagged rows were kept (6 with" in " ".join(printed.err.split())


def test_letters_after_numbers_need_their_option(run):
    words = "probability", INPUTS / "letter_flags.txt", "--above", "LEVEL=5"
    assert "N (4), T (3), M (2). Give --flags keep" in " ".join(run(*words, status=1).err.split())
    assert run(*words, "--flags", "MN", "--json")["input"]["missing"] == {"LEVEL": 6}
    assert run(*words, "--flags", "keep", "--json")["rows"] == 330
    assert "keep, or the letters" in " ".join(run(*words, "--flags", "5", status=2).err.split())
