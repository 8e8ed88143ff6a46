"""Gaps: under "pairwise" each value is that of the rows which its variables share."""

import itertools
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import betatail as bt

quiet = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
X = np.array([[1, 1, 0], [0.5, 0, 1.5], [0, 1, 1], [1, 0.7, 0.4], [2, 1, 0]])


def gapped(n=1500, rng=0, theta=0.6):
    """Scattered gaps in a, a late start in b, and none in c."""
    frame = pd.DataFrame(bt.Logistic(theta, 3).sample(n, rng=rng), columns=list("abc"))
    frame.loc[np.random.default_rng(rng).random(n) < 0.3, "a"] = np.nan
    frame.loc[: n // 4, "b"] = np.nan
    return frame


def apart(n=1200):
    """b and c never meet."""
    frame = pd.DataFrame(bt.Logistic(0.5, 3).sample(n, rng=1), columns=list("abc"))
    frame.loc[: n // 2, "b"] = frame.loc[n // 2 :, "c"] = np.nan
    return frame


def pairwise(frame, k=None, **options):
    return bt.EmpiricalTail(frame, k, nan_policy="pairwise", **options)


def defined(frame, columns, k, **options):
    own = frame.iloc[:, list(columns)]
    return bt.EmpiricalTail(own, k and k * len(own.dropna()) / len(frame), nan_policy="omit", **options)


@quiet
@pytest.mark.parametrize("k", [None, 90])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"side": "lower", "smoothing": "none", "ties": "max"},
        {"ties": "random", "rng": 3, "correction": None},
        {"ties": "average", "correction": "fougeres"},
        {"ties": "ordinal", "correction": "beirlant"},
    ],
)
def test_values_are_those_of_the_definition(k, options):
    frame = np.log(gapped()).round(1)
    tail = pickle.loads(pickle.dumps(pairwise(frame, k, **options)))
    expected = [defined(frame, np.flatnonzero(x), k, **options).stdf(x[x > 0]) for x in X]
    assert tail.stdf(X).tolist() == expected
    assert tail.tail_copula(X).tolist() == [
        0,
        0,
        0,
        defined(frame, range(3), k, **options).tail_copula(X[3]),
        0,
    ]
    assert tail.stdf([[0, 0.3, 0], [0, 0, 0]]).tolist() == [0.3, 0]
    for i, j in itertools.combinations(range(3), 2):
        assert tail.chi()[j, i] == tail.chi()[i, j] == defined(frame, (i, j), k, **options).chi()[0, 1]
    assert tail.select(["c", "a"]).stdf([1.5, 0.5]) == defined(frame, (2, 0), k, **options).stdf([1.5, 0.5])
    assert tail.n == len(frame)


@quiet
def test_without_gaps_or_with_one_set_of_columns_the_bootstrap_is_the_usual_one():
    frame = gapped()
    for ours, usual, statistic in [
        (pairwise(frame.dropna(), 50), bt.EmpiricalTail(frame.dropna(), 50), "chi"),
        (pairwise(frame), defined(frame, range(3), None), "extremal_coefficient"),
        (pairwise(frame[["a", "b"]], 90), defined(frame, (0, 1), 90), "chi"),
    ]:
        results = [tail.bootstrap(statistic, n_resamples=20, rng=1) for tail in (ours, usual)]
        assert_array_equal(*(result.confidence_interval for result in results))


@quiet
@pytest.mark.parametrize("k", [None, 90])
@pytest.mark.parametrize("scheme", [{}, {"resampler": "multiplier"}, {"block_length": 7}])
@pytest.mark.parametrize("ties", ["spread", "min"])
def test_named_replicates_are_those_of_whole_estimators(k, scheme, ties):
    tail = pairwise(np.log(gapped(600)).round(1), k, ties=ties, side=["upper", "lower", "upper"])
    options = {"n_resamples": 6, "rng": 2, **scheme}
    named = tail.bootstrap("stdf", X, **options)
    whole = tail.bootstrap(lambda replicate: replicate.stdf(X), **options)
    # A whole replicate picks an automatic k afresh, and a named one keeps the sample's share.
    tolerance = 0.03 if k is None and not scheme else 1e-12
    assert_allclose(named.bootstrap_distribution, whole.bootstrap_distribution, atol=tolerance)
    assert named.standard_error.max() > 0


@quiet
@pytest.mark.parametrize(("resampler", "smoothing"), [("beta", "beta"), ("multiplier", "none")])
def test_the_covariance_across_sets_is_that_of_repeated_samples(resampler, smoothing):
    def tail_of(seed):
        return pairwise(gapped(rng=seed), 120, smoothing=smoothing)

    points = X[:4]
    truth = np.cov([tail_of(seed).stdf(points) for seed in range(600)], rowvar=False)
    tails = [tail_of(seed) for seed in range(12)]
    results = [tail.bootstrap("stdf", points, n_resamples=100, resampler=resampler, rng=0) for tail in tails]
    found = np.mean([result.covariance for result in results], axis=0)
    errors = [np.sqrt(matrix.diagonal()) for matrix in (found, truth)]
    assert_allclose(*errors, rtol=0.2)
    assert_allclose(found / np.outer(errors[0], errors[0]), truth / np.outer(errors[1], errors[1]), atol=0.13)
    assert found[0, 1] / (errors[0][0] * errors[0][1]) > 0.15


