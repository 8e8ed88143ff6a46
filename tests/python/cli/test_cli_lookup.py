"""Look-up tables: how they are read, and what they give between their runs and beyond them."""

import io
from types import SimpleNamespace

import numpy as np
import pytest

from betatail._cli.response.surface import Surface
from betatail._files.errors import InputError, Notes
from betatail._files.formats.source import Source
from betatail._files.lookup import Runs, read_runs
from betatail._files.options import ReadOptions

LISTED = "rain,sea level,depth\n0,0,1\n0,1.5,2\n2,0,3\n2,1.5,3.5\n"
SQUARE = {(0, 0): 1, (0, 1.5): 2, (2, 0): 3, (2, 1.5): 3.5}


def read(text, result=None, **options):
    notes, data = Notes(), SimpleNamespace(columns=["sea level", "rain", "wind"])
    source = Source("-", "runs.csv", io.BytesIO(text.encode()))
    return read_runs(source, data, result, ReadOptions(**options), notes), notes


@pytest.mark.parametrize(
    "text",
    [
        LISTED,
        "Model 7\n\nrun;Rain;Sea_Level;depth\n-;mm;m;m\n1;2;1,5;3,5\n2;0;0;1\n3;0;1,5;2\n4;2;0;3\n5;2;0;3\n",
        "depth,rain,sea level,run\n1,0,0,1\n2,0,1.5,2\n3,2,0,3\n3.5,2,1.5,4\n",
        "rain\\sea level,0,1.5\n0,1,2\n2,3,3.5\n",
        "rain / sea level;1,5;0\n2;3,5;3\n0;2;1\n",
    ],
)
def test_lists_and_matrices_give_the_same_runs(text):
    runs, notes = read(text)
    assert (runs.inputs, notes) == (["rain", "sea level"], [])
    assert dict(zip(map(tuple, runs.points), runs.values, strict=True)) == SQUARE


def test_what_is_left_out_is_said():
    text = "rain,east,west\n0,1.5,7.5\n1,-9999,8\n2,3.1,9.2\n"
    runs, notes = read(text, "east", na=["-9999"])
    assert (runs.values.tolist(), [note.kind for note in notes]) == ([1.5, 3.1], ["columns", "rows"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LISTED.replace("sea level", "tide"), "any of 'tide', 'depth'"),
        ("a,b\n1,2\n3,5\n", "none of its columns"),
        (LISTED + "2,0,9\n", "lines 4 and 6 have the same"),
        (LISTED + "3,,9\n", "line 6, column 2"),
        (LISTED + "3,0,-9999\n", "line 6, column 3.*missing value"),
        (LISTED + "3,0,=1+1\n", "not a number"),
        (",0,1.5\n0,1,2\n2,3,3.5\n", "first cell must name"),
        ("rain\\wind,0,n/a,2\n0,1,2,3\n2,3,4,5\n", "column 3 needs a level of 'wind'"),
        ("rain,wind,depth\n0,1,1.5\n1,1,2.5\n", "two or more values of 'wind'"),
        ("rain,wind,depth\n0,0,1.5\n1,1,2.5\n2,2,4\n", "on one line"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Surface(read(text)[0])


def test_beyond_a_grid_the_slopes_add_up_or_the_edge_holds():
    surface = Surface(read(LISTED)[0])
    rows = np.array([[1, 0.75], [4, 0], [-2, 1.5], [20, 15]])
    assert surface.at(rows, "hold") == pytest.approx([2.375, 3, 2, 3.5])
    # The bilinear form itself would give -19 at the last, though the table rises in both variables.
    assert surface.at(rows, "extend") == pytest.approx([2.375, 5, 0.5, 3.5 + 9 * 1.5 + 9 * 0.5])
    assert surface.is_outside(rows).tolist() == [False, True, True, True]


@pytest.mark.parametrize("d", [1, 2, 3])
def test_scattered_runs_of_a_plane_give_that_plane_everywhere(d):
    generator, units = np.random.default_rng(d), np.array([1e-3, 1, 1e4])[:d]
    points, rows = generator.random((30, d)) * units, generator.normal(0.5, 1, (2000, d)) * units
    surface = Surface(Runs(list("abc")[:d], "depth", points, points @ (1 / units)))
    assert surface.at(rows, "extend") == pytest.approx(rows @ (1 / units), abs=1e-7)
    held = surface.at(rows, "hold")
    assert surface.runs.values.min() - 1e-9 < held.min() < held.max() < surface.runs.values.max() + 1e-9
    assert not surface.is_outside(points).any()


@pytest.mark.parametrize("more", ["", "3,1,9\n"])
def test_a_flat_part_is_exactly_flat(more):
    surface = Surface(read(f"rain,wind,depth\n0,0,0.7\n0,3,0.7\n1,0,0.7\n1,3,0.7\n2,0,5\n2,3,6\n{more}")[0])
    rows = np.random.default_rng(0).random((1000, 2)) * [0.5, 3]
    assert set(surface.at(rows, "extend")) == {0.7}
