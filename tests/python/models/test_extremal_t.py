"""The extremal t model against integrals that involve no multivariate t probability.

The stdf is the mean of max(x W), and the tail copula that of min(x W), where W is the positive part of a
normal vector to the power df, scaled to mean one.
"""

import itertools
import json

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import gammaln, log_ndtr

from betatail import ExtremalT, HuslerReiss

CORRELATION = np.array([[1, 0.6, -0.3], [0.6, 1, 0.5], [-0.3, 0.5, 1]])


def mean_of_power(df):
    return np.exp((df / 2 - 1) * np.log(2) + gammaln((df + 1) / 2)) / np.sqrt(np.pi)


def one_factor(loadings, df, x):
    """Given a common factor, the normal variables are independent: integrate over it and over one level."""
    common = np.arange(-14, 14, 0.05)[:, None]
    logs = np.arange(-40 / df, 3, 0.04)
    levels = np.exp(logs)[:, None, None] * x ** (-1 / df)
    z = (levels - common * loadings) / np.sqrt(1 - loadings**2)
    over_levels = 0.04 * df * np.exp(df * logs) / mean_of_power(df)
    over_factor = 0.05 * np.exp(-(common[:, 0] ** 2) / 2) / np.sqrt(2 * np.pi)
    chances = -np.expm1(log_ndtr(z).sum(axis=-1)), np.exp(log_ndtr(-z).sum(axis=-1))
    correlation = np.outer(loadings, loadings) + np.diag(1 - loadings**2)
    return ExtremalT(correlation, df), *(over_levels @ chance @ over_factor for chance in chances)


@pytest.mark.parametrize(
    ("d", "df"), [*itertools.product([2, 3, 4], [0.5, 3, 20]), (5, 4), (6, 0.7), (12, 4)]
)
def test_values_against_one_factor_integrals(d, df):
    generator = np.random.default_rng(d)
    x = generator.uniform(0.6, 1.2, d)
    model, stdf, joint = one_factor(generator.uniform(-0.4 if d < 6 else 0.3, 0.9, d), df, x)
    assert_allclose(model.stdf(x), stdf, rtol=1e-12 if d <= 5 else 1e-4)
    assert_allclose(model.tail_copula(x), joint, rtol=1e-11 if d <= 5 else 1e-3)


@pytest.mark.parametrize("df", [0.05, 1, 7])
@pytest.mark.parametrize("angles", [[0, 0.4, 1.5], [0, 1e-5, 0.9, 2.5], [0, 1, np.pi], [0, 0.3, 0.3, 1]])
def test_singular_correlations_against_an_integral_over_the_circle(angles, df):
    angles, x = np.array(angles), np.array([0.9, 1, 0.7, 1.2])[: len(angles)]
    model = ExtremalT(np.cos(angles[:, None] - angles), df)
    vectors = x ** (1 / df) * np.exp(1j * angles)
    crossings = np.angle([*vectors, *(a - b for a, b in itertools.combinations(vectors, 2))])
    ends = np.unique(
        [0, 2 * np.pi, *(crossings + np.pi / 2) % np.pi, *(crossings + np.pi / 2) % np.pi + np.pi]
    )

    def mean(function):
        def powers(turn):
            return function(np.maximum(np.cos(turn - angles), 0) ** df)

        return sum(quad(powers, a, b, epsabs=1e-14, full_output=1)[0] for a, b in itertools.pairwise(ends))

    unit = mean(lambda w: w[0])
    assert_allclose(model.stdf(x), mean(lambda w: (x * w).max()) / unit, rtol=1e-7)
    assert_allclose(model.tail_copula(x), mean(lambda w: (x * w).min()) / unit, atol=1e-7)


@pytest.mark.parametrize("df", [0.01, 0.5, 4, 300])
@pytest.mark.parametrize("r", [-1 + 1e-12, -0.9, 0, 0.7, 1 - 1e-12])
def test_pairs_keep_their_digits_at_the_edges(r, df):
    def beyond(ratio):
        z = (ratio ** (1 / mp.mpf(df)) - r) * mp.sqrt((df + 1) / (1 - mp.mpf(r) ** 2))
        half = mp.betainc((df + 1) / 2, 0.5, 0, (df + 1) / (df + 1 + z**2), regularized=True) / 2
        return half if z > 0 else 1 - half

    model = ExtremalT([[1, r], [r, 1]], df)
    with mp.workdps(50):
        for x in map(mp.mpf, (1, 0.8)):
            joint = x * beyond(x) + beyond(1 / x)
            assert_allclose(model.tail_copula([float(x), 1]), float(joint), rtol=1e-11, atol=1e-300)
            assert_allclose(model.stdf([float(x), 1]), float(x + 1 - joint), rtol=1e-14)


@pytest.mark.parametrize("power", [20, 40])
def test_a_large_df_gives_husler_reiss(power):
    variogram = np.array([[0, 1, 2, 1], [1, 0, 1.5, 2], [2, 1.5, 0, 3], [1, 2, 3, 0]])
    model, limit = ExtremalT(1 - variogram / 2.0 ** (power + 1), 2.0**power), HuslerReiss(variogram)
    x = [[1, 0.5, 0.8, 1.3], [1, 0, 2, 1]]
    assert_allclose(model.stdf(x), limit.stdf(x), rtol=2.0**-power)
    assert_allclose(model.tail_copula(x), limit.tail_copula(x), rtol=10 * 2.0**-power)


def test_a_small_df_gives_the_chances_of_the_orthants():
    expected = 2 * (1 / 8 + np.arcsin([0.6, -0.3, 0.5]).sum() / (4 * np.pi))
    assert_allclose(ExtremalT(CORRELATION, 1e-13).tail_copula([1, 2, 3]), expected, rtol=1e-11)


def test_values_agree_with_mvtnorm(r_numbers):
    assert len(r_numbers["extremal_t"]) == 2
    for case in r_numbers["extremal_t"]:
        assert_allclose(ExtremalT(case["sigma"], case["df"]).stdf(case["x"]), case["stdf"], rtol=1e-13)


def test_values_agree_with_mev(shared):
    entries = json.loads((shared / "reference" / "peers.json").read_text())["entries"]
    cases = [entry for entry in entries if entry["id"].startswith("extremal_t")]
    assert len(cases) == 2
    for case in cases:
        model = ExtremalT(case["arguments"]["Sigma"], case["arguments"]["df"])
        assert_allclose(model.stdf(case["values"]["x"]), case["values"]["stdf"], rtol=1e-13)
