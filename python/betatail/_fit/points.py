"""The points that a fit uses when the caller gives none."""

from __future__ import annotations

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._models import BrownResnick, HuslerReiss, MaxLinear, Model
from betatail._models.arrays import IndexArray

# The paper's points for two variables. Further from the diagonal, too few rows make a difference.
_FOUR = np.array([[0.5, 0.5], [1, 0.5], [0.5, 1], [1, 1]])
_ONES = np.ones((1, 2))
_ALL_PAIRS_UP_TO = 9
_MOST_PAIRS = 200


def default_points(model: Model) -> FloatArray:
    """Points with two non-zero coordinates, which identify each family and keep the covariance cheap."""
    d = model.d
    if isinstance(model, MaxLinear):
        # Two directions between neighbouring kinks identify them; round coefficients put no kink on these.
        ratios = 2 ** np.linspace(-2.1, 2.2, 4 * model._coefficients.shape[1] + 1)
        patterns = np.column_stack([np.minimum(ratios, 1), np.minimum(1 / ratios, 1)])
        return _on_pairs(_all_pairs(d) if d <= 12 else _ring(d, 2), patterns, d)
    if isinstance(model, HuslerReiss):
        return _on_pairs(_all_pairs(d), _FOUR if d <= 4 else _ONES, d)
    if d <= _ALL_PAIRS_UP_TO:
        return _on_pairs(_all_pairs(d), _FOUR if d <= 3 else _ONES, d)
    pairs = _near_pairs(model._locations) if isinstance(model, BrownResnick) else _ring(d, 4)
    kept = np.linspace(0, len(pairs) - 1, min(len(pairs), _MOST_PAIRS)).round().astype(np.intp)
    return _on_pairs(pairs[kept], _ONES, d)


def _all_pairs(d: int) -> IndexArray:
    return np.column_stack(np.triu_indices(d, 1))


def _ring(d: int, neighbours: int) -> IndexArray:
    return np.array([(i, (i + step) % d) for step in range(1, neighbours + 1) for i in range(d)])


def _near_pairs(locations: FloatArray) -> IndexArray:
    """The 4 d closest pairs of distinct sites."""
    pairs = _all_pairs(len(locations))
    distances = np.hypot.reduce(np.abs(locations[pairs[:, 0]] - locations[pairs[:, 1]]), axis=1)
    return pairs[np.lexsort((distances, distances == 0))[: 4 * len(locations)]]


def _on_pairs(pairs: IndexArray, patterns: FloatArray, d: int) -> FloatArray:
    checks.require_memory(f"a fit to {d} variables", 8 * len(pairs) * len(patterns) * d)
    points = np.zeros((len(pairs), len(patterns), d))
    for side in range(2):
        points[np.arange(len(pairs)), :, pairs[:, side]] = patterns[:, side]
    return points.reshape(-1, d)
