"""Chi against the level, and the one-page summary that leads with it."""

import io

import numpy as np
import pandas as pd
import pytest
from artists import AWKWARD, artist, band, written_text
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import betatail as bt
from betatail import plot
from betatail.plot._summary import AtLevel, summary_figure

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

DATA = bt.BrownResnick([[0, 0], [3, 4], [0, 1], [6, 8]], alpha=1, rho=4).sample(400, rng=0)


def summarise(data, k=30, title="", bootstrap=None, **options):
    joint, tail = bt.JointTail(data), bt.EmpiricalTail(data, k)
    chi = joint.chi(0.1)
    pairs = sorted(zip(*np.triu_indices(joint.d, 1), strict=True), key=lambda pair: -chi.estimate[pair])
    at_level = AtLevel(joint, 0.1, chi.estimate, *chi.confidence_interval, np.array(pairs))
    quick = {"n_resamples": 19, "rng": 1, **(bootstrap or {})}
    results = (tail.bootstrap(name, **quick) for name in ("chi", "extremal_coefficient"))
    return summary_figure(at_level, tail, *results, title, n_resamples=19, **options)


def test_chi_vs_level_draws_the_counts_the_answers_and_the_end_of_the_pairs_own_rows():
    frame = pd.DataFrame(DATA, columns=AWKWARD, copy=True)
    frame.iloc[:100, 2] = frame.iloc[200:, 1] = np.nan
    joint = bt.JointTail(frame, confidence_level=0.8)
    ax = plot.chi_vs_level(joint, pair=[AWKWARD[2], 0], ax=Figure().add_subplot())
    wait, estimate = artist(ax, "estimate").get_data()
    chi = joint.chi(1 / wait)
    assert_allclose(estimate, chi.estimate[:, 0, 2])
    assert_allclose(band(ax, "80% pointwise"), [limit[:, 0, 2] for limit in chi.confidence_interval])
    ranks = frame.iloc[100:, [0, 2]].rank(ascending=False).max(axis=1)
    waits, shares = artist(ax, "counted").get_offsets().T
    assert_allclose(shares, [(ranks <= rows).sum() / rows for rows in np.floor(300 / waits + 1e-9)])
    assert artist(ax, "the data end").get_xdata()[0] == 300 < wait[-1] / 10
    assert all(AWKWARD[j] in "\n".join(written_text(ax.figure)) for j in (0, 2))


@pytest.mark.parametrize(
    ("joint", "pair", "error", "message"),
    [
        (bt.EmpiricalTail(DATA, 30), None, TypeError, "joint must be a JointTail"),
        (bt.JointTail(DATA[:, :1]), None, ValueError, "at least 2 variables"),
        (bt.JointTail(DATA), [0, 1, 2], ValueError, "pair must be two"),
        (bt.JointTail(DATA[:5]), None, ValueError, "only 5 rows"),
    ],
)
def test_chi_vs_level_refuses_before_a_figure_opens(joint, pair, error, message):
    with pytest.raises(error, match=message):
        plot.chi_vs_level(joint, pair=pair)
    assert not pyplot.get_fignums()


@pytest.mark.parametrize("d", [2, 4])
def test_summary_has_the_results_the_names_and_no_pyplot(d):
    frame = pd.DataFrame(DATA[:, :d], columns=AWKWARD[:d])
    figure = summarise(frame, title="$_title$.csv", bootstrap={"confidence_level": 0.9})
    text = "\n".join(written_text(figure))
    for expected in [*AWKWARD[:d], "$_title$.csv", "90% pointwise band", "90% simultaneous band"]:
        assert expected in text
    tail, strongest = bt.EmpiricalTail(frame, 30), np.triu(bt.JointTail(frame).chi(0.1).estimate, 1).max()
    assert f"χ is {strongest:.0%} (" in text
    assert f" is {tail.chi()[0, 1] if d == 2 else tail.extremal_coefficient():.2f} (90% interval" in text
    assert artist(figure.axes[0], "counted")
    assert not pyplot.get_fignums()


def test_summary_owns_up_to_extrapolation_dropped_rows_and_warnings():
    warnings = ["Clustered extremes: why.", "Column 'St. $a$' holds 99.9. Remedy.", "C, so c.", *"DEF"]
    text = "\n".join(written_text(summarise(DATA[:, :2], None, rows_dropped=1200, warnings=warnings)))
    assert "Warnings: Clustered extremes. Column 'St. $a$' holds 99.9. C. D. And 2 more." in text
    assert "400 rows (1,200 more dropped)" in text
    assert f"extrapolated from thresholds around k = {bt.EmpiricalTail(DATA[:, :2]).k:g} (automatic)" in text
    assert "automatic, extrapolated" in text


def test_summary_finds_the_strongest_pair_by_position_and_keeps_the_blocks():
    blocks = {"resampler": "multiplier", "block_length": 5}
    figure = summarise(pd.DataFrame(DATA, columns=[3, 2, 1, 0]), bootstrap=blocks)
    (shape,) = (ax for ax in figure.axes if ax.get_ylabel() == "Pickands function")
    assert shape.get_xlabel() == "weight of 1 against 3"
    assert figure.axes[0].get_ylabel() == "χ of 3 and 1"
    w = artist(shape, "estimate").get_xdata()
    result = bt.EmpiricalTail(DATA[:, [0, 2]], 30).bootstrap(
        "pickands", np.column_stack([1 - w, w]), **blocks, n_resamples=19, rng=0
    )
    assert_allclose(band(shape, "95% simultaneous"), result.simultaneous_band)


def test_summary_of_31_variables_is_one_pdf_page():
    file = io.BytesIO()
    summarise(bt.Logistic(0.5, d=31).sample(400, rng=0)).savefig(file, format="pdf")
    assert b"/Count 1 " in file.getvalue()
