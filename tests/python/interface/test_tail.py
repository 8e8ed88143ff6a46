import itertools

import numpy as np
import oracles
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import RULES, dependent

import betatail as bt

# These are the values at any point and any k, of which some would mislead a user.
pytestmark = pytest.mark.filterwarnings("ignore:too few rows lie as far out", "ignore:.*looks like a share")

SHAPES = [{"smoothing": "beta"}, *({"smoothing": "none", "offset": offset} for offset in (0, 0.5, 1))]


def assert_close(actual, expected):
    """Within 1e-11 (relative) or 1e-15 (absolute)."""
    error = np.abs(actual - expected)
    assert (error <= np.maximum(1e-11 * np.abs(expected), 1e-15)).all(), (actual, expected)


def assert_agrees(data, k, x, **options):
    tail, oracle = bt.EmpiricalTail(data, k, **options), oracles.Tail(data, k, **options)
    assert_allclose(tail.stdf(x), oracle.stdf(x), rtol=1e-11, atol=1e-300)
    assert_close(tail.tail_copula(x), oracle.tail_copula(x))
    return tail, oracle


def hard_points(n, k, d):
    rng = np.random.default_rng(1)
    corners = np.array(list(itertools.product([0, 1], repeat=d))) * n / k
    inside = rng.random((4, d)) * [[1e-9], [1e-3], [1], [n / k]]
    mixed = [
        np.resize(values, d) for values in ([1], [1e-9, 1], [0, 0.5, 1], [n / k, 1e-9], [n / k * 0.9999])
    ]
    return np.minimum(np.vstack([corners, inside, mixed]), n / k)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("ties", RULES)
def test_all_five_methods_under_every_option(ties, side, shape):
    data = np.column_stack([dependent(150, 3)[:, 0], dependent(150, 3, levels=12)[:, 1:]])
    tail, oracle = assert_agrees(data, 22.5, hard_points(150, 22.5, 3), ties=ties, side=side, **shape)
    w = [[0.2, 0.3, 0.5], [0, 1, 0]]
    assert_allclose(tail.pickands(w), oracle.pickands(w), rtol=1e-11)
    assert_allclose(tail.extremal_coefficient(), oracle.extremal_coefficient(), rtol=1e-11)
    assert_close(tail.chi(), oracle.chi())


@pytest.mark.parametrize(
    ("n", "k"), [(2, 1), (2, 2), (3, 0.5), (50, 1e-3), (50, 50), (3000, 3000), (3000, 71.3)]
)
@pytest.mark.parametrize("smoothing", ["beta", "none"])
def test_small_large_and_fractional_k(n, k, smoothing):
    assert_agrees(dependent(n, 2), k, hard_points(n, k, 2), smoothing=smoothing)


@pytest.mark.parametrize("k", [0.7, 12, 80])
def test_the_definition_through_the_copula_in_sixty_digits(k):
    data = dependent(80, 3)
    x = [[1e-9, 2e-9, 3e-9], [1e-30, 0, 1e-25], [1, 1, 1], [0.3, 1e-9, 0.9]]
    expected = [oracles.exact_stdf(data, k, point) for point in x]
    assert_allclose(bt.EmpiricalTail(data, k).stdf(x), expected, rtol=1e-13)


def test_two_million_rows():
    n = 2_000_000
    rng = np.random.default_rng(0)
    first = rng.permutation(n)
    data = np.column_stack([first, first + rng.uniform(0, 3000, n)])
    second = np.empty(n, int)
    second[data[:, 1].argsort()] = np.arange(n)
    tail = bt.EmpiricalTail(data, 2000)
    for k, x in [(2000, [1, 0.8]), (2000, [1e-9, 2e-9]), (n, [0.01, 0.0101])]:
        g, h = (
            oracles.beta_kernel(n, k * v / n)(n - rank) for v, rank in zip(x, (first, second), strict=True)
        )
        assert_allclose(tail.with_k(k).stdf(x), (g + h - g * h).sum() / k, rtol=1e-11)
        assert_close(tail.with_k(k).tail_copula(x), (g * h).sum() / k)


def test_sixty_variables():
    x = np.random.default_rng(0).uniform(0.5, 2, (3, 60)) * [[1], [1e-9], [1]]
    x[2, ::2] = 0
    tail, oracle = assert_agrees(dependent(400, 60), 40, x)
    assert oracle.tail_copula(x[0]) > 0.01
    assert_close(tail.chi()[0, 59], 2 - oracle.stdf(np.eye(60)[0] + np.eye(60)[59]))


@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("smoothing", ["beta", "none"])
def test_one_value_in_nine_tenths_of_the_rows(smoothing, ties, side):
    data = dependent(1500, 2)
    data = np.maximum(data, np.quantile(data, 0.9, axis=0))
    tail, oracle = assert_agrees(
        data, 140, hard_points(1500, 140, 2), smoothing=smoothing, ties=ties, side=side
    )
    assert_close(tail.chi(), oracle.chi())


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_random_ties_are_those_of_ranks_with_the_same_seed(side):
    data = dependent(900, 3, levels=6)
    ranks = bt.ranks(data, ties="random", rng=5)
    tail = bt.EmpiricalTail(data, 60, ties="random", rng=5, side=side)
    assert_close(tail.chi(), oracles.Tail(ranks, 60, side=side).chi())


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_spread_is_the_mean_over_all_tie_breaks(shape):
    data = np.array([[1, 1], [2, 3], [2, 1], [2, 3], [3, 2]])
    x = [[1, 1], [0.7, 1.6]]
    values = []
    for three, low, high in itertools.product(*map(itertools.permutations, ([2, 3, 4], [1, 2], [4, 5]))):
        ranks = np.transpose([[1, *three, 5], [low[0], high[0], low[1], high[1], 3]])
        values.append(oracles.Tail(ranks, 2, ties="ordinal", **shape).stdf(x))
    assert_allclose(bt.EmpiricalTail(data, 2, **shape).stdf(x), np.mean(values, axis=0), rtol=1e-13)


