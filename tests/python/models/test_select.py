"""Models of some of the variables, by position and by name."""

import pickle

import numpy as np
import pandas as pd
import pytest

import betatail as bt

NAMES = ["rain", "wind", "tide"]
SITES = pd.DataFrame([[0, 0], [1, 0], [0, 2]], index=NAMES)
SHARES = pd.DataFrame([[0.3, 0.7], [0.5, 0.5], [1, 0]], index=NAMES)
VARIOGRAM = pd.DataFrame([[0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]], index=NAMES, columns=NAMES)


@pytest.mark.parametrize(
    "model",
    [
        bt.BrownResnick(SITES, 1, 1),
        bt.BrownResnick(SITES[1], 1, 1),
        bt.MaxLinear(SHARES),
        bt.AsymmetricLogistic([0.3, 0.6], SHARES),
        bt.HuslerReiss(VARIOGRAM[["tide", "rain", "wind"]]),
        bt.ExtremalT(1 - VARIOGRAM / 4, 2),
    ],
    ids=repr,
)
def test_the_index_of_a_frame_names_the_variables(model):
    reordered = pickle.loads(pickle.dumps(model)).select(["tide", "rain", "wind"])
    assert reordered.select(["tide", "wind"]) == model.select([2, 1]) != model.select([0, 1])


def test_integers_are_names_unless_they_count_the_rows():
    model = bt.BrownResnick(SITES.set_axis([2, 7, 0]), 1, 1)
    assert model.select([0, 2]) == bt.BrownResnick(SITES.reset_index(drop=True), 1, 1).select([2, 0])


@pytest.mark.parametrize(
    ("columns", "error", "message"),
    [
        ("rain", TypeError, "a list of names or positions"),
        ([True, False, True], TypeError, "flatnonzero"),
        (np.array([0, 3]), ValueError, "from 0 to 2"),
        (["rain"], ValueError, "at least 2"),
        (["rain", -3], ValueError, "variable 0 twice"),
        (["rain", "snow"], ValueError, "'snow', which names none"),
    ],
)
def test_bad_columns_are_refused(columns, error, message):
    with pytest.raises(error, match=message):
        bt.MaxLinear(SHARES).select(columns)


def test_names_need_a_named_model():
    with pytest.raises(ValueError, match="'rain', which names none"):
        bt.Logistic(0.5, 3).select(["rain", "wind"])
