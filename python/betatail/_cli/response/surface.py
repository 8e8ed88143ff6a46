"""A look-up table as a function: linear between its runs, and by a stated rule beyond its edge."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base.checks import FloatArray
from betatail._files.errors import InputError
from betatail._files.lookup import Runs

_MOST_SCATTERED = 4  # variables; with more, a triangulation takes minutes to search
_ROWS = 50_000  # at a time, since each is compared with every face of the hull


class Surface:
    """Beyond the edge it is the value at the edge, and under the rule "extend" a slope times the distance."""

    def __init__(self, runs: Runs) -> None:
        self.runs = runs
        self.low, self.high = runs.points.min(axis=0), runs.points.max(axis=0)
        self.axes = [np.unique(own) for own in runs.points.T]
        self.is_grid = math.prod(map(len, self.axes)) == len(runs.values)
        # Each input runs from 0 to 1, so that its units change nothing.
        points = self._scaled(runs.points)
        plane = np.linalg.lstsq(np.column_stack([points, np.ones(len(points))]), runs.values, rcond=None)[0]
        self.slopes: FloatArray = plane[:-1]
        self._inside: Callable[[FloatArray], FloatArray]
        if self.is_grid:
            self._as_grid(points)
        else:
            self._as_triangles(points)

    def function(self, rule: str) -> Callable[[Mapping[Any, FloatArray]], FloatArray]:
        """As `JointTail.response` takes it."""
        return lambda x: self.at(np.column_stack([x[name] for name in self.runs.inputs]), rule)

    def at(self, rows: FloatArray, rule: str) -> FloatArray:
        # Rounding errors would put some rows of a flat part, such as no damage, strictly above the rest.
        size = float(np.abs(self.runs.values).max()) or 1
        return np.round(self._unrounded(rows, rule), 12 - math.ceil(math.log10(size)))

    def is_outside(self, rows: FloatArray) -> NDArray[np.bool_]:
        points = self._scaled(rows)
        return np.asarray((np.abs(points - self._nearest(points)) > 1e-6).any(axis=1))

    def outline(self) -> FloatArray:
        """The closed edge of a table of two variables."""
        from scipy.spatial import ConvexHull

        corners = ConvexHull(self._scaled(self.runs.points)).vertices
        return np.asarray(self.runs.points[[*corners, corners[0]]])

    def _unrounded(self, rows: FloatArray, rule: str) -> FloatArray:
        points = self._scaled(rows)
        edge = self._nearest(points)
        values = self._inside(edge)
        if rule == "hold":
            return values
        if not self.is_grid:
            return np.asarray(values + (points - edge) @ self.slopes)
        # The slopes are added. Their product, as in SciPy's own extrapolation, can turn a rise into a fall.
        rises = np.zeros(len(values))
        for k, axis in enumerate(self._grid):
            out = np.flatnonzero(points[:, k] != edge[:, k])
            inner = edge[out]
            inner[:, k] = np.where(inner[:, k] > 0, axis[-2], axis[1])
            slopes = (values[out] - self._inside(inner)) / (edge[out, k] - inner[:, k])
            rises[out] += slopes * (points[out, k] - edge[out, k])
        return values + rises

    def _scaled(self, rows: FloatArray) -> FloatArray:
        return np.asarray((rows - self.low) / (self.high - self.low))

    def _as_grid(self, points: FloatArray) -> None:
        from scipy.interpolate import RegularGridInterpolator

        self._grid = [np.unique(own) for own in points.T]
        values = self.runs.values[np.lexsort(points.T[::-1])].reshape([len(axis) for axis in self._grid])
        self._inside = RegularGridInterpolator(tuple(self._grid), values)

    def _as_triangles(self, points: FloatArray) -> None:
        from scipy.interpolate import LinearNDInterpolator
        from scipy.spatial import ConvexHull, QhullError

        if points.shape[1] > _MOST_SCATTERED:
            raise InputError(
                f"--table: with more than {_MOST_SCATTERED} inputs, the runs must have every combination of "
                f"their values, and {len(points):,} of {math.prod(map(len, self.axes)):,} are there"
            )
        try:
            faces = np.unique(ConvexHull(points).equations.round(12), axis=0)
            self._inside = LinearNDInterpolator(points, self.runs.values)
        except QhullError:
            raise InputError(
                "--table: the runs are too few, or lie on one line or plane, so they do not show what each "
                "input does; add runs that vary one input alone"
            ) from None
        self._centre = points.mean(axis=0)
        self._faces = faces[:, :-1].T / -(faces[:, :-1] @ self._centre + faces[:, -1])

    def _nearest(self, points: FloatArray) -> FloatArray:
        """Each input is kept to its range. Among scattered runs, it then moves towards their centre."""
        points = np.clip(points, 0, 1)
        if self.is_grid:
            return points
        for first in range(0, len(points), _ROWS):
            rays = points[first : first + _ROWS] - self._centre
            reach = np.maximum(
                (rays @ self._faces).max(axis=1) * (1 + 1e-9), 1
            )  # Rounding must not leave it.
            points[first : first + _ROWS] = self._centre + rays / reach[:, np.newaxis]
        return points
