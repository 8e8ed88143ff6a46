"""Trends, covariates and scenarios, against known changes and against levels moved by hand."""

import functools
import pickle

import numpy as np
import pandas as pd
import pytest
from daily import YEAR, chance_of_both, numbers, record
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import betatail as bt
from betatail._interface.conditions import form_of, values_under

# A test makes many claims of cover, which must not fail by chance.
model = functools.partial(bt.JointTail, confidence_level=0.999)
STEADY = record(40)
YEARS = np.arange(len(STEADY)) / YEAR
RISING = STEADY.assign(surge=STEADY["surge"] + 0.05 * YEARS)
INDEX = pd.DataFrame({"index": np.random.default_rng(1).normal(size=len(STEADY))}, STEADY.index)
DRIVEN = STEADY.assign(surge=STEADY["surge"] + 0.7 * INDEX["index"])


def gumbel_level(years):
    return stats.gumbel_r.isf(1 / (years * YEAR))


def covers(found, truth):
    low, high = found.confidence_interval
    return bool(np.all((low <= truth) & (truth <= high)))


def test_a_shift_is_found_and_carried_on():
    joint = model(RISING, trend=["surge"])
    assert (form_of(joint, 0), form_of(joint, 1)) == (None, "shift")
    effects = joint.effects()
    assert effects.estimate.shape == (2, 1)
    assert effects.estimate[0, 0] == 0
    assert covers(effects, [[0], [0.05]])
    for date, rise in ((None, 2.0), ("2040", 3.0), ("1980", 0.0)):
        then = joint.under(date=date)
        assert covers(then.return_level({"surge": 20}), gumbel_level(20) + rise)
        assert covers(then.probability({"rain": 6, "surge": 6 + rise}), chance_of_both(6, 6))


def test_a_shift_is_the_slope_of_quantile_regression():
    """With one shift for all the layers, the fit must agree with the best single quantile's, up to noise."""
    values, slope = RISING["surge"].to_numpy(), model(RISING, trend=["surge"]).effects().estimate[1, 0]

    def loss(b):
        rest = values - b * YEARS
        rest = rest - np.quantile(rest, 0.85)
        return np.sum(rest * (0.85 - (rest < 0)))

    assert slope == pytest.approx(optimize.minimize_scalar(loss, bounds=(0, 0.1)).x, abs=0.002)


def test_a_stretch_is_found_and_dry_days_stay_dry():
    rng = np.random.default_rng(2)
    rain = (rng.random(len(YEARS)) < 0.4) * rng.exponential(8, len(YEARS)) * 1.01**YEARS
    then = model(pd.Series(rain, STEADY.index), trend=True).under(date="2040")
    assert form_of(then, 0) == "stretch"
    assert covers(then.return_level(20), 8 * np.log(0.4 * 20 * YEAR) * 1.01**60)
    assert_array_equal(values_under(then, 0) == 0, rain == 0)
    assert (then.sample(5000, rng=0) == 0).mean().item() == pytest.approx(0.6, abs=0.03)


def test_a_trend_in_the_tail_alone_leaves_the_body():
    steady = STEADY["rain"].to_numpy()
    values = steady + np.maximum(steady - 3, 0) * YEARS / 40
    joint = model(pd.Series(values, STEADY.index), trend=True)
    assert covers(joint.return_level(20), 2 * gumbel_level(20) - 3)
    assert_array_equal(values_under(joint, 0)[values < 1], values[values < 1])


def test_rounding_changes_little():
    smooth = np.random.default_rng(4).normal(15, 3, len(YEARS)) + 0.002 * YEARS
    fine, coarse = (model(pd.Series(values, STEADY.index), trend=True) for values in (smooth, smooth.round()))
    assert coarse.return_level(20).estimate == pytest.approx(fine.return_level(20).estimate, abs=1)


