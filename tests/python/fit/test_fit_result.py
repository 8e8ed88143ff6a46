"""What a fit says about itself, and what it refuses."""

import pickle

import numpy as np
import pandas as pd
import pytest

import betatail as bt
from betatail._fit import search

DATA = bt.HuslerReiss([[0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]]).sample(2000, rng=0)
START = bt.HuslerReiss(1 - np.eye(3))


@pytest.fixture(scope="module")
def tail():
    return bt.EmpiricalTail(pd.DataFrame(DATA, columns=["rain", "wind", "tide\x1b"]), 80)


def doubtful_fit(words, *arguments, **keywords):
    with pytest.warns(bt.BetatailWarning) as caught:
        result = bt.fit(*arguments, **keywords)
    assert any(words in str(warning.message) for warning in caught)
    assert caught[0].filename == __file__
    assert words in " ".join(str(result).split())
    assert not np.isnan(result.covariance).any()
    return result


def test_the_table_and_the_frame_use_column_names(tail):
    result = bt.fit(tail, START)
    frame = result.to_frame()
    assert list(frame.columns) == ["estimate", "standard_error"]
    assert frame.loc["variogram[rain, wind]"].tolist() == [
        result.params["variogram"][0, 1],
        result.standard_error["variogram"][1, 0],
    ]
    assert f"{result.params['variogram'][0, 1]:.4f}" in str(result)
    assert "variogram[wind, tide\\x1b]" in str(result)
    assert "on 9 df" in str(result)


def test_results_are_immutable_and_pickle(tail):
    result = bt.fit(tail, START)
    result.standard_error["variogram"][:] = 0
    stored = pickle.dumps(result)
    assert b"betatail._" not in stored
    copy = pickle.loads(stored)
    assert (copy.model, copy.goodness_of_fit, str(copy)) == (
        result.model,
        result.goodness_of_fit,
        str(result),
    )
    assert copy.standard_error["variogram"][0, 1] > 0
    assert not copy.covariance.flags.writeable
    with pytest.raises(AttributeError, match="immutable"):
        result.converged = False


