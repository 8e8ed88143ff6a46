"""When each doubt about a tail is raised, and when it is not."""

import gc
import pickle
import re
import weakref

import numpy as np
import pandas as pd
import pytest
from doubtful import gaussian, logistic, moving_maximum, quiet, said

import betatail as bt

BLOCKS = {"resampler": "multiplier", "block_length": "auto"}


def named(data):
    return pd.DataFrame(data, columns=["wind", "rain"])


def said_by_bootstrap(data, k, **options):
    return said(bt.EmpiricalTail(data, k).bootstrap, "extremal_coefficient", n_resamples=2, **options)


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


@quiet
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("eurostoxx", "clustered extremes"),
        ("knmi_gusts", "dependence fades"),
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
    assert expected in " ".join(checks.warnings)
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


def test_many_pairs_show_the_fading_that_none_shows_alone():
    rng = np.random.default_rng(19)
    (text,) = said(
        bt.EmpiricalTail, np.round(3 * (0.6 * rng.normal(size=(400, 1)) + rng.normal(size=(400, 40))))
    )
    assert "fades in the far tail: on average over the pairs" in text
    assert "JointTail" in text


def test_dependence_that_grows_is_said_to():
    data = np.random.default_rng(20).normal(size=(3000, 2))
    data[::12] = 2 + np.log(logistic(250, 20, 0.4))
    (text,) = said(bt.EmpiricalTail, named(data))
    assert text.startswith("dependence grows in the far tail: for columns 'wind' and 'rain'")


def test_points_beyond_the_rows_get_a_warning():
    data = logistic(5000, 21)
    tail = bt.EmpiricalTail(data, 100)
    assert said(tail.stdf, [[1, 1], [0, 0], [1e-4, 0], [1, 1e-4]]) == said(tail.tail_copula, [0, 1e-4]) == []
    assert said(bt.EmpiricalTail(data).tail_copula, [1e-4, 1e-4]) == []
    for texts in (
        said(tail.tail_copula, [1e-4, 1e-4]),
        said(tail.tail_copula, [1, 1e-4]),
        said(tail.stdf, [[1, 1], [1e-4, 1e-4]]),
        said(tail.bootstrap, "tail_copula", [1e-4, 1e-4], n_resamples=5),
    ):
        (text,) = texts
        assert "only about 0.01 count as extreme" in text


def test_a_k_that_looks_like_a_share_is_turned_into_rows():
    data = logistic(1000, 22)
    for (text,) in said(bt.EmpiricalTail, data, 0.05), said(bt.EmpiricalTail(data, 50).with_k(0.05).chi):
        assert "take k = 50" in text


@quiet
@pytest.mark.parametrize("n", [100, 400, 2000])
def test_advice_on_k_never_leads_to_the_opposite(n):
    strong = np.repeat(logistic(n // 10, 23, 0.05), 10, axis=0) + logistic(n, 24) * 1e-6
    for data in strong, np.minimum(logistic(n, 25), 3):
        for k in 2, 10, n / 20, n / 4, n / 2:
            for text in said_by_bootstrap(data, k, **BLOCKS):
                assert "larger k" not in text and "smaller k" not in text
                for advised in re.findall(r"take k of at (?:least|most) (\d+)", text):
                    assert not any(
                        "take k" in later for later in said_by_bootstrap(data, int(advised), **BLOCKS)
                    )
