"""Standard errors and the test, against their literal formulas and against repeated samples."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2, truncnorm

import betatail as bt
from betatail._fit import covariance
from betatail._fit.covariance import LimitCovariance, Noise, simulated_covariance
from betatail._fit.families.exchangeable import LogisticFamily
from betatail._fit.inference import Linearisation
from betatail._fit.points import default_points
from betatail._fit.targets import Values
from betatail._resampler.replicates import stdf_replicates

FOUR = np.array([[0.5, 0.5], [1, 0.5], [0.5, 1], [1, 1]])
SQUARE = [[0, 0], [1, 0], [0, 1], [1, 1]]
SITES = [[0, 0], [1, 0.2], [0.3, 1], [1.5, 1.4], [2, 0.1]]

# Now and then a sample looks as if its dependence faded, or leaves a parameter loose.
pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


def literal_gamma(model, points):
    def terms(x):
        steps = 1e-6 * np.diag(x)
        slopes = [(model.stdf(x + s) - model.stdf(x - s)) / (2 * s.sum()) for s in steps[x > 0]]
        return [(1, x), *zip(-np.array(slopes), np.diag(x)[x > 0], strict=True)]

    def entry(left, right):
        (a, x), (b, y) = (map(np.array, zip(*side, strict=True)) for side in (left, right))
        return a @ (model.stdf(x)[:, None] + model.stdf(y) - model.stdf(np.maximum(x[:, None], y))) @ b

    expanded = [terms(x) for x in points]
    return np.array([[entry(left, right) for right in expanded] for left in expanded])


@pytest.mark.parametrize(("theta", "expected"), [(0.5, 0.1716), (0.3, 0.1094)])
def test_known_logistic_variances(theta, expected):
    assert LimitCovariance(np.ones((1, 2)), 1)(bt.Logistic(theta)).covariance == pytest.approx(
        expected, abs=5e-5
    )


def test_the_covariance_is_the_same_in_pieces(monkeypatch):
    model, points = bt.Logistic(0.5, 3), np.random.default_rng(0).random((5, 3))
    monkeypatch.setattr(covariance, "_JOINS_AT_A_TIME", 50)
    assert_allclose(LimitCovariance(points, 1)(model).covariance, literal_gamma(model, points), atol=1e-8)


@pytest.mark.parametrize("model", [bt.ExtremalT(0.5 + 0.5 * np.eye(4), 2), bt.Clayton(1, 4)], ids=repr)
def test_the_simulated_covariance_agrees_with_the_formula(model):
    points = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [0, 2, 0.5, 0], [1, 1, 1, 0]])
    exact = LimitCovariance(points, 1)(model).covariance
    sizes = np.sqrt(np.outer(exact.diagonal(), exact.diagonal()))
    assert_allclose(
        simulated_covariance(Values(points), model, 1).covariance / sizes, exact / sizes, atol=0.02
    )


def symmetric(a, b, c):
    return bt.HuslerReiss([[0, a, b], [a, 0, c], [b, c, 0]])


def anisotropic(alpha, rho, angle, ratio):
    return bt.BrownResnick(SITES, alpha, rho, angle=angle, ratio=ratio)


def student(a, b, c, df):
    return bt.ExtremalT([[1, a, b], [a, 1, c], [b, c, 1]], df)


def asymmetric(theta, a, b):
    return bt.AsymmetricLogistic([theta, 1, 1], [[a, 1 - a, 0], [b, 0, 1 - b]])


def two_factors(a, b):
    return bt.MaxLinear([[a, 1 - a], [b, 1 - b]])


@pytest.mark.parametrize(
    ("build", "truth", "free"),
    [
        (bt.Logistic, [0.6], lambda values: [values["theta"]]),
        (lambda theta: bt.Clayton(theta, 3), [2], lambda values: [values["theta"]]),
        (anisotropic, [1, 1.5, 0.7, 2], lambda values: list(values.values())),
        (symmetric, [1, 2, 1.5], lambda values: values["variogram"][[0, 0, 1], [1, 2, 2]]),
        (
            student,
            [0.6, 0.3, 0.5, 1],
            lambda values: [*values["correlation"][[0, 0, 1], [1, 2, 2]], values["df"]],
        ),
        (asymmetric, [0.4, 0.5, 0.8], lambda values: [values["theta"][0], *values["weights"][:, 0]]),
        (two_factors, [0.8, 0.4], lambda values: values["coefficients"][:, 0]),
    ],
)
def test_the_sandwich_and_the_test_follow_their_formulas(build, truth, free):
    start, k = build(*truth), 300
    side = "lower" if isinstance(start, bt.Clayton) else "upper"
    tail, points = bt.EmpiricalTail(start.sample(10_000, rng=0), k, side=side), default_points(start)
    omega = np.diag(np.linspace(1, 3, len(points))) + 0.2
    result = bt.fit(tail, start, weights=omega)

    at = np.array(free(result.params))
    steps = 1e-6 * np.eye(len(at))
    jacobian = np.array([(build(*at + s).stdf(points) - build(*at - s).stdf(points)) / 2e-6 for s in steps]).T
    gamma = literal_gamma(result.model, points)
    response = np.linalg.solve(jacobian.T @ omega @ jacobian, jacobian.T @ omega)
    sandwich = response @ gamma @ response.T / k
    if isinstance(
        start, bt.ExtremalT
    ):  # the error of df is the spread of 1 / h, for a normal h = 1 / (1 + df)
        error, deviate = np.sqrt(sandwich[-1, -1]) / (1 + at[-1]), truncnorm(-2, 2)
        mean, square = (deviate.expect(lambda z, p=p: (1 + error * z) ** -p) for p in (1, 2))
        scale = np.array([1, 1, 1, np.sqrt(square - mean**2) / (error * deviate.std())])
        assert scale[-1] > 1.01
        assert_allclose(result.covariance[-1], (sandwich * np.outer(scale, scale))[-1], rtol=1e-3)
        assert_allclose(result.covariance[:-1, :-1], sandwich[:-1, :-1], rtol=1e-5)
    else:
        assert_allclose(result.covariance, sandwich, rtol=1e-5)
    assert_allclose(free(result.standard_error), np.sqrt(result.covariance.diagonal()))
    if not isinstance(start, bt.MaxLinear):
        leftover = np.eye(len(points)) - jacobian @ response
        misfit = tail.stdf(points) - result.model.stdf(points)
        statistic = k * misfit @ np.linalg.pinv(leftover @ gamma @ leftover.T, 1e-9) @ misfit
        df = len(points) - len(at)
        assert result.goodness_of_fit == pytest.approx((statistic, df, chi2.sf(statistic, df)), rel=1e-4)


@pytest.mark.parametrize("correction", [None, "fougeres"])
@pytest.mark.parametrize("weights", ["identity", "optimal"])
def test_repeated_points_and_points_on_an_axis_add_no_degrees_of_freedom(weights, correction):
    tail = bt.EmpiricalTail(bt.Logistic(0.6).sample(1000, rng=0), 60, correction=correction)
    result = bt.fit(tail, bt.Logistic(0.5), [*FOUR, *FOUR, [1, 0], [0, 0]], weights=weights, rng=0)
    plain = bt.fit(tail, bt.Logistic(0.5), FOUR, weights=weights, rng=0)
    assert result.goodness_of_fit.df == 3
    assert result.params == pytest.approx(plain.params, rel=1e-4 if correction is None else 0.05)
    assert bt.fit(tail, bt.Logistic(0.5), [1, 1], weights=weights, rng=0).goodness_of_fit is None


def repeated_fits(truth, start, samples, n, k, **options):
    tails = (bt.EmpiricalTail(truth.sample(n, rng=seed), k, **options) for seed in range(samples))
    return [bt.fit(tail, start, rng=0) for tail in tails]


def rejections(fits):
    return np.mean([result.goodness_of_fit.pvalue < 0.05 for result in fits])


@pytest.mark.parametrize(
    "truth", [bt.Logistic(0.3), bt.Logistic(0.7), bt.BrownResnick(SQUARE, 1, 1)], ids=repr
)
def test_standard_errors_match_the_spread_and_true_models_pass(truth):
    fits = repeated_fits(truth, truth, 200, 4000, 200, smoothing="none")
    for name in truth.params:
        spread = np.std([result.params[name] for result in fits], ddof=1)
        assert 0.85 < np.mean([result.standard_error[name] for result in fits]) / spread < 1.3
    assert rejections(fits) <= 0.1


def test_kinks_do_not_reject_a_true_max_linear_model():
    truth = bt.MaxLinear([[0.3, 0.7], [0.5, 0.5], [0.9, 0.1]])
    assert rejections(repeated_fits(truth, truth, 15, 5000, 150)) <= 0.1


def test_a_wrong_model_is_rejected():
    truth = bt.BrownResnick(SITES, 1.5, 1.5)
    assert rejections(repeated_fits(truth, bt.Logistic(0.5, 5), 20, 4000, 150)) >= 0.9


def test_a_corrected_tail_takes_its_covariance_from_the_bootstrap():
    tail = bt.EmpiricalTail(bt.Logistic(0.6).sample(1000, rng=0), 150, correction="fougeres")
    result = bt.fit(tail, bt.Logistic(0.5), [1, 1], rng=5)
    slope = np.log(2) * result.model.extremal_coefficient()
    spread = np.std(stdf_replicates(tail, np.ones((1, 2)), 500, 5)[0], ddof=1)
    assert result.standard_error["theta"] == pytest.approx(spread / slope)


def test_the_noise_of_an_inverted_sample_covariance_is_allowed_for():
    """Normal errors at 28 points, and a covariance from only 70 replicates."""
    generator, model = np.random.default_rng(0), bt.Logistic(0.5, 8)
    points = np.eye(8)[list(itertools.combinations(range(8), 2))].sum(axis=1)
    linear = Linearisation(LogisticFamily(model, Values(points)), np.array([0.5]))
    noises = (Noise(np.cov(generator.standard_normal((28, 70))), 0, 70) for _ in range(1000))
    tests = [linear.test(generator.standard_normal(28), noise, None, False) for noise in noises]
    assert 0.03 < np.mean([test.pvalue < 0.05 for test in tests]) < 0.08


def test_many_points_on_a_short_sample_do_not_inflate_the_statistic():
    model = bt.Logistic(0.7, d=22)
    tests = [
        bt.fit(bt.EmpiricalTail(model.sample(300, rng=i)), model, rng=i).goodness_of_fit for i in range(5)
    ]
    # A chi-square over its 87 degrees of freedom has mean 1, and the mean of five a spread of 0.07.
    assert np.mean([test.statistic / test.df for test in tests]) < 1.15


def test_fewer_draws_than_points_give_a_test_of_the_right_size():
    generator, model = np.random.default_rng(0), bt.Logistic(0.5, 16)
    points = np.eye(16)[list(itertools.combinations(range(16), 2))].sum(axis=1)
    linear = Linearisation(LogisticFamily(model, Values(points)), np.array([0.5]))

    def errors(count):
        """As in a fit, pairs that share a variable err together."""
        return points @ generator.standard_normal((16, count)) + generator.standard_normal((120, count))

    noises = [Noise(np.cov(errors(100)), 0, 100, invertible=False) for _ in range(400)]
    for scale, least, most in ((1, 0.02, 0.08), (1.6, 0.85, 1)):
        tests = [linear.test(scale * errors(1)[:, 0], noise, None, False) for noise in noises]
        assert least < np.mean([test.pvalue < 0.05 for test in tests]) <= most


def test_rho_is_given_up_where_alpha_is_near_zero_and_calibrated_elsewhere():
    truth = bt.BrownResnick(SQUARE, 1, 1)
    fits = repeated_fits(truth, truth, 200, 1000, 50)
    alpha, rho = (np.array([result.params[name] for result in fits]) for name in truth.params)
    errors = np.array([result.standard_error["rho"] for result in fits])
    known = np.isfinite(errors)
    assert all(
        ("do not identify rho" in str(result)) != kept for result, kept in zip(fits, known, strict=True)
    )
    assert 0.75 < known.mean() < 1
    assert alpha[~known].max() < 0.8
    assert 0.85 < errors[known].mean() / rho[known].std(ddof=1) < 1.3


def test_a_loose_df_has_the_standard_error_of_its_spread():
    truth = bt.ExtremalT(0.5 + 0.5 * np.eye(2), 3)
    fits = repeated_fits(truth, truth, 150, 10_000, 300)
    df, errors = np.array([(result.params["df"], result.standard_error["df"]) for result in fits]).T
    known = np.isfinite(errors)
    assert known.mean() > 0.75
    assert 0.85 < errors[known].mean() / df[known].std(ddof=1) < 1.3


def test_df_is_given_up_where_husler_reiss_fits():
    data = bt.HuslerReiss(1 - np.eye(2)).sample(3000, rng=0)
    result = bt.fit(bt.EmpiricalTail(data, 100, smoothing="none"), bt.ExtremalT(np.eye(2), 3))
    assert result.params["df"] > 10
    assert result.standard_error["df"] == np.inf
    assert "do not identify df" in str(result)


@pytest.mark.parametrize("method", ["least-squares", "m-estimator"])
def test_blocks_undo_the_repeating_of_rows(method):
    """Five copies of each row tell no more than one, which only blocks can know."""
    data, start = bt.Logistic(0.6).sample(4000, rng=0), bt.Logistic(0.5)
    once, repeated = bt.EmpiricalTail(data, 200), bt.EmpiricalTail(np.repeat(data, 5, axis=0), 1000)
    error = bt.fit(once, start, method=method).standard_error["theta"]
    assert bt.fit(repeated, start, method=method).standard_error["theta"] < 0.5 * error
    for length in (50, "auto"):
        result = bt.fit(repeated, start, method=method, block_length=length, rng=0)
        assert 0.85 < result.standard_error["theta"] / error < 1.3
        assert f"blocks of {result.block_length}," in str(result)
