import itertools

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import RULES, dependent, same_law
from scipy import stats

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

X = [[1, 1], [0.3, 0.9], [0.05, 0.1]]


def replicates(estimator, *arguments, count, **options):
    return estimator.bootstrap(*arguments, n_resamples=count, rng=1, **options).bootstrap_distribution


def literal(data, k, count, statistic="stdf", *, ties="spread", concentration=1, x=X, **options):
    rng = np.random.default_rng(2)
    ranks = oracles.beta_resamples(data, count, rng, ties=ties, concentration=concentration)
    return oracles.on_ranks(ranks, k, x, statistic, **options)


@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize(
    ("n", "k", "levels", "side", "count"),
    [(6, 3, 3, "upper", 20_000), (40, 40, 4, "lower", 4000), (300, 6, 25, "upper", 2000)],
)
def test_the_beta_resampler_has_the_law_of_steps_b1_to_b3(n, k, levels, side, count, ties):
    data = dependent(n, 2, levels=levels)
    fast = replicates(bt.EmpiricalTail(data, k, ties=ties, side=side), "stdf", X, count=3 * count)
    assert same_law(fast, literal(data, k, count, ties=ties, side=side)) > 1e-3


@pytest.mark.parametrize(
    ("n", "k", "statistic", "options"),
    [
        (2, 1, "stdf", {}),
        (3, 3, "tail_copula", {}),
        (400, 10, "tail_copula", {"side": "lower"}),
        (100, 90, "stdf", {}),
        (100, 15, "stdf", {"smoothing": "none", "offset": 1}),
    ],
)
def test_the_law_without_ties_in_three_dimensions(n, k, statistic, options):
    data, x = dependent(n, 3), [[1, 1, 1], [0.3, 0.9, 0.6], [0.8, 0, 0.2]]
    count = 600_000 // (n + 20)
    fast = replicates(bt.EmpiricalTail(data, k, **options), statistic, x, count=3 * count)
    assert same_law(fast, literal(data, k, count, statistic, x=x, **options)) > 1e-3


@pytest.mark.parametrize("ties", ["spread", "average", "max"])
def test_the_law_where_one_tie_is_longer_than_the_tail(ties):
    data = dependent(500, 2)
    data[:, 0] = np.minimum(data[:, 0], np.quantile(data[:, 0], 0.5))
    data[:, 1] = np.maximum(data[:, 1], np.quantile(data[:, 1], 0.98))
    fast = replicates(bt.EmpiricalTail(data, 8, ties=ties), "stdf", X, count=5000)
    assert same_law(fast, literal(data, 8, 1500, ties=ties)) > 1e-3


def test_the_comparison_rejects_slightly_wrong_laws():
    data = dependent(6, 2, levels=3)
    fast = replicates(bt.EmpiricalTail(data, 3), "stdf", X, count=60_000)
    assert same_law(fast, literal(data, 3, 20_000, concentration=1.25)) < 1e-3
    assert same_law(fast, literal(data, 3, 20_000, ties="average")) < 1e-3
    data = dependent(300, 2, levels=25)
    fast = replicates(bt.EmpiricalTail(data, 6), "stdf", X, count=6000)
    assert same_law(fast, literal(data, 6, 2000, ties="ordinal")) < 1e-3
    assert same_law(fast, literal(data, 6.6, 2000)) < 1e-3


def test_replicates_are_independent_within_and_between_seeds():
    tail = bt.EmpiricalTail(dependent(50, 2), 10)
    for resampler in ("beta", "multiplier"):
        first, second = (
            tail.bootstrap(
                "stdf", [1, 1], n_resamples=20_000, resampler=resampler, rng=seed
            ).bootstrap_distribution
            for seed in (0, 1)
        )
        for a, b in [(first[1:], first[:-1]), (first, second), (first[1:], second[:-1])]:
            assert stats.pearsonr(a, b).pvalue > 1e-3


@pytest.mark.parametrize("ties", RULES[1:])
@pytest.mark.parametrize("side", ["upper", "lower"])
def test_the_multiplier_has_the_exact_law_of_all_its_draws(side, ties):
    data, x = dependent(8, 2, levels=5), [[1, 1], [0.6, 1.4], [2, 0.5]]
    tail = bt.EmpiricalTail(data, 3.5, side=side, ties=ties)
    kept = np.array(list(itertools.product([False, True], repeat=8))[1:])
    shifts = oracles.multiplier_shifts(data, 3.5, x, kept, None, side=side, ties=ties)
    drawn = replicates(tail, "stdf", x, count=20_000, resampler="multiplier") - tail.stdf(x)[:, np.newaxis]
    code = np.array([1, np.e, np.pi])
    values, ways = np.unique((code @ shifts).round(8), return_counts=True)
    seen, counts = np.unique((code @ drawn).round(8), return_counts=True)
    assert_array_equal(seen, values)
    assert stats.chisquare(counts, 20_000 * ways / 255).pvalue > 1e-3


