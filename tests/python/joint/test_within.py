"""Events whose variables pass their levels some time apart."""

import numpy as np
import pandas as pd
import pytest
from daily import YEAR, chance_of_both, numbers, record
from numpy.testing import assert_allclose, assert_array_equal

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


def late(frame, days=2):
    return frame.assign(surge=np.roll(frame["surge"], days))


LATE = late(record(40))


@pytest.mark.parametrize(("at_least", "given"), [(3, []), (2, []), (2, ["c"]), (1, ["a"])])
def test_rows_and_episodes_are_counted_as_by_hand(at_least, given):
    values = np.log(bt.Logistic(0.7, d=3).sample(4000, rng=0)).round(1)
    frame = pd.DataFrame(values, pd.date_range("2000", periods=4000), list("abc"))
    frame = frame.assign(b=np.roll(frame["b"], 1)).drop(frame.index[5::9])
    joint, now = bt.JointTail(frame, within="3D", episode_gap=2), frame > 3
    lately = now.rolling("3D", closed="both").max() > 0
    shown = (lately.drop(columns=given).sum(axis=1) >= at_least) & lately[given].all(axis=1)
    found = joint.probability([3, 3, 3], at_least=at_least, given=given)
    if given:
        met = now[given].all(axis=1)
        around = shown[::-1].rolling("3D", closed="both").max()[::-1] > 0
        assert (found.observed, found.n) == ((met & around).sum(), met.sum())
    else:
        assert (found.observed, found.n) == ((shown & now.any(axis=1)).sum(), len(frame))
        episodes = 1 + np.sum(np.diff(frame.index[shown]) > np.timedelta64(2, "D"))
        assert joint.return_period([3, 3, 3], at_least=at_least).observed == episodes
    assert found.estimate == pytest.approx(found.observed / found.n, rel=0.2)


@pytest.mark.parametrize("within", [2, 4])
@pytest.mark.parametrize("years", [1, 10])
def test_a_late_variable_recurs_as_if_it_came_on_time(within, years):
    level = np.log(years * YEAR)
    joints = [bt.JointTail(late(record(40, seed=seed)), within=within) for seed in range(15)]
    periods = [joint.return_period([level] * 2).estimate for joint in joints]
    chances = [joint.probability([level] * 2).estimate for joint in joints]
    assert np.median(periods) * YEAR * chance_of_both(level, level) == pytest.approx(1, abs=0.3)
    assert np.median(chances) / chance_of_both(level, level) == pytest.approx(1, abs=0.3)
    assert bt.JointTail(LATE).return_period([level] * 2).estimate > 20 * np.median(periods)


def test_unrelated_variables_meet_as_often_as_their_lags_allow():
    joint = bt.JointTail(np.random.default_rng(0).random((200_000, 2)), within=3)
    assert joint.probability(p=0.01).estimate == pytest.approx(7 * 0.01**2, rel=0.2)
    assert joint.probability(p=0.01, given=[0]).estimate == pytest.approx(7 * 0.01, rel=0.2)


def test_a_variable_by_itself_stays_as_it_is():
    joint, plain = bt.JointTail(LATE, within="3D"), bt.JointTail(LATE)
    assert repr(joint.margins) == repr(plain.margins)
    for ask in (
        lambda joint: joint.return_level([2, 100]),
        lambda joint: joint.return_period({"rain": 8}),
        lambda joint: joint.probability([7, 8], at_least=1),
        lambda joint: joint.chi(0.01),
    ):
        assert_array_equal(numbers(ask(joint)), numbers(ask(plain)))
    by_levels = joint.return_period(plain.return_level(5).estimate)
    assert by_levels.estimate == pytest.approx(joint.return_period(marginal_period=5).estimate)
    assert by_levels.estimate >= 5
    assert "at most 3 days apart" in repr(by_levels)
    assert_array_equal(
        numbers(bt.JointTail(LATE, within=0).return_period([5, 5])), numbers(plain.return_period([5, 5]))
    )


def test_a_curve_has_its_period_or_its_chance():
    joint = bt.JointTail(LATE[:5000], within=3)
    points = joint.return_curve(["rain", "surge"], 5).estimate
    assert len(points) > 20
    assert_allclose(joint.return_period(points).estimate, 5, rtol=0.01)
    points = joint.return_curve(["rain", "surge"], probability=1e-3).estimate
    assert len(points) > 10
    assert_allclose(joint.probability(points).estimate, 1e-3, rtol=0.01)


def test_a_lag_uses_all_the_values_of_a_finer_variable(doubted):
    daily = record(12)
    rng, hours = np.random.default_rng(0), pd.date_range(daily.index[0], periods=24 * len(daily), freq="h")
    surge = rng.gumbel(size=(len(daily), 24)) - 5
    surge[np.arange(len(daily)), rng.integers(1, 24, len(daily))] = daily["surge"]
    frame = pd.DataFrame({"rain": daily["rain"], "surge": pd.Series(surge.ravel(), hours)})
    found, kinds = doubted(bt.JointTail(frame, within="1D").return_period, [5, 5])
    assert kinds == []
    assert found.years == pytest.approx(12)
    assert found.estimate * YEAR * chance_of_both(5, 5) == pytest.approx(1, abs=0.35)


@pytest.mark.parametrize("within", [len(LATE) // 5, 10**30, "100000D"])
def test_a_lag_that_leaves_too_few_windows_is_refused(within):
    with pytest.raises(ValueError, match="within is too long"):
        bt.JointTail(LATE, within=within).return_period([5, 5])


def test_rain_and_sea_level_at_broward_agree_with_their_count(shared):
    frame = pd.read_csv(shared / "data" / "broward_hourly.csv.gz", index_col=0, parse_dates=True)
    found = bt.JointTail(frame, within="3D").return_period({"rain": 1.5, "sea_level": 3})
    assert found.observed > 5
    assert found.confidence_interval.low < found.years / found.observed < found.confidence_interval.high
