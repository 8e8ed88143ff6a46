"""The search finds the least squares model, in its canonical form."""

import csv
import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize, minimize_scalar

import betatail as bt
from betatail._fit import least_squares_model
from betatail._fit.covariance import LimitCovariance
from betatail._fit.points import default_points, directions, on_pairs

SHARED = Path(__file__).resolve().parents[4] / "shared"
FOUR = np.array([[0.5, 0.5], [1, 0.5], [0.5, 1], [1, 1]])
SITES = np.random.default_rng(0).uniform(0, 3, (12, 2))
VARIOGRAM = np.array([[0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]])


@pytest.mark.parametrize(
    ("truth", "start"),
    [
        (bt.Logistic(0.3), bt.Logistic(1)),
        (bt.Logistic(0.9, 15), bt.Logistic(1e-9, 15)),
        (bt.Clayton(2, 4), bt.Clayton(1e-3, 4)),
        (bt.BrownResnick(SITES[:2], 1, 2), bt.BrownResnick(SITES[:2], 1, 2)),
        (bt.BrownResnick(1e5 * SITES, 1.4, 2e5), bt.BrownResnick(1e5 * SITES, 2, 1)),
        (bt.BrownResnick(SITES, 1, 2, angle=1.2, ratio=0.4), bt.BrownResnick(SITES, 1, 1, angle=0, ratio=1)),
        (bt.HuslerReiss(VARIOGRAM), bt.HuslerReiss(np.zeros((3, 3)))),
        (bt.ExtremalT(1 - VARIOGRAM / 3, 2.5), bt.ExtremalT(np.ones((3, 3)), 1e6)),
        (bt.ExtremalT([[1, -0.4], [-0.4, 1]], 0.6), bt.ExtremalT([[1, -1], [-1, 1]], 1e-9)),
        (
            bt.AsymmetricLogistic([0.4, 1, 0.2], [[0.3, 0.7, 0], [0.8, 0, 0.2]]),
            bt.AsymmetricLogistic([1, 1, 0.2], [[0.01, 0.99, 0], [0.01, 0, 0.99]]),
        ),
        (
            bt.AsymmetricLogistic([0.3, 0.6], [[1, 0], [0.4, 0.6], [0, 1]]),
            bt.AsymmetricLogistic(1e-9, [[1, 0], [0.99, 0.01], [0, 1]]),
        ),
        (bt.MaxLinear([[0.3, 0.7], [0.5, 0.5], [0.9, 0.1]]), bt.MaxLinear(np.full((3, 2), 0.5))),
        (bt.MaxLinear([[0.7, 0.2, 0.1], [0.3, 0.6, 0.1], [0.3, 0.2, 0.5]]), bt.MaxLinear(np.eye(3))),
    ],
    ids=lambda model: type(model).__name__,
)
def test_exact_values_at_the_default_points_give_the_model_back(truth, start):
    points = default_points(start)
    fitted, at_boundary = least_squares_model(start, points, truth.stdf(points))
    assert not at_boundary
    for name, value in truth.params.items():
        assert_allclose(fitted.params[name], value, rtol=1e-6)


@pytest.mark.parametrize("truth", [bt.HuslerReiss(VARIOGRAM), bt.BrownResnick(SITES[:3], 1.3, 2)])
def test_points_with_three_coordinates(truth):
    points = np.array(list(itertools.product([0, 0.5, 1], repeat=3)))
    start = bt.HuslerReiss(1 - np.eye(3)) if "variogram" in truth.params else bt.BrownResnick(SITES[:3], 1, 1)
    assert_allclose(least_squares_model(start, points, truth.stdf(points))[0].chi(), truth.chi(), rtol=1e-6)


def test_the_angle_comes_back_in_the_first_quadrant():
    truth = bt.BrownResnick(SITES, 1, 2, angle=0.4 + math.pi / 2, ratio=2)
    points = default_points(truth)
    fitted = least_squares_model(truth, points, truth.stdf(points))[0]
    assert fitted.params == pytest.approx({"alpha": 1, "rho": 1, "angle": 0.4, "ratio": 0.5})


def test_pairs_that_belong_to_no_variogram_give_the_nearest_that_does():
    points = 1 - np.eye(3)
    observed = np.array([1.2, 1.8, 1.3])
    fitted, at_boundary = least_squares_model(bt.HuslerReiss(VARIOGRAM), points, observed)

    def on_a_line(gaps):
        return bt.BrownResnick([0, gaps[0], gaps.sum()], 2, 1).stdf(points)

    best = minimize(lambda gaps: np.sum((on_a_line(gaps) - observed) ** 2), [0.5, 0.5], tol=1e-10)
    assert at_boundary
    assert_allclose(bt.HuslerReiss(**fitted.params).stdf(points), on_a_line(best.x), atol=1e-6)


