"""The M-estimator: its integrals, its minimum and its standard errors."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import rankdata

import betatail as bt
from betatail._fit.covariance import LimitCovariance, simulated_covariance
from betatail._fit.evidence import Evidence
from betatail._fit.families import family_of
from betatail._fit.points import default_squares
from betatail._fit.search import search
from betatail._fit.targets import Integrals

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

SITES = [[0, 0], [1, 0], [0, 1], [1, 1], [2, 1.5]]
DATA = bt.Logistic(0.5, 3).sample(300, rng=0)


def integrals(tail, points):
    return Evidence.on_squares(tail, np.array(points, dtype=float), None, 0).observed


def square(nodes):
    x, weights = np.polynomial.legendre.leggauss(nodes)
    return (np.stack(np.meshgrid(x, x), axis=-1).reshape(-1, 2) + 1) / 2, np.outer(
        weights, weights
    ).ravel() / 4


@pytest.mark.parametrize("k", [12.5, 300])
@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("ties", ["spread", "average", "min", "max", "ordinal"])
def test_smoothed_integrals_are_those_of_the_stdf(ties, side, k):
    tail, (points, weights) = (
        bt.EmpiricalTail(np.round(3 * np.log(DATA)), k, side=side, ties=ties),
        square(160),
    )
    assert_allclose(integrals(tail, [[1, 0, 1]]), tail.select([0, 2]).stdf(points) @ weights, rtol=1e-12)


@pytest.mark.parametrize("offset", [0, 0.5, 1])
@pytest.mark.parametrize("ties", ["spread", "average"])
def test_unsmoothed_integrals_are_those_of_the_stdf(ties, offset):
    tail = bt.EmpiricalTail(np.round(3 * np.log(DATA[:, :2])), 20, smoothing="none", ties=ties, offset=offset)
    middles = (np.arange(40) + 0.5) / 40  # of the cells in which the estimate is constant
    assert_allclose(integrals(tail, [[1, 1]]), tail.stdf(np.stack(np.meshgrid(middles, middles), -1)).mean())


def test_the_unsmoothed_integral_follows_its_formula():
    a = np.minimum(1, (300.5 - rankdata(DATA, axis=0)) / 30)
    tail = bt.EmpiricalTail(DATA, 30, smoothing="none")
    assert_allclose(integrals(tail, [[0, 1, 1]]), np.sum(1 - a[:, 1] * a[:, 2]) / 30, rtol=1e-14)


@pytest.mark.parametrize(
    ("truth", "start"),
    [
        (bt.Logistic(0.2, 3), bt.Logistic(1, 3)),
        (bt.Clayton(2), bt.Clayton(1e-3)),
        (
            bt.BrownResnick(SITES, 1.2, 2, angle=0.5, ratio=2),
            bt.BrownResnick(SITES, 2, 1e9, angle=0, ratio=1),
        ),
        (bt.HuslerReiss([[0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]]), bt.HuslerReiss(np.zeros((3, 3)))),
        (bt.MaxLinear([[0.9, 0.1], [0.6, 0.4], [0.2, 0.8], [0.5, 0.5]]), bt.MaxLinear(np.full((4, 2), 0.5))),
    ],
    ids=lambda model: type(model).__name__,
)
def test_exact_integrals_give_the_model_back(truth, start):
    target = Integrals(default_squares(start))
    family = family_of(start, target)
    fitted = family.model(search(family, target.of(truth), None, family.starts()).position)
    for name, value in truth.params.items():
        assert_allclose(fitted.params[name], value, rtol=1e-5)


@pytest.mark.parametrize(
    "model",
    [bt.Logistic(0.4, 3), bt.AsymmetricLogistic([0.4, 0.7], [[0.3, 0.7], [1, 0], [0.6, 0.4]])],
    ids=repr,
)
def test_the_covariance_is_the_integral_of_that_at_points(model):
    """The rule overstates it, since the error is rough, but by little."""
    nodes, weights = square(16)
    points = np.vstack([np.pad(nodes, ((0, 0), pad)) for pad in ((0, 1), (1, 0))])
    sums = np.kron(np.eye(2), weights)
    expected = sums @ LimitCovariance(points, 1)(model).covariance @ sums.T
    found = simulated_covariance(Integrals(np.array([[1.0, 1, 0], [0, 1, 1]])), model, 1).covariance
    assert_allclose(found, expected, atol=0.03 * expected.max())


@pytest.mark.parametrize("smoothing", ["beta", "none"])
def test_standard_errors_match_the_spread(smoothing):
    truth = bt.Logistic(0.6)
    tails = [bt.EmpiricalTail(truth.sample(2000, rng=seed), 100, smoothing=smoothing) for seed in range(300)]
    spread = np.std([integrals(tail, [[1, 1]]) for tail in tails], ddof=1)
    slope = (
        np.diff([Integrals(np.ones((1, 2))).of(bt.Logistic(theta))[0] for theta in (0.599, 0.601)]) / 0.002
    )
    errors = [bt.fit(tail, truth, method="m-estimator").standard_error["theta"] for tail in tails[:10]]
    assert 0.85 < np.mean(errors) / (spread / slope[0]) < 1.3


def test_pairs_come_as_points_positions_or_names():
    tail = bt.EmpiricalTail(pd.DataFrame(DATA, columns=list("abc")), 30)
    ways = [
        [[1, 0, 1], [0, 1, 1]],
        [[0.5, 0, 2], [0, 1, 1]],
        [(0, 2), (2, 1)],
        [("a", "c"), ("b", "c")],
        None,
    ]
    *same, of_all = (bt.fit(tail, bt.Logistic(0.5, 3), x, method="m-estimator").params for x in ways)
    assert same == [pytest.approx(same[0])] * 4
    assert of_all != pytest.approx(same[0])


def test_it_takes_no_correction():
    tails = bt.EmpiricalTail(DATA), bt.EmpiricalTail(DATA, correction=None)
    automatic, plain = (bt.fit(tail, bt.Logistic(0.5, 3), method="m-estimator") for tail in tails)
    assert str(automatic) == str(plain)


def test_one_integral_does_not_identify_a_shape():
    result = bt.fit(bt.EmpiricalTail(DATA[:, :2], 30), bt.ExtremalT(np.eye(2), 2), method="m-estimator")
    assert result.standard_error["df"] == np.inf
    assert "least-squares" in str(result)


def test_fits_agree_with_taildepfun_from_any_start(shared):
    entries = json.loads((shared / "reference" / "peers.json").read_text())["entries"]
    cases = [entry for entry in entries if entry["id"].startswith("mest")]
    sites = pd.read_csv(shared / "data" / "knmi_stations.csv")[["x", "y"]]
    assert len(cases) == 3
    for case in cases:
        data, values = pd.read_csv(shared / "data" / case["file"])[case["columns"]], case["values"]
        tail = bt.EmpiricalTail(data, case["arguments"]["k"], smoothing="none", ties="ordinal")
        x = np.eye(tail.d)[np.array(case["arguments"]["pairs"]) - 1].sum(axis=1)
        assert_allclose(integrals(tail, x), values["stdfEmpInt"], rtol=1e-13)
        if "theta" in values:
            starts, expected = [bt.Logistic(theta, tail.d) for theta in (1e-6, 1)], [values["theta"]]
        else:
            starts = [bt.BrownResnick(sites, *start) for start in ((1, 1.5), (2, 1e-6), (0.01, 1e6))]
            expected = values["alpha_rho"]
        for start in starts:
            found = list(bt.fit(tail, start, x, method="m-estimator").params.values())
            assert_allclose(found, expected, atol=1e-4)
            assert_allclose(found, next(v for key, v in values.items() if "minimiser" in key), atol=1e-6)