def test_a_lower_side_mirrors_an_upper_one():
    upper = model(RISING, trend=["surge"]).under(date="2030", shift={"surge": 1})
    lower = model(-RISING, side="lower", trend=["surge"]).under(date="2030", shift={"surge": -1})
    assert_allclose(numbers(lower.return_period([-6, -9])), numbers(upper.return_period([6, 9])), rtol=1e-9)
    assert_allclose(lower.effects().estimate, -upper.effects().estimate, rtol=1e-9)


def test_variables_that_only_rise_together_are_unrelated(doubted):
    frame = pd.DataFrame(
        np.random.default_rng(3).gumbel(size=(len(YEARS), 2)) + 0.2 * YEARS[:, None], STEADY.index
    )
    before, kinds = doubted(model(frame).chi, 0.05)
    assert before.estimate[0, 1] > 0.15
    assert "wander" in kinds
    assert covers(model(frame, trend=True).chi(0.05), [[1, 0.05], [0.05, 1]])


def test_intervals_widen_with_the_distance_and_far_conditions_warn(doubted):
    joint = model(RISING, trend=["surge"])
    widths = []
    for date, far in (("2000", False), ("2040", False), ("2200", True)):
        then = joint.under(date=date)
        level, kinds = doubted(then.return_level, {"surge": 1})
        assert ("conditions" in kinds) == far
        response = doubted(then.response("surge").return_level, 1)[0]
        widths.append([np.ptp(level.confidence_interval), np.ptp(response.confidence_interval)])
    assert (np.diff(widths, axis=0) > 0).all()
    assert widths[2][1] > 2 * widths[0][1]
    assert not doubted(joint.under(date="2200").return_level, {"rain": 1})[1]


def test_covariates_are_averaged_over_unless_stated():
    joint = model(DRIVEN, covariates=INDEX)
    assert covers(joint.effects(), [[0], [0.7]])
    assert_allclose(joint.return_level(20).estimate, model(DRIVEN).return_level(20).estimate)
    assert covers(joint.under(covariates={"index": 2}).return_level({"surge": 20}), gumbel_level(20) + 1.4)
    both = model(DRIVEN.add(0.05 * YEARS, axis=0), trend=True, covariates=INDEX)
    assert covers(both.effects(), [[0.05, 0], [0.05, 0.7]])


def test_covariates_are_matched_by_date_or_row():
    def effect(data, covariates, **options):
        return model(data, covariates=covariates, **options).effects().estimate

    wanted = effect(DRIVEN, INDEX)
    assert_array_equal(effect(DRIVEN, INDEX[::-1]), wanted)
    assert_array_equal(effect(DRIVEN[::-1], INDEX), wanted)
    assert_array_equal(effect(DRIVEN, INDEX["index"].to_numpy()), wanted)
    yearly = INDEX.resample(pd.offsets.YearEnd()).first()
    daily = yearly.set_axis(yearly.index.year).loc[DRIVEN.index.year].to_numpy()
    assert_array_equal(effect(DRIVEN, yearly), effect(DRIVEN, daily))


@pytest.mark.parametrize("options", [{}, {"thresholds": {"surge": 3}, "within": 2}, {"trend": True}])
def test_a_scenario_is_the_same_as_moving_the_levels(options):
    joint = model(record(20, memory=0.5), **options)
    then = joint.under(shift={"surge": 0.3, "rain": -2}, scale={"rain": 1.1})
    for ask in ("probability", "return_period"):
        found = getattr(then, ask)({"rain": [2.5, 5], "surge": 5.3})
        moved = getattr(joint, ask)({"rain": (np.array([2.5, 5]) + 2) / 1.1, "surge": 5})
        assert_allclose(numbers(found), numbers(moved), rtol=1e-6)
    assert_allclose(
        numbers(then.return_level(50))[:3],
        numbers(joint.return_level(50))[:3] * [1.1, 1] + [-2, 0.3],
        rtol=1e-7,
    )
    assert_array_equal(numbers(then.chi(0.01)), numbers(joint.chi(0.01)))


