"""The checks on values themselves: series that wander, codes for missing values, and counters."""

import io
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import betatail as bt
from betatail._base.values import doubts_of_file


def kinds(column):
    return [doubt.kind for doubt in doubts_of_file([np.asarray(column, float)], ["x"])]


def said(data, k=None, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        bt.EmpiricalTail(data, k, **options)
    return [(warning.message.kind, str(warning.message)) for warning in caught]


def noise(seed, n=2000):
    return np.random.default_rng(seed).standard_t(4, n)


@pytest.mark.parametrize(
    "make",
    [
        lambda e: np.exp(e.cumsum() / 100),
        lambda e: e[:300].cumsum().round(),
        lambda e: np.linspace(0, 4, len(e)) + e,
        lambda e: np.where(np.arange(len(e)) % 7 < 2, np.nan, e.cumsum()),
    ],
)
def test_walks_and_trends_wander(make):
    assert sum(kinds(make(noise(seed))) == ["wander"] for seed in range(100)) >= 95


@pytest.mark.parametrize(
    "make",
    [
        lambda e: lfilter([1], [1, -0.95], e),
        lambda e: np.sin(np.arange(len(e)) * 2 * np.pi / 365) + e / 10,
        lambda e: np.lib.stride_tricks.sliding_window_view(1 / e**2, 10).max(axis=1),
        lambda e: np.maximum(lfilter([1], [1, -0.7], e) - 2, 0).round(1),
        lambda e: np.minimum(80 + 10 * e, 99).round().clip(0),
    ],
)
def test_clusters_seasons_heavy_tails_and_caps_are_steady(make):
    assert sum(bool(kinds(make(noise(seed)))) for seed in range(100)) <= 2


def test_wandering_comes_first_and_follows_views_and_pickles():
    frame = pd.DataFrame({"a": noise(0).cumsum(), "b": noise(1), "c": noise(2), "d": noise(3).cumsum()})
    assert [kind for kind, _ in said(frame, 100)] == ["wander"]
    assert "columns 'a' and 'd' drift" in said(frame)[0][1]
    with pytest.warns(bt.BetatailWarning):
        tail = pickle.loads(pickle.dumps(bt.EmpiricalTail(frame, 100)))
    first, second = tail.select(["b", "d"]).diagnostics().warnings
    assert "column 'd' drift" in first
    assert "clustered" in second
    assert tail.select(["b", "c"]).diagnostics().warnings == ()


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    ("code", "text"), [(99, "99"), (99.9, "99.9"), (-9999, "-9999"), (1e20, "1e+20"), (-777, "-777")]
)
def test_a_code_is_found_in_the_columns_own_precision(dtype, code, text):
    data = np.random.default_rng(0).gumbel(10, 2, (1000, 2)).astype(dtype)
    data[::50] = code
    for table in (data, data.astype(float)):
        ((kind, message),) = said(table, 50)
        assert kind == "fill"
        assert f": {text} occurs in columns 0 and 1" in message
    assert said(np.ma.masked_equal(data, dtype(code)), 50, nan_policy="omit") == []


def test_counters_and_the_readers_remedies():
    assert kinds(np.arange(100)) == kinds(np.linspace(2000, 2010, 100)) == ["counter"]
    assert kinds(np.sort(noise(0))) == []
    column = np.where(np.arange(2000) % 90, noise(0), 999)
    (doubt,) = doubts_of_file([column], ["{x}"])
    assert doubt.message.endswith("give na={'{x}': '999'}")


def test_real_data_raise_no_alarm(shared):
    for path in (shared / "data").glob("*.csv*"):
        frame = pd.read_csv(path).select_dtypes("number").astype(float)
        found = doubts_of_file([frame[name].to_numpy() for name in frame], list(frame))
        # The pollution of Leeds has fallen for thirty years.
        assert [doubt.kind for doubt in found] == ["wander"] * ("leeds" in path.name), path.name


def test_a_copula_and_the_reader_check_the_values_too():
    walks = np.random.default_rng(0).normal(size=(1000, 2)).cumsum(axis=0)
    with pytest.warns(bt.BetatailWarning, match="series that wander"):
        bt.EmpiricalCopula(walks)
    with pytest.warns(bt.BetatailWarning, match="Series that wander.*returns=True"):
        bt.read(io.StringIO(pd.DataFrame(walks, columns=["a", "b"]).to_csv()))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("code", [999999999, -99.9999, -9.99, 99999.99, -999999999999, 8888.8])
def test_one_run_of_a_repeated_digit_is_a_code(dtype, code):
    data = np.random.default_rng(0).gumbel(10, 2, (1000, 2)).astype(dtype)
    data[500:503, 0] = code
    assert [kind for kind, _ in said(data, 50)] == ["fill"]
    with pytest.warns(bt.BetatailWarning, match="code for missing values"):
        bt.JointTail(data).probability([15, 15])


@pytest.mark.parametrize("make", [bt.JointTail, bt.EmpiricalCopula, lambda data: bt.EmpiricalTail(data, 50)])
def test_the_classes_warn_of_identifiers_and_quality_flags(make):
    rows = np.arange(2000)
    frame = pd.DataFrame({"SOUID": 901 + rows // 1500, "TG": noise(0).round(), "Q_TG": rows % 40 // 39})
    with pytest.warns(bt.BetatailWarning) as caught:
        make(frame.assign(Q_Rhein=(100 + 10 * noise(1)).round()))
    identifier, quality = (str(w.message) for w in caught if w.message.kind == "role")
    assert "'SOUID' seems to hold identifiers" in identifier
    assert "'Q_TG' seems to hold quality flags, and the flagged rows were kept" in quality
