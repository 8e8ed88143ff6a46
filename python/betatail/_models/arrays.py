"""Array helpers that the models share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._models.names import square_by_name

BoolArray: TypeAlias = NDArray[np.bool_]
IndexArray: TypeAlias = NDArray[np.intp]

_BLOCK_SIZE = 2**16


def blocks(count: int, size_of_each: int) -> Iterator[slice]:
    """Slices of ``range(count)`` short enough for the temporaries to stay in cache."""
    step = max(1, _BLOCK_SIZE // size_of_each)
    for start in range(0, count, step):
        yield slice(start, min(start + step, count))


def by_support(points: FloatArray) -> Iterator[tuple[IndexArray, IndexArray, FloatArray]]:
    """Group points by their number of non-zero coordinates: the rows, those columns, and their values."""
    sizes = np.count_nonzero(points, axis=1)
    for size in np.unique(sizes[sizes > 0]):
        rows = np.flatnonzero(sizes == size)
        columns = np.nonzero(points[rows])[1].reshape(-1, size)
        yield rows, columns, points[rows[:, None], columns]


def log_ratio(top: FloatArray, bottom: FloatArray) -> FloatArray:
    """``log(top / bottom)`` for positive numbers, also where the quotient leaves the range of a double."""
    with np.errstate(over="ignore", under="ignore", divide="ignore"):
        direct = np.log(top / bottom)
    extreme = np.abs(direct) > 700
    return np.where(extreme, np.log(top) - np.log(bottom), direct) if extreme.any() else direct


def finite_matrix(name: str, value: object, layout: str) -> FloatArray:
    """A private copy of a finite matrix with a row for each of two or more variables."""
    matrix = checks.real_array(name, value)
    if matrix.ndim != 2 or matrix.shape[0] < 2 or matrix.shape[1] < 1:
        raise ValueError(f"{name} must have shape {layout} with d at least 2, got shape {matrix.shape}")
    require_entries(name, matrix, np.isfinite(matrix), "finite")
    return matrix.copy()


def square_matrix(name: str, value: object) -> FloatArray:
    """A private copy of a finite matrix with a row and a column for each variable."""
    matrix = finite_matrix(name, square_by_name(name, value), "(d, d)")
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must have shape (d, d), got shape {matrix.shape}")
    return matrix


def shares_matrix(name: str, value: object, source: str) -> FloatArray:
    """A private copy of a matrix whose rows share each variable out among its sources."""
    matrix = finite_matrix(name, value, f"(d, {source}s)")
    require_entries(name, matrix, (matrix >= 0) & (matrix <= 1 + 1e-9), "between 0 and 1")
    sums = matrix.sum(axis=1)
    wrong = np.flatnonzero(np.abs(sums - 1) > 1e-9)
    if len(wrong):
        raise ValueError(
            f"each row of {name} must sum to 1, got {sums[wrong[0]]} in row {wrong[0]}; "
            f"give a row for each variable and a column for each {source}, and divide each row by its sum"
        )
    return matrix


def require_entries(name: str, matrix: FloatArray, valid: BoolArray, requirement: str) -> None:
    """Refuse a matrix by its first entry that is not `valid`."""
    if not valid.all():
        i, j = np.argwhere(~valid)[0]
        raise ValueError(f"{name} must be {requirement}, got {name}[{i}, {j}] = {matrix[i, j]}")
