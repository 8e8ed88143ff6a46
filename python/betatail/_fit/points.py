"""The points that a fit uses when the caller gives none."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._models import AsymmetricLogistic, BrownResnick, ExtremalT, HuslerReiss, MaxLinear, Model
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
        patterns = directions(np.linspace(-2.1, 2.2, 4 * model._coefficients.shape[1] + 1))
    elif isinstance(model, ExtremalT):
        # Only the diagonal and the far sides tell df from the correlation; points between them add noise.
        patterns = directions(np.array([-4.0, -3, 0, 3, 4] if d <= 12 else [-3.0, 0, 3]))
    elif isinstance(model, AsymmetricLogistic):
        # Extremes that come alone show far from the diagonal.
        patterns = directions(np.linspace(-3, 3, 9 if d <= 4 else 5 if d <= 12 else 3))
    else:
        patterns = _FOUR if d <= (4 if isinstance(model, HuslerReiss) else 3) else _ONES
    return on_pairs(default_pairs(model), patterns, d)


def common_points(models: Sequence[Model]) -> FloatArray:
    """Points that serve all of the families, and tell their shapes apart."""
    d = models[0].d
    pairs = np.unique(np.sort(np.vstack([default_pairs(model) for model in models]), axis=1), axis=0)
    shaped = any(isinstance(model, MaxLinear | AsymmetricLogistic | ExtremalT) for model in models)
    if d <= 6:
        exponents = np.linspace(-3, 3, 13 if d <= 3 else 9)
    else:
        exponents = np.linspace(-2, 2, 5 if len(pairs) <= 100 else 3) if shaped or d <= 12 else np.zeros(1)
    return on_pairs(pairs, directions(exponents), d)


def default_pairs(model: Model) -> IndexArray:
    """All pairs of a few variables, and of many those that the family needs."""
    d = model.d
    if d <= _ALL_PAIRS_UP_TO or isinstance(model, HuslerReiss | ExtremalT):
        return _all_pairs(d)
    if isinstance(model, MaxLinear):
        return _all_pairs(d) if d <= 12 else _ring(d, 2)
    if isinstance(model, AsymmetricLogistic):
        return _within_parts(model._weights)
    pairs = _near_pairs(model._locations) if isinstance(model, BrownResnick) else _ring(d, 4)
    return pairs[np.linspace(0, len(pairs) - 1, min(len(pairs), _MOST_PAIRS)).round().astype(np.intp)]


def default_squares(model: Model) -> FloatArray:
    """The points that stand for the M-estimator's pairs."""
    return on_pairs(default_pairs(model), _ONES, model.d)


def directions(exponents: FloatArray) -> FloatArray:
    """Points of a pair whose larger coordinate is 1, with these powers of 2 as their ratios."""
    return np.column_stack([np.minimum(2**exponents, 1), np.minimum(1 / 2**exponents, 1)])


def _within_parts(weights: FloatArray) -> IndexArray:
    """Other pairs are independent, whatever the parameters."""
    groups = (np.flatnonzero(part) for part in weights.T)
    pairs = [group[_all_pairs(len(group)) if len(group) <= 12 else _ring(len(group), 2)] for group in groups]
    found = np.unique(np.sort(np.vstack(pairs), axis=1), axis=0)
    return found if len(found) else _ring(len(weights), 1)


def _all_pairs(d: int) -> IndexArray:
    return np.column_stack(np.triu_indices(d, 1))


def _ring(d: int, neighbours: int) -> IndexArray:
    return np.array([(i, (i + step) % d) for step in range(1, neighbours + 1) for i in range(d)])


def _near_pairs(locations: FloatArray) -> IndexArray:
    """The 4 d closest pairs of distinct sites."""
    pairs = _all_pairs(len(locations))
    distances = np.hypot.reduce(np.abs(locations[pairs[:, 0]] - locations[pairs[:, 1]]), axis=1)
    return pairs[np.lexsort((distances, distances == 0))[: 4 * len(locations)]]


def on_pairs(pairs: IndexArray, patterns: FloatArray, d: int) -> FloatArray:
    checks.require_memory(f"a fit to {d} variables", 8 * len(pairs) * len(patterns) * d)
    points = np.zeros((len(pairs), len(patterns), d))
    for side in range(2):
        points[np.arange(len(pairs)), :, pairs[:, side]] = patterns[:, side]
    return points.reshape(-1, d)
