"""Results as HTML, numbers, labelled arrays and sentences."""

import pickle
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import betatail as bt
from betatail._cli import main

NAMES = ["<script>alert(1)</script>", r"$a$ & \(b\)", "low"]
DAYS = pd.date_range("1990", periods=1500, freq="7D")
FRAME = pd.DataFrame(np.log(bt.Logistic(0.5, d=3).sample(1500, rng=0)), DAYS, ["rain", "sea", "wind"])
JOINT = bt.JointTail(FRAME)
SCENARIOS = pd.DataFrame({"sea": [3.0, 4.0], "rain": [3.5, 5.0]}, index=["mild", "severe"])


class Page(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.cells, self.pieces, self.in_cell = set(), [], [], False
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag in ("td", "th"):
            self.cells.append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.in_cell &= tag not in ("td", "th")

    def handle_data(self, text):
        self.pieces.append(text)
        if self.in_cell:
            self.cells[-1] += text


def test_every_result_has_a_table_of_what_it_prints_and_names_stay_text():
    frame = FRAME.set_axis(NAMES, axis=1)
    joint, tail = bt.JointTail(frame), bt.EmpiricalTail(frame, 60)
    named = [joint.chi(0.01), joint.probability(p=0.01), joint.return_level(10), joint.margins]
    named += [tail.bootstrap("chi", n_resamples=20, rng=0), tail.diagnostics()]
    models = [bt.Logistic(0.5, d=3), bt.HuslerReiss(1 - np.eye(3))]
    comparison = bt.compare(tail, dict(zip(NAMES, models, strict=False)), rng=0)
    for result in [*named, comparison, comparison.best]:
        page = Page(result)
        assert (
            {"table", "td"}
            <= page.tags
            <= {"div", "p", "br", "span", "table", "thead", "tbody", "tr", "th", "td"}
        )
        assert all(cell in str(result) for cell in page.cells)
        assert all(len(piece) == 1 for piece in page.pieces if "$" in piece or "\\" in piece)
        assert result is comparison.best or set(NAMES[:2]) <= set(page.cells)
    assert Page(joint.margins["low"]).cells[-1] == str(joint.margins["low"].exceedances)


def test_a_single_answer_is_a_float():
    period = JOINT.return_period({"rain": 4, "sea": 4})
    assert float(period) == period.estimate
    assert float(JOINT.return_level({"sea": 10})) == JOINT.return_level(10).estimate[1]
    pair = FRAME[["rain", "sea"]]
    for chi in (bt.JointTail(pair).chi(0.01), bt.EmpiricalTail(pair, 60).bootstrap("chi", n_resamples=20)):
        assert float(chi) == chi.estimate[0, 1]
    with pytest.raises(TypeError, match="single answer, and this holds 3"):
        float(JOINT.return_level(10))


def test_xarray_keeps_periods_variables_and_pairs():
    levels = JOINT.return_level([10, 100])
    found = levels.to_xarray()
    assert list(found) == ["estimate", "low", "high", "observed", "n"]
    assert found["high"].sel(period=100, variable="sea") == levels.confidence_interval.high[1, 1]
    chi = JOINT.chi([0.05, 0.01])
    assert chi.to_xarray()["estimate"].sel(p=0.01, first="wind", second="rain") == chi.estimate[1, 2, 0]
    curve = JOINT.return_curve(["sea", "rain"], 10)
    assert_array_equal(curve.to_xarray()["estimate"].sel(variable="rain"), curve.estimate[:, 1])


def test_xarray_keeps_a_grid_of_levels_whatever_the_variables_are_called(tmp_path):
    joint = bt.JointTail(FRAME.set_axis(["low", "variable", 7], axis=1))
    chance = joint.probability({"low": [[3], [4]], "variable": [2, 3, 4], 7: 1})
    found = chance.to_xarray()
    assert found["estimate"].sel(low_=4, variable=2) == chance.estimate[1, 0]
    assert found["column_7"] == 1
    found.to_netcdf(tmp_path / "chance.nc", engine="h5netcdf")
    assert xr.load_dataset(tmp_path / "chance.nc", engine="h5netcdf").identical(found)


@pytest.mark.parametrize(
    "levels", [SCENARIOS, dict(SCENARIOS.items()), xr.DataArray(SCENARIOS, dims=["scenario", "which"])]
)
def test_scenarios_keep_their_row_labels(levels):
    period = pickle.loads(pickle.dumps(JOINT.return_period(levels)))
    assert period.to_frame().index.tolist() == [("mild", 3.5, 3.0), ("severe", 5.0, 4.0)]
    assert period.to_xarray()["estimate"].sel(scenario="severe") == period.estimate[1]
    assert "severe" in str(period)


def test_scenarios_by_date_or_by_two_labels():
    dated = JOINT.probability(SCENARIOS.set_axis(DAYS[:2].rename("storm")))
    assert dated.to_xarray()["estimate"].sel(storm="1990-01-08") == dated.estimate[1]
    two = pd.MultiIndex.from_tuples([("wet", 2050), ("wet", 2100)], names=["path", "year"])
    found = JOINT.return_level(SCENARIOS.set_axis(two))
    assert found.to_xarray()["year"].values.tolist() == [2050, 2100]
    assert found.to_frame(wide=True).loc[("wet", 2100), "sea"] == found.estimate[1, 1]


def test_rows_without_labels_or_with_labels_at_odds_keep_the_plain_frame():
    for levels in (
        SCENARIOS.reset_index(drop=True),
        {"rain": SCENARIOS["rain"], "sea": SCENARIOS["sea"][::-1]},
    ):
        assert JOINT.probability(levels).to_frame().index.names == ["rain", "sea"]


@pytest.mark.parametrize("series", [FRAME["sea"], pl.Series("sea", FRAME["sea"])])
def test_a_series_keeps_its_name_and_its_position(series):
    joint = bt.JointTail(series)
    assert joint.columns == ("sea",)
    ways = [{"sea": 4}, {0: 4}, 4, pd.Series({"any label": 4})]
    assert {joint.probability(levels).estimate for levels in ways} == {joint.margins[0].sf(4)}
    assert bt.JointTail(FRAME["sea"].rename(3)).columns == (0,)


def test_a_curve_has_a_column_for_each_variable_and_can_be_asked_back():
    curve = JOINT.return_curve(["sea", "rain"], 10)
    wide = curve.to_frame(wide=True)
    assert wide.columns.tolist() == ["sea", "rain"]
    assert_array_equal(wide, curve.estimate)
    assert JOINT.return_period(wide).estimate == pytest.approx(10, rel=0.01)
    assert curve.to_frame().index.names == ["point", "variable"]
    with pytest.raises(ValueError, match="such as a curve"):
        JOINT.probability(p=0.01).to_frame(wide=True)


@pytest.mark.parametrize("convert", [pd.DataFrame, pl.from_pandas, pa.table])
def test_the_limit_takes_a_column_of_dates_and_goes_by_their_order(convert):
    shuffled = FRAME.rename_axis("day").reset_index().sample(frac=1, random_state=0, ignore_index=True)
    tails = [bt.EmpiricalTail(data, 60) for data in (convert(shuffled), FRAME)]
    found, expected = (tail.bootstrap("chi", n_resamples=9, block_length=5, rng=0) for tail in tails)
    assert found.to_frame().equals(expected.to_frame())
    assert bt.EmpiricalCopula(convert(shuffled)).columns == tuple(FRAME)


def test_a_period_cannot_be_read_as_a_quantile():
    first, second, *_ = str(JOINT.return_level(0.99)).splitlines()
    assert first.endswith("once in 0.99 years.")
    assert "not a quantile" in second
    assert second.endswith("give p=0.01.")
    assert "give p=0.01." in str(JOINT.return_level(p=0.99))
    assert "give p" not in str(JOINT.return_level(p=0.01)) + str(JOINT.return_level(100))


def test_an_event_on_most_rows_hints_at_the_side(tmp_path, capsys):
    with pytest.warns(bt.BetatailWarning, match="""above for column 'sea'.*side="lower\"""") as caught:
        JOINT.probability({"sea": -1.5})
    assert [warning.message.kind for warning in caught] == ["side"]
    with pytest.raises(ValueError, match="""episodes merge.*side="upper\""""):
        bt.JointTail(FRAME, side="lower", episode_gap=3).return_period({"sea": 4, "rain": 4})
    JOINT.probability({"sea": [-1.5, 4]})  # A sweep through the levels is meant, and so is silent.
    FRAME.to_csv(tmp_path / "weather.csv")
    assert main(["probability", str(tmp_path / "weather.csv"), "--above", "sea=-1.5"]) == 0
    assert "use --below" in capsys.readouterr().err


def test_the_lines_above_a_table_are_sentences():
    tail = bt.EmpiricalTail(FRAME, 60)
    results = [JOINT.chi(0.01), JOINT.probability(p=0.01, given=["sea"]), JOINT.return_period(p=0.01)]
    results += [JOINT.return_level(p=0.01), JOINT.return_curve([0, 1], 10), tail.diagnostics()]
    results += [tail.bootstrap("chi", n_resamples=20), bt.fit(tail, bt.Logistic(0.5, d=3))]
    for result in results:
        lines = [line for line in str(result).splitlines() if line and "  " not in line]
        assert lines
        assert all(line[0].isupper() and line.endswith(".") and ";" not in line for line in lines), lines
