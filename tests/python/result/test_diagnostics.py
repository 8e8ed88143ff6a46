"""The measures against literal formulas and known values, and the warnings on samples that earn them."""

import gc
import itertools
import pickle
import warnings
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import betatail as bt

quiet = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

BLOCKS = {"resampler": "multiplier", "block_length": "auto"}


def gaussian(rho, n, rng):
    return np.random.default_rng(rng).multivariate_normal([0, 0], [[1, rho], [rho, 1]], n)


def logistic(n, rng, theta=0.7, d=2):
    return bt.Logistic(theta, d).sample(n, rng=rng)


def moving_maximum(span, n, rng):
    """Its extremal index is 1 / span."""
    return np.lib.stride_tricks.sliding_window_view(logistic(n + span - 1, rng), span, axis=0).max(axis=-1)


def named(data):
    return pd.DataFrame(data, columns=["wind", "rain"])


def said(action, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action(*arguments, **options)
    assert all(w.category is bt.BetatailWarning and w.filename == __file__ for w in caught)
    return [str(w.message) for w in caught]


def said_by_bootstrap(data, k, **options):
    return said(bt.EmpiricalTail(data, k).bootstrap, "extremal_coefficient", n_resamples=2, **options)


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
    data = np.column_stack([np.round(gaussian(0, 500, 4)[:, 0], 2), np.arange(500.0)])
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


@pytest.mark.parametrize("k", [None, 100])
def test_gaussian_dependence_is_said_to_fade(k):
    rng = np.random.default_rng(6)
    samples = (gaussian(0.5, 5000, rng) for _ in range(150))
    heard = [said(bt.EmpiricalTail, data) if k is None else said_by_bootstrap(data, k) for data in samples]
    assert np.mean([any("fades" in text for text in texts) for texts in heard]) >= 0.8


@pytest.mark.parametrize(("theta", "d"), [(0.7, 2), (0.7, 30), (1, 2), (1, 30)])
def test_false_alarms_are_rare_for_any_number_of_pairs(theta, d):
    rng = np.random.default_rng(7)
    assert np.mean([bool(said_by_bootstrap(logistic(1000, rng, theta, d), 50)) for _ in range(100)]) <= 0.1


@pytest.mark.parametrize("d", [4, 5, 260])
def test_the_fading_pair_is_named_once(d):
    data = np.random.default_rng(8).random((8000, d))
    data[:, [-1, 0] if d > 5 else [1, 3]] = gaussian(0.6, 8000, 9)
    (text,) = said(bt.EmpiricalTail, data)
    assert ("columns 0 and 259," if d > 5 else "columns 1 and 3,") in text
    assert "other pair" not in text


def test_neither_ties_nor_clusters_pass_for_fading():
    rng = np.random.default_rng(10)
    heard = []
    for _ in range(40):
        data = logistic(3000, rng, 0.5)
        for altered in (np.round(np.log(data)), np.minimum(data, [15, 1e9]), moving_maximum(8, 3000, rng)):
            heard.append(any("fades" in text for text in said_by_bootstrap(altered, 300)))
    assert np.mean(heard) <= 0.05


def test_thirty_rows_are_too_few_and_a_given_k_builds_in_silence():
    data = logistic(30, 11)
    assert said(bt.EmpiricalTail, data, 5) == []
    for (text,) in (said(bt.EmpiricalTail, data), said_by_bootstrap(data, 15)):
        assert "30 rows are too few" in text


def test_a_small_k_is_too_few():
    (text,) = said_by_bootstrap(logistic(1000, 12), 2.5)
    assert text.startswith("too few extremes: k = 2.5 ")


def test_a_capped_variable_is_named():
    (text,) = said_by_bootstrap(named(np.minimum(logistic(1000, 13), [1e9, 8])), 50)
    assert "one tied value fills most of the tail of column 'rain'" in text


def test_smoothing_bias_is_reported_where_it_is_and_at_its_size():
    data = logistic(1000, 14, 0.1)
    (text,) = said_by_bootstrap(named(data), 25)
    assert text.startswith("smoothing bias under very strong dependence: columns 'wind' and 'rain'")
    assert said(bt.EmpiricalTail(data, 25, smoothing="none").bootstrap, "chi", n_resamples=2) == []
    assert said_by_bootstrap(logistic(20_000, 14, 0.1), 1000) == []
    twins = np.column_stack([data[:, 0]] * 2)
    assert f"about {1 - bt.EmpiricalTail(twins, 25).chi()[0, 1]:.2g} off" in said_by_bootstrap(twins, 25)[0]


def test_clusters_are_a_fault_only_of_a_resampler_that_ignores_them():
    data = named(moving_maximum(8, 4000, 15))
    assert said(bt.EmpiricalTail, data) == []
    assert said_by_bootstrap(data, 200, **BLOCKS) == []
    for resampler in ("beta", "multiplier"):
        (text,) = said_by_bootstrap(data, 200, resampler=resampler)
        assert "columns 'wind' and 'rain' come in clusters" in text
        assert 'block_length="auto"' in text
    (text,) = said_by_bootstrap(data, 200, resampler="multiplier", block_length=2)
    assert "too long for blocks of 2 rows" in text


def test_a_few_long_clusters_are_too_few():
    data = np.repeat(logistic(200, 16), 20, axis=0)
    assert any("worth about 2 independent" in text for text in said_by_bootstrap(data, 40, **BLOCKS))


@pytest.mark.parametrize("options", [{}, BLOCKS])
def test_sorted_rows_are_called_sorted(options):
    (text,) = said_by_bootstrap(named(logistic(1000, 17)).sort_values("rain"), 50, **options)
    assert text.startswith("the rows are sorted by column 'rain'")


def test_warnings_repeat_follow_views_and_stay_out_of_pickles():
    tail = bt.EmpiricalTail(np.column_stack([logistic(1000, 18, 0.05), np.sin(np.arange(1000) ** 2)]), 30)
    before = pickle.dumps(tail)
    first, second = (said(tail.bootstrap, "chi", n_resamples=2) for _ in range(2))
    assert first == second == list(tail.diagnostics().warnings) != []
    assert tail.select([0, 2]).diagnostics().warnings == ()
    assert pickle.dumps(tail) == before
    reference = weakref.ref(tail)
    del tail
    gc.collect()
    assert reference() is None


def test_only_beta_replicates_have_diagnostics_and_they_do_not_warn():
    tail = bt.EmpiricalTail(np.round(logistic(40, 19)), 8)
    assert len(said(tail.bootstrap, lambda t: t.diagnostics().drift, n_resamples=5, rng=0)) == 1
    with pytest.raises(ValueError, match="a multiplier replicate has no diagnostics"):
        tail.bootstrap(lambda t: t.diagnostics().eta, n_resamples=5, resampler="multiplier")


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


@quiet
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("eurostoxx", "clustered extremes"),
        ("knmi_gusts", None),
        ("danube", "smoothing bias"),
        ("loss_alae", "sorted by column 'Loss'"),
        ("leeds_pollution", "clustered extremes"),
    ],
)
def test_real_data(shared, name, expected):
    data = pd.read_csv(shared / "data" / f"{name}.csv").select_dtypes("number")
    tail = bt.EmpiricalTail(data, nan_policy="omit")
    checks = tail.diagnostics()
    assert np.isfinite(checks.to_frame()).all(axis=None)
    assert expected in " ".join(checks.warnings) if expected else checks.tie_share.min() > 0.9
    assert tail.bootstrap("extremal_coefficient", n_resamples=19, rng=0, **BLOCKS).standard_error > 0


def test_a_k_in_the_body_of_the_data_is_too_many():
    data = np.random.default_rng(0).random((1000, 2))
    assert not any("too many" in text for text in bt.EmpiricalTail(data, 250).diagnostics().warnings)
    with pytest.warns(bt.BetatailWarning, match="too many extremes: k = 950 of 1000"):
        bt.EmpiricalTail(data, 950).bootstrap("chi", n_resamples=9, rng=0)


def test_a_handful_of_blocks_is_too_few():
    tail = bt.EmpiricalTail(logistic(1000, 0), 50)
    with pytest.warns(bt.BetatailWarning, match="only 2 blocks of 500"):
        tail.bootstrap("chi", n_resamples=9, resampler="multiplier", block_length=500, rng=0)
