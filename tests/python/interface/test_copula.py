import itertools

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import RULES, dependent
from scipy import special, stats

import betatail as bt

SMOOTHINGS = ["beta", "checkerboard", "none"]


def hard_points(d):
    corners = list(itertools.product([0, 1], repeat=d))
    edges = [np.resize(u, d) for u in ([1e-9], [1 - 1e-9], [1e-9, 1], [0.5, 1], [0, 0.5], [0.35, 0.55, 0.95])]
    return np.vstack([corners, edges, np.random.default_rng(0).random((6, d))])


@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("smoothing", SMOOTHINGS)
@pytest.mark.parametrize(("n", "d", "levels"), [(2, 2, None), (100, 3, 7), (1200, 2, 300)])
def test_cdf(n, d, levels, smoothing, ties):
    data, u = dependent(n, d, levels=levels), hard_points(d)
    expected = oracles.Copula(data, smoothing=smoothing, ties=ties).cdf(u)
    error = np.abs(bt.EmpiricalCopula(data, smoothing=smoothing, ties=ties).cdf(u) - expected)
    assert (error <= np.maximum(1e-11 * expected, 1e-15)).all()


@pytest.mark.parametrize("smoothing", ["beta", "checkerboard"])
def test_margins_are_uniform_despite_ties(smoothing):
    copula = bt.EmpiricalCopula(dependent(300, 3, levels=4), smoothing=smoothing)
    for u in (0, 1e-12, 0.123, 0.9, 1):
        assert_allclose(copula.cdf(np.where(np.eye(3), u, 1)), u, rtol=1e-15)


@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("smoothing", ["beta", "checkerboard"])
@pytest.mark.parametrize(("n", "d", "levels"), [(2, 2, None), (40, 3, 4), (300, 2, 20)])
def test_density(n, d, levels, smoothing, ties):
    data = dependent(n, d, levels=levels)
    near_data = stats.rankdata(data, "average" if ties == "spread" else ties, axis=0)[:5] / n - 0.3 / n
    u = np.vstack([near_data, hard_points(d)[None if smoothing == "beta" else -6 :]])
    copula = bt.EmpiricalCopula(data, smoothing=smoothing, ties=ties)
    expected = oracles.Copula(data, smoothing=smoothing, ties=ties).pdf(u)
    assert expected[0] > 0
    assert_allclose(copula.pdf(u), expected, rtol=1e-11, atol=1e-280)
    assert_allclose(np.exp(copula.logpdf(u)), expected, rtol=1e-11, atol=1e-280)


@pytest.mark.parametrize("levels", [None, 5])
def test_logpdf_is_finite_where_the_density_underflows(levels):
    data = np.sort(dependent(300, 2, levels=levels), axis=0)
    copula = bt.EmpiricalCopula(data)
    for u in ([1e-8, 1 - 1e-8], [1e-300, 0.99], [5e-324, 1 - 2**-53], [0, 0.99]):
        expected = oracles.exact_log_density(data, u)
        assert -np.inf < expected < -750
        assert copula.pdf(u) == 0
        assert copula.logpdf(u) == pytest.approx(expected, rel=1e-13)
    assert copula.logpdf([0, 1]) == -np.inf


@pytest.mark.filterwarnings("ignore:possible counter")
def test_logpdf_is_finite_where_the_density_overflows():
    data = np.tile(np.arange(1000)[:, None], 120)
    assert bt.EmpiricalCopula(data).logpdf(np.zeros(120)) == pytest.approx(119 * np.log(1000), rel=1e-13)


@pytest.mark.filterwarnings("ignore:possible counter")
def test_checkerboard_cells_include_their_upper_edges():
    copula = bt.EmpiricalCopula(np.tile(np.arange(100)[:, None], 2), smoothing="checkerboard")
    u = [[0.07, 0.065], [0.07, 0.075], [0, 0.005], [1, 0.995]]
    assert_allclose(copula.pdf(u), [100, 0, 100, 100], rtol=1e-14)


def test_shapes():
    copula = bt.EmpiricalCopula(dependent(30, 2))
    for method in (copula.cdf, copula.pdf, copula.logpdf):
        assert type(method([0.5, 0.5])) is float
        assert method(np.full((3, 1, 2), 0.5)).shape == (3, 1)
        assert method(np.empty((0, 2))).shape == (0,)
    assert copula.sample(0).shape == (0, 2)
    assert copula.sample(1).shape == (1, 2)