@pytest.mark.parametrize(
    ("offset", "x", "rows"),
    [(0, 0.07, 7), (0, 0.0700001, 8), (0, 0.29, 29), (0.5, 0.275, 27), (0.5, 0.2750001, 28), (1, 0.07, 6),
     (1, 0.0700001, 7), (1, 0.57, 56), (0, 1e-300, 1), (0, 0, 0), (1, 2, 199)],
)  # fmt: skip
def test_thresholds_are_strict_and_ignore_rounding(offset, x, rows):
    tail = bt.EmpiricalTail(dependent(200, 2), 100, smoothing="none", offset=offset)
    assert tail.stdf([x, 0]) == rows / 100


def test_n_over_k_is_allowed_however_it_rounds():
    tail = bt.EmpiricalTail(dependent(100, 2), 1)
    for k in np.arange(1, 1000) / 10:
        assert tail.with_k(k).stdf([100 / k, 0.1]) == pytest.approx(100 / k, rel=1e-13)


def test_chi_keeps_its_digits_near_zero():
    data = np.outer(np.random.default_rng(0).permutation(300), [1, -1])
    expected = oracles.Tail(data, 115).tail_copula([1, 1])
    assert 1e-12 < expected < 1e-8
    assert_close(bt.EmpiricalTail(data, 115).chi()[0, 1], expected)


@pytest.mark.parametrize("method", ["stdf", "tail_copula", "pickands"])
def test_shapes(method):
    evaluate = getattr(bt.EmpiricalTail(dependent(100, 3), 10), method)
    x = np.random.default_rng(0).dirichlet([1, 1, 1], (2, 4))
    assert type(evaluate(x[0, 0])) is float
    assert evaluate(x[0, :1]).shape == (1,)
    assert evaluate(np.empty((0, 5, 3))).shape == (0, 5)
    assert_array_equal(evaluate(x), [[evaluate(point.tolist()) for point in row] for row in x])
    for same in (np.asfortranarray(x), x.astype(">f8"), np.repeat(x, 2, axis=2)[..., ::2]):
        assert_array_equal(evaluate(same), evaluate(x))


def test_pickands_never_rescales():
    tail = bt.EmpiricalTail(dependent(100, 2), 10)
    w = [0.5 + 9e-10, 0.5]
    assert tail.pickands(w) == tail.stdf(w) != tail.stdf(np.divide(w, sum(w)))


def test_attributes_and_defaults():
    data = dependent(100, 3)
    tail = bt.EmpiricalTail(data, 12.5)
    assert (tail.n, tail.d, tail.k, tail.columns, tail.correction) == (100, 3, 12.5, (0, 1, 2), None)
    assert type(tail.extremal_coefficient()) is float
    assert_close(tail.chi(), oracles.Tail(data, 12.5, side="upper", smoothing="beta", ties="spread").chi())
    assert "k = 12.5" in repr(tail)


@pytest.mark.parametrize(
    "options", [{}, {"side": "lower", "ties": "min"}, {"smoothing": "none", "offset": 1}]
)
def test_views_equal_new_estimators(options):
    frame = pd.DataFrame(dependent(200, 4, levels=30), columns=list("abcd"))
    tail = bt.EmpiricalTail(frame, 20, **options)
    before = tail.chi()
    fresh = bt.EmpiricalTail(frame[["d", "a"]], 45, **options)
    x = [[1, 0.3], [0.2, 2]]
    for view in (
        tail.select(["d", "a"]).with_k(45),
        tail.with_k(45).select([3, 0]),
        tail.select(frame.columns[::-1]).select(np.array([0, -1])).with_k(45),
    ):
        assert (view.n, view.d, view.k, view.columns) == (200, 2, 45, ("d", "a"))
        assert_array_equal(view.stdf(x), fresh.stdf(x))
    assert tail.k == 20
    assert_array_equal(tail.chi(), before)


def test_select_keeps_the_rows_and_the_random_tie_breaks():
    data = dependent(200, 3, levels=5).astype(float)
    data[:50, 0] = np.nan
    with pytest.warns(bt.BetatailWarning, match="many rows dropped"):
        tail = bt.EmpiricalTail(data, 20, nan_policy="omit", ties="random")
    assert tail.select([2, 1]).n == 150
    assert tail.select([2, 1]).stdf([1, 0.5]) == pytest.approx(tail.stdf([0, 0.5, 1]), rel=1e-14)
    assert tail.tail_copula([0, 1, 1]) == 0 < tail.select([1, 2]).tail_copula([1, 1])


@pytest.mark.parametrize("integer", [int, np.int64])
def test_integer_names_are_names(integer):
    frame = pd.DataFrame(dependent(100, 3), columns=pd.Index(map(integer, [2, 0, 7]), dtype=object))
    view = bt.EmpiricalTail(frame, 10).select([0, 7])
    assert view.columns == (0, 7)
    assert view.stdf([1, 0.5]) == bt.EmpiricalTail(frame[[0, 7]], 10).stdf([1, 0.5])


def test_estimators_are_immutable_and_own_their_data():
    data = dependent(2000, 2)
    expected = oracles.Tail(data, 50).chi()
    tail = bt.EmpiricalTail(data, 50)
    data[:] = 0
    tail.chi()[:] = 7
    assert_close(tail.chi(), expected)
    with pytest.raises(AttributeError, match="immutable"):
        tail.k = 3
    with pytest.raises(AttributeError, match="immutable"):
        del tail.k
