"""The plots through time draw what the questions answer."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import betatail as bt
from betatail import plot

DAYS = pd.date_range("2000", "2019-12-31")
TABLE = pd.DataFrame(np.log(bt.Logistic(0.5).sample(len(DAYS), rng=0)), DAYS, ["rain", "sea"])
TABLE["sea"] += np.arange(len(DAYS)) / 3000
JOINT = bt.JointTail(TABLE, trend=["sea"])


def test_a_level_runs_from_the_first_day_to_the_last_asked():
    line, dots = plot.level_over_time(JOINT, period=20, until="2030").lines[:2]
    ends = [JOINT.under(date=date).return_level({"sea": 20}).estimate[0] for date in ("2000", "2030")]
    assert_allclose(line.get_xydata()[[0, -1]], np.column_stack([[2000, 2030], ends]), rtol=1e-5)
    assert_allclose(dots.get_ydata(), TABLE["sea"].groupby(DAYS.year).max())
    with pytest.raises(ValueError, match="a trend in column 'rain'"):
        plot.level_over_time(JOINT, "rain")


def test_chi_has_a_step_for_each_window():
    steps = plot.chi_over_time(JOINT, 0.05, "5Y").collections[1].get_segments()
    assert_allclose([step[0, 1] for step in steps], JOINT.chi_over_time(0.05, "5Y").estimate)


def test_other_plots_name_their_conditions():
    assert "2025-01-01" in plot.return_levels(JOINT.under(date="2025"), "sea").get_xlabel()
