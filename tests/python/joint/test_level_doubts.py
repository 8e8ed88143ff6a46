"""Questions in units and years that the data cannot answer, or only with a warning."""

import numpy as np
import pytest
from daily import record

import betatail as bt

FRAME = record(10)
LEVELS = {"rain": 5, "surge": 5}


def test_a_level_below_all_the_data_drops_out_of_the_event():
    joint = bt.JointTail(FRAME)
    with pytest.warns(bt.BetatailWarning, match="on most rows"):
        assert joint.probability([-99, -99]).estimate == 1
        assert joint.probability([-99, 5], at_least=1).estimate == 1
    for ask in (joint.probability, joint.return_period):
        assert ask([-99, 5]).estimate == pytest.approx(ask({"surge": 5}).estimate)


def test_beyond_a_fitted_end_the_chance_is_tiny_with_a_word_and_is_not_ruled_out(doubted):
    values = np.random.default_rng(0).beta(2, 2, (3000, 2))
    joint = bt.JointTail(values, per_year=100)
    chance, kinds = doubted(joint.probability, [1.2, 0.5])
    assert kinds == ["end", "rare"]
    assert chance.confidence_interval.low == 0 < chance.estimate <= chance.confidence_interval.high < 1e-6
    period, kinds = doubted(joint.return_period, [1.2, 0.5])
    assert kinds[:2] == ["end", "short"]
    assert 1e4 < period.confidence_interval.low <= period.estimate < period.confidence_interval.high == np.inf
    plain = bt.JointTail(values, thresholds={0: 0.8})
    assert doubted(plain.probability, [1.2, 0.5])[0].estimate == 0
    with pytest.raises(ValueError, match="beyond the end of its fitted tail"):
        plain.probability([1.2, 0.5], given=0)


@pytest.mark.parametrize(
    ("kind", "frame", "options"),
    [
        (None, FRAME, {}),
        (None, (FRAME - 2).clip(lower=0).round(1) + 2, {}),
        (None, FRAME.assign(other=np.arange(len(FRAME))), {}),
        ("capped", FRAME.clip(upper=4.5), {}),
        ("short", FRAME[:300], {}),
        ("wander", FRAME.assign(rain=FRAME["rain"] + np.linspace(0, 1.2, len(FRAME))), {}),
        ("wander", FRAME.assign(rain=np.abs((FRAME["rain"] - 0.5772).cumsum()) / 20), {}),
        ("fill", FRAME.assign(rain=FRAME["rain"].mask(FRAME["rain"] < -1.5, -9999)), {}),
        ("misfit", FRAME, {"thresholds": {"rain": -1}}),
        ("calendar", FRAME.assign(rain=FRAME["rain"].where(FRAME.index.month < 7)), {}),
        ("calendar", FRAME[FRAME["rain"] > -0.3], {}),
    ],
)
def test_each_cause_has_its_doubt(doubted, kind, frame, options):
    _, kinds = doubted(bt.JointTail(frame, **options).return_period, LEVELS)
    assert kinds.count(kind) == 1 if kind else kinds == []


def test_every_question_doubts_the_values_of_its_own_variables():
    values = np.column_stack([FRAME, FRAME["rain"].mask(FRAME["surge"] < -1.5, -9999)])
    joint = bt.JointTail(values, per_year=365)
    for question in (
        lambda: joint.chi(0.05),
        lambda: joint.probability(p={2: 0.05, 1: 0.05}),
        lambda: joint.probability({2: 3}),
        lambda: joint.return_level({2: 5}),
        lambda: joint.return_curve([2, 1], 1),
    ):
        with pytest.warns(bt.BetatailWarning, match="-9999 occurs in column 2"):
            question()
    assert joint.probability({0: 3, 1: 3}).observed > 0


@pytest.mark.parametrize(
    ("frame", "question", "error", "message"),
    [
        (FRAME.to_numpy(), lambda j: j.return_period([5, 5]), ValueError, "no dates; give per_year"),
        (FRAME.to_numpy(), lambda j: j.probability(marginal_period=5), ValueError, "give per_year"),
        (FRAME, lambda j: j.return_period([-1, -1]), ValueError, "episodes merge.*probability"),
        (FRAME, lambda j: j.return_level(1e-4), ValueError, "period must be at least"),
        (FRAME, lambda j: j.return_level(-1), ValueError, "positive number of years"),
        (FRAME, lambda j: j.return_level(5, p=0.1), TypeError, "exactly one of period and p"),
        (FRAME, lambda j: j.probability([np.nan, 5]), ValueError, "finite, got nan for column 'rain'"),
        (FRAME, lambda j: j.probability(5), ValueError, "2 entries"),
        (FRAME, lambda j: j.return_curve(["rain"], 5), ValueError, "two names"),
        (FRAME, lambda j: j.return_curve(["rain", 0], 5), ValueError, "twice"),
        (FRAME, lambda j: j.return_curve([0, 1], probability=2), ValueError, "probability must be between"),
        (FRAME[:5], lambda j: j.probability(LEVELS), ValueError, "at least 12"),
        (FRAME[:5], lambda j: j.return_level(1), ValueError, "too few different values"),
        (FRAME.mask(FRAME > 7, np.inf), lambda j: j.probability(LEVELS), ValueError, "infinite values"),
    ],
)
def test_a_question_without_an_answer_is_refused(frame, question, error, message):
    with pytest.raises(error, match=message):
        question(bt.JointTail(frame))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"per_year": 0}, ValueError, "per_year must be a positive"),
        ({"episode_gap": -1}, ValueError, "episode_gap"),
        ({"episode_gap": "day"}, ValueError, "episode_gap"),
        ({"thresholds": {"rain": 100}}, ValueError, "'rain' has 0 values beyond it"),
        ({"thresholds": [3, 3]}, TypeError, "map names to values"),
    ],
)
def test_a_wrong_option_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        bt.JointTail(FRAME, **options)


def test_an_interval_that_the_count_contradicts_gets_a_warning_with_both(doubted):
    # The given threshold forces one Pareto law on a body and a second kind of event.
    rng = np.random.default_rng(0)
    values = np.where(rng.random(20_000) < 0.01, 30 + rng.random(20_000), rng.exponential(size=20_000))
    joint = bt.JointTail(values, per_year=365, thresholds={0: 0.5})
    with pytest.warns(bt.BetatailWarning) as caught:
        chance = joint.probability([29])
    (message,) = [str(warning.message) for warning in caught if warning.message.kind == "conflict"]
    low, high = 20_000 * np.array(chance.confidence_interval)
    assert (
        f"has {np.sum(values > 29)} rows with the event, where the interval expects {low:.2g} to {high:.2g}"
        in message
    )
    assert "conflict" in doubted(joint.return_period, [29])[1]
    assert "conflict" in doubted(joint.return_level, 1)[1]
    assert "conflict" in doubted(joint.return_level, p=0.005)[1]


def test_well_posed_questions_are_seldom_in_conflict(doubted):
    kinds = []
    for seed in range(30):
        joint = bt.JointTail(record(10, memory=0.3 * (seed % 3), seed=seed))
        for level in (3, 5, 7):
            kinds += [
                doubted(ask, [level, level + 0.5])[1] for ask in (joint.probability, joint.return_period)
            ]
        kinds.append(doubted(joint.return_level, [0.5, 5])[1])
    assert np.mean(["conflict" in found for found in kinds]) < 0.02
