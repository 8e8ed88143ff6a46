"""Weight matrices, each held as a root R with R'R the weights."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._fit.covariance import LimitCovariance, Noise, principal_axes
from betatail._fit.search import Root
from betatail._models import Model
from betatail._models.arrays import require_entries


def given_root(weights: object, q: int) -> Root:
    """The root of the user's weights. "optimal" begins with the identity."""
    if isinstance(weights, str):
        checks.choice("weights", weights, ("identity", "optimal"))
        return None
    if callable(weights):
        return lambda model: _matrix_root("weights(model)", weights(model), q)
    if weights is None:
        raise TypeError(
            "weights must be 'identity', 'optimal', a matrix or a callable of the model, got None"
        )
    return _matrix_root("weights", weights, q)


def _matrix_root(name: str, value: object, q: int) -> FloatArray:
    matrix = checks.real_array(name, value)
    if matrix.shape != (q, q):
        hint = "; for one weight a point, pass np.diag(weights)" if matrix.shape == (q,) else ""
        raise ValueError(f"{name} must have shape ({q}, {q}) for {q} points, got shape {matrix.shape}{hint}")
    require_entries(name, matrix, np.isfinite(matrix), "finite")
    require_entries(name, matrix, (matrix > 0) | ~np.eye(q, dtype=bool), "positive definite")
    sizes = np.sqrt(matrix.diagonal())
    unit = matrix / sizes[:, None] / sizes
    require_entries(name, matrix, np.abs(unit - unit.T) <= 1e-6, "symmetric and positive definite")
    unit = (unit + unit.T) / 2
    if np.linalg.eigvalsh(unit)[0] <= 1e-15 * q:
        raise ValueError(
            f"{name} must be positive definite, but its smallest eigenvalue is "
            f"{np.linalg.eigvalsh(matrix)[0]:.3g}; add to its diagonal, or use weights='optimal'"
        )
    return np.asarray(np.linalg.cholesky(unit).T * sizes)


def inverse_root(noise: Noise, k: float) -> FloatArray:
    """The root of the inverse covariance, with a row for each direction that varies."""
    variances, directions = principal_axes(noise.covariance, noise.rounding)
    if len(variances) and not noise.invertible:  # no draw went in the other directions, yet they may vary
        variances, directions = np.linalg.eigh(noise.covariance)
    if noise.from_data and len(variances):
        # A covariance from the data errs along with the estimate, by about 1 / sqrt(k). Its plain inverse
        # trusts those errors: the fit is no more precise, and its standard errors come out too small.
        variances = variances + variances.mean() * 15 / np.sqrt(k)
    return (directions / np.sqrt(variances)).T


def updating_root(limit: LimitCovariance, rank: int) -> Callable[[Model], FloatArray]:
    """The root of the inverse covariance, as a smooth function of the model.

    The rank is held fixed: otherwise the search could hide a misfit in a direction whose variance vanishes.
    """

    def root(model: Model) -> FloatArray:
        noise = limit(model)
        variances, directions = np.linalg.eigh(noise.covariance)
        deviations, directions = np.sqrt(np.maximum(variances[-rank:], noise.rounding)), directions[:, -rank:]
        return np.asarray(directions / deviations @ directions.T)

    return root
