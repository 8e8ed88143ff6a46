"""Seasons, against counts and closed forms, and chi through time."""

import functools

import numpy as np
import pandas as pd
import pytest
from daily import YEAR, chance_of_both, record
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import betatail as bt

QUARTERS = ([12, 1, 2], [3, 4, 5], [6, 7, 8], [9, 10, 11])
# A test makes many claims of cover, which must not fail by chance.
model = functools.partial(bt.JointTail, confidence_level=0.999)
STEADY = record(30)
WINTER = np.isin(STEADY.index.month, QUARTERS[0])
SUMMER = np.isin(STEADY.index.month, QUARTERS[2])


def covers(found, truth):
    return found.confidence_interval.low <= truth <= found.confidence_interval.high


def test_a_season_has_its_own_exposure_and_periods_in_years():
    summer = model(STEADY).under(months=QUARTERS[2])
    found = summer.return_period([5, 5])
    assert (summer.per_year, found.years, found.n) == (92, 30, SUMMER.sum())
    assert found.observed == (STEADY[SUMMER] > 5).all(axis=1).sum()
    assert covers(found, 1 / (92 * chance_of_both(5, 5)))
    stated = model(STEADY, per_year=YEAR).under(months=QUARTERS[2])
    assert stated.per_year == pytest.approx(92, rel=1e-3)
    whole = model(STEADY)
    assert (
        whole.under(months=range(1, 13)).return_period([5, 5]).estimate
        == whole.return_period([5, 5]).estimate
    )


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
@pytest.mark.parametrize("lift", [1, 20])
def test_seasons_add_up_to_the_year_and_never_exceed_it(lift):
    year = model(record(30, memory=0.6).add(lift * WINTER, axis=0))
    seasons = [year.under(months=months) for months in QUARTERS]
    periods = [1, 10, 100, 1000]
    levels = year.return_level(periods).estimate
    for event in ({"rain": levels[:, 0]}, levels[1:2]):
        shares = [year.return_period(event).estimate / one.return_period(event).estimate for one in seasons]
        assert np.max(shares) <= 1 + 1e-9
        assert_allclose(np.sum(shares, axis=0), 1, atol=0.2)
        rows = [one.probability(event).estimate * one.per_year for one in seasons]
        assert_allclose(np.sum(rows, axis=0), year.probability(event).estimate * YEAR, rtol=0.2)
    for one in seasons:
        assert (one.return_level(periods).estimate <= levels + 1e-6).all()


def test_a_seasons_levels_and_periods_are_inverse():
    spring = model(record(30, memory=0.6).add(WINTER, axis=0)).under(months=QUARTERS[1])
    levels = spring.return_level({"rain": [2, 20]}).estimate[:, 0]
    assert_allclose(spring.return_period({"rain": levels}).estimate, [2, 20], rtol=1e-6)


def test_dependence_may_differ_by_season():
    frame = STEADY.copy()
    frame.loc[SUMMER, "surge"] = np.random.default_rng(0).gumbel(size=SUMMER.sum())
    year = model(frame)
    assert covers(year.under(months=QUARTERS[2]).probability([3, 3]), stats.gumbel_r.sf(3) ** 2)
    assert covers(year.under(months=QUARTERS[0]).probability([3, 3]), chance_of_both(3, 3))


def test_a_season_simulates_its_own_years():
    winter = model(STEADY.add(WINTER, axis=0)).under(months=QUARTERS[0])
    level = winter.return_level(10).estimate[0]
    assert (winter.event_set(20_000, rng=0)["rain"] > level).sum() == pytest.approx(2000, rel=0.1)


def test_months_without_data_are_refused():
    with pytest.raises(ValueError, match="no values in column 'rain' in those months"):
        model(STEADY[SUMMER]).under(months=[1])
    with pytest.raises(ValueError, match="two years"):
        model(STEADY[:500]).under(months=[1])


def test_each_window_is_the_chi_of_its_own_rows():
    found = model(STEADY).chi_over_time(0.05, "10Y")
    parts = [model(STEADY[start:end]).chi(0.05) for start, end in ((0, 3653), (3653, 7305), (7305, None))]
    assert_allclose(found.estimate, [part.estimate[0, 1] for part in parts])
    assert_array_equal(found.observed, [part.observed[0, 1] for part in parts])
    assert found.to_frame().index[0][0] == pd.Timestamp("1980-01-01")


def pair(chis, seed, memory=0.6, n=18_000):
    values = np.log(
        np.vstack(
            [bt.Logistic(np.log2(2 - chi)).sample(n // len(chis), rng=seed + i) for i, chi in enumerate(chis)]
        )
    )
    decay = np.arange(n)[:, None] * np.log(memory)
    return np.maximum.accumulate(values - decay) + decay


def test_the_test_finds_a_change_and_keeps_its_level():
    assert model(pair([0.2, 0.5], 0)).chi_over_time(0.05, 3000).pvalue < 0.01
    pvalues = [model(pair([0.35], seed, n=6000)).chi_over_time(0.05, 1500).pvalue for seed in range(60)]
    assert stats.kstest(pvalues, "uniform", alternative="greater").pvalue > 0.01


def test_a_window_without_rows_has_no_value(doubted):
    found, kinds = doubted(model(STEADY.drop(STEADY.loc["1990":"1999"].index)).chi_over_time, 0.05, "10Y")
    assert_array_equal(np.isnan(found.estimate), [False, True, False])
    assert "overlap" in kinds


@pytest.mark.parametrize(
    ("window", "message"), [(10**5, "too long"), (5, "too short"), (0, "positive"), ("x", "duration")]
)
def test_bad_windows_are_refused(window, message):
    with pytest.raises(ValueError, match=message):
        model(STEADY).chi_over_time(0.05, window)
