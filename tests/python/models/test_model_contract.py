"""What holds for every model: bounds, shapes, repeatability, immutability and clear refusals."""

import itertools
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from betatail import AsymmetricLogistic, BrownResnick, Clayton, ExtremalT, HuslerReiss, Logistic, MaxLinear

SQUARE = [[0, 0], [1, 0], [0, 1], [1, 1]]
CORRELATION = [[1, 0.6, -0.3], [0.6, 1, 0.5], [-0.3, 0.5, 1]]
WEIGHTS = [[0.3, 0.7, 0, 0], [0.5, 0.2, 0.3, 0], [1, 0, 0, 0]]
MODELS = [
    Logistic(0.7),
    Logistic(1 / 3000, d=3),
    Logistic(5e-324, d=3),
    Logistic(1, d=4),
    Clayton(0.5, d=4),
    Clayton(5e-324, d=3),
    Clayton(3000, d=3),
    Clayton(1e308, d=3),
    MaxLinear([[0.3, 0.7, 0], [0.5, 0.5, 0], [1, 0, 0]]),
    BrownResnick(SQUARE, 1, 1),
    BrownResnick(SQUARE, 2, 2, angle=0.3, ratio=2),
    BrownResnick([0, 1, 1, 2.5, 3], 2, 2),
    BrownResnick([0, 0, 0], 1, 1),
    BrownResnick([0, 1e-30, 1, 1e200], 2, 1),
    HuslerReiss([[0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]]),
    AsymmetricLogistic([0.4, 0.7, 0.2, 0.5], WEIGHTS),
    ExtremalT(CORRELATION, 3),
    AsymmetricLogistic([5e-324, 1, 1, 1], WEIGHTS),
    AsymmetricLogistic(0.5, np.eye(2)),
    ExtremalT(CORRELATION, 0.3),
    ExtremalT(CORRELATION, 5e-324),
    ExtremalT(CORRELATION, 1e308),
    ExtremalT([[1, 1, -1, 0.5], [1, 1, -1, 0.5], [-1, -1, 1, -0.5], [0.5, 0.5, -0.5, 1]], 2),
]
every_model = pytest.mark.parametrize("model", MODELS, ids=repr)


def some_points(d, count=12):
    generator = np.random.default_rng(d)
    return generator.exponential(size=(count, d)) * (generator.random((count, d)) < 0.8)


@every_model
def test_margins_are_exact(model):
    assert_array_equal(model.stdf(0.3 * np.eye(model.d)), 0.3)
    assert_array_equal(model.tail_copula(1 - np.eye(model.d)), 0)
    assert model.stdf(np.zeros(model.d)) == 0


@every_model
def test_tail_copula_is_inclusion_exclusion_over_the_stdf(model):
    x = some_points(model.d)
    subsets = np.array(list(itertools.product([0, 1], repeat=model.d)))
    expected = model.stdf(x[:, None] * subsets) @ -((-1) ** subsets.sum(axis=1))
    assert_allclose(model.tail_copula(x), expected, rtol=0, atol=1e-13)


@every_model
def test_the_five_methods_agree(model):
    eye = np.eye(model.d)
    expected = np.where(eye, 1, 2 - model.stdf(eye[:, None] + eye))
    assert_allclose(model.chi(), expected, rtol=0, atol=1e-15)
    assert model.pickands(np.full(model.d, 1 / model.d)) * model.d == pytest.approx(
        model.extremal_coefficient()
    )


@every_model
def test_extreme_scales_stay_homogeneous_and_within_bounds(model):
    x = some_points(model.d)
    for scale in (2.0**-990, 2.0**990):
        assert_allclose(model.stdf(scale * x) / scale, model.stdf(x), rtol=1e-14)
    x = np.random.default_rng(0).choice([5e-324, 1e-300, 1e-20, 1, 1e300], (40, model.d))
    stdf, joint = model.stdf(x), model.tail_copula(x)
    assert ((x.max(axis=1) <= stdf) & (stdf <= x.sum(axis=1) * (1 + 1e-15))).all()
    assert ((joint >= 0) & (joint <= x.min(axis=1))).all()


