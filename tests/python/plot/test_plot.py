"""What the plots draw, read back from Matplotlib's artists and from the files that it writes."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from artists import AWKWARD, artist, band, written_text
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm, rankdata

import betatail as bt
from betatail import plot

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

SITES = np.array([[0, 0], [3, 4], [0, 1], [6, 8]])
MODEL = bt.BrownResnick(SITES, alpha=1, rho=4)
DATA = MODEL.sample(400, rng=0)
QUICK = {"n_resamples": 19, "rng": 1}

DRAW = {
    "estimate_vs_k": lambda tail, **options: plot.estimate_vs_k(tail, **QUICK, **options),
    "pickands": lambda tail, **options: plot.pickands(tail, **QUICK, **options),
    "chi_heatmap": plot.chi_heatmap,
    "coefficient_vs_distance": lambda tail, **options: plot.coefficient_vs_distance(tail, SITES, **options),
    "ranks": plot.ranks,
}


@pytest.fixture
def ax():
    return Figure(layout="constrained").add_subplot()


@pytest.fixture(scope="module")
def tail():
    return bt.EmpiricalTail(pd.DataFrame(DATA, columns=list("abcd")), k=30)


def test_only_the_functions_are_public():
    at_levels = [
        "check",
        "chi_vs_level",
        "return_curves",
        "return_levels",
        "chi_over_time",
        "level_over_time",
    ]
    simulated = ["contours", "design_events", "simulated_events"]
    assert dir(plot) == sorted([*DRAW, *at_levels, *simulated, "tree", "tree_heatmap"])


@pytest.mark.parametrize("name", DRAW)
def test_draws_on_the_given_axes_or_on_new_ones(name, tail, ax):
    assert DRAW[name](tail, ax=ax) is ax
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    assert not pyplot.get_fignums()
    assert DRAW[name](tail).figure is pyplot.gcf()


def test_estimate_vs_k_draws_each_k_with_its_interval(tail, ax):
    x, options = [1, 0.5, 0, 2], {"confidence_level": 0.8, **QUICK}
    plot.estimate_vs_k(tail, x, k=[40, 25.5], ax=ax, **options)
    results = [bt.EmpiricalTail(DATA, k).bootstrap("stdf", x, **options) for k in (25.5, 40)]
    assert_allclose(artist(ax, "estimate").get_data(), [[25.5, 40], [result.estimate for result in results]])
    assert_allclose(band(ax, "80% pointwise").T, [result.confidence_interval for result in results])
    assert_allclose(artist(ax, "at k = 30").get_xydata(), [[30, tail.stdf(x)]])


def test_the_automatic_estimate_is_a_level_beside_the_plain_curve(ax):
    automatic = bt.EmpiricalTail(DATA)
    plot.estimate_vs_k(automatic, k=[20, 40], ax=ax, **QUICK)
    assert_allclose(artist(ax, "automatic").get_ydata(), automatic.extremal_coefficient())
    assert artist(ax, "estimate").get_ydata()[0] == bt.EmpiricalTail(DATA, 20).extremal_coefficient()


@pytest.mark.parametrize(("n", "k", "x"), [(3, 1, 1), (400, 400, 1), (400, 0.5, 1), (400, 30, 400 / 30)])
def test_default_k_surround_the_tails_own_and_keep_x_in_range(n, k, x, ax):
    plot.estimate_vs_k(bt.EmpiricalTail(DATA[:n, :2], k), [x, 1], ax=ax, **QUICK)
    grid = artist(ax, "estimate").get_xdata()
    assert grid[0] <= k <= grid[-1] * (1 + 1e-12)
    assert grid[-1] * x <= n


def test_pickands_draws_the_chosen_pair_of_data_and_model(tail, ax):
    plot.pickands(tail, MODEL, pair=["d", 1], ax=ax, **QUICK)
    w, values = artist(ax, "estimate").get_data()
    result = bt.EmpiricalTail(DATA[:, [3, 1]], 30).bootstrap("pickands", np.column_stack([1 - w, w]), **QUICK)
    assert_allclose(values, result.estimate)
    assert_allclose(band(ax, "95% simultaneous"), result.simultaneous_band)
    assert ax.get_xlabel() == "weight of b against d"
    assert artist(ax, "BrownResnick").get_ydata()[w == 0.5] == pytest.approx(norm.cdf(np.sqrt(5 / 4 / 2)))
    assert [0.5, 0.5] in artist(ax, "bounds").get_xydata().tolist()


def test_pickands_puts_model_and_data_the_same_way_round(ax):
    model = bt.MaxLinear([[0.9, 0.1], [0.3, 0.7]])
    plot.pickands(bt.EmpiricalTail(model.sample(20_000, rng=0), 500), model, pair=(1, 0), ax=ax, **QUICK)
    w, drawn = artist(ax, "MaxLinear").get_data()
    assert_allclose(drawn, np.maximum(0.9 * w, 0.3 * (1 - w)) + np.maximum(0.1 * w, 0.7 * (1 - w)))
    assert_allclose(artist(ax, "estimate").get_ydata(), drawn, atol=0.04)


def test_heatmap_shows_chi_on_a_fixed_scale(tail, ax):
    (image,) = plot.chi_heatmap(tail, ax=ax).images
    assert_array_equal(image.get_array(), tail.chi())
    assert image.get_clim() == (0, 1)
    assert [label.get_text() for label in ax.get_yticklabels()] == list("abcd")
    assert ax.texts[1].get_text() == f"{tail.chi()[0, 1]:.2f}"


def test_heatmap_of_many_variables_names_some_in_their_places(ax):
    plot.chi_heatmap(bt.Logistic(0.5, d=300), ax=ax)
    assert 10 <= len(ax.get_xticks()) <= 40
    assert [label.get_text() for label in ax.get_xticklabels()] == [str(tick) for tick in ax.get_xticks()]


def test_distance_plot_draws_each_pair_and_the_fitted_curve(tail, ax):
    fitted = bt.fit(tail, MODEL)
    plot.coefficient_vs_distance(tail, SITES, fitted, ax=ax)
    expected = [
        (np.hypot(*(SITES[i] - SITES[j])), tail.select([i, j]).extremal_coefficient())
        for i, j in zip(*np.triu_indices(4, 1), strict=True)
    ]
    assert_allclose(artist(ax, "estimate").get_offsets(), expected)
    h, curve = artist(ax, "BrownResnick").get_data()
    assert_allclose(curve, 2 * norm.cdf(np.sqrt((h / fitted.params["rho"]) ** fitted.params["alpha"] / 2)))


@pytest.mark.parametrize(
    "model", [bt.BrownResnick(SITES, 1, 4, angle=0.3, ratio=2), bt.BrownResnick(SITES / 1000, 1, 0.004)]
)
def test_a_model_that_is_no_function_of_these_distances_is_drawn_by_pair(model, tail, ax):
    plot.coefficient_vs_distance(tail, SITES, model, ax=ax)
    assert_allclose(artist(ax, "BrownResnick").get_offsets()[:, 1], 2 - model.chi()[np.triu_indices(4, 1)])


@pytest.mark.parametrize(("side", "sign"), [("upper", 1), ("lower", -1)])
def test_ranks_marks_the_tail_on_its_side(side, sign, ax):
    plot.ranks(bt.EmpiricalTail(DATA, 30, side=side), pair=(2, 0), ax=ax)
    pair = DATA[:, [2, 0]]
    extremes = (sign * pair >= np.sort(sign * pair, axis=0)[-30]).sum(axis=1)
    for count, name in enumerate(["neither", "one extreme", "both extreme"]):
        expected = np.unique(rankdata(pair, axis=0)[extremes == count], axis=0) / 401
        assert_allclose(artist(ax, f"{name}: {len(expected)}").get_offsets(), expected)


def test_ranks_shows_ties_by_size(ax):
    plot.ranks(bt.EmpiricalTail([[0, 0]] * 3 + [[1, 1], [2, 2]], 1), ax=ax)
    tied, single = artist(ax, "neither: 4").get_sizes()
    assert tied == 3 * single


def test_ranks_thins_a_large_sample_but_counts_it_all(ax):
    plot.ranks(bt.EmpiricalTail(np.arange(60_000).reshape(-1, 2), 100), ax=ax)
    assert len(artist(ax, "neither: 29,900").get_offsets()) == 10_000
    assert len(artist(ax, "both extreme").get_offsets()) == 100


# The last is missing from the usual font, and is in another that comes with Matplotlib.


@pytest.mark.parametrize("name", ["pickands", "chi_heatmap", "ranks"])
@pytest.mark.parametrize("names", [AWKWARD[:2], AWKWARD[2:]])
def test_names_are_drawn_as_typed(name, names, ax):
    DRAW[name](bt.EmpiricalTail(pd.DataFrame(DATA[:, :2], columns=names), 30), ax=ax)
    text = "\n".join(written_text(ax.figure))
    assert all(column in text for column in names)


def test_long_and_repeated_names_stay_apart_and_on_the_page(ax):
    names = ["W" * 99 + "a" + "W" * 99, "W" * 99 + "b" + "W" * 99, "x\x00", "x\x00"]
    plot.chi_heatmap(bt.EmpiricalTail(pd.DataFrame(DATA, columns=names), 30), ax=ax)
    assert "x\\x00 [3]" in written_text(ax.figure)
    assert len({label.get_text() for label in ax.get_yticklabels()}) == 4


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda tail: plot.ranks(DATA), TypeError, "tail must be an EmpiricalTail"),
        (lambda tail: plot.chi_heatmap(tail.chi()), TypeError, "tail must be an EmpiricalTail, a model"),
        (lambda tail: plot.ranks(tail, ax=Figure()), TypeError, "ax must be one Matplotlib Axes"),
        (lambda tail: plot.ranks(tail, pair="ab"), TypeError, "pair must be a list"),
        (lambda tail: plot.ranks(tail, pair=["a", 0]), ValueError, "two different variables"),
        (lambda tail: plot.ranks(tail, pair=["a", "z"]), ValueError, "'z'"),
        (lambda tail: plot.pickands(tail, bt.Logistic(0.5)), ValueError, "tail's 4 variables, got 2"),
        (lambda tail: plot.pickands(tail, bt.Logistic), TypeError, "model must be a model"),
        (lambda tail: plot.pickands(tail, level=0.9), TypeError, "level"),
        (lambda tail: plot.estimate_vs_k(tail, np.ones((2, 4))), ValueError, "x must be one point"),
        (lambda tail: plot.estimate_vs_k(tail, k=20), ValueError, "at least two different values"),
        (lambda tail: plot.estimate_vs_k(tail, k=[20, np.nan]), ValueError, r"in \(0, 400\]"),
        (lambda tail: plot.estimate_vs_k(tail, [2, 1, 1, 1], k=[20, 201]), ValueError, r"in \(0, 200\]"),
        (lambda tail: plot.coefficient_vs_distance(tail, SITES.T), ValueError, r"got shape \(2, 4\)"),
        (lambda tail: plot.coefficient_vs_distance(tail, [0, 1, 2, np.nan]), ValueError, "finite.*nan"),
    ],
)
def test_bad_input_is_refused_before_a_figure_opens(call, error, message, tail):
    with pytest.raises(error, match=message):
        call(tail)
    assert not pyplot.get_fignums()


def test_a_missing_matplotlib_says_what_to_install():
    script = (
        "import sys; sys.modules['matplotlib'] = None\n"
        "import betatail as bt, betatail.plot\n"
        "betatail.plot.chi_heatmap(bt.Logistic(0.5))"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert run.stderr.splitlines()[-1] == 'ImportError: plots need Matplotlib: pip install "betatail[plot]"'
