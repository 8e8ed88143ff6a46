"""Families ranked on held-out rows."""

import pickle

import numpy as np
import pytest

import betatail as bt
from betatail._fit import held_out

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

STARTS = [
    bt.AsymmetricLogistic([0.5, 1, 1], [[0.5, 0.5, 0], [0.5, 0, 0.5]]),
    bt.MaxLinear([[0.7, 0.3], [0.3, 0.7]]),
    bt.Logistic(0.5),
]
TRUTHS = [
    bt.Logistic(0.6),
    bt.AsymmetricLogistic([0.3, 1, 1], [[0.45, 0.55, 0], [0.95, 0, 0.05]]),
    bt.MaxLinear([[0.9, 0.1], [0.35, 0.65]]),
]


@pytest.fixture(scope="module")
def tail():
    return bt.EmpiricalTail(TRUTHS[0].sample(3000, rng=0), 150)


@pytest.mark.parametrize("truth", TRUTHS, ids=lambda model: type(model).__name__)
def test_the_true_family_wins(truth):
    tails = (bt.EmpiricalTail(truth.sample(10_000, rng=seed), 500) for seed in range(2))
    assert [type(bt.compare(tail, STARTS, rng=0).best.model) for tail in tails] == [type(truth)] * 2


def test_more_parameters_fit_better_and_predict_worse():
    tail = bt.EmpiricalTail(bt.Logistic(0.6, 5).sample(2000, rng=0), 100)
    ranking = bt.compare(tail, [bt.HuslerReiss(1 - np.eye(5)), bt.Logistic(0.5, 5)], rng=0)
    misfit = {label: np.sum((fit.model.chi() - tail.chi()) ** 2) for label, fit in ranking.fits.items()}
    assert misfit["HuslerReiss"] < misfit["Logistic"]
    assert ranking.to_frame()["parameters"].to_dict() == {"Logistic": 1, "HuslerReiss": 10}
    assert ranking.best is ranking.fits["Logistic"]


def test_the_simplest_within_one_standard_error_is_best(tail):
    fits = {"simple": bt.fit(tail, STARTS[2]), "rich": bt.fit(tail, STARTS[0])}
    for excess, best in (([0, 2, 0], "simple"), ([1, 2, 1], "rich")):
        scores = np.column_stack([np.add([5, 9, 1], excess), [5, 9, 1]])
        assert bt.Comparison._make(fits, scores, "").best is fits[best]


def test_the_table_labels_sorts_repeats_and_pickles(tail):
    models = [STARTS[1], bt.MaxLinear([[0.2, 0.3, 0.5], [0.5, 0.3, 0.2]]), STARTS[2], STARTS[2]]
    ranking = bt.compare(tail, models, rng=1)
    frame = ranking.to_frame()
    assert set(frame.index) == {
        "MaxLinear, 2 factors",
        "MaxLinear, 3 factors",
        "Logistic [2]",
        "Logistic [3]",
    }
    assert frame["score"].is_monotonic_increasing
    assert (frame["standard_error"] > 0).all()
    assert frame["best"].sum() == 1
    stored = pickle.dumps(ranking)
    assert b"betatail._" not in stored
    assert str(pickle.loads(stored)) == str(ranking)


def test_a_seed_repeats_and_labels_stay_text(tail):
    models = {"a\x1b": STARTS[2], "b": bt.HuslerReiss(1 - np.eye(2))}
    first, again, other = (str(bt.compare(tail, models, rng=seed)) for seed in (1, 1, 2))
    assert first == again != other
    assert "a\\x1b" in first


@pytest.mark.parametrize(
    "options", [{}, {"k": 300, "side": "lower", "correction": bt.Correction("fougeres", k_rho=2900)}]
)
def test_the_halves_estimate_what_the_whole_does(options):
    tail, points = bt.EmpiricalTail(bt.Clayton(1).sample(3000, rng=0), **options), np.ones((1, 2))
    halves = np.array(list(held_out._halves(tail, points, 10, 1, 0)))
    assert halves.mean() == pytest.approx(tail.stdf(points), abs=0.03)
    assert halves.std() > 0.005


def test_copies_of_a_row_do_not_vouch_for_each_other():
    data, models = TRUTHS[0].sample(3000, rng=0), [STARTS[2], bt.HuslerReiss(1 - np.eye(2))]
    tails = bt.EmpiricalTail(data, 150), bt.EmpiricalTail(np.repeat(data, 6, axis=0), 900)
    once, repeated = (bt.compare(tail, models, rng=0).to_frame()["score"].min() for tail in tails)
    assert repeated > once / 3


@pytest.mark.parametrize(
    ("models", "error", "message"),
    [
        (STARTS[0], TypeError, "must be a list of models"),
        ("logistic", TypeError, "must be a list of models"),
        (STARTS[:1], ValueError, "at least 2 models"),
        ([STARTS[0], bt.Logistic], TypeError, "with starting values"),
        ([STARTS[0], bt.Logistic(0.5, 3)], ValueError, "3 variables"),
    ],
)
def test_bad_models_are_refused(tail, models, error, message):
    with pytest.raises(error, match=message):
        bt.compare(tail, models)


def test_data_that_cannot_be_halved_are_refused():
    data = TRUTHS[0].sample(200, rng=0)
    with pytest.raises(ValueError, match="too few to hold out half"):
        bt.compare(bt.EmpiricalTail(data[:10], 3), STARTS)
    data[1:, 0] = 0
    with pytest.raises(ValueError, match="half of the rows give no estimate.*constant"):
        bt.compare(bt.EmpiricalTail(data, 20), STARTS)
