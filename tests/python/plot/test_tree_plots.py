"""The tree and its heat map show the groups that are in the data."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal
from scipy.spatial.distance import pdist

import betatail as bt

GROUPS = np.random.default_rng(0).permutation(np.arange(24) % 4)
NAMES = [f"${group}_{j}" for j, group in enumerate(GROUPS)]


@pytest.fixture(scope="module")
def tail():
    data = bt.AsymmetricLogistic(0.4, np.eye(4)[GROUPS]).sample(1000, rng=0)
    return bt.EmpiricalTail(pd.DataFrame(data, columns=NAMES), 80)


def drawn(function, tail):
    ax = function(tail, ax=Figure().add_subplot())
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    return ax


def test_each_edge_joins_the_names_of_its_ends(tail):
    ax = drawn(bt.plot.tree, tail)
    at = {text.get_text(): text.get_position() for text in ax.texts}
    assert_array_equal(ax.collections[0].get_segments(), [[at[a], at[b]] for a, b, _ in tail.tree()])
    assert ax.collections[0].get_array().tolist() == [edge[2] for edge in tail.tree()]
    assert pdist(list(at.values())).min() > 0.3


def test_the_heat_map_keeps_groups_together(tail):
    ax = drawn(bt.plot.tree_heatmap, tail)
    order = [NAMES.index(label.get_text()) for label in ax.get_yticklabels()]
    assert sorted(order) == list(range(24))
    assert np.count_nonzero(np.diff(GROUPS[order])) == 3
    assert_array_equal(ax.images[0].get_array(), tail.chi()[np.ix_(order, order)])


@pytest.mark.parametrize("function", [bt.plot.tree, bt.plot.tree_heatmap])
def test_two_equal_variables_are_drawn_and_a_model_is_refused(function):
    assert drawn(
        function, bt.EmpiricalTail(np.random.default_rng(0).random((200, 1)) * [1, 1], 20)
    ).has_data()
    with pytest.raises(TypeError, match="must be an EmpiricalTail"):
        function(bt.Logistic(0.5))


def test_locations_make_a_map_by_name_with_east_to_the_right(tail):
    places = np.random.default_rng(1).uniform([59, 5], [61, 9], (24, 2))
    sites = pd.DataFrame(places, NAMES, ["lat", "lon"])
    ax = drawn(lambda tail, ax: bt.plot.tree(tail, locations=sites[::-1], ax=ax), tail)
    edges = [sites.loc[[a, b], ["lon", "lat"]] for a, b, _ in tail.tree()]
    assert_array_equal(ax.collections[0].get_segments(), edges)
    assert {text.get_text(): text.xy for text in ax.texts} == dict(
        zip(NAMES, map(tuple, places[:, ::-1]), strict=True)
    )
    assert (ax.get_xlabel(), ax.get_aspect()) == ("lon", pytest.approx(2, rel=0.03))
    assert bt.plot.tree(tail, places, ax=Figure().add_subplot()).get_aspect() == 1
    for wrong, words in (
        (places[:, 0], "two coordinates"),
        (places[1:], "a row for each"),
        (sites * 2, "latitudes"),
    ):
        with pytest.raises(ValueError, match=words):
            bt.plot.tree(tail, wrong, ax=Figure().add_subplot())
