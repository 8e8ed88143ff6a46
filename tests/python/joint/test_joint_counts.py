"""What `JointTail` counts, against literal counts."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


def literal_count(data, depths, at_least, given):
    """The rows that show the event and that meet its condition, as means over all tie-breaks."""
    above = (data[:, None] < data[None]).sum(axis=1)
    equal = (data[:, None] == data[None]).sum(axis=1)
    beyond = np.clip((np.array(depths) - above) / equal, 0, 1)
    event = condition = 0.0
    for pattern in itertools.product([False, True], repeat=data.shape[1]):
        chance = np.where(pattern, beyond, 1 - beyond).prod(axis=1).sum()
        if all(pattern[j] for j in given):
            condition += chance
            event += chance * (sum(pattern) - len(given) >= at_least)
    return event, condition


def events(d):
    for conditions in range(d):
        for at_least in range(1, d - conditions + 1):
            yield at_least, list(range(d - conditions, d))


@pytest.mark.parametrize("d", [2, 3, 4])
@pytest.mark.parametrize("rounded", [False, True])
def test_observed_is_the_mean_count_over_tie_breaks(d, rounded):
    data = np.log(bt.Logistic(0.6, d=d).sample(300, rng=d))
    data = data.round(1) if rounded else data
    joint = bt.JointTail(data)
    for (at_least, given), depths in itertools.product(events(d), ([30, 30, 30, 30], [7, 200, 45, 90])):
        answer = joint.probability(p=(np.array(depths[:d]) + 0.4) / 300, at_least=at_least, given=given)
        assert (answer.observed, answer.n) == pytest.approx(literal_count(data, depths[:d], at_least, given))


@pytest.mark.parametrize("p", [0.03, 0.2, 0.6, 0.97])
def test_where_events_are_many_the_estimate_is_their_count(p):
    joint = bt.JointTail(bt.Logistic(0.6, d=3).sample(30_000, rng=0).round(3))
    for at_least, given in events(3):
        answer = joint.probability(p=p, at_least=at_least, given=given)
        assert answer.estimate == pytest.approx(answer.observed / answer.n, rel=1e-9)


def test_a_question_uses_the_rows_that_are_complete_in_its_variables():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(bt.Logistic(0.5, d=3).sample(3000, rng=0), columns=list("abc"))
    frame = frame.mask(rng.random(frame.shape) < [0.1, 0.3, 0.8])
    joint, alone = bt.JointTail(frame), bt.JointTail(frame[["a", "b"]].dropna())
    answer, expected = joint.probability(p={"b": 0.01, "a": 0.002}), alone.probability(p=[0.002, 0.01])
    assert (answer.estimate, answer.confidence_interval) == (expected.estimate, expected.confidence_interval)
    assert answer.n == alone.n < joint.n == 3000
    assert joint.chi(0.01).estimate[0, 1] == alone.chi(0.01).estimate[0, 1]


def test_a_lower_side_is_the_upper_side_of_the_negated_variable():
    data = bt.Logistic(0.5).sample(1000, rng=0).round(2)
    expected = bt.JointTail(data).probability(p=0.003).estimate
    frame = pd.DataFrame(data * [1, -1], columns=["gust", "pressure"])
    for side in (
        {"pressure": "lower"},
        ["upper", "lower"],
        pd.Series({"pressure": "lower", "gust": "upper"}),
    ):
        assert bt.JointTail(frame, side=side).probability(p=0.003).estimate == expected
    assert bt.JointTail(-data, side="lower").probability(p=0.003).estimate == expected


def test_the_ways_to_ask_the_same_thing_agree():
    joint = bt.JointTail(bt.Logistic(0.7).sample(2000, rng=1))
    both = joint.probability(p=[0.001, 0.004]).estimate
    assert joint.probability(p=[0.001, 0.004], at_least=1).estimate == pytest.approx(0.005 - both)
    assert joint.probability(p=[0.001, 0.004], given=[1]).estimate == pytest.approx(both / 0.004)
    assert joint.probability(p=pd.Series({1: 0.004, 0: 0.001})).estimate == both
    assert joint.chi(0.001).estimate[1, 0] == pytest.approx(joint.probability(p=0.001, given=[0]).estimate)


def test_every_pair_of_a_matrix_is_its_own_answer_on_any_number_of_threads():
    data = bt.Logistic(0.5, d=95).sample(200, rng=0)  # enough pairs for runs of two
    chi = bt.JointTail(data, workers=2).chi([0.1, 0.01])
    assert np.array_equal(chi.estimate, bt.JointTail(data, workers=1).chi([0.1, 0.01]).estimate)
    assert np.isfinite(chi.estimate).all()
    for i, j in (0, 1), (0, 94), (1, 2), (40, 17), (93, 94):
        assert chi.estimate[1, i, j] == pytest.approx(bt.JointTail(data[:, [i, j]]).chi(0.01).estimate[0, 1])


def test_one_variable_is_exact():
    answer = bt.JointTail(np.arange(1000) % 7).probability(p=1e-9)
    assert (answer.estimate, *answer.confidence_interval, answer.observed, answer.n) == (1e-9,) * 3 + (
        0,
        1000,
    )


def test_the_data_are_copied_and_pickles_open():
    data = np.ma.masked_less(bt.Logistic(0.5).sample(500, rng=0), 0.01)
    joint = bt.JointTail(data, side=["lower", "lower"], confidence_level=0.8)
    answer = joint.chi(0.01)
    data[:] = 0
    assert repr(pickle.loads(pickle.dumps(joint)).chi(0.01)) == repr(answer)
    assert pickle.loads(pickle.dumps(answer)).to_frame().equals(answer.to_frame())


def test_an_answer_prints_and_makes_a_frame():
    joint = bt.JointTail(pd.DataFrame(bt.Logistic(0.5, d=3).sample(1000, rng=0), columns=["low", "b", "c"]))
    answer = joint.probability(p={"low": [0.1, 0.01], "c": 0.05, "b": 0.02}, at_least=1, given=["b"])
    assert "at least 1 of low and c is beyond its level, given that b is" in repr(answer)
    frame = answer.to_frame()
    assert frame.index.tolist() == [(0.1, 0.02, 0.05), (0.01, 0.02, 0.05)]
    assert frame["low"].tolist() == answer.confidence_interval.low.tolist()
    assert joint.chi(0.1).to_frame().loc[("low", "c"), "observed"] == joint.chi(0.1).observed[2, 0]
    assert joint.probability(p=np.empty((0, 3))).estimate.shape == (0,)
