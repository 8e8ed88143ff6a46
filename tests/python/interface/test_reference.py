"""Against what R's tailDepFun and rcopula return on real data."""

import json

import numpy as np
import oracles
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


def read_case(shared, program, number):
    case = json.loads((shared / "reference" / f"{program}.json").read_text())["stdf"][number]
    return case, pd.read_csv(shared / "data" / case["file"])[case["columns"]]


@pytest.mark.parametrize("number", range(5))
@pytest.mark.parametrize(
    ("key", "options"),
    [
        ("beta", {}),
        ("empirical", {"smoothing": "none"}),
        ("beirlant", {"smoothing": "none", "correction": "beirlant"}),
    ],
)
def test_taildepfun(shared, number, key, options):
    case, frame = read_case(shared, "taildepfun", number)
    tail = bt.EmpiricalTail(frame, case["k"], ties="ordinal", **options)
    assert_allclose(tail.stdf(case["x"]), case[key], rtol=1e-12)


@pytest.mark.parametrize("number", range(2))
def test_rcopula(shared, number):
    case, frame = read_case(shared, "rcopula_ties", number)
    assert_allclose(bt.EmpiricalTail(frame, case["k"]).stdf(case["x"]), case["beta"], rtol=1e-12)


def test_the_oracles_agree_with_both_programs(shared):
    case, frame = read_case(shared, "taildepfun", 1)
    data, k, x = frame.to_numpy(), case["k"], case["x"]
    assert_allclose(oracles.Tail(data, k, ties="ordinal").stdf(x), case["beta"], rtol=1e-12)
    assert_allclose(oracles.Tail(data, k, ties="ordinal", smoothing="none").stdf(x), case["empirical"])
    assert_allclose(
        oracles.Corrected(data, k, "beirlant", ties="ordinal").stdf(x), case["beirlant"], rtol=1e-12
    )
    case, frame = read_case(shared, "rcopula_ties", 0)
    assert_allclose(oracles.Tail(frame.to_numpy(), case["k"]).stdf(case["x"]), case["beta"], rtol=1e-12)


@pytest.mark.parametrize("name", ["eurostoxx", "knmi_gusts", "danube", "loss_alae", "leeds_pollution"])
def test_chi_of_real_data_prints_a_short_table_with_names(shared, name):
    frame = pd.read_csv(shared / "data" / f"{name}.csv").drop(columns="date", errors="ignore")
    result = bt.EmpiricalTail(frame, 50, nan_policy="omit").bootstrap("chi", n_resamples=50, rng=0)
    assert all(column in str(result) for column in frame.columns)
    assert len(str(result).splitlines()) < 60
    expected = oracles.Tail(frame.dropna().to_numpy()[:, :2], 50).chi()
    assert_allclose(result.estimate[:2, :2], expected, rtol=1e-11, atol=1e-15)
    assert np.isfinite(result.to_frame().to_numpy()).all()
