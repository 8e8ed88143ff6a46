"""The Brown-Resnick family."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from betatail._base.checks import FloatArray
from betatail._fit.families.base import Family, differentiate
from betatail._fit.targets import Target
from betatail._models import BrownResnick
from betatail._models.brown_resnick import variogram_at
from betatail._models.variogram_model import LARGEST_VARIOGRAM

_ALPHA_NEAR_ZERO = 1.5  # standard errors


class BrownResnickFamily(Family):
    """Searched in alpha, the log of the mean range over the median distance, and two more if anisotropic.

    Those are ``log(ratio) * (cos(2 angle), sin(2 angle))``, which are smooth at ratio 1, where the angle is
    not.
    """

    def __init__(self, start: BrownResnick, target: Target) -> None:
        self.start, self.target = start, target
        sites, p = start._locations, len(start.params)
        distances = np.hypot.reduce(np.abs(sites[:, None] - sites), axis=-1)
        self._unit = float(np.median(distances[distances > 0])) if distances.any() else 1.0
        self._lags = sites[target.first] - sites[target.second]
        self.names = ("alpha", "rho", "ratio", "ratio")[:p]
        self.lower = np.array([0.01, math.log(1e-6), -5, -5][:p])
        self.upper = np.array([2, math.log(1e6), 5, 5][:p])

    def starts(self) -> Iterator[FloatArray]:
        params, p = self.start.params, len(self.names)
        stretch, turn = math.log(params.get("ratio", 1)), 2 * (params.get("angle", 0) % math.pi)
        log_range = math.log(params["rho"]) - math.log(self._unit) - stretch / 2
        yield np.array([params["alpha"], log_range, stretch * math.cos(turn), stretch * math.sin(turn)][:p])
        yield np.array([1.0, 0, 0, 0][:p])

    def _params(self, position: FloatArray) -> dict[str, float]:
        alpha, log_range, *anisotropy = position.tolist()
        if not anisotropy:
            return {"alpha": alpha, "rho": self._unit * math.exp(log_range)}
        u, v = anisotropy
        # Twice, because the remainder of a tiny negative number rounds up to the divisor.
        angle = math.atan2(v, u) / 2 % (math.pi / 2) % (math.pi / 2)
        stretch = u * math.cos(2 * angle) + v * math.sin(2 * angle)
        rho = self._unit * math.exp(log_range + stretch / 2)
        return {"alpha": alpha, "rho": rho, "angle": angle, "ratio": math.exp(stretch)}

    def model(self, position: FloatArray) -> BrownResnick:
        return BrownResnick(self.start._locations, **self._params(position))

    def _stdf(self, params: dict[str, float]) -> FloatArray:
        if self.target.on_pairs:
            return self.target.of_variogram(np.minimum(variogram_at(self._lags, **params), LARGEST_VARIOGRAM))
        return self.target.of(BrownResnick(self.start._locations, **params))

    def values(self, position: FloatArray) -> FloatArray:
        return self._stdf(self._params(position))

    def free_jacobian(self, position: FloatArray) -> tuple[FloatArray, FloatArray]:
        params = self._params(position)
        scale = np.array([value if name in ("rho", "ratio") else 1 for name, value in params.items()])
        at = np.array(list(params.values())) / scale
        upper = np.where(np.arange(len(at)) == 0, 2, np.inf)

        def stdf(scaled: FloatArray) -> FloatArray:
            return self._stdf(dict(zip(params, scaled * scale, strict=True)))

        return differentiate(stdf, at, -upper, upper) / scale, scale

    def undetermined(self, position: FloatArray, covariance: FloatArray) -> tuple[list[int], str] | None:
        """The logarithms of rho and the ratio are quotients with alpha below the line."""
        if position[0] ** 2 >= _ALPHA_NEAR_ZERO**2 * covariance[0, 0]:
            return None
        return list(range(1, len(position))), (
            "alpha is so near 0 that distance may make no difference; use more rows, sites at more varied "
            "distances, or a logistic model"
        )
