import warnings

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import RULES, dependent

import betatail as bt

NAMES = ["beirlant", "fougeres", "fougeres-ratio"]
X = np.array([[1, 1, 1], [0.31, 0.92, 0.57], [1.9, 0, 0.4], [0.6, 0.8, 0], [0.5, 1.5, 1.25]])

quiet = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


def within_bounds(values, x):
    return (np.max(x, axis=-1) < values) & (values < np.sum(x, axis=-1))


@quiet
@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("name", NAMES)
def test_all_five_methods_follow_the_literal_formulas(name, ties, side):
    data = dependent(120, 3, levels=40)
    tail = bt.EmpiricalTail(data, 25, correction=name, smoothing="none", ties=ties, side=side)
    oracle = oracles.Corrected(data, 25, name, ties=ties, side=side)
    assert within_bounds(oracle.stdf(X), X).any()
    w = X / X.sum(axis=1, keepdims=True)
    for method, x in [
        ("stdf", [X]),
        ("tail_copula", [X]),
        ("pickands", [w]),
        ("extremal_coefficient", []),
        ("chi", []),
    ]:
        assert_allclose(getattr(tail, method)(*x), getattr(oracle, method)(*x), rtol=1e-11, atol=1e-13)


@quiet
@pytest.mark.parametrize(
    ("name", "tuning"),
    [
        ("beirlant", {"tau": 2, "a": 0.5, "r": 0.3, "k_rho": 150}),
        ("beirlant", {"tau": 0}),
        ("fougeres", {"a": 0.6, "r": 0.3, "k_rho": 150.5}),
        ("fougeres-ratio", {"a": 0.7, "k_rho": 200}),
    ],
)
@pytest.mark.parametrize("k", [30, 30.5, 75])
def test_tuning(name, tuning, k):
    data = dependent(200, 3)
    tail = bt.EmpiricalTail(data, k, correction=bt.Correction(name, **tuning), smoothing="none")
    expected = oracles.Corrected(data, k, name, **tuning).stdf(X)
    assert_allclose(tail.stdf(X), expected, rtol=1e-11)
    assert not np.allclose(expected, oracles.Corrected(data, k, name).stdf(X))


@quiet
@pytest.mark.parametrize("ties", RULES)
@pytest.mark.parametrize("name", NAMES)
def test_closed_forms_are_the_smoothed_pilots(name, ties):
    n, k = 40, 9
    data = dependent(n, 2, seed=1, levels=16)
    x = np.array([[1, 1], [0.45, 0.8], [1e-3, 2e-3], [2.2, 1.7]])
    oracle = oracles.Corrected(data, k, name, ties=ties)
    smoothed = np.array([bt.beta_smooth(oracle.pilot(point), point, n=n, k=k) for point in x])
    assert within_bounds(smoothed, x).any()
    expected = np.clip(smoothed, x.max(axis=1), x.sum(axis=1))
    assert_allclose(bt.EmpiricalTail(data, k, correction=name, ties=ties).stdf(x), expected, rtol=1e-11)


@quiet
@pytest.mark.parametrize("name", NAMES)
def test_smoothed_methods_in_three_dimensions(name):
    n, k = 22, 6
    data = dependent(n, 3, seed=2)

    class Smoothed(oracles.Corrected):
        def uncut(self, x):
            return bt.beta_smooth(self.pilot(x), x, n=n, k=k)

    oracle, tail = (
        Smoothed(data, k, name, side="lower"),
        bt.EmpiricalTail(data, k, correction=name, side="lower"),
    )
    assert_allclose(tail.stdf(X[1]), oracle.stdf(X[1]), rtol=1e-11)
    assert_allclose(tail.tail_copula(X[4]), oracle.tail_copula(X[4]), rtol=1e-11, atol=1e-13)
    assert_allclose(tail.chi(), oracle.chi(), rtol=1e-11, atol=1e-13)


@quiet
@pytest.mark.parametrize("name", NAMES)
def test_counts_ignore_the_offset(name):
    data = dependent(200, 3)
    values = [
        bt.EmpiricalTail(data, 30, correction=name, smoothing="none", offset=o).stdf(X) for o in (0, 0.5, 1)
    ]
    assert_array_equal(values[1:], values[:2])


@pytest.mark.parametrize("smoothing", ["beta", "none"])
@pytest.mark.parametrize("name", NAMES)
def test_margins_need_no_rho(name, smoothing):
    tail = bt.EmpiricalTail(dependent(100, 3), 10, correction=name, smoothing=smoothing)
    assert tail.stdf([[0, 0, 0], [0, 1e-9, 0], [0.37, 0, 0], [0, 0, 10]]).tolist() == [0, 1e-9, 0.37, 10]
    assert tail.tail_copula([1, 0, 1]) == 0


@pytest.mark.parametrize("name", NAMES)
def test_a_warning_comes_exactly_where_rho_falls_back(name):
    data = dependent(150, 2)
    tail = bt.EmpiricalTail(data, 40, correction=name, smoothing="none")
    fell_back = []
    for x in [[1e-4, 1e-4], [3.7, 3.7], *np.random.default_rng(0).uniform(0.1, 2, (12, 2))]:
        oracle = oracles.Corrected(data, 40, name)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert_allclose(tail.stdf(x), oracle.stdf(x), rtol=1e-11)
        caught = [w for w in caught if w.message.kind != "sparse"]
        assert [w.category for w in caught] == [bt.BetatailWarning] * len(oracle.fell_back)
        assert all("rho" in str(w.message) and w.filename == __file__ for w in caught)
        fell_back.append(bool(caught))
    assert any(fell_back)
    assert not all(fell_back)


