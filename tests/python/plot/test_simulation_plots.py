"""The pictures of simulated events, responses, contours and design events."""

import numpy as np
import pandas as pd
import pytest
from artists import AWKWARD, artist, written_text
from scipy.spatial import Delaunay

import betatail as bt
from betatail import plot

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

NAMES = AWKWARD[:2]
ROWS = np.random.default_rng(0).normal(size=(2000, 2))
ROWS[[700, 701]] = [[6, 0], [0, 5]]
FRAME = pd.DataFrame(ROWS, pd.date_range("2000", periods=len(ROWS)), NAMES)
JOINT = bt.JointTail(FRAME[::-1], episode_gap=3)


@pytest.fixture(scope="module")
def response():
    return JOINT.response(dict(zip(NAMES, (-1, -2), strict=True)), side="lower")


def test_each_peak_stands_at_the_wait_between_the_episodes_that_reach_it(response):
    ax, values = plot.return_levels(response), ROWS @ [-1, -2]
    waits, peaks = artist(ax, "observed").get_data()
    counts = [(np.diff(np.flatnonzero(values <= peak), prepend=-9) > 3).sum() for peak in peaks]
    assert waits == pytest.approx(2000 / 365.25 / np.array(counts))
    assert (len(peaks) > 30, peaks[0]) == (True, -10)
    assert "2001-12-02" in written_text(ax.figure)


def test_a_conditional_response_is_drawn_over_the_rows_that_meet_the_condition():
    ax = plot.return_levels(JOINT.response(NAMES[0], given={NAMES[1]: 1}))
    waits, peaks = artist(ax, "observed").get_data()
    met = np.sort(ROWS[ROWS[:, 1] > 1, 0])[::-1]
    assert (waits[0], peaks.tolist()) == (len(met), met[: len(peaks)].tolist())


def test_a_design_event_lies_on_the_line_of_its_level(response):
    ax, level = plot.design_events(response, period=5), response.return_level(5).estimate
    for label in ("response at", "design events"):
        points = artist(ax, label).get_xydata()
        assert points[~np.isnan(points[:, 0])] @ [-1, -2] == pytest.approx(level, rel=1e-3)
    assert set(NAMES) <= set(written_text(ax.figure))


def test_the_likeliest_point_of_a_return_curve_has_its_period():
    (point,) = artist(plot.design_events(JOINT, period=2), "the likeliest").get_xydata()
    assert JOINT.return_period(point).estimate == pytest.approx(2, rel=0.1)


def test_the_rows_outside_the_longest_contour_are_marked():
    ax = plot.contours(JOINT, NAMES[::-1], [2, 1])
    outside = Delaunay(artist(ax, "once in 2").get_xydata()).find_simplex(ROWS[:, ::-1]) < 0
    assert sorted(artist(ax, "rows outside").get_xydata().tolist()) == sorted(ROWS[outside, ::-1].tolist())
    assert ax.get_xlabel() == NAMES[1]


def test_an_event_set_is_drawn_with_the_maxima_of_episodes_and_a_sample_with_rows():
    events = JOINT.event_set(50, rng=0)
    ax = plot.simulated_events(JOINT, events)
    assert np.array_equal(artist(ax, f"{len(events)} simulated episodes").get_xydata(), events)
    assert [6, 5] in artist(ax, "the record's").get_xydata().tolist()
    ax = plot.simulated_events(JOINT, JOINT.sample(50, rng=0))
    assert len(artist(ax, "the record's 2,000 rows").get_xydata()) == len(ROWS)


def test_refusals(response):
    for draw, cause in (
        (lambda: plot.simulated_events(JOINT, ROWS), "events must be a frame"),
        (lambda: plot.design_events(FRAME), "Response or a JointTail"),
        (lambda: plot.design_events(JOINT, p=0.01), "leave out p"),
        (lambda: plot.return_levels(response, 0), "leave out column"),
    ):
        with pytest.raises(TypeError, match=cause):
            draw()
