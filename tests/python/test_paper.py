"""The formulas by which the paper's reproduction measures the estimators."""

from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtri


@pytest.fixture(autouse=True)
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "benchmarks")


def test_a_group_gives_the_mean_of_the_fubini_estimates_of_its_pairs():
    from paper.integrated_errors import over_pairs

    errors = np.random.default_rng(0).normal(0.3, 1, size=(5, 2, 7))
    pairs = [[e1 * e2, (e1 - e2) ** 2 / 2, e1**2] for e1, e2 in permutations(errors, 2)]
    np.testing.assert_allclose(over_pairs(errors), np.mean(pairs, axis=(0, -1)), atol=1e-14)


def test_the_limit_covariance_rounds_to_the_printed_one():
    from paper.resampling import PRINTED, limit_covariance

    assert limit_covariance().round(3).tolist() == PRINTED["limit", "closed form"].tolist()


def test_brown_resnick_fits_match_the_closed_form_for_two_distances():
    from paper import design, least_squares

    fits = least_squares.simulate("Brown-Resnick", 3, np.random.default_rng(0))
    pairs = design.estimates(
        "Brown-Resnick", 3, least_squares.POINTS["Brown-Resnick"], np.random.default_rng(0)
    )
    side, diagonal = (2 * ndtri(pairs[..., i].mean(axis=-1) / 2) ** 2 for i in ([0, 1, 4, 5], [2, 3]))
    alpha = 2 * np.log2(diagonal / side)
    inside = (alpha > 0.01) & (alpha < 2)
    assert inside.sum() > 30
    assert (fits[..., -1] == ~inside).all()
    np.testing.assert_allclose(fits[inside, 0], alpha[inside], rtol=1e-6)
    np.testing.assert_allclose(fits[inside, 1], side[inside] ** (-1 / alpha[inside]), rtol=1e-5)