@pytest.mark.parametrize("name", NAMES)
def test_a_bootstrap_warns_of_a_fallback_once(name):
    tail = bt.EmpiricalTail(dependent(150, 2), 40, correction=name)
    for arguments in (("stdf", [1e-4, 1e-4]), (lambda t: t.stdf([1e-4, 1e-4]),)):
        with pytest.warns(bt.BetatailWarning) as caught:
            tail.bootstrap(*arguments, n_resamples=20, rng=0)
        assert sum("rho" in str(w.message) for w in caught) == 1


@quiet
@pytest.mark.parametrize("smoothing", ["beta", "none"])
@pytest.mark.parametrize("name", NAMES)
def test_degenerate_samples_give_values_within_the_bounds(name, smoothing):
    rank = np.arange(60)
    x = np.array([[1, 1], [1e-9, 1], [1e-300, 1e-300], [0.02, 0.5]])
    for other in (rank, -rank, rank // 59, rank % 2):
        for k in (1e-3, 1, 20, 60):
            tail = bt.EmpiricalTail(np.column_stack([rank, other]), k, correction=name, smoothing=smoothing)
            stdf, joint = tail.stdf(x), tail.tail_copula(x)
            assert ((x.max(axis=1) <= stdf) & (stdf <= x.sum(axis=1))).all()
            assert ((joint >= 0) & (joint <= x.min(axis=1))).all()


@quiet
@pytest.mark.parametrize("name", NAMES[:2])
def test_extreme_tuning_gives_no_nan(name):
    # With r so near 1, a jump of the counts between r x and x makes rho hugely negative.
    data, x = dependent(60, 2, seed=203, levels=4), np.random.default_rng(0).uniform(0, 5, (3000, 2))
    for k_rho in (2, 5):
        tail = bt.EmpiricalTail(
            data, 12, correction=bt.Correction(name, r=0.999, k_rho=k_rho), smoothing="none"
        )
        assert np.isfinite(tail.stdf(x)).all()


@quiet
@pytest.mark.parametrize("name", NAMES)
def test_replicates_follow_the_law_of_corrected_literal_resamples(name):
    data, x = dependent(40, 2), [[1, 1], [0.5, 1]]
    tail = bt.EmpiricalTail(data, 10, correction=name)
    resamples = oracles.beta_resamples(data, 1500, np.random.default_rng(0))
    literal = np.transpose([bt.EmpiricalTail(ranks, 10, correction=name).stdf(x) for ranks in resamples])
    replicates = tail.bootstrap("stdf", x, n_resamples=1500, rng=0).bootstrap_distribution
    assert oracles.same_law(replicates, literal) > 1e-3
    assert oracles.same_law(oracles.on_ranks(resamples, 10, x), literal) < 1e-6


@quiet
@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
@pytest.mark.parametrize("name", NAMES)
def test_all_five_methods_under_bootstrap(name, resampler):
    tail = bt.EmpiricalTail(dependent(100, 3, levels=30), 20, correction=name)
    w = [0.2, 0.3, 0.5]
    for method, x, low, high in [
        ("stdf", [w], 0.5, 1),
        ("tail_copula", [w], 0, 0.2),
        ("pickands", [w], 0.5, 1),
        ("extremal_coefficient", [], 1, 3),
        ("chi", [], 0, 1),
    ]:
        result = tail.bootstrap(method, *x, resampler=resampler, n_resamples=30, rng=0)
        assert_array_equal(result.estimate, getattr(tail, method)(*x))
        assert low <= result.bootstrap_distribution.min() < result.bootstrap_distribution.max() <= high


@quiet
def test_beirlant_replicates_have_the_same_bits_together_and_alone():
    tail = bt.EmpiricalTail(bt.Logistic(0.6, 3).sample(200, rng=1).round(), 20, correction="beirlant")
    x = [[1, 1, 0], [0, 0.3, 1], [1, 1, 1], [0, 1, 0], [1, 1e-20, 0]]
    alone, together = (tail.bootstrap("stdf", x, n_resamples=count, rng=0) for count in (15, 100))
    np.testing.assert_array_equal(together.bootstrap_distribution[:, :15], alone.bootstrap_distribution)


@quiet
def test_fougeres_removes_most_of_the_bias():
    # The logistic model's copula, at a k so large that the plain estimate is far off.
    model = bt.Logistic(0.7)
    samples = model.sample(200_000, rng=0).reshape(200, 1000, 2)
    plain, corrected = (
        np.mean([bt.EmpiricalTail(s, 200, correction=name).stdf([1, 1]) for s in samples]) - 2**0.7
        for name in (None, "fougeres")
    )
    assert plain < -0.09
    assert abs(corrected) < 0.03


@pytest.mark.parametrize("correction", [*NAMES, bt.Correction("beirlant", tau=2)], ids=str)
@quiet
def test_views_keep_an_explicit_correction(correction):
    data = dependent(200, 3)
    view = bt.EmpiricalTail(data, 20, correction=correction).with_k(40).select([2, 0])
    assert (view.correction, view.k) == (correction, 40)
    assert view.stdf([1, 0.7]) == bt.EmpiricalTail(data[:, [2, 0]], 40, correction=correction).stdf([1, 0.7])


def test_settings_are_frozen_values():
    settings = bt.Correction("fougeres", a=0.5)
    assert len({settings, bt.Correction("fougeres", a=0.5), bt.Correction("fougeres", a=0.6)}) == 2
    assert eval(repr(settings), vars(bt).copy()) == settings
    with pytest.raises(AttributeError, match="immutable"):
        settings.name = "beirlant"
