"""A period does not depend on how the table happens to lay out its time."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from daily import YEAR, numbers, record
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

INPUTS = Path(__file__).with_name("inputs")
STORMY = record(memory=0.6)
LEVELS = {"rain": 4.5, "surge": 4}


def hourly(years, seed=0, memory=0.9):
    """Storms of about half a day, with standard normal margins."""
    rng, n = np.random.default_rng(seed), round(years * 24 * YEAR)
    noise = 0.9 * rng.standard_normal((n, 1)) + np.sqrt(0.19) * rng.standard_normal((n, 2))
    values = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise, axis=0)
    return pd.DataFrame(values, pd.date_range("2000", periods=n, freq="h"), ["wind", "wave"])


def everything(found):
    return np.r_[numbers(found).ravel(), found.years]


def episodes(frame, levels, gap):
    times = frame.index[frame.gt(pd.Series(levels)).all(axis=1)]
    return 1 + np.sum(np.diff(times) > pd.Timedelta(gap))


KEPT = {
    "summers": STORMY.index.month.isin([6, 7, 8]),
    "weekdays": STORMY.index.day_of_week < 5,
    "every third day": np.arange(len(STORMY)) % 3 == 0,
    "an outage": (STORMY.index.year < 1985) | (STORMY.index.year > 1988),
    "scattered": np.random.default_rng(0).random(len(STORMY)) < 0.7,
    "a step that changes": (np.arange(len(STORMY)) % 2 == 0) | (STORMY.index.year > 1990),
}


@pytest.mark.parametrize("gap", ["auto", "6D"])
@pytest.mark.parametrize("kept", KEPT)
def test_blank_rows_and_absent_ones_give_the_same_answers(kept, gap):
    absent = bt.JointTail(STORMY[KEPT[kept]], episode_gap=gap)
    for blank in (STORMY[KEPT[kept]].reindex(STORMY.index), STORMY.assign(rain=STORMY["rain"][KEPT[kept]])):
        joint = bt.JointTail(blank, episode_gap=gap)
        for ask in (
            lambda joint: joint.return_period(LEVELS),
            lambda joint: joint.probability(p=1e-4),
            lambda joint: joint.return_level({"rain": 50}),
        ):
            assert_array_equal(everything(ask(joint)), everything(ask(absent)))


@pytest.mark.parametrize("within", [None, "2D"])
@pytest.mark.parametrize("seed", range(4))
def test_other_columns_their_order_and_units_change_no_period(seed, within):
    rng, frame = np.random.default_rng(seed), record(memory=0.2 * seed, seed=seed).round(1)
    frame = frame.mask(rng.random(frame.shape) < 0.02)
    joint = bt.JointTail(frame, within=within)
    slow = signal.lfilter([1], [1, -0.99], rng.standard_normal(len(frame)))
    hours = frame.index + pd.Timedelta("6h")
    others = {
        "slow": frame.assign(other=slow),
        "coarser": frame.assign(other=pd.Series(slow, frame.index)[::7]),
        "finer": frame.join(pd.Series(slow, hours, name="other"), how="outer"),
        "swapped": frame[["surge", "rain"]],
        "shuffled": frame.sample(frac=1, random_state=seed),
    }
    for name, other in others.items():
        twin = bt.JointTail(other, within=within)
        for ask in (
            lambda joint: joint.return_period(LEVELS),
            lambda joint: joint.return_level({"rain": 10}),
        ):
            assert_allclose(everything(ask(twin)), everything(ask(joint)), rtol=1e-6, err_msg=name)
    converted = bt.JointTail(frame * [25.4, -0.3] + 7, side={"surge": "lower"}, within=within)
    assert_allclose(
        everything(converted.return_period({"rain": 4.5 * 25.4 + 7, "surge": 4 * -0.3 + 7})),
        everything(joint.return_period(LEVELS)),
        rtol=1e-5,
    )


@pytest.mark.parametrize("every", [3, 24])
def test_a_question_takes_the_step_of_its_own_rows_and_says_so(every, doubted):
    frame, levels = hourly(6), {"wind": 2.5, "wave": 2.5}
    frame["wave"] = frame["wave"][::every]
    for data, options in ((frame, {}), (frame.reset_index(drop=True), {"per_year": 24 * YEAR})):
        joint = bt.JointTail(data, **options)
        with pytest.warns(bt.BetatailWarning, match="only some of the values of column 'wind'.*with within"):
            found = joint.return_period(levels)
        assert found.years == pytest.approx(6, rel=1e-3)
        assert_allclose(numbers(found), numbers(bt.JointTail(frame.dropna()).return_period(levels)))
        alone, kinds = doubted(joint.return_level, 5)
        assert_allclose(alone.years, 6, rtol=1e-3)
        assert kinds == []


@pytest.mark.parametrize("layout", ["finer later", "faster in storms", "often faster", "briefly coarser"])
def test_rows_at_several_steps_give_the_chance_and_the_episodes_of_the_record(layout, doubted):
    frame, levels = hourly(20), {"wind": 2.5, "wave": 2.5}
    row = np.arange(len(frame))
    fine = {
        "finer later": row > len(row) / 2,
        "faster in storms": frame["wind"] > 2,
        "often faster": frame["wind"] > 0,
        "briefly coarser": row > len(row) / 8,
    }[layout]
    kept = frame[fine | (row % 12 == 0)]
    joint = bt.JointTail(kept, episode_gap="1D")
    period, kinds = doubted(joint.return_period, levels)
    if layout == "briefly coarser":
        kept = frame[fine]
    years = (kept.index[-1] - kept.index[0]) / pd.Timedelta(days=YEAR)
    assert "steps" in kinds
    assert period.years == pytest.approx(years, rel=1e-3)
    assert period.observed == episodes(kept, levels, "1D")
    assert period.estimate == pytest.approx(years / period.observed, rel=0.25)
    assert joint.probability(levels).estimate == pytest.approx((frame > 2.5).all(axis=1).mean(), rel=0.25)
    level = joint.return_level({"wind": 0.5})
    assert level.observed[0] == pytest.approx(2 * years, rel=0.4)


@pytest.mark.parametrize(
    ("name", "levels", "gap", "years", "period"),
    [
        ("two_steps.csv", {"wind": 50, "wave": 38}, "12h", 0.12, 0.013),
        ("two_steps.csv", {"wind": 50, "wave": 38}, "2h", 0.12, 0.006),
        ("step_changes.csv", {"wind": 54, "wave": 41}, "auto", 0.388, 0.02),
        ("blank_off_season.csv", {"ozone": 57, "heat": 43}, "auto", 4, 0.5),
        ("summers_only.csv.gz", {"rain": 58, "surge": 58}, "auto", 40, 0.77),
        ("summers_only.csv.gz", {"rain": 54, "surge": 54}, "auto", 40, 0.26),
    ],
)
def test_files_with_awkward_times(name, levels, gap, years, period):
    found = bt.JointTail(bt.read(INPUTS / name), episode_gap=gap).return_period(levels)
    assert found.years == pytest.approx(years, rel=0.01)
    assert found.estimate == pytest.approx(period, rel=0.25)


def test_floods_that_only_the_faster_rows_show_are_counted():
    # Five of the daily rows show the event, so its chance is known to within a factor of two at best.
    found = bt.JointTail(bt.read(INPUTS / "faster_in_floods.csv")).return_period({"stage": 60, "flow": 44})
    assert (found.observed, found.years) == (11, pytest.approx(0.82, rel=0.01))
    assert found.confidence_interval.low < 0.075 < found.confidence_interval.high
    assert 0.075 / 1.5 < found.estimate < 0.075 * 1.5


@pytest.mark.parametrize(
    "gap",
    [
        "3D",
        "72h",
        "3 days",
        "3d",
        "P3D",
        datetime.timedelta(3),
        pd.Timedelta(days=3.9),
        np.timedelta64(3, "D"),
        pd.offsets.Day(3),
    ],
    ids=repr,
)
def test_a_duration_is_so_many_steps_whether_their_rows_are_there_or_not(gap):
    frame = STORMY[KEPT["scattered"]]
    found = bt.JointTail(frame, episode_gap=gap).return_period(LEVELS)
    assert (found.episode_gap, found.observed) == (3, episodes(frame, LEVELS, "3D"))
    assert_array_equal(numbers(found), numbers(bt.JointTail(frame, episode_gap=3).return_period(LEVELS)))


def test_steps_stand_still_over_a_weekend_and_a_duration_does_not():
    frame, levels = STORMY[KEPT["weekdays"]], {"rain": 3, "surge": 3}
    rows = np.flatnonzero((frame > 3).all(axis=1))
    by_rows, by_time = (bt.JointTail(frame, episode_gap=gap).return_period(levels) for gap in (1, "1D"))
    assert by_rows.observed == 1 + np.sum(np.diff(rows) > 1)
    assert by_time.observed == episodes(frame, levels, "1D") > by_rows.observed


def test_a_duration_works_on_dates_that_keep_no_step():
    frame, levels = STORMY[np.random.default_rng(0).random(len(STORMY)) < 0.1], {"rain": 2, "surge": 2}
    found = bt.JointTail(frame, per_year=len(frame) / 20, episode_gap="9D").return_period(levels)
    assert (found.observed, found.years) == (episodes(frame, levels, "9D"), pytest.approx(20))


@pytest.mark.parametrize("option", ["episode_gap", "within"])
@pytest.mark.parametrize(
    "value", ["3", "-3D", "1M", "NaT", "soon", np.timedelta64(1, "M"), pd.offsets.MonthEnd(), -1], ids=repr
)
def test_what_is_no_duration_is_refused(option, value):
    with pytest.raises(ValueError, match=option):
        bt.JointTail(STORMY, **{option: value})


def test_a_duration_needs_dates():
    with pytest.raises(ValueError, match="a duration for within needs dates, and the data have no dates"):
        bt.JointTail(STORMY.to_numpy(), per_year=365, within="2D")


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize(("season", "trend"), [(0, 0), (1, 0), (5, 0), (0, 10), (3, 3)])
def test_neither_a_season_nor_a_trend_is_a_cluster(season, trend, dated):
    rng, day = np.random.default_rng(0), np.arange(len(STORMY))
    slow = season * np.cos(2 * np.pi * day / YEAR) + trend * day / len(day)
    series = [pd.Series(slow + rng.standard_normal(len(day)), STORMY.index) for _ in range(20)]
    gaps = [bt.JointTail(one if dated else one.to_numpy()).episode_gap for one in series]
    assert np.quantile(gaps, 0.9) <= 1


def test_the_gap_is_steady_over_the_parts_of_a_record_and_belongs_to_the_question():
    frame = hourly(25).assign(noise=lambda frame: np.random.default_rng(0).random(len(frame)))
    joint = bt.JointTail(frame)
    gaps = [bt.JointTail(part["wind"]).episode_gap for _, part in frame.groupby(frame.index.year // 5)]
    assert 5 < min(gaps) <= max(gaps) < 1.6 * min(gaps)
    own = joint.return_level(10).episode_gap
    assert own[2] == joint.probability({"noise": 0.99}).episode_gap == 0
    assert joint.episode_gap == own.max() == joint.return_period([2, 2, 0.5]).episode_gap


@pytest.mark.parametrize("law", ["gumbel", "uniform", "with gaps"])
@pytest.mark.parametrize("ascending", [True, False])
def test_rounded_rows_that_are_sorted_are_independent_rows(law, ascending, doubted):
    frame = record(10).reset_index(drop=True).round(1)
    if law == "uniform":
        frame["rain"] = (frame["rain"].rank(pct=True) * 6).round(1)
    if law == "with gaps":
        frame.loc[::50, "rain"] = np.nan
    joint = bt.JointTail(frame.sort_values("rain", ascending=ascending), per_year=365)
    independent = bt.JointTail(frame, per_year=365, block_length=None, episode_gap=0)
    for levels in ([3, 3], [5.5, 8]):
        found, kinds = doubted(joint.return_period, levels)
        assert_allclose(numbers(found), numbers(independent.return_period(levels)), rtol=1e-9)
        assert "sorted" in kinds
    if law != "uniform":  # Alone in the table, that could be a clock.
        found, kinds = doubted(joint.return_level, {"surge": 100})
        assert_allclose(numbers(found), numbers(independent.return_level({"surge": 100})), rtol=1e-9)
        assert "sorted" in kinds


def test_sorted_rows_have_no_episodes_and_no_lags():
    rows = STORMY.sort_values("rain").reset_index(drop=True)
    found = bt.JointTail(rows, per_year=365, episode_gap=3).return_period(LEVELS)
    assert (found.episode_gap, found.observed) == (0, rows.gt(pd.Series(LEVELS)).all(axis=1).sum())
    with pytest.raises(ValueError, match="within needs rows in the order of time"):
        bt.JointTail(rows, within=3).probability(LEVELS)


DAYS, HOURS = STORMY.index, hourly(4).index


@pytest.mark.parametrize(
    ("dates", "years", "kinds"),
    [
        (HOURS[HOURS.hour.isin([8, 18])], 4, []),
        (HOURS[HOURS.hour.isin([7, 14, 21])], 4, []),
        (DAYS[DAYS.day_of_week.isin([0, 3])], 20, []),
        (DAYS[DAYS.day_of_week.isin([0, 2, 4])], 20, []),
        (DAYS[DAYS.day_of_week > 4], 20, []),
        (DAYS + pd.to_timedelta(np.random.default_rng(0).uniform(8, 17, len(DAYS)), "h"), 20, []),
        (HOURS[HOURS.hour % np.where(HOURS.year < 2002, 3, 2) == 0], 4, ["steps"]),
        (DAYS[KEPT["summers"] | (DAYS.year > 1996)], 20, ["calendar"]),
        (HOURS[(HOURS.hour < 6) | (HOURS > "2003-10")], 4, ["calendar"]),
        (DAYS[KEPT["summers"] | (DAYS.year > 1991)], 8 + 12 * 92 / YEAR, ["calendar"]),
    ],
)
def test_an_uneven_schedule_has_its_years(dates, years, kinds, doubted):
    values = np.log(bt.Logistic(0.5).sample(len(dates), rng=0))
    found, warned = doubted(bt.JointTail(pd.DataFrame(values, dates)).return_period, [4, 4])
    assert (found.years, warned) == (pytest.approx(years, rel=0.005), kinds)


def test_given_rows_a_year_are_read_as_the_dates_bear_out():
    blank = STORMY.reindex(pd.date_range(DAYS[0], DAYS[-1], freq="6h"))
    for per_year in (YEAR, 4 * YEAR):
        assert bt.JointTail(blank, per_year=per_year).return_period(LEVELS).years == pytest.approx(20)
