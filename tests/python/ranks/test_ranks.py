import numpy as np
import pytest
from numpy.testing import assert_array_equal
from oracles import RULES, dependent
from scipy import stats

import betatail as bt


def awkward_columns(n):
    rng = np.random.default_rng(n)
    specials = [-np.inf, np.inf, 0.0, -0.0, 5e-324, -5e-324, 1.7e308, -1.7e308, 1.0, np.nextafter(1, 2)]
    columns = [
        rng.normal(size=n),
        np.arange(n),
        -np.arange(n),
        np.arange(n) % 7,
        np.zeros(n),
        rng.choice(specials, n),
        1 + rng.integers(n, size=n) * 2.0**-52,
        rng.choice([-1, 1], n) * 10 ** rng.uniform(-300, 300, n),
        np.where(rng.random(n) < 0.9, 0, rng.normal(size=n)),
        np.where(rng.random(n) < 0.01, 1e300, rng.random(n) * 1e-300),
    ]
    return np.column_stack(columns)


@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("n", [1, 2, 3, 33, 700, 20_000])
def test_ranks_are_those_of_scipy(n, ties):
    data = awkward_columns(n)
    # SciPy 1.11 takes a column with both infinities for one with a NaN.
    codes = np.unique(data, return_inverse=True)[1].reshape(data.shape)
    expected = stats.rankdata(codes, "average" if ties == "spread" else ties, axis=0)
    ranks = bt.ranks(data, ties=ties)
    assert ranks.dtype == np.float64
    assert_array_equal(ranks, expected)
    assert_array_equal(bt.pseudo_observations(data, ties=ties), expected / (n + 1))


def test_a_vector_gives_a_vector_and_ties_are_averaged_by_default():
    assert bt.ranks([5, 1, 5]).tolist() == [2.5, 1, 2.5]
    assert bt.ranks([[5], [1], [5]]).tolist() == [[2.5], [1], [2.5]]
    assert bt.pseudo_observations([5, 1, 5]).tolist() == [0.625, 0.25, 0.625]


def test_random_ranks_stay_within_their_ties_and_follow_the_seed():
    data = dependent(500, 3, levels=5)
    ranks = bt.ranks(data, ties="random", rng=1)
    assert_array_equal(np.sort(ranks, axis=0).T, [np.arange(1, 501)] * 3)
    assert (ranks >= stats.rankdata(data, "min", axis=0)).all()
    assert (ranks <= stats.rankdata(data, "max", axis=0)).all()
    assert_array_equal(ranks, bt.ranks(data, ties="random", rng=1))
    assert (ranks != bt.ranks(data, ties="random", rng=2)).any()
    assert (bt.ranks(data, ties="random") != bt.ranks(data, ties="random")).any()


def test_random_ties_are_uniform_and_independent_between_columns():
    orders = [bt.ranks(np.zeros((3, 2)), ties="random", rng=seed).tobytes() for seed in range(3600)]
    counts = np.unique(orders, return_counts=True)[1]
    assert len(counts) == 36
    assert stats.chisquare(counts).pvalue > 1e-3


def test_raise_accepts_data_without_ties():
    assert bt.ranks([3, 1, 2], ties="raise").tolist() == [3, 1, 2]


@pytest.mark.parametrize("ties", RULES)
def test_omit_drops_whole_rows(ties):
    data = dependent(60, 3, levels=9).astype(float)
    data[[0, 7, 7, 59], [0, 1, 2, 2]] = np.nan
    complete = np.delete(data, [0, 7, 59], axis=0)
    expected = stats.rankdata(complete, "average" if ties == "spread" else ties, axis=0)
    assert_array_equal(bt.ranks(data, ties=ties, nan_policy="omit"), expected)
    assert_array_equal(bt.pseudo_observations(data, ties=ties, nan_policy="omit"), expected / 58)


def test_a_tie_with_an_omitted_row_is_no_tie():
    ranks = bt.ranks([[1, 1], [1, np.nan], [2, 0]], ties="raise", nan_policy="omit")
    assert ranks.tolist() == [[1, 2], [2, 1]]
