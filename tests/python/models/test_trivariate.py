import numpy as np
from numpy.testing import assert_allclose

from betatail._models.normal import _plackett
from betatail._models.trivariate import trivariate


def correlations(count):
    """From nearly independent to nearly singular, of either sign."""
    generator = np.random.default_rng(0)
    vectors = generator.standard_normal((3, 6, count)) * generator.lognormal(0, 1, (6, count))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.einsum("ikn,jkn->ijn", vectors, vectors)


def test_orthants_have_their_closed_form():
    r = correlations(5000)
    values = trivariate(np.zeros((3, 5000)), r)
    known = ~np.isnan(values)
    assert 0.5 < known.mean() < 1
    expected = 1 / 8 + np.arcsin(r[[0, 0, 1], [1, 2, 2]]).sum(axis=0) / (4 * np.pi)
    assert_allclose(values[known], expected[known], rtol=0, atol=2e-15)


def test_any_limits_agree_with_adaptive_quadrature():
    r, h = correlations(2000), np.random.default_rng(1).normal(0, 1.5, (3, 2000))
    values = trivariate(h, r)
    known = ~np.isnan(values)
    assert_allclose(values[known], _plackett(h, r, False)[0][known], rtol=0, atol=2e-15)
