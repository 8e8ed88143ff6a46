"""The variogram, the tree and the angular measure, against their literal formulas and other programs."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.stats import rankdata

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

DATA = bt.BrownResnick([0, 1, 5, 2, 3.5], 1, 3).sample(600, rng=0)
TIED = np.round(4 * np.log(DATA))


def depths(data, side, ties):
    ranks = rankdata(data, "average" if ties == "spread" else ties, axis=0)
    return len(data) + 1 - ranks if side == "upper" else ranks


def peer(shared, name):
    entries = json.loads((shared / "reference" / "peers.json").read_text())["entries"]
    entry = next(entry for entry in entries if entry["id"] == name)
    return pd.read_csv(shared / "data" / entry["file"])[entry["columns"]], entry["values"]


@pytest.mark.parametrize("side", ["upper", "lower"])
@pytest.mark.parametrize("ties", ["spread", "average", "min", "max", "ordinal"])
def test_the_variogram_follows_its_formula(side, ties):
    depth = depths(TIED, side, ties)
    differences = np.log(depth[:, :, None] / depth[:, None])
    expected = np.mean([differences[column <= 60].var(axis=0, ddof=1) for column in depth.T], axis=0)
    assert_allclose(bt.EmpiricalTail(TIED, 60, side=side, ties=ties).variogram(), expected, rtol=1e-12)


def test_the_variogram_is_valid_with_more_variables_than_extremes_and_with_copies():
    data = np.random.default_rng(0).random((200, 40))
    variogram = bt.EmpiricalTail(np.column_stack([data, data[:, 7]]), 3).variogram()
    assert variogram[7, 40] == 0
    assert bt.HuslerReiss(variogram).chi()[7, 40] == 1


def test_the_tree_is_the_lightest_and_names_its_ends():
    tail = bt.EmpiricalTail(pd.DataFrame(DATA, columns=list("abcde")), 60)
    assert {edge[:2] for edge in tail.tree()} == {("a", "b"), ("b", "d"), ("d", "e"), ("c", "e")}
    wide = bt.EmpiricalTail(np.random.default_rng(0).random((300, 60)), 30)
    lightest = minimum_spanning_tree(wide.variogram()).tocoo()
    ends = np.sort([lightest.row, lightest.col], axis=0)
    assert wide.tree() == sorted(zip(*ends, lightest.data, strict=True), key=lambda edge: edge[2])


def test_variables_that_coincide_are_still_joined():
    assert bt.EmpiricalTail(DATA[:, [0, 0, 0]], 50).tree() == [(0, 1, 0), (0, 2, 0)]


@pytest.mark.parametrize("data", [DATA, TIED, DATA[:, [0, 1, 0]]], ids=["untied", "tied", "repeated"])
def test_the_angular_measure_has_the_weights_of_largest_likelihood(data):
    sizes = 1 / depths(data, "upper", "spread")
    angles = (sizes / sizes.sum(axis=1, keepdims=True))[np.argsort(-sizes.sum(axis=1))[:70]]
    coefficients = bt.EmpiricalTail(data, 70).angular_measure().params["coefficients"]
    d, weights = data.shape[1], coefficients.sum(axis=0) / data.shape[1]
    assert_allclose(coefficients.T / coefficients.sum(axis=0)[:, None], angles, rtol=1e-8)
    multipliers = np.linalg.lstsq(angles - 1 / d, 1 / (70 * weights) - 1, rcond=None)[0]
    assert_allclose(weights, 1 / (70 * (1 + (angles - 1 / d) @ multipliers)), rtol=1e-9)


def test_the_angular_measure_exists_just_when_the_centre_is_inside_the_angles():
    outcomes = []
    for seed in range(60):
        data, k = bt.Logistic(0.3, 4).sample(100, rng=seed), 3 + seed % 5
        sizes = 1 / depths(data, "upper", "spread")
        angles = (sizes / sizes.sum(axis=1, keepdims=True))[np.argsort(-sizes.sum(axis=1))[:k]]
        # The most that every weight can have, with the rest shared out freely.
        terms = np.column_stack([angles.T, angles.sum(axis=0)])
        best = linprog([0] * k + [-1], A_eq=terms, b_eq=np.full(4, 0.25))
        outcomes.append(best.success and best.x[-1] > 1e-6)
        if outcomes[-1]:
            assert bt.EmpiricalTail(data, k).angular_measure().d == 4
        else:
            with pytest.raises(ValueError, match=f"no angular measure exists on the {k} most extreme rows"):
                bt.EmpiricalTail(data, k).angular_measure()
    assert 5 < sum(outcomes) < 55


def test_complete_dependence_has_an_angular_measure():
    assert bt.EmpiricalTail(DATA[:, [0, 0, 0]], 50).angular_measure().extremal_coefficient() == pytest.approx(
        1
    )


def test_neither_the_order_of_tied_rows_nor_the_threads_matter():
    tail, shuffled = bt.EmpiricalTail(TIED, 55, workers=1), bt.EmpiricalTail(TIED[::-1], 55, workers=2)
    assert_allclose(shuffled.variogram(), tail.variogram(), rtol=1e-13)
    assert shuffled.angular_measure() == tail.angular_measure()


def test_they_take_no_correction():
    plain = bt.EmpiricalTail(DATA, correction=None)
    for tail in (bt.EmpiricalTail(DATA), bt.EmpiricalTail(DATA, plain.k, correction="fougeres")):
        assert_array_equal(pickle.loads(pickle.dumps(tail)).variogram(), plain.variogram())
        assert tail.angular_measure() == plain.angular_measure()


@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
def test_a_bootstrap_of_the_variogram_has_its_spread(resampler):
    model = bt.HuslerReiss(1 - np.eye(2))
    tails = [bt.EmpiricalTail(model.sample(2000, rng=seed), 200) for seed in range(200)]
    options = {"n_resamples": 60, "resampler": resampler, "rng": 0}
    errors = [tail.bootstrap(lambda t: t.variogram()[0, 1], **options).standard_error for tail in tails[:8]]
    assert 0.75 < np.mean(errors) / np.std([tail.variogram()[0, 1] for tail in tails]) < 1.33


def test_too_few_extremes_are_refused():
    with pytest.raises(ValueError, match="k of at least 2"):
        bt.EmpiricalTail(DATA, 1.5).tree()
    with pytest.raises(ValueError, match="k of at least 1"):
        bt.EmpiricalTail(DATA, 0.5).angular_measure()
    with pytest.raises(ValueError, match="tied value fills the tail of the column at position 1"):
        bt.EmpiricalTail(np.minimum(DATA[:, :2], [np.inf, 1]), 50).variogram()


def test_the_danube_agrees_with_graphicalextremes(shared):
    data, values = peer(shared, "emp_vario")
    tail = bt.EmpiricalTail(data.to_numpy(), 42, ties="ordinal")
    assert_allclose(tail.variogram(), values["matrix"], rtol=1e-12)
    assert sorted([i + 1, j + 1] for i, j, _ in tail.tree()) == sorted(peer(shared, "emst")[1]["edges"])


def test_the_angular_measure_agrees_with_mev(shared):
    data, values = peer(shared, "angmeas_empirical")
    measure = bt.EmpiricalTail(data, values["count"], ties="ordinal").angular_measure()
    assert_allclose(measure.params["coefficients"].mean(axis=0)[::-1], values["weights"], rtol=1e-8)
    assert_allclose(measure.stdf(values["x"]), values["stdf_derived"], rtol=1e-8)
