"""The Brown-Resnick process at given sites."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import public
from betatail._models.arrays import finite_matrix
from betatail._models.names import row_names
from betatail._models.variogram_model import VariogramModel


@public
class BrownResnick(VariogramModel):
    """The Brown-Resnick process with semivariogram ``(norm(V @ h) / rho) ** alpha`` at lag h.

    It is `HuslerReiss` with twice that as its variogram, and has the same accuracy.

    Parameters
    ----------
    locations : array_like, shape (d, dimensions) or (d,)
        The sites, in Euclidean coordinates: project longitude and latitude first. They may coincide.
        The index of a frame names them, and a fit matches those names to the columns of its data.
    alpha : float
        The smoothness, in (0, 2].
    rho : float
        The range, positive and in the units of `locations`.
    angle, ratio : float, optional
        Together, they make a model in the plane anisotropic: V is
        ``[[cos(angle), -sin(angle)], [ratio * sin(angle), ratio * cos(angle)]]`` and not the identity.
        `angle` is in radians, and `ratio` is positive.

    Examples
    --------
    >>> import betatail as bt
    >>> model = bt.BrownResnick([[0, 0], [1, 0], [0, 1], [1, 1]], alpha=1, rho=1)
    >>> model.chi()[0].round(4).tolist()
    [1.0, 0.4795, 0.4795, 0.4004]
    """

    _locations: FloatArray
    _params: dict[str, float]

    def __init__(
        self,
        locations: ArrayLike,
        alpha: float,
        rho: float,
        *,
        angle: float | None = None,
        ratio: float | None = None,
    ) -> None:
        sites = checks.real_array("locations", locations)
        sites = finite_matrix("locations", sites[:, None] if sites.ndim == 1 else sites, "(d, dimensions)")
        params = {"alpha": checks.real("alpha", alpha), "rho": checks.real("rho", rho)}
        if not 0 < params["alpha"] <= 2:
            raise ValueError(f"alpha must be in (0, 2], got {params['alpha']}")
        if (angle is None) != (ratio is None):
            raise ValueError(
                f"angle and ratio must come together, got angle={checks.show(angle)} and "
                f"ratio={checks.show(ratio)}; give both, or neither for an isotropic model"
            )
        if angle is not None:
            params |= {"angle": checks.real("angle", angle), "ratio": checks.real("ratio", ratio)}
            if sites.shape[1] != 2:
                raise ValueError(f"angle and ratio need locations of shape (d, 2), got shape {sites.shape}")
        for name in ("rho", "ratio"):
            if params.get(name, 1) <= 0:
                raise ValueError(f"{name} must be positive, got {params[name]}")
        checks.require_memory(
            f"a model of {len(sites)} locations", 8 * (sites.shape[1] + 3) * len(sites) ** 2
        )
        if np.abs(sites).max() > 1e300:
            raise ValueError(
                f"locations must be within 1e300, got {np.abs(sites).max()}; rescale them and rho"
            )
        self._set(_locations=sites, _params=params, _names=row_names(locations))
        self._set_variogram(variogram_at(sites[:, None] - sites, **params))

    @property
    def params(self) -> dict[str, Any]:
        """``{"alpha": ..., "rho": ...}``, and ``"angle"`` and ``"ratio"`` if the model is anisotropic."""
        return dict(self._params)

    def _arguments(self) -> dict[str, Any]:
        return {"locations": self._locations, **self._params}

    def _selected(self, positions: list[int]) -> dict[str, Any]:
        return {"locations": self._locations[positions]}


def variogram_at(
    lags: FloatArray, alpha: float, rho: float, angle: float | None = None, ratio: float = 1.0
) -> FloatArray:
    """Twice the semivariogram, at lags of shape (..., dimensions)."""
    with np.errstate(over="ignore", under="ignore"):
        if angle is None:
            distances = np.hypot.reduce(np.abs(lags), axis=-1)
        else:
            cos, sin, east, north = math.cos(angle), math.sin(angle), lags[..., 0], lags[..., 1]
            distances = np.hypot(cos * east - sin * north, ratio * (sin * east + cos * north))
        return np.asarray(2 * (distances / rho) ** alpha)