@quiet
@pytest.mark.parametrize("scheme", [{}, {"block_length": 5}])
def test_threads_and_executors_change_no_bit(scheme):
    class Pickling(ThreadPoolExecutor):
        def submit(self, *task):
            return super().submit(*pickle.loads(pickle.dumps(task)))

    tail, options = pairwise(apart()), {"n_resamples": 24, "rng": 4, **scheme}
    local = tail.bootstrap("chi", workers=1, **options).bootstrap_distribution
    assert_array_equal(tail.bootstrap("chi", workers=3, **options).bootstrap_distribution, local)
    with Pickling(2) as pool:
        assert_array_equal(tail.bootstrap("chi", executor=pool, **options).bootstrap_distribution, local)


@pytest.mark.parametrize("method", ["bias-aware", "percentile"])
def test_a_pair_that_never_meets_is_nan_in_a_matrix_and_an_error_by_itself(method):
    tail = pairwise(apart())
    with pytest.warns(
        bt.BetatailWarning, match="columns 'b' and 'c' have values together in 0 rows"
    ) as caught:
        result = tail.bootstrap("chi", n_resamples=30, method=method, rng=0)
    assert [warning.message.kind for warning in caught] == ["overlap"]
    for values in (
        result.estimate,
        result.standard_error,
        *result.confidence_interval,
        *result.simultaneous_band,
    ):
        assert np.argwhere(np.isnan(values)).tolist() == [[1, 2], [2, 1]]
    assert "nan" in repr(result)
    for ask in (lambda: tail.stdf([0, 1, 1]), lambda: tail.bootstrap("stdf", [[1, 1, 0], [0, 1, 1]])):
        with pytest.raises(ValueError, match="too few shared rows: columns 'b' and 'c'"):
            ask()
    with pytest.raises(ValueError, match="columns 'a', 'b' and 'c'"):
        tail.extremal_coefficient()


@quiet
def test_diagnostics_are_those_of_each_pair():
    frame = apart()
    found, own = pairwise(frame).diagnostics(), defined(frame, (0, 2), None).diagnostics()
    for name in ("eta", "chi", "drift"):
        assert getattr(found, name)[2, 0] == getattr(own, name)[0, 1]
        assert np.isnan(getattr(found, name)[1, 2])
    assert found.extremal_index[2] == own.extremal_index[1]
    assert (found.block_length, found.warnings) == (1, ())


def kinds(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return {warning.message.kind: str(warning.message) for warning in caught}


def test_doubts_name_the_pair_and_gaps_are_no_clusters():
    assert kinds(lambda: pairwise(gapped(4000)).bootstrap("chi", n_resamples=5)) == {}
    frame = gapped()
    frame.loc[440:, "b"] = np.nan
    assert "'a' and 'b' share" in kinds(lambda: pairwise(frame))["few"]
    assert "'a', 'b' and 'c' have values" in kinds(pairwise(frame, 500).extremal_coefficient)["few"]


def test_blocks_span_the_clusters_in_rows_as_given():
    dense = bt.Logistic(0.6, 3).sample(1000, rng=0).repeat(4, axis=0)
    sparse = np.full((3 * len(dense), 3), np.nan)
    sparse[::3] = dense
    lengths = [pairwise(data, len(data) / 20).diagnostics().block_length for data in (dense, sparse)]
    assert lengths[1] == 3 * lengths[0] > 12
    tail = pairwise(sparse, 600)
    assert list(kinds(lambda: tail.bootstrap("chi", n_resamples=5))) == ["clustered"]
    assert kinds(lambda: tail.bootstrap("chi", n_resamples=5, block_length="auto")) == {}


def test_omit_warns_when_it_loses_over_a_tenth():
    frame = pd.DataFrame(bt.Logistic(0.6, 3).sample(1000, rng=0), columns=list("abc"))
    frame.loc[:99, "b"] = np.nan
    assert kinds(lambda: bt.EmpiricalTail(frame, 50, nan_policy="omit")) == {}
    frame.loc[500, "c"] = np.nan
    message = kinds(lambda: bt.EmpiricalTail(frame, 50, nan_policy="omit"))["gaps"]
    assert all(words in message for words in ("101 of 1000", "column 'b' (100", 'nan_policy="pairwise"'))


def test_refusals():
    for call in (bt.ranks, bt.EmpiricalCopula):
        with pytest.raises(ValueError, match="is for EmpiricalTail"):
            call(gapped(), nan_policy="pairwise")
    for value, words in ((np.nan, "no values in column 'b'"), (gapped()["a"] * 0, "constant in column 'b'")):
        with pytest.raises(ValueError, match=words):
            pairwise(gapped().assign(b=value), 50)
    assert pairwise(gapped(), 50, ties="raise").n == 1500  # gaps are no ties


@quiet
def test_a_sparse_column_leaves_the_other_pairs_of_leeds_alone(shared):
    frame = pd.read_csv(shared / "data" / "leeds_pollution.csv", index_col=0)
    both = frame[["NO", "CO"]].dropna().rank(pct=True, method="first") > 0.95
    counted = both.all(axis=1).sum() / both["NO"].sum()
    assert pairwise(frame, len(frame) / 20).chi()[1, 2] == pytest.approx(counted, abs=0.03)
