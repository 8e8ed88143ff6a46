"""Labels beside points, each in the nearest place where it hides least."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from betatail._base.checks import FloatArray
from betatail.plot import _drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ANGLES = np.arange(16) * np.pi / 8


def label_points(
    ax: Axes,
    points: FloatArray,
    texts: Sequence[str],
    avoid: FloatArray,
    size: float = 8,
    distances: Sequence[float] = (14, 24, 36, 52),
) -> None:
    """The axes must have their limits and scales. Labels keep off the points, each other and `avoid`.

    `size` and `distances` are in points. Each label has a line to its own point.
    """
    ax.apply_aspect()
    to_points = 72 / ax.figure.dpi
    at, frame = ax.transData.transform(points) * to_points, ax.bbox.get_points() * to_points
    directions = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(distances), 1))
    lengths = np.repeat(distances, len(_ANGLES))
    offsets = directions * lengths[:, np.newaxis]
    sides = np.where(np.abs(directions) > 0.5, np.sign(directions), 0).astype(int)
    # An obstacle is a centre, half a width and height, and the cost of hiding it.
    faint = ax.transData.transform(avoid) * to_points
    obstacles = np.vstack([_boxes(at, (5, 5), 300), _boxes(faint, (2, 2), 15)])
    style = _drawing.verbatim(*texts)
    for i, text in enumerate(texts):
        half = np.array([0.34 * len(text), 0.7]) * size
        middles = at[i] + offsets + sides * half
        lines = at[i] + offsets * np.linspace(0.3, 1, 6)[:, np.newaxis, np.newaxis]
        # Only what is within reach can be in the way, and a line may cross a curve.
        reach = max(distances) + 2 * half + obstacles[:, 2:4]
        near = (np.abs(obstacles[:, :2] - at[i]) < reach).all(axis=1)
        solid = near & (obstacles[:, 4] > 100) & (np.arange(len(obstacles)) != i)
        costs = lengths + _cost(middles, half, obstacles[near])
        costs = costs + np.max([_cost(step, np.zeros(2), obstacles[solid]) for step in lines], axis=0) / 2
        costs += 1e4 * ((middles - half < frame[0]) | (middles + half > frame[1])).any(axis=1)
        best = int(np.argmin(costs))
        obstacles = np.vstack(
            [obstacles, _boxes(middles[[best]], half, 300), _boxes(lines[:, best], (2, 2), 150)]
        )
        across, up = sides[best]
        line = {"arrowstyle": "-", "color": _drawing.GREY, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 2}
        ax.annotate(
            text,
            (points[i, 0], points[i, 1]),
            (offsets[best, 0], offsets[best, 1]),
            textcoords="offset points",
            ha=("center", "left", "right")[across],
            va=("center", "bottom", "top")[up],
            fontsize=size,
            arrowprops=line | {"relpos": ((1 - across) / 2, (1 - up) / 2), "patchA": None},
            in_layout=False,
            zorder=6,
            **style,
        )


def _boxes(centres: FloatArray, half: ArrayLike, cost: float) -> FloatArray:
    return np.column_stack([centres, np.broadcast_to(half, centres.shape), np.full(len(centres), cost)])


def _cost(middles: FloatArray, half: FloatArray, obstacles: FloatArray) -> FloatArray:
    hits = (np.abs(middles[:, np.newaxis] - obstacles[:, :2]) < half + obstacles[:, 2:4]).all(axis=2)
    return np.asarray(hits @ obstacles[:, 4])