def test_samples_follow_the_seed():
    copula = bt.EmpiricalCopula(dependent(30, 2))
    assert_array_equal(copula.sample(9000, rng=3), copula.sample(9000, rng=3))
    assert len(np.unique([copula.sample(9000, rng=rng) for rng in (3, 4, None, None)])) == 72_000


def cell_pvalue(sample, oracle):
    """Pearson's test on a grid of cells whose chances come from the oracle's cdf."""
    edges = np.array([0, 0.013, 0.11, 0.33, 0.52, 0.77, 0.93, 0.991, 1])
    grid = np.stack(np.meshgrid(edges, edges, indexing="ij"), axis=-1)
    expected = len(sample) * np.diff(np.diff(oracle.cdf(grid), axis=0), axis=1).ravel()
    observed = np.histogram2d(*sample.T, bins=edges)[0].ravel()
    rare = expected < 10
    statistic = ((observed - expected)[~rare] ** 2 / expected[~rare]).sum()
    in_rare_cells = stats.poisson.sf(observed[rare].sum() - 1, max(expected[rare].sum(), 1e-9))
    return min(stats.chi2.sf(statistic, np.sum(~rare) - 1), in_rare_cells)


@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_samples_follow_the_cdf(smoothing, ties):
    data = dependent(30, 2, levels=6)
    sample = bt.EmpiricalCopula(data, smoothing=smoothing, ties=ties).sample(100_000, rng=0)
    assert cell_pvalue(sample, oracles.Copula(data, smoothing=smoothing, ties=ties)) > 1e-4
    other = "average" if ties == "spread" else "spread"
    assert cell_pvalue(sample, oracles.Copula(data, smoothing=smoothing, ties=other)) < 1e-9


def law_pvalue(values, cdf):
    """Pearson's test on 200 cells of about equal chance, with the outer ones split down to 50 draws."""
    ends = np.geomspace(50 / len(values), 0.005, 10)[:-1]
    chances = np.concatenate([ends, np.linspace(0.005, 0.995, 199), 1 - ends[::-1]])
    grid = special.expit(np.linspace(-20, 20, 801))
    edges = np.concatenate([[0], np.interp(chances, cdf(grid), grid), [1]])
    return stats.chisquare(np.histogram(values, edges)[0], len(values) * np.diff(cdf(edges))).pvalue


@pytest.mark.parametrize(
    ("n", "rank"),
    [(2, 1), (3, 1), (3, 1.5), (3, 2), (3, 3), (10, 1), (10, 2), (10, 5), (10, 4.5), (10, 8), (10, 10),
     (1000, 1), (1000, 2), (1000, 30), (1000, 500), (1000, 499.5), (1000, 997), (1000, 1000)],
)  # fmt: skip
def test_beta_variates(n, rank):
    # A margin mixes one beta law for each row, so a long tie at one rank lays that law bare.
    positions = np.arange(1, n + 1)
    if rank % 1:
        column, ties = np.maximum(positions, 2 * rank - 1), "average"
    elif 2 * rank <= n + 1:
        column, ties = np.minimum(positions, rank) if rank > 1 else positions // n, "min"
    else:
        column, ties = np.maximum(positions, rank) if rank < n else np.minimum(positions, 2), "max"
    ranks, counts = np.unique(stats.rankdata(column, ties), return_counts=True)
    sample = bt.EmpiricalCopula(np.column_stack([column, column]), ties=ties).sample(500_000, rng=n)
    assert sample.min() > 0
    assert sample.max() < 1

    def mixture(u, size=n):
        return special.betainc(ranks, size + 1 - ranks, u[:, None]) @ counts / n

    assert law_pvalue(sample[:, 0], mixture) > 1e-4
    assert law_pvalue(sample[:, 0], lambda u: mixture(u, n + 0.02 * (n + 1 - rank))) < 1e-4


@pytest.mark.parametrize("n", [2, 3, 10, 1000])
@pytest.mark.filterwarnings("ignore:possible counter")
def test_variates_of_a_row_are_independent(n):
    # Two comonotone columns differ only by their variates: E (U - V)^2 is twice their mean variance.
    rank = np.arange(1, n + 1)
    sample = bt.EmpiricalCopula(np.column_stack([rank, rank])).sample(400_000, rng=0)
    squares = (sample[:, 0] - sample[:, 1]) ** 2
    assert stats.ttest_1samp(squares, 2 * stats.beta.var(rank, n + 1 - rank).mean()).pvalue > 1e-4
    assert stats.pearsonr(sample[1:, 0], sample[:-1, 1]).pvalue > 1e-4
    assert law_pvalue(sample[:, 1], lambda u: u) > 1e-4
