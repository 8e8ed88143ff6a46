import numpy as np

import betatail as bt
from betatail._fit.points import default_points


def test_max_linear_points_cover_every_pair_of_ten_variables():
    used = default_points(bt.MaxLinear(np.full((10, 2), 0.5))) > 0
    assert (used.T @ used).all()
