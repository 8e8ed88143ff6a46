"""The errors and warnings of `JointTail`."""

import warnings

import numpy as np
import pandas as pd
import pytest

import betatail as bt


@pytest.fixture
def frame():
    return pd.DataFrame(bt.Logistic(0.5, d=3).sample(2000, rng=0), columns=["rain", "surge", "wind"])


def kinds(ask):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ask()
    return [warning.message.kind for warning in caught]


@pytest.mark.parametrize(
    ("question", "error", "message"),
    [
        ({"p": 0}, ValueError, "p must be between 0 and 1, got 0"),
        ({"p": [0.1, 1, 0.1]}, ValueError, "p must be between 0 and 1, got 1"),
        ({"p": np.nan}, ValueError, "p must be between 0 and 1, got nan"),
        ({"p": "rare"}, TypeError, "p must hold real numbers"),
        ({"p": [0.1, 0.1]}, ValueError, "3 entries on its last axis"),
        ({"p": {}}, ValueError, "names no variable"),
        ({"p": {"Rain": 0.1}}, ValueError, "'Rain'.*did you mean 'rain'"),
        ({"p": {"rain": 0.1, 0: 0.2}}, ValueError, "twice"),
        ({"p": {"rain": [0.1, 0.2], "wind": [0.1] * 3}}, ValueError, "arrays of one shape"),
        ({"p": 0.1, "at_least": 4}, ValueError, "at_least must be from 1 to 3"),
        ({"p": 0.1, "at_least": 0}, ValueError, "at_least must be at least 1"),
        ({"p": 0.1, "at_least": 1.5}, TypeError, "at_least must be an integer"),
        ({"p": 0.1, "at_least": 3, "given": ["rain"]}, ValueError, "from 1 to 2.*not given"),
        ({"p": 0.1, "given": ["snow"]}, ValueError, "given has 'snow'"),
        ({"p": {"rain": 0.1, "wind": 0.1}, "given": ["surge"]}, ValueError, "'surge', which has no level"),
        ({"p": {"rain": 0.1}, "given": "rain"}, ValueError, "leaves nothing to ask"),
    ],
)
def test_a_wrong_question_is_refused(frame, question, error, message):
    with pytest.raises(error, match=message):
        bt.JointTail(frame).probability(**question)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"side": {"snow": "lower"}}, "side has 'snow'"),
        ({"side": ["upper", "lower"]}, "one entry for each of the 3"),
        ({"side": "low"}, "did you mean 'lower'"),
        ({"block_length": 1001}, "block_length must be from 1 to n / 2"),
        ({"confidence_level": 95}, "confidence_level must be between 0 and 1"),
    ],
)
def test_a_wrong_option_is_refused(frame, options, message):
    with pytest.raises(ValueError, match=message):
        bt.JointTail(frame, **options)


def test_a_column_without_extremes_is_refused(frame):
    with pytest.raises(ValueError, match="constant in column 'wind'"):
        bt.JointTail(frame.assign(wind=3))
    with pytest.raises(ValueError, match="no values in column 'wind'"):
        bt.JointTail(frame.assign(wind=np.nan))


def test_too_few_shared_rows_are_an_error_but_in_a_matrix_a_gap(frame):
    frame.loc[:1000, "rain"] = frame.loc[1005:, "wind"] = np.nan
    joint = bt.JointTail(frame)
    with pytest.raises(
        ValueError, match="only 4 of the 2000 rows are complete in column 'rain' and column 'wind'"
    ):
        joint.probability(p={"rain": 0.1, "wind": 0.1})
    with pytest.warns(bt.BetatailWarning, match="too few shared rows: columns 'rain' and 'wind'"):
        chi = joint.chi(0.1).estimate
    assert np.isnan(chi).tolist() == [[False, False, True], [False] * 3, [True, False, False]]


def test_each_doubt_is_raised_by_its_cause_alone(frame):
    joint = bt.JointTail(frame)
    assert kinds(lambda: joint.probability(p=1 / 200_000)) == kinds(lambda: joint.chi(0.9)) == []
    assert kinds(lambda: joint.probability(p=[0.1, 1 / 210_000, 0.1])) == ["rare"]
    assert kinds(lambda: joint.chi(1e-7)) == ["rare"]
    assert kinds(lambda: bt.JointTail(frame[:99]).chi(0.1)) == ["few"]
    assert "sorted" in kinds(lambda: bt.JointTail(frame.sort_values("wind")).chi(0.1))
    capped = bt.JointTail(frame.clip(upper=frame.quantile(0.97), axis=1))
    assert (kinds(lambda: capped.chi(0.01)), kinds(lambda: capped.chi(0.1))) == (["tied"], [])
    gaps_at_random = frame.assign(wind=frame.wind.mask(np.random.default_rng(0).random(2000) < 0.6))
    gaps_in_storms = frame.assign(wind=frame.wind.mask(frame.rain > frame.rain.quantile(0.95)))
    assert kinds(lambda: bt.JointTail(gaps_at_random).chi(0.01)) == []
    assert kinds(lambda: bt.JointTail(gaps_in_storms).chi(0.01)) == ["subset"]
