"""What `diagnostics` measures, and its result."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from doubtful import gaussian, logistic, moving_maximum, quiet, said
from scipy import stats

import betatail as bt


def test_eta_is_hills_estimator():
    data = logistic(900, 0, d=4)
    depths = stats.rankdata(-data, axis=0)
    checks = bt.EmpiricalTail(data, 50).diagnostics(confidence_level=0.8)
    for i, j in itertools.permutations(range(4), 2):
        greater = np.sort(np.maximum(depths[:, i], depths[:, j]))
        eta = min(1, np.mean(np.log((greater[45] - 0.5) / (greater[:45] - 0.5))))
        assert checks.eta[i, j] == pytest.approx(eta, rel=1e-12)
        assert checks.chi_bar[i, j] == pytest.approx(2 * eta - 1, rel=1e-12)
        spread = stats.norm.ppf(0.9) * np.sqrt((1 - 45 / greater[45]) / 45)
        assert checks.block_length == 1
        assert checks.eta_interval.low[i, j] == pytest.approx(eta * np.exp(-spread), rel=1e-9)
        assert checks.chi_bar_interval.high[i, j] == pytest.approx(min(1, 2 * eta * np.exp(spread) - 1))
    np.testing.assert_array_equal(np.diag(checks.eta), 1)


@pytest.mark.parametrize(("rho", "eta"), [(0, 0.5), (0.5, 0.75), (None, 1)])
def test_the_interval_for_eta_covers(rho, eta):
    rng = np.random.default_rng(1)
    covered = []
    for _ in range(150):
        data = logistic(3000, rng, 0.5) if rho is None else gaussian(rho, 3000, rng)
        low, high = bt.EmpiricalTail(data, 100).diagnostics().eta_interval
        covered.append(low[0, 1] <= eta <= high[0, 1])
        assert high[0, 1] - low[0, 1] < 0.4
    assert np.mean(covered) >= 0.85


def test_eta_of_equal_and_of_opposite_variables():
    x = np.random.default_rng(2).random(1000)
    checks = bt.EmpiricalTail(np.column_stack([x, x, -x]), 50).diagnostics()
    assert checks.eta[0].tolist() == [1, 1, 0]
    assert (checks.eta_interval.low[0, 2], checks.eta_interval.high[0, 2]) == (0, 1)


@pytest.mark.parametrize("span", [1, 2, 5])
def test_the_extremal_index_of_a_moving_maximum(span):
    checks = bt.EmpiricalTail(moving_maximum(span, 100_000, 3), 2000).diagnostics()
    np.testing.assert_allclose(checks.extremal_index, 1 / span, rtol=0.15)


@pytest.mark.parametrize("ties", ["spread", "average", "min", "ordinal", "random"])
@pytest.mark.parametrize("side", ["upper", "lower"])
def test_the_share_of_ties_is_that_of_the_values(ties, side):
    data = np.column_stack([np.round(gaussian(0, 500, 4)[:, 0], 2), gaussian(0, 500, 4)[:, 1]])
    column = np.sort(data[:, 0] if side == "lower" else -data[:, 0])
    expected = np.mean([np.sum(column == value) > 1 for value in column[:60]])
    assert 0 < expected < 1
    checks = bt.EmpiricalTail(data, 60, side=side, ties=ties, rng=0).diagnostics()
    assert checks.tie_share.tolist() == [expected, 0]


@quiet
@pytest.mark.parametrize("correction", [None, "beirlant", "extrapolate"])
def test_drift_compares_the_same_estimator_at_half_the_k(correction):
    tail = bt.EmpiricalTail(logistic(1000, 5, d=3), 120, correction=correction)
    np.testing.assert_array_equal(tail.diagnostics().chi, tail.chi())
    np.testing.assert_array_equal(tail.diagnostics().drift, tail.chi() - tail.with_k(60).chi())


def test_only_beta_replicates_have_diagnostics_and_they_do_not_warn():
    tail = bt.EmpiricalTail(np.round(logistic(40, 19)), 8)
    assert len(said(tail.bootstrap, lambda t: t.diagnostics().drift, n_resamples=5, rng=0)) == 1
    with pytest.raises(ValueError, match="a multiplier replicate has no diagnostics"):
        tail.bootstrap(lambda t: t.diagnostics().eta, n_resamples=5, resampler="multiplier")


@quiet
@pytest.mark.parametrize("n", [2, 3, 7, 40, 130])
@pytest.mark.parametrize("values", [2, 5, 10**9])
def test_any_tail_has_finite_diagnostics(n, values):
    data = np.random.default_rng(n).integers(values, size=(n, 3))
    data[0], data[1] = [0, 1, 0], [1, 0, 1]
    for k, ties, side in itertools.product([1e-100, 0.4, 1.5, n], ["spread", "max"], ["upper", "lower"]):
        checks = bt.EmpiricalTail(data, k, ties=ties, side=side).diagnostics()
        low, high = checks.eta_interval
        assert ((low >= 0) & (low <= checks.eta) & (checks.eta <= high) & (high <= 1)).all()
        assert ((checks.extremal_index > 0) & (checks.extremal_index <= 1)).all()
        assert np.isfinite(checks.drift).all()


def test_results_depend_on_neither_workers_nor_earlier_calls():
    data = np.round(np.log(logistic(3000, 20, d=30)), 1)
    fresh, used = bt.EmpiricalTail(data, 100, workers=1), bt.EmpiricalTail(data, 100, workers=2)
    used.with_k(3000).chi()
    assert pickle.dumps(fresh.diagnostics()) == pickle.dumps(used.diagnostics())


def test_the_result_prints_pickles_and_becomes_a_frame():
    data = pd.DataFrame(logistic(1000, 21, d=20)).rename(columns={0: "eta", 1: "a\x1b[2Jb"})
    checks = bt.EmpiricalTail(data, 5).diagnostics()
    text = repr(checks)
    assert "15 of 190 pairs" in text
    assert "Warning: too few" in text
    assert "\x1b" not in text
    assert len(text.splitlines()) < 50
    frame = checks.to_frame()
    assert len(frame) == 190
    assert frame.loc[("eta", 7), "chi_bar_low"] == checks.chi_bar_interval.low[0, 7]
    assert frame.loc[(3, 7), "second_extremal_index"] == checks.extremal_index[7]
    copy = pickle.loads(pickle.dumps(checks))
    assert repr(copy) == text
    with pytest.raises(ValueError, match="read-only"):
        copy.eta[0, 1] = 0
    with pytest.raises(AttributeError, match="immutable"):
        copy.eta = None


@pytest.mark.parametrize(("level", "error"), [(95, ValueError), (0, ValueError), ("high", TypeError)])
def test_a_bad_level_is_refused(level, error):
    with pytest.raises(error, match="confidence_level"):
        bt.EmpiricalTail(logistic(100, 22), 10).diagnostics(confidence_level=level)