def test_pairs_that_belong_to_no_correlation_give_the_nearest_that_does():
    start = bt.ExtremalT(np.eye(3), 1)
    points = on_pairs(np.array([[0, 1], [0, 2], [1, 2]]), directions(np.linspace(-3, 3, 9)), 3)
    observed = np.concatenate(
        [bt.ExtremalT([[1, r], [r, 1]], 2).stdf(points[:9, :2]) for r in (0.9, -0.2, 0.8)]
    )
    fitted, at_boundary = least_squares_model(start, points, observed)

    def on_a_circle(free):
        angles = np.array([0, free[0], free[0] + free[1]])
        return bt.ExtremalT(np.cos(angles[:, None] - angles), np.exp(free[2])).stdf(points)

    best = minimize(lambda free: np.sum((on_a_circle(free) - observed) ** 2), [0.5, 0.5, 0], tol=1e-10)
    assert at_boundary
    assert_allclose(bt.ExtremalT(**fitted.params).stdf(points), on_a_circle(best.x), atol=1e-6)


def test_parts_on_the_same_variables_keep_the_places_of_the_start():
    truth = bt.AsymmetricLogistic([0.1, 0.5], [[0.8, 0.2], [0.3, 0.7]])
    points = default_points(truth)
    for order in ([0, 1], [1, 0]):
        start = bt.AsymmetricLogistic(
            np.array([0.2, 0.6])[order], np.array([[0.9, 0.1], [0.2, 0.8]])[:, order]
        )
        fitted = least_squares_model(start, points, truth.stdf(points))[0]
        assert_allclose(fitted.params["theta"], truth.params["theta"][order], rtol=1e-4)


@pytest.mark.parametrize("kind", ["identity", "matrix", "callable", "optimal"])
def test_every_kind_of_weights_minimises_its_own_criterion(kind):
    tail = bt.EmpiricalTail(bt.Logistic(0.6).sample(2000, rng=0), k=80)
    matrix = np.diag([9.0, 1, 2, 3]) + 0.5
    omega = {
        "identity": lambda model: np.eye(4),
        "matrix": lambda model: matrix,
        "callable": lambda model: np.diag(model.stdf(FOUR) ** -8),
        "optimal": lambda model: np.linalg.inv(LimitCovariance(FOUR, 80)(model).covariance),
    }[kind]

    def criterion(theta):
        misfit = bt.Logistic(theta).stdf(FOUR) - tail.stdf(FOUR)
        return misfit @ omega(bt.Logistic(theta)) @ misfit

    best = minimize_scalar(criterion, bounds=(0.3, 0.9), options={"xatol": 1e-10})
    weights = {"matrix": 1e-20 * matrix, "callable": omega}.get(kind, kind)
    result = bt.fit(tail, bt.Logistic(0.2), weights=weights)
    assert result.params["theta"] == pytest.approx(best.x, abs=1e-6)
    assert result.converged
    assert not result.at_boundary
    if kind == "optimal":
        assert result.goodness_of_fit.statistic == pytest.approx(best.fun)


def read(name, columns=None):
    if not (SHARED / "data" / name).exists():
        pytest.skip("the reference data are not beside the checkout")
    with open(SHARED / "data" / name, newline="") as file:
        rows = list(csv.DictReader(file))
    return np.array([[float(row[column]) for column in columns or row] for row in rows])


def reference(section):
    if not (SHARED / "reference").exists():
        pytest.skip("the reference values are not beside the checkout")
    return json.loads((SHARED / "reference" / "taildepfun.json").read_text())[section]


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")  # the losses are sorted
def test_logistic_fits_agree_with_taildepfun():
    for case in reference("logistic_fit"):
        tail = bt.EmpiricalTail(
            read(case["file"], case["columns"]), case["k"], smoothing="none", ties="ordinal"
        )
        assert bt.fit(tail, bt.Logistic(0.5), case["x"]).params["theta"] == pytest.approx(
            case["theta"], abs=1e-4
        )


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")  # the dependence of gusts fades
def test_wind_gust_fit_agrees_with_taildepfun():
    (case,) = reference("brown_resnick_fit")
    sites = read("knmi_stations.csv", ["x", "y"])
    near = [
        p for p in itertools.combinations(range(22), 2) if math.dist(*sites[[*p]]) <= case["max_distance"]
    ]
    tail = bt.EmpiricalTail(read(case["file"]), case["k"], smoothing="none", ties="ordinal")
    result = bt.fit(tail, bt.BrownResnick(sites, 1, 1), np.eye(22)[near].sum(axis=1))
    assert result.goodness_of_fit.df == case["pairs"] - 2
    assert_allclose(list(result.params.values()), [case["alpha"], case["rho"]], atol=1e-3)
    assert_allclose(list(result.standard_error.values()), case["standard_error"], atol=1e-3)