@every_model
def test_a_value_does_not_depend_on_the_other_points(model):
    x = some_points(model.d)
    for method in (model.stdf, model.tail_copula):
        assert method(x).tolist() == [method(point) for point in x]
        assert method(x.reshape(3, 4, -1)).shape == (3, 4)
        assert method(x[:0]).shape == (0,)


@pytest.mark.parametrize("model", [MODELS[i] for i in (0, 3, 4, 8, 9, 11, 14, 15, 16)], ids=repr)
def test_gradient_matches_differences(model):
    x = np.random.default_rng(1).uniform(0.2, 1, (5, model.d))
    steps = 1e-6 * np.eye(model.d)
    expected = (model.stdf(x[:, None] + steps) - model.stdf(x[:, None] - steps)) / 2e-6
    assert_allclose(model._gradient(x), expected, atol=1e-8)


@every_model
def test_select_drops_and_reorders_variables(model):
    kept, x = [model.d - 1, 0], some_points(2)
    full = np.zeros((len(x), model.d))
    full[:, kept] = x
    assert type(model.select(kept)) is type(model)
    assert_allclose(model.select(kept).stdf(x), model.stdf(full), rtol=1e-14)
    assert model.select(range(model.d)) == model


@every_model
def test_the_forms_for_pairs_agree_with_the_stdf(model):
    pair, first, second = model.select([1, 0]), np.array([1]), np.array([0])
    nodes = (np.arange(2000) + 0.5) / 2000
    edges = np.array([[nodes, 1 + 0 * nodes], [1 + 0 * nodes, nodes]]).transpose(1, 0, 2).reshape(2, -1)
    assert_allclose(model._pair_stdf(first, second, *edges), pair.stdf(edges.T), rtol=1e-14)
    assert_allclose(model._pair_integral(first, second), 2 / 3 * pair.stdf(edges.T).mean(), rtol=1e-7)


@pytest.mark.parametrize("model", [MODELS[i] for i in (0, 3, 4, 8, 11, 13, 15, 16, 22)], ids=repr)
def test_extremal_functions_give_the_gradient(model):
    """The slope in x[j] is the chance that j is the most extreme, in events where it is extreme."""
    x, generator = np.linspace(1, 0.5, model.d), np.random.default_rng(0)
    logs = [model._extremal_logs(j, 20_000, generator) + np.log(x)[:, None] for j in range(model.d)]
    chances = [np.mean(rows.argmax(axis=0) == j) for j, rows in enumerate(logs)]
    assert_allclose(chances, model._gradient(x[None])[0], atol=4 * 0.5 / np.sqrt(20_000))


@every_model
def test_samples_repeat_and_are_finite(model):
    rows = model.sample(500, rng=3)
    assert rows.shape == (500, model.d)
    assert ((rows > 0) & np.isfinite(rows)).all()
    assert_array_equal(rows, model.sample(500, rng=3))
    assert not np.array_equal(rows, model.sample(500, rng=np.random.default_rng(3)))
    assert model.sample(0).shape == (0, model.d)


@every_model
def test_pickles_hold_the_arguments_and_name_no_private_module(model):
    model.sample(1)
    stored = pickle.dumps(model)
    assert b"betatail._" not in stored
    assert b"_groups" not in stored
    copy = pickle.loads(stored)
    assert copy == model
    assert hash(copy) == hash(model)
    assert copy.extremal_coefficient() == model.extremal_coefficient()
    assert [other for other in MODELS if other == model] == [model]


def test_models_keep_their_own_copy():
    coefficients = np.array([[0.25, 0.75], [0.75, 0.25]])
    model = MaxLinear(coefficients)
    coefficients[:] = 0.5
    model.params["coefficients"][:] = 0.5
    assert model.stdf([1, 1]) == 1.5
    with pytest.raises(AttributeError, match="immutable"):
        model.d = 3


