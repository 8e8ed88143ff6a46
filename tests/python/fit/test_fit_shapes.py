"""Fits and structure where the data have gaps or labels."""

import numpy as np
import pandas as pd
import pytest

import betatail as bt

SITES = pd.DataFrame([[0, 0], [1, 0], [0, 3], [5, 4]], index=list("abcd"), columns=["x", "y"])
FRAME = pd.DataFrame(bt.BrownResnick(SITES, 1, 3).sample(3000, rng=0), columns=SITES.index)
TAIL = bt.EmpiricalTail(FRAME, 150)
APART = FRAME.assign(b=FRAME.b[:1500], c=FRAME.c[1500:])  # b and c share no row


def pairwise(frame):
    return bt.EmpiricalTail(frame, 150, nan_policy="pairwise")


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
@pytest.mark.parametrize("method", ["least-squares", "m-estimator"])
def test_a_fit_with_gaps_to_one_pair_is_that_of_its_shared_rows(method):
    result = bt.fit(pairwise(APART[["a", "b"]]), bt.Logistic(0.5), method=method, rng=0)
    shared = bt.fit(bt.EmpiricalTail(FRAME[["a", "b"]][:1500], 75), bt.Logistic(0.5), method=method)
    assert result.params == pytest.approx(shared.params, abs=1e-7)
    assert result.standard_error["theta"] == pytest.approx(shared.standard_error["theta"], rel=0.25)


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
@pytest.mark.parametrize("method", ["least-squares", "m-estimator"])
def test_the_default_points_pass_over_a_pair_with_no_rows(method):
    result = bt.fit(pairwise(APART), bt.BrownResnick(SITES, 1.5, 1), method=method, rng=0)
    assert abs(result.params["rho"] - 3) < 3 * result.standard_error["rho"] < 2
    with pytest.raises(ValueError, match="'b' and 'c'"):
        bt.fit(pairwise(APART), bt.BrownResnick(SITES, 1, 1), [[0, 1, 1, 0]], method=method)


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
def test_models_are_compared_across_gaps():
    ranking = bt.compare(pairwise(APART), [bt.Logistic(0.5, 4), bt.BrownResnick(SITES, 1, 1)], rng=0)
    assert isinstance(ranking.best.model, bt.BrownResnick)


@pytest.mark.parametrize("method", ["variogram", "tree", "angular_measure"])
def test_structure_takes_the_complete_rows_and_says_so(method):
    with pytest.warns(bt.BetatailWarning, match="1,500 of the 3,000 rows"):
        found = getattr(pairwise(FRAME.assign(b=APART.b)), method)()
    assert np.all(found == getattr(bt.EmpiricalTail(FRAME[:1500], 75), method)())
    with pytest.raises(ValueError, match="too few shared rows"):
        getattr(pairwise(APART), method)()


def test_locations_and_points_are_matched_by_name():
    expected = bt.fit(TAIL, bt.BrownResnick(SITES.to_numpy(), 1, 1)).params
    more = pd.concat([SITES.iloc[[2, 0, 3, 1]], pd.DataFrame({"x": 9, "y": 9}, index=["unused"])])
    assert bt.fit(TAIL, bt.BrownResnick(more, 1, 1)).params == expected
    points = pd.DataFrame([[1, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1]], columns=SITES.index)
    model = bt.BrownResnick(SITES, 1, 1)
    assert bt.fit(TAIL, model, points.iloc[:, ::-1]).params == bt.fit(TAIL, model, points.to_numpy()).params


@pytest.mark.parametrize("labels", ["abcz", "wxyz"])
def test_locations_with_other_labels_are_refused(labels):
    with pytest.raises(ValueError, match=r"nothing for .*'d'"):
        bt.fit(TAIL, bt.BrownResnick(SITES.set_axis(list(labels)), 1, 1))


def test_numbers_match_a_header_of_text_and_other_numbers_go_by_order():
    expected, numbered = bt.fit(TAIL, bt.BrownResnick(SITES, 1, 1)).params, SITES.set_axis([7, 3, 5, 1])
    tail = bt.EmpiricalTail(FRAME.set_axis(list("7351"), axis=1), 150)
    assert bt.fit(tail, bt.BrownResnick(numbered.sort_index(), 1, 1)).params == expected
    with pytest.warns(bt.BetatailWarning, match="matched by order"):
        assert bt.fit(TAIL, bt.BrownResnick(numbered, 1, 1)).params == expected


def test_a_fit_to_other_data_is_a_start():
    other = bt.fit(bt.EmpiricalTail(FRAME.add_prefix("old "), 150), bt.Logistic(0.5, 4))
    assert bt.fit(TAIL, other.model).params == pytest.approx(other.params, abs=1e-6)


def test_a_picture_matches_locations_and_model_by_name():
    from matplotlib.figure import Figure

    def drawn(sites):
        ax = bt.plot.coefficient_vs_distance(
            TAIL, sites, bt.BrownResnick(sites, 1, 3), ax=Figure().subplots()
        )
        return ax.collections[0].get_offsets().tolist(), ax.lines[0].get_xydata().tolist()

    assert drawn(SITES.iloc[[2, 0, 3, 1]]) == drawn(SITES.to_numpy())
