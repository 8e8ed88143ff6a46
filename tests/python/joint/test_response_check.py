"""The check of a response on held-out years."""

import numpy as np
import pytest
from daily import record

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

STEADY = record(years=10, memory=0.3)


def test_a_steady_response_passes_with_the_counts_of_its_complete_rows():
    data = STEADY.mask(np.random.default_rng(0).random(STEADY.shape) < 0.02)

    def depth(x):
        return -np.asarray_chkfinite(x["rain"]) - 2 * x["surge"]

    check = bt.JointTail(data, episode_gap=3).response(depth, side="lower").check()
    assert check.passed is True
    values = -data["rain"] - 2 * data["surge"]
    for (_, _, level), counted in check.to_frame()["counted"][: len(check.to_frame()) // 2].items():
        assert counted == (np.diff(np.flatnonzero(values < level), prepend=-9) > 3).sum()


def test_a_rise_in_the_later_years_fails():
    rise = 2.0 * (np.arange(len(STEADY)) > len(STEADY) / 2)
    check = bt.JointTail(STEADY.add(rise, axis=0)).response({"rain": 1, "surge": 2}).check(rng=1)
    assert check.passed is False
    assert "has become commoner" in " ".join(str(check).split())


def test_a_conditional_response_has_no_periods_to_check():
    with pytest.raises(ValueError, match="leave out given"):
        bt.JointTail(STEADY[:500]).response("rain", given={"surge": 0}).check()
