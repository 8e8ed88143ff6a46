"""The automatic tail: its equations, its peaks, and data that are coarse, capped or volatile."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from daily import YEAR, numbers, record
from literal_margin import PEAKS_PER_ROOT, LiteralTail, peaks_over
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

INPUTS = Path(__file__).with_name("inputs")
LAWS = [stats.norm(), stats.expon(), stats.t(4), stats.beta(2, 5), stats.pareto(0.8)]


def name_of(law):
    return law.dist.name


@pytest.mark.parametrize("n", [400, 5000])
@pytest.mark.parametrize("law", LAWS, ids=name_of)
def test_independent_rows_follow_the_equations(law, n):
    values = law.rvs(n, random_state=0)
    joint = bt.JointTail(values, block_length=None)
    start, k = min(PEAKS_PER_ROOT * np.sqrt(n), n / 5), joint.margins[0].exceedances
    assert k in np.round(start * 0.6 ** np.arange(3))
    threshold = np.sort(values)[-k - 1]
    assert joint.margins[0].threshold == threshold
    literal = LiteralTail(values[values > threshold] - threshold, k / n)
    for level in law.isf(np.array([20, 1, 1e-2]) / n):
        found, y = joint.probability([level]), level - threshold
        assert found.estimate == pytest.approx(literal.mean(y), rel=0.005)
        limits = literal.quantile(y, 0.025), max(literal.quantile(y, 0.975), literal.mean(y))
        # The draws, the nodes and the cube-root law all err on the scale of log(chance).
        for limit, expected in zip(found.confidence_interval, limits, strict=True):
            assert np.log(limit + 1e-9) == pytest.approx(np.log(expected + 1e-9), rel=0.01)


def test_a_clustered_series_has_the_period_of_its_peaks():
    values = record(60, memory=0.7)["rain"].to_numpy()
    joint = bt.JointTail(values, per_year=YEAR)
    threshold, gap = joint.margins[0].threshold, joint.episode_gap
    most = max(
        len(peaks_over(values, level, gap)) for level in np.quantile(values, np.linspace(0.5, 0.99, 200))
    )
    peaks = peaks_over(values, threshold, gap)
    assert len(peaks) == pytest.approx(PEAKS_PER_ROOT * np.sqrt(most), rel=0.01)
    literal = LiteralTail(peaks - threshold, 1 / (YEAR * joint.return_period([threshold]).estimate))
    assert literal.rate == pytest.approx(len(peaks) / len(values), rel=0.05)
    for level in (6, 8, 11):
        assert 1 / (YEAR * joint.return_period([level]).estimate) == pytest.approx(
            literal.mean(level - threshold), rel=0.005
        )


def test_the_fields_describe_all_exceedances_and_the_callers_gap_changes_no_chance():
    rng = np.random.default_rng(0)
    values = signal.lfilter([1], [1, -0.95], rng.standard_normal(100_000))
    margin = bt.JointTail(values).margins[0]
    excesses = values[values > margin.threshold] - margin.threshold
    assert margin.exceedances == len(excesses)
    shape, _, scale = stats.genpareto.fit(excesses, floc=0)
    assert (margin.shape, margin.scale) == (pytest.approx(shape, abs=0.01), pytest.approx(scale, rel=0.01))
    assert bt.JointTail(values, episode_gap=0).margins[0].sf(12) == margin.sf(12)


def test_hourly_rows_and_their_daily_maxima_give_the_same_levels():
    rng, differences = np.random.default_rng(0), []
    hours = pd.date_range("2000", "2020", freq="h")
    for _ in range(5):
        smooth = signal.lfilter([0.00535], [1, -1.9, 0.9025], 4 * rng.standard_normal(len(hours)))
        waves = pd.Series(np.exp(0.5 * smooth), hours)
        hourly, daily = (
            bt.JointTail(rows).return_level([1, 50]).estimate for rows in (waves, waves.resample("D").max())
        )
        differences.append((daily - hourly) / (hourly - waves.median()))
    assert np.abs(differences).max() < 0.05


def test_so_they_do_at_three_buoys(shared):
    for _, values in pd.read_csv(shared / "data" / "buoys.csv.gz", index_col=0, parse_dates=True).items():
        hourly, daily = (
            bt.JointTail(rows).return_level([1, 50]).estimate for rows in (values, values.resample("D").max())
        )
        assert np.all(np.abs(daily - hourly) < 0.05 * (hourly - values.median()))


def test_a_crisis_does_not_blow_up_the_tail(doubted):
    from arch.data import sp500

    returns = sp500.load()["Adj Close"].pct_change()["2005":"2008"]
    found, kinds = doubted(bt.JointTail(returns, side="lower").return_level, p=0.001)
    assert 1 < found.estimate[0] / returns.min() < 1.5
    assert kinds == ["volatility"]


def test_swings_in_volatility_are_told_from_storms_seasons_and_noise(doubted):
    rng, n = np.random.default_rng(0), 2500
    garch, variance = rng.standard_t(6, (n, 40)) * np.sqrt(2 / 3), 1
    for row in garch:
        row *= np.sqrt(variance)
        variance = 0.015 + 0.09 * row**2 + 0.895 * variance
    noise = rng.standard_normal((n, 40))
    season = np.cos(2 * np.pi * np.arange(n) / 250)[:, None]

    def warned(series):
        joint = bt.JointTail(series, per_year=250)
        return np.mean(["volatility" in doubted(joint.return_level, p={j: 0.01})[1] for j in range(40)])

    assert warned(garch) >= 0.9
    for steady in (
        noise,
        signal.lfilter([1], [1, -0.8], noise, axis=0),
        noise + season,
        noise * (1 + season / 3),
    ):
        assert warned(steady) <= 0.05


@pytest.mark.parametrize("law", [stats.norm(), stats.weibull_min(2), stats.t(4)], ids=name_of)
def test_just_beyond_the_record_a_chance_is_seldom_far_too_low(law):
    rng = np.random.default_rng(0)
    ratios = [
        bt.JointTail(law.rvs(3000, random_state=rng)).margins[0].sf(law.isf(1e-4)) / 1e-4 for _ in range(1500)
    ]
    assert np.mean(np.less(ratios, 0.1)) < 0.06
    assert 1 / 1.7 < np.median(ratios) < 1.7


@pytest.mark.parametrize("law", [stats.poisson(1), stats.nbinom(2, 0.3)], ids=name_of)
def test_a_level_between_two_whole_numbers_is_the_lower_one(law):
    counts = law.rvs(5000, random_state=0)
    joint = bt.JointTail(counts)
    whole = np.arange(counts.max() + 3.0)[:, None]
    for part in (0.5, 0.999):
        assert_array_equal(numbers(joint.probability(whole + part)), numbers(joint.probability(whole)))
    margin, p = joint.margins[0], np.geomspace(0.3, 1e-5, 30)
    levels = margin.isf(p)
    assert_array_equal(levels, levels.round())
    assert np.all((margin.sf(levels) <= p) & (p < margin.sf(levels - 1)))


def test_a_curve_on_binned_data_is_passed_as_often_as_it_says(doubted):
    frame = bt.read(INPUTS / "binned_period.csv")
    joint = bt.JointTail(frame, per_year=50, episode_gap=0)
    curve, kinds = doubted(joint.return_curve, ["hs", "tp"], 2)
    passed = [(frame > point).all(axis=1).sum() for point in curve.estimate]
    assert (kinds, len(passed) >= 3) == ([], True)
    assert_allclose(passed, 19, atol=2 * np.sqrt(19))
    assert_allclose(joint.return_period(curve.estimate).estimate, 2, rtol=0.05)
    coarse = bt.JointTail(frame.assign(hs=frame["hs"].round()), per_year=50, episode_gap=0)
    assert "rounded" in doubted(coarse.return_curve, ["hs", "tp"], 2)[1]


def test_a_marginal_period_on_a_pile_is_about_reaching_it():
    frame = bt.read(INPUTS / "dry_rivers.csv")
    joint = bt.JointTail(frame, side="lower")
    with pytest.warns(bt.BetatailWarning) as caught:
        found = joint.return_period(marginal_period=2)
    assert any(
        "no level is that rare: column 'east' stops at 0" in str(warning.message) for warning in caught
    )
    assert joint.probability(marginal_period=2).observed == (frame == 0).all(axis=1).sum() == 60
    assert found.estimate == pytest.approx(3 / 33, rel=0.2)


def test_several_policy_limits_get_the_warning_of_one(doubted):
    rng = np.random.default_rng(0)
    claims = 1e4 * rng.pareto(1.2, 3000)
    capped = bt.JointTail(np.minimum(claims, rng.choice([1e5, 2.5e5, 5e5, np.inf], 3000)))
    with pytest.warns(bt.BetatailWarning, match="stop at 100000, 250000.* as at policy limits"):
        capped.return_level(p=1e-3)
    assert doubted(capped.probability, [5e4])[1] == []
    for others in (claims, claims.round(-4), np.where(rng.random(3000) < 0.1, claims.round(-4), claims)):
        assert "capped" not in doubted(bt.JointTail(others).return_level, p=1e-3)[1]


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("digits", [0, 1, 9])
def test_a_marginal_period_is_the_event_of_its_return_levels(digits, gaps):
    frame = record(memory=0.6).round(digits)
    joint = bt.JointTail(frame.assign(rain=frame["rain"][:"1992"]) if gaps else frame)
    for years in (0.5, 3, 20):
        for ask in (joint.probability, joint.return_period):
            by_period, by_levels = ask(marginal_period=years), ask(joint.return_level(years).estimate)
            assert (by_period.observed, by_period.estimate) == (
                by_levels.observed,
                pytest.approx(by_levels.estimate),
            )


def test_a_quantile_prints_the_rows_beyond_it_beside_their_episodes():
    losses = -record(memory=0.6)["rain"]
    found = bt.JointTail(losses, side="lower").return_level(p=0.01)
    header, line = (text.split() for text in repr(found).splitlines()[-2:])
    printed = dict(zip(header, line, strict=True))
    assert (
        int(printed["rows"])
        == (losses < found.estimate[0]).sum()
        > int(printed["observed"])
        == found.observed[0]
    )
    assert "Observed counts episodes" in repr(found)


@pytest.mark.parametrize("at_least", [1, 2])
@pytest.mark.parametrize("cap", [4, 5.5])
def test_a_curve_keeps_its_period_and_its_band_beside_a_cap(cap, at_least):
    frame = record(10)
    joint = bt.JointTail(frame.assign(rain=frame["rain"].clip(upper=cap)))
    curve = joint.return_curve([0, 1], 1, at_least=at_least)
    low, high = curve.confidence_interval
    assert np.all((low <= curve.estimate) & (curve.estimate <= high))
    assert_allclose(joint.return_period(curve.estimate, at_least=at_least).estimate, 1, rtol=0.02)


@pytest.mark.parametrize("at_least", [1, 2])
def test_a_curve_that_two_piles_leave_no_room_for_says_so(at_least):
    joint = bt.JointTail(bt.read(INPUTS / "dry_rivers.csv"), side="lower")
    with pytest.warns(bt.BetatailWarning) as caught:
        joint.return_curve([0, 1], 2, at_least=at_least)
    assert any("times as often as was asked" in str(warning.message) for warning in caught)