@pytest.mark.parametrize("weights", ["identity", "optimal"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "start",
    [bt.Logistic(0.5), bt.Clayton(1), bt.HuslerReiss(1 - np.eye(2)), bt.MaxLinear([[0.7, 0.3], [0.4, 0.6]])],
    ids=repr,
)
def test_perfect_dependence_and_its_opposite_are_doubtful(start, sign, weights):
    tail = bt.EmpiricalTail(DATA[:500, :1] * [1, sign], 40, side="lower", smoothing="none")
    flat = sign == 1 and isinstance(start, bt.MaxLinear)  # any two equal rows are complete dependence
    result = doubtful_fit("identify" if flat else "on the boundary", tail, start, weights=weights)
    assert flat or result.at_boundary
    # The max-linear points fall between thresholds, where the counts are off by up to 1 / k.
    assert result.model.chi()[0, 1] == pytest.approx(max(sign, 0), abs=1 / 40 if flat else 1e-3)


def test_one_distance_cannot_identify_two_parameters(tail):
    triangle = [[0, 0], [2, 0], [1, np.sqrt(3)]]
    result = doubtful_fit("do not identify alpha and rho", tail, bt.BrownResnick(triangle, 1, 1))
    assert result.standard_error == {"alpha": np.inf, "rho": np.inf}
    assert result.goodness_of_fit.df == 12 - 1


def test_what_the_points_do_identify_keeps_its_standard_error(tail):
    result = doubtful_fit("do not identify variogram[rain, tide", tail, START, [1, 1, 0])
    pair = bt.fit(tail.select(["rain", "wind"]), bt.HuslerReiss(1 - np.eye(2)), [1, 1])
    assert result.standard_error["variogram"][0] == pytest.approx(
        [*pair.standard_error["variogram"][0], np.inf]
    )


@pytest.mark.parametrize("weights", ["identity", "optimal"])
@pytest.mark.parametrize("points", [np.eye(3), np.zeros(3)])
def test_points_on_the_axes_identify_nothing(tail, points, weights):
    result = doubtful_fit("do not identify theta", tail, bt.Logistic(0.5, 3), points, weights=weights)
    assert result.goodness_of_fit is None


@pytest.mark.parametrize("method", ["least-squares", "m-estimator"])
def test_a_fit_doubts_the_data_as_a_bootstrap_does(method):
    def kinds(call):
        with pytest.warns(bt.BetatailWarning) as caught:
            call()
        return {warning.message.kind: str(warning.message) for warning in caught}

    clustered = bt.EmpiricalTail(np.repeat(DATA, 4, axis=0), 3000)
    of_fit = kinds(lambda: bt.fit(clustered, START, method=method))
    assert (
        of_fit.keys()
        == kinds(lambda: clustered.bootstrap("chi", n_resamples=9)).keys()
        >= {"many", "clustered"}
    )
    assert 'block_length="auto"' in of_fit["clustered"]
    assert "interval" not in " ".join(of_fit.values())
    assert "clustered" not in kinds(
        lambda: bt.fit(clustered, START, method=method, block_length="auto", rng=0)
    )


def test_zero_weights_stay_zero_and_are_no_parameters():
    truth = bt.AsymmetricLogistic([0.4, 0.9, 0.8], [[0.5, 0.5, 0], [0.8, 0, 0.2]])
    result = bt.fit(bt.EmpiricalTail(truth.sample(20_000, rng=0), 600), truth)
    assert result.params["theta"][1:].tolist() == [0.9, 0.8]
    assert ((result.params["weights"] == 0) == (truth.params["weights"] == 0)).all()
    assert ((result.standard_error["weights"] == 0) == (truth.params["weights"] == 0)).all()
    assert result.covariance.shape == (3, 3)


def test_a_search_cut_short_says_so(tail, monkeypatch):
    monkeypatch.setattr(search, "_ATTEMPTS", [("trf", 2)])
    assert not doubtful_fit("did not converge", tail, bt.Logistic(0.05, 3)).converged


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"tail": DATA}, TypeError, "tail must be an EmpiricalTail, got ndarray"),
        ({"model": bt.Logistic}, TypeError, r"such as Logistic\(0.5, d=3\)"),
        ({"model": bt.Logistic(0.5)}, ValueError, "model has 2 variables but tail has 3"),
        ({"model": bt.Clayton(1, 3)}, ValueError, "side='lower'"),
        ({"model": bt.MaxLinear(np.ones((3, 1)))}, ValueError, "nothing to fit"),
        ({"x": [1, 1]}, ValueError, "x must have 3 coordinates"),
        ({"x": np.ones((0, 3))}, ValueError, "at least one point"),
        ({"x": [1, 1, 1e6]}, ValueError, "x"),
        ({"x": np.ones((10**6, 3))}, MemoryError, "1000000 points"),
        ({"weights": "optimum"}, ValueError, "did you mean 'optimal'"),
        ({"weights": None}, TypeError, "weights must be"),
        ({"weights": [1, 2]}, ValueError, "np.diag"),
        ({"weights": [[1, np.nan], [0, 1]]}, ValueError, "weights must be finite"),
        ({"weights": [[1, 0.5], [0, 1]]}, ValueError, "symmetric"),
        ({"weights": [[1, 0], [0, -1]]}, ValueError, "positive definite"),
        ({"weights": [[1, 2], [2, 1]]}, ValueError, "positive definite"),
        ({"weights": np.ones((2, 2))}, ValueError, "positive definite"),
        ({"weights": lambda model: -np.eye(2)}, ValueError, r"weights\(model\) must be positive definite"),
        ({"model": bt.AsymmetricLogistic(0.5, np.eye(3))}, ValueError, "nothing to fit"),
        ({"method": "M-estimator"}, ValueError, "did you mean 'm-estimator'"),
        ({"method": "m-estimator"}, ValueError, "point 1 has 3"),
        ({"method": "m-estimator", "x": [("rain", "snow")]}, ValueError, "'snow'"),
        ({"block_length": 0}, ValueError, "block_length must be at least 1"),
        ({"block_length": 1500}, ValueError, "block_length"),
        ({"rng": "seed"}, TypeError, "rng"),
    ],
)
def test_bad_input_is_refused(tail, changes, error, message):
    arguments = {"tail": tail, "model": bt.Logistic(0.5, 3), "x": [[1, 1, 0], [1, 1, 1]]}
    with pytest.raises(error, match=message):
        bt.fit(**arguments | changes)
