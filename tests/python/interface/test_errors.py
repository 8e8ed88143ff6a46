"""Bad input is refused with the argument, the value and the remedy."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from oracles import dependent

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

DATA = dependent(100, 2)
FRAME = pd.DataFrame(DATA, columns=["rain", "wind"])
TAIL = bt.EmpiricalTail(FRAME, 20)
COPULA = bt.EmpiricalCopula(FRAME)
DAYS = pd.date_range("2020-01-01", periods=100)
ESTIMATORS = [lambda data, **options: bt.EmpiricalTail(data, 1, **options), bt.EmpiricalCopula]


def refused(error, words, call, *arguments, **options):
    with pytest.raises(error) as caught:
        call(*arguments, **options)
    message = str(caught.value)
    assert all(word in message for word in words), message
    assert len(message) < 400
    assert message.isprintable()


def by_words(value):
    words = isinstance(value, list) and all(isinstance(word, str) for word in value)
    return " ".join(value) if words else ""


@pytest.mark.parametrize("call", [*ESTIMATORS, bt.ranks, bt.pseudo_observations])
@pytest.mark.parametrize(
    ("data", "error", "words"),
    [
        (
            FRAME.assign(wind=FRAME.wind.mask(np.arange(100) < 7)),
            ValueError,
            ["missing", "7 in column 'wind'", "omit"],
        ),
        (FRAME.assign(site="x"), TypeError, ["'site'", "drop"]),
        (FRAME.assign(number="1.5"), TypeError, ["'number'", "convert"]),
        (FRAME.assign(day=DAYS, until=DAYS), TypeError, ["'day'", "dates", "drop"]),
        (FRAME.assign(day=DAYS.tz_localize("UTC"), until=DAYS), TypeError, ["'day'", "drop"]),
        (FRAME.assign(lag=DAYS - DAYS[0]), TypeError, ["'lag'", "drop"]),
        (FRAME.assign(kind=pd.Categorical([1, 2] * 50)), TypeError, ["'kind'", "categories"]),
        (FRAME.assign(**{"a\x1b\n": "x"}), TypeError, ["column 'a\\x1b\\n'"]),
        (pl.DataFrame({"a": [1, 2], "site": ["1", "2"]}), TypeError, ["'site'", "drop"]),
        (
            pl.DataFrame(dict.fromkeys(["day", "until"], [datetime.date.min] * 2)),
            TypeError,
            ["'day'", "drop"],
        ),
        (pl.DataFrame({"a": [1, 2], "list": [[1], [2]]}), TypeError, ["'list'", "drop"]),
        (pl.LazyFrame({"a": [1, 2], "b": [1, 2]}), TypeError, ["data", "LazyFrame"]),
        ([[1, 2], [3, "4"]], TypeError, ["column 1", "'4'", "row 1"]),
        (DATA.astype(str), TypeError, ["column 0", "text"]),
        (DATA + 0j, TypeError, ["complex"]),
        ([[1, 2], [3]], ValueError, ["data", "equal length"]),
        ([], ValueError, ["data", "empty"]),
        (np.empty((0, 2)), ValueError, ["data", "empty"]),
        (np.empty((5, 0)), ValueError, ["data", "empty"]),
        (pd.DataFrame(), ValueError, ["data", "empty"]),
        (pl.DataFrame(), ValueError, ["data", "empty"]),
        (np.ones((4, 3, 2)), ValueError, ["data", "(4, 3, 2)"]),
        (None, TypeError, ["data", "None"]),
        (3.0, TypeError, ["data", "3.0"]),
        ("file.csv", TypeError, ["data", "file.csv"]),
        ({"a": [1, 2], "b": [2, 1]}, TypeError, ["data", "frame"]),
        (iter([[1, 2], [2, 1]]), TypeError, ["data"]),
        (np.broadcast_to(0.0, (2, 10**7)), ValueError, ["10000000 columns", "limit"]),
        (np.broadcast_to(0.0, (10**9, 10**5)), MemoryError, ["data", "GB"]),
    ],
    ids=by_words,
)
def test_bad_data(call, data, error, words):
    refused(error, words, call, data)


@pytest.mark.parametrize("call", ESTIMATORS)
@pytest.mark.parametrize(
    ("data", "words"),
    [
        (DATA[:, 0], ["2 columns", "got 1"]),
        (FRAME[["rain"]], ["2 columns", "got 1"]),
        (DATA[:1], ["2 complete rows", "got 1"]),
        (FRAME.assign(flat=3), ["constant", "'flat'", "drop"]),
        ([[0.0, 1], [-0.0, 2]], ["constant", "column 0"]),
        ([[1, 1], [1, 2], [2, np.nan]], ["constant", "column 0"]),
        ([[1, np.nan], [np.nan, 2]], ["data", "row"]),
    ],
    ids=by_words,
)
def test_data_without_dependence_to_estimate(call, data, words):
    refused(ValueError, words, call, data, nan_policy="omit")


@pytest.mark.parametrize("call", [*ESTIMATORS, bt.ranks])
def test_ties_raise_wherever_the_tie_is(call):
    data = pd.DataFrame({"a": np.arange(5000), "b": np.r_[2500, np.arange(1, 5000)]})
    refused(ValueError, ["tie", "'b'", "spread"], call, data, ties="raise")


@pytest.mark.parametrize("call", [TAIL.with_k, lambda k: bt.EmpiricalTail(DATA, k)])
@pytest.mark.parametrize(
    ("k", "error", "words"),
    [
        (0, ValueError, ["(0, 100]", "got 0"]),
        (-1.5, ValueError, ["(0, 100]", "-1.5"]),
        (100.001, ValueError, ["(0, 100]", "100.001"]),
        (np.nan, ValueError, ["nan"]),
        (np.inf, ValueError, ["inf"]),
        (10**400, ValueError, ["finite"]),
        (5e-324, ValueError, ["at least"]),
        ("20", TypeError, ["'20'"]),
        (True, TypeError, ["True"]),
        ([10, 20], TypeError, ["[10, 20]"]),
        (np.ma.masked, TypeError, ["masked"]),
    ],
    ids=by_words,
)
def test_bad_k(call, k, error, words):
    refused(error, ["k must", *words], call, k)


@pytest.mark.parametrize(
    ("name", "value", "error", "words"),
    [
        ("side", "uper", ValueError, ["'uper'", "did you mean 'upper'"]),
        ("side", 1, TypeError, ["'lower'"]),
        ("smoothing", "checkerboard", ValueError, ["'beta'", "'none'"]),
        ("smoothing", None, TypeError, ["None", "'none'"]),
        ("offset", 0.3, ValueError, ["0.3", "0, 0.5 or 1"]),
        ("correction", "Beirlant", ValueError, ["did you mean 'beirlant'"]),
        ("correction", "none", ValueError, ["None"]),
        ("correction", False, TypeError, ["False", "None"]),
        ("correction", bt.Correction("fougeres", k_rho=101), ValueError, ["k_rho", "101", "100"]),
        ("ties", "dense", ValueError, ["'dense'", "'spread'"]),
        ("nan_policy", "propagate", ValueError, ["'propagate'", "'omit'"]),
        ("rng", -1, ValueError, ["-1"]),
        ("rng", 0.5, TypeError, ["0.5"]),
        ("rng", "seed", TypeError, ["'seed'"]),
        ("workers", 0, ValueError, ["got 0", "-1"]),
        ("workers", -2, ValueError, ["-2", "all cores"]),
        ("workers", 1.5, TypeError, ["1.5"]),
    ],
    ids=by_words,
)
def test_bad_options(name, value, error, words):
    refused(error, [name, *words], bt.EmpiricalTail, DATA, 20, **{name: value})


@pytest.mark.parametrize(
    ("name", "tuning", "words"),
    [
        ("fougere", {}, ["did you mean 'fougeres'"]),
        ("fougeres", {"tau": 1}, ["no tau"]),
        ("beirlant", {"tau": -1}, ["tau", "-1"]),
        ("beirlant", {"a": 1}, ["a must", "got 1"]),
        ("beirlant", {"r": 0}, ["r must", "got 0"]),
        ("beirlant", {"k_rho": np.nan}, ["k_rho", "nan"]),
    ],
    ids=by_words,
)
def test_bad_tuning(name, tuning, words):
    refused(ValueError, words, bt.Correction, name, **tuning)


def test_limits_of_the_corrections():
    refused(ValueError, ["k_rho", "more rows"], bt.EmpiricalTail, DATA[:11], 3, correction="beirlant")
    tail = bt.EmpiricalTail(dependent(30, 13), 5, correction="fougeres", smoothing="none")
    refused(ValueError, ["12", "13", "select"], tail.tail_copula, np.ones(13))
    assert 0 <= tail.select(range(12)).tail_copula(np.ones(12)) <= 1
    refused(ValueError, ["n / k = 6", "got 6.5"], tail.stdf, np.full(13, 6.5))


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("x", TAIL.stdf),
        ("x", TAIL.tail_copula),
        ("x", lambda x: TAIL.bootstrap("stdf", x)),
        ("w", TAIL.pickands),
        ("u", COPULA.cdf),
        ("u", COPULA.pdf),
        ("u", COPULA.logpdf),
        ("u", lambda u: COPULA.bootstrap("cdf", u)),
    ],
)
def test_bad_points(name, call):
    for x, error, words in [
        ([0.5, -0.25], ValueError, ["-0.25", "non-negative"]),
        ([[0.5, 0.5], [np.nan, 1]], ValueError, ["[1, 0]", "nan"]),
        ([np.inf, 0], ValueError, ["inf", "finite"]),
        ([10**400, 0], ValueError, ["finite"]),
        (np.array([np.finfo(np.longdouble).max, 0]), ValueError, []),
        ([0.5, 0.25, 0.25], ValueError, ["2 coordinates", "(3,)"]),
        (1.5, ValueError, ["[0, 1]" if name == "w" else "2 coordinates"]),
        ([], ValueError, ["2 coordinates"]),
        ([[0.5, 0.5], [1]], ValueError, ["equal length"]),
        ([5.5, 0], ValueError, ["5.5"]),
        (np.ma.array([0.5, 0.5], mask=[0, 1]), ValueError, ["masked"]),
        ([np.ma.array([0.5, 0.5], mask=[0, 1])], ValueError, ["masked"]),
        (["0.5", "0.5"], TypeError, ["'0.5'"]),
        ([0.5, None], TypeError, ["None"]),
        ([0.5, 0.5j], TypeError, ["real"]),
        (np.broadcast_to(0.5, (10**13, 2)), MemoryError, ["GB"]),
    ]:
        refused(error, [f"{name} ", *words], call, x)


def test_points_outside_the_domain():
    refused(ValueError, ["n / k = 5", "5.000001", "smaller k"], TAIL.stdf, [1, 5.000001])
    refused(ValueError, ["[0, 1]", "1.000001", "pseudo_observations"], COPULA.cdf, [1.000001, 1])
    for call in (TAIL.pickands, lambda w: TAIL.bootstrap("pickands", w)):
        refused(ValueError, ["sum to 1", "1.000000002"], call, [0.5, 0.500000002])


@pytest.mark.parametrize(
    ("columns", "error", "words"),
    [
        (["rain", "snow"], ValueError, ["'snow'", "'wind'"]),
        ([0, 2], ValueError, ["0 to 1", "got 2"]),
        (["rain", 0], ValueError, ["twice"]),
        (["rain"], ValueError, ["at least 2"]),
        ([], ValueError, ["at least 2"]),
        ("rain", TypeError, ["list", "'rain'"]),
        (1, TypeError, ["list"]),
        ([True, False], TypeError, ["mask"]),
        ({"rain", "wind"}, TypeError, ["list"]),
    ],
    ids=by_words,
)
def test_bad_selections(columns, error, words):
    refused(error, ["columns", *words], TAIL.select, columns)


def test_an_ambiguous_name_is_refused():
    tail = bt.EmpiricalTail(pd.DataFrame(dependent(30, 3), columns=["a", "a", "b"]), 5)
    refused(ValueError, ["'a'", "position"], tail.select, ["a", "b"])


def test_bad_requests_of_a_copula():
    steps = bt.EmpiricalCopula(DATA, smoothing="none")
    for method in (steps.pdf, steps.logpdf):
        refused(ValueError, ["smoothing", "no density", "beta"], method, [0.5, 0.5])
    refused(ValueError, ["smoothing", "'checkerboard'?"], bt.EmpiricalCopula, DATA, smoothing="chequerboard")
    refused(ValueError, ["size", "-1"], COPULA.sample, -1)
    refused(TypeError, ["size", "2.5"], COPULA.sample, 2.5)
    refused(MemoryError, ["size", "GB"], COPULA.sample, 10**13)
    refused(MemoryError, ["size", "GB"], COPULA.sample, 10**400)
    refused(ValueError, ["statistic", "'cdf'"], COPULA.bootstrap, "pdf", [0.5, 0.5])
    refused(ValueError, ["u=None"], COPULA.bootstrap, "cdf")
    refused(ValueError, ["leave u out"], COPULA.bootstrap, lambda c: 0, [0.5, 0.5])


@pytest.mark.parametrize("statistic", ["chi", lambda tail: tail.chi()], ids=["name", "callable"])
@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"n_resamples": 1}, ValueError, ["n_resamples", "at least 2", "got 1"]),
        ({"n_resamples": 99.5}, TypeError, ["n_resamples", "99.5"]),
        ({"n_resamples": 10**13}, MemoryError, ["n_resamples", "10000000000000", "GB"]),
        ({"n_resamples": 10**5000}, MemoryError, ["n_resamples", "GB"]),
        ({"resampler": "multipler"}, ValueError, ["resampler", "did you mean 'multiplier'"]),
        ({"method": "BCa"}, ValueError, ["method", "'BCa'", "'bias-aware'"]),
        ({"confidence_level": 95}, ValueError, ["confidence_level", "got 95", "0.95"]),
        ({"confidence_level": 1}, ValueError, ["confidence_level", "got 1"]),
        ({"confidence_level": 0}, ValueError, ["confidence_level", "got 0"]),
        ({"confidence_level": np.nan}, ValueError, ["confidence_level", "nan"]),
        ({"block_length": 5, "resampler": "beta"}, ValueError, ["block_length", "multiplier"]),
        ({"block_length": 0, "resampler": "multiplier"}, ValueError, ["block_length", "got 0"]),
        ({"block_length": 51, "resampler": "multiplier"}, ValueError, ["block_length", "51"]),
        ({"block_length": "Auto", "resampler": "multiplier"}, ValueError, ["block_length", "'auto'"]),
        ({"rng": -1}, ValueError, ["rng", "-1"]),
        ({"workers": 0}, ValueError, ["workers", "got 0"]),
        ({"progress": "yes"}, TypeError, ["progress", "'yes'"]),
        ({"executor": 4}, TypeError, ["executor", "got 4"]),
    ],
    ids=by_words,
)
def test_bad_bootstrap_options(statistic, options, error, words):
    refused(error, words, TAIL.bootstrap, statistic, **options)


def test_bad_statistics():
    refused(ValueError, ["statistic", "did you mean 'stdf'"], TAIL.bootstrap, "stfd", [1, 1])
    refused(TypeError, ["statistic", "[1, 1]"], TAIL.bootstrap, [1, 1])
    refused(ValueError, ["x=None"], TAIL.bootstrap, "stdf")
    refused(ValueError, ["chi", "leave x out"], TAIL.bootstrap, "chi", [1, 1])
    refused(ValueError, ["callable", "leave x out"], TAIL.bootstrap, lambda t: 0, [1, 1])
    refused(TypeError, ["statistic", "None"], TAIL.bootstrap, lambda t: None)
    refused(ValueError, ["statistic", "nan", "the sample"], TAIL.bootstrap, lambda t: np.nan)
    refused(
        ValueError, ["statistic", "inf", "replicate 0"], TAIL.bootstrap, lambda t: 0 if t is TAIL else np.inf
    )
    refused(
        ValueError, ["statistic", "shape", "replicate 0"], TAIL.bootstrap, lambda t: [0] * (1 + (t is TAIL))
    )
    refused(ZeroDivisionError, [], TAIL.bootstrap, lambda t: 1 / (t is TAIL))


@pytest.mark.parametrize(
    ("estimator", "statistic"),
    [
        (COPULA, lambda copula: copula.pdf([0.5, 0.5])),
        (COPULA, lambda copula: copula.sample(1)),
        (TAIL, lambda tail: tail.bootstrap("chi", n_resamples=2).estimate),
        (TAIL, lambda tail: tail.diagnostics().eta),
    ],
    ids=["pdf", "sample", "bootstrap", "diagnostics"],
)
def test_a_multiplier_replicate_refuses_what_needs_a_sample(estimator, statistic):
    refused(
        ValueError,
        ["multiplier", "beta"],
        estimator.bootstrap,
        statistic,
        resampler="multiplier",
        n_resamples=2,
    )


def test_results_that_cannot_fit_in_memory():
    x = np.ones((10**6, 2))
    refused(MemoryError, ["n_resamples", "GB"], TAIL.bootstrap, "stdf", x, n_resamples=10**7)
    result = TAIL.bootstrap(lambda t: x[:, 0], n_resamples=2)
    refused(MemoryError, ["covariance", "GB"], lambda: result.covariance)


def test_a_bound_method_is_no_statistic():
    tail = bt.EmpiricalTail(np.random.default_rng(0).random((200, 2)), 20)
    with pytest.raises(TypeError, match="pass the name 'chi'"):
        tail.bootstrap(tail.chi)