@pytest.mark.parametrize(
    ("n", "k", "levels", "statistic", "ties", "options"),
    [
        (5, 2, 3, "stdf", "spread", {}),
        (60, 60, 4, "tail_copula", "spread", {"smoothing": "none", "offset": 1}),
        (400, 12, None, "stdf", "ordinal", {}),
        (400, 12, 10, "stdf", "spread", {"smoothing": "none"}),
        (400, 12, 60, "tail_copula", "average", {}),
    ],
)
def test_the_multiplier_has_the_law_of_its_literal_form(n, k, levels, statistic, ties, options):
    data, rng = dependent(n, 2, levels=levels), np.random.default_rng(0)
    tail = bt.EmpiricalTail(data, k, ties=ties, **options)
    kept = rng.random((400_000 // (n + 20), n)) < 0.5
    shifts = oracles.multiplier_shifts(data, k, X, kept[kept.any(axis=1)], rng, statistic, ties=ties)
    drawn = replicates(tail, statistic, X, count=3 * len(kept), resampler="multiplier")
    drawn = drawn - getattr(tail, statistic)(X)[:, np.newaxis]
    assert same_law(drawn, shifts) > 1e-3
    assert same_law(drawn, 1.1 * shifts) < 1e-3


@pytest.mark.parametrize("smoothing", ["beta", "none"])
def test_the_copula_is_resampled_like_its_lower_tail(smoothing):
    data, u = dependent(30, 2, levels=8), [[0.5, 0.5], [0.21, 0.92]]
    copula = bt.EmpiricalCopula(data, smoothing=smoothing)
    expected = literal(data, 30, 5000, "tail_copula", x=u, side="lower", smoothing=smoothing, offset=1)
    if smoothing == "none":  # R <= n u, where the tail has R < n u
        expected = literal(
            data, 30, 5000, "tail_copula", x=np.add(u, 1e-9), side="lower", smoothing="none", offset=1
        )
    assert same_law(replicates(copula, "cdf", u, count=10_000), expected) > 1e-3
    rng = np.random.default_rng(0)
    shifts = oracles.multiplier_shifts(
        data, 30, u, rng.random((5000, 30)) < 0.5, rng, "tail_copula", side="lower"
    )
    drawn = replicates(copula, "cdf", u, count=10_000, resampler="multiplier") - copula.cdf(u)[:, np.newaxis]
    assert same_law(drawn, shifts) > 1e-3


@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
@pytest.mark.parametrize(
    ("ties", "correction"), [("spread", None), ("average", None), ("spread", "fougeres")]
)
def test_callables_have_the_law_of_names(resampler, ties, correction):
    tail = bt.EmpiricalTail(dependent(250, 2, levels=30), 8, ties=ties, correction=correction)
    called = replicates(tail, lambda replicate: replicate.stdf(X), count=1000, resampler=resampler)
    assert same_law(called, replicates(tail, "stdf", X, count=3000, resampler=resampler)) > 1e-3


@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
def test_each_name_gives_the_replicates_of_its_definition(resampler):
    # With k so near n, every query ranks whole columns, and so the draws are the same.
    tail = bt.EmpiricalTail(dependent(20, 3, levels=8), 18)
    w = [[0.2, 0.3, 0.5]]
    for name, x in [
        ("stdf", w),
        ("tail_copula", w),
        ("pickands", w),
        ("extremal_coefficient", []),
        ("chi", []),
    ]:
        named = replicates(tail, name, *x, count=40, resampler=resampler)
        called = replicates(
            tail, lambda t, name=name, x=x: getattr(t, name)(*x), count=40, resampler=resampler
        )
        assert np.ptp(named) > 0
        assert_allclose(named, called, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize(
    ("k", "correction"), [(15, None), (15, "beirlant"), (15, "fougeres"), (None, "auto")]
)
def test_many_points_give_the_replicates_of_a_few(k, correction):
    """Many points take replicates in batches, and later replicates reuse the tables of earlier ones."""
    tail = bt.EmpiricalTail(dependent(120, 3, levels=40), k, correction=correction)
    x = np.vstack([np.ones(3), np.random.default_rng(0).uniform(0.1, 1, (39, 3))])  # the first sets the depth
    together = replicates(tail, "stdf", x, count=50)
    assert np.ptp(together[0]) > 0
    assert_allclose(together[:5], replicates(tail, "stdf", x[:5], count=50), rtol=1e-12)


def test_a_callable_may_ask_its_replicate_anything():
    data = dependent(300, 3)
    seen = []

    def ask(replicate):
        seen.append(replicate)
        return [replicate.stdf([0, 50, 20]), replicate.with_k(150).select([2, 0]).tail_copula([1, 1])]

    drawn = replicates(bt.EmpiricalTail(data, 5), ask, count=600)
    assert {(t.n, t.d, t.k, t.columns) for t in seen} == {(300, 3, 5, (0, 1, 2))}
    ranks = oracles.beta_resamples(data, 600, np.random.default_rng(0))
    expected = [
        oracles.on_ranks(ranks, 5, [[0, 50, 20]])[0],
        oracles.on_ranks(ranks[..., [2, 0]], 150, [[1, 1]], "tail_copula")[0],
    ]
    assert same_law(drawn, np.array(expected)) > 1e-3
    assert ask(seen[-600]) == drawn[:, 0].tolist()  # a replicate outlives its turn


@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
def test_a_replicate_depends_on_the_seed_and_its_number_alone(resampler):
    tail = bt.EmpiricalTail(dependent(500, 2, levels=50), 20)
    for arguments in (("stdf", X), (lambda t: t.stdf(X),)):
        few, many = (replicates(tail, *arguments, count=count, resampler=resampler) for count in (7, 60))
        assert_array_equal(few, many[:, :7])


def test_every_kind_of_rng():
    tail = bt.EmpiricalTail(dependent(100, 2), 20)

    def draw(rng):
        return tail.bootstrap("stdf", [1, 1], n_resamples=5, rng=rng).bootstrap_distribution.tobytes()

    for make in (
        int,
        np.uint8,
        np.random.default_rng,
        np.random.SeedSequence,
        np.random.PCG64,
        lambda s: [s, 1],
    ):
        assert draw(make(7)) == draw(make(7)) != draw(make(8))
    assert draw(7) == draw(np.int64(7)) != draw(7 + 2**63)
    assert draw(None) != draw(None)
    generator, twin = np.random.default_rng(0), np.random.default_rng(0)
    assert draw(generator) == draw(int(twin.integers(2**64, dtype=np.uint64)))
    assert generator.random() == twin.random()