def test_params_and_repr():
    assert Logistic(0.5, 3).params == {"theta": 0.5}
    assert list(MODELS[10].params.items()) == [("alpha", 2), ("rho", 2), ("angle", 0.3), ("ratio", 2)]
    assert repr(Clayton(2)) == "Clayton(theta=2.0, d=2)"
    assert repr(BrownResnick(range(20), 1, 2)) == "BrownResnick(locations=<20 x 1 array>, alpha=1.0, rho=2.0)"


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Logistic(0), ValueError, r"theta must be in \(0, 1\], got 0"),
        (lambda: Logistic(2), ValueError, "reciprocal"),
        (lambda: Logistic(math.nan), ValueError, "theta must be a finite"),
        (lambda: Logistic("0.5"), TypeError, "theta must be a real"),
        (lambda: Logistic(0.5, d=1), ValueError, "d must be at least 2"),
        (lambda: Logistic(0.5, d=2.0), TypeError, "d must be an integer"),
        (lambda: Clayton(-1), ValueError, "theta must be positive, got -1"),
        (lambda: MaxLinear([0.3, 0.7]), ValueError, r"shape \(d, factors\)"),
        (lambda: MaxLinear([[0.3, 0.6], [0.5, 0.5]]), ValueError, "sum to 1, got 0.89+ in row 0"),
        (lambda: MaxLinear([[-0.5, 1.5], [0.5, 0.5]]), ValueError, r"coefficients\[0, 0\] = -0.5"),
        (lambda: BrownResnick(SQUARE, 2.1, 1), ValueError, "alpha must be in"),
        (lambda: BrownResnick(SQUARE, 1, 0), ValueError, "rho must be positive"),
        (lambda: BrownResnick(SQUARE, 1, 1, angle=1), ValueError, "give both"),
        (lambda: BrownResnick(SQUARE, 1, 1, angle=1, ratio=0), ValueError, "ratio must be positive"),
        (lambda: BrownResnick([0, 1], 1, 1, angle=1, ratio=1), ValueError, r"shape \(d, 2\)"),
        (lambda: BrownResnick([[0, 0], [1, math.nan]], 1, 1), ValueError, r"locations\[1, 1\] = nan"),
        (lambda: HuslerReiss([[0, 1, 1], [1, 0, 1]]), ValueError, r"shape \(d, d\)"),
        (lambda: HuslerReiss([[1, 0.5], [0.5, 1]]), ValueError, "zero on the diagonal"),
        (lambda: HuslerReiss([[0, 1], [2, 0]]), ValueError, "symmetric"),
        (lambda: HuslerReiss([[0, -1], [-1, 0]]), ValueError, "non-negative"),
        (lambda: HuslerReiss([[0, 1, 4.01], [1, 0, 1], [4.01, 1, 0]]), ValueError, "conditionally negative"),
        (lambda: AsymmetricLogistic(0.5, [[0.3, 0.6], [1, 0]]), ValueError, "row of weights must sum to 1"),
        (lambda: AsymmetricLogistic(0.5, [[-1, 2], [1, 0]]), ValueError, r"weights\[0, 0\] = -1"),
        (lambda: AsymmetricLogistic([0.5, 1], WEIGHTS), ValueError, "each of the 4 parts"),
        (lambda: AsymmetricLogistic([0.5, math.nan], np.eye(2)), ValueError, r"theta\[1\] = nan"),
        (lambda: ExtremalT(CORRELATION, 0), ValueError, "df must be positive"),
        (lambda: ExtremalT(CORRELATION, math.inf), ValueError, "df must be a finite"),
        (lambda: ExtremalT([[2, 0.5], [0.5, 2]], 1), ValueError, "1 on the diagonal"),
        (lambda: ExtremalT([[1, 1.1], [1.1, 1]], 1), ValueError, "between -1 and 1"),
        (lambda: ExtremalT([[1, 0.5], [0.4, 1]], 1), ValueError, "symmetric"),
        (lambda: ExtremalT(1.6 * np.eye(3) - 0.6, 1), ValueError, "positive semi-definite"),
        (lambda: Logistic(0.5).stdf([1, math.inf]), ValueError, "finite"),
        (lambda: Logistic(0.5).sample(-1), ValueError, "n must be at least 0"),
        (lambda: Logistic(0.5).sample(10**15), MemoryError, "n=1000000000000000"),
    ],
)
def test_bad_input_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_importing_leaves_the_slow_parts_of_scipy_alone():
    code = "import sys, betatail; print(*{'scipy.optimize', 'scipy.stats'} & set(sys.modules))"
    assert not subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip()