def test_scenarios_add_up_and_keep_ties():
    joint = model(STEADY.round(1))
    twice = joint.under(shift={"rain": 1}).under(scale={"rain": 2})
    assert_allclose(twice.margins["rain"].isf(1e-4), 2 * (joint.margins["rain"].isf(1e-4) + 1))
    assert joint.under(shift={"rain": 0.2}).margins["rain"].sf(0.3) == (STEADY["rain"].round(1) > 0.1).mean()


def test_results_say_their_conditions_and_pickles_keep_them():
    joint = model(RISING, trend=["surge"], covariates=INDEX)
    assert "2019-12-31; the record's own mix of index" in repr(joint.return_level(10))
    then = joint.under(date=2030, covariates={"index": 1}, months=[12, 1, 2], scale={"rain": 1.1})
    words = "2030-01-01; index = 1; events in December to February only; rain times 1.1"
    results = (
        then,
        then.chi(0.1),
        then.effects(),
        then.margins,
        then.margins["rain"],
        then.probability([3, 3]),
    )
    for result in (*results, then.response("rain").mean(), then.check()):
        assert words in " ".join(repr(result).split())
    twin = pickle.loads(pickle.dumps(then))
    assert_array_equal(numbers(twin.return_period([5, 7])), numbers(then.return_period([5, 7])))


def test_a_check_passes_once_the_trend_is_modelled():
    assert model(RISING).check(["surge"]).passed is False
    assert model(RISING, trend=["surge"]).check(["surge"]).passed is True


def test_a_drift_points_to_the_trend():
    with pytest.warns(bt.BetatailWarning, match="drift in time.*with trend"):
        model(STEADY.assign(rain=STEADY["rain"] + np.log(2) * (YEARS > 20))).probability({"rain": 7})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": ["sea"]}, "trend has 'sea'"),
        ({"covariates": INDEX.mask(INDEX > 3)}, r"'index' is missing or infinite in \d+ of"),
        ({"covariates": INDEX.assign(flat=0.1)}, "'flat' is constant"),
        (
            {"covariates": INDEX.assign(twice=2 * INDEX["index"] + 1)},
            "'twice' is collinear with covariate 'index'",
        ),
        ({"trend": True, "covariates": YEARS}, "collinear with the trend"),
        ({"covariates": INDEX[:"2018"]}, "lack 365 of the data's dates, such as 2019-01-01"),
        ({"covariates": pd.concat([INDEX, INDEX[:1]])}, "1980-01-01 twice"),
        ({"covariates": YEARS[1:]}, "no dates to match them by"),
        ({"covariates": ["rain"]}, "must be a frame of their values"),
    ],
)
def test_bad_drivers_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        model(STEADY, **options)


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"date": "2050"}, "changes nothing without a trend"),
        ({"date": "soon"}, "date must be one year or date"),
        ({"covariates": {"other": 1}}, "those fitted are"),
        ({"covariates": {"index": np.inf}}, "finite"),
        ({"months": [13]}, "from 1 to 12, got 13"),
        ({"months": []}, "names no month"),
        ({"scale": {"rain": 0}}, "positive factor"),
        ({"shift": 0.3}, "must map names to values"),
    ],
)
def test_bad_conditions_are_refused(conditions, message):
    with pytest.raises((TypeError, ValueError), match=message):
        model(STEADY[:2000], covariates=INDEX).under(**conditions)


def test_what_a_record_lacks_is_named():
    undated = model(STEADY.to_numpy(), trend=True)
    for conditions in ({"date": "2050"}, {"months": [1]}):
        with pytest.raises(ValueError, match="needs dates"):
            undated.under(**conditions)
    with pytest.raises(ValueError, match="needs 40 values"):
        model(STEADY[:30], trend=True)
    with pytest.raises(ValueError, match="no effects without"):
        model(STEADY).effects()
