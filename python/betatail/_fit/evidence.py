"""What a tail says about the targets of a fit: their estimates, and the noise in those."""

from __future__ import annotations

import functools

import numpy as np

from betatail import _core
from betatail._base.checks import FloatArray
from betatail._estimator.empirical import compiled, is_pairwise, part_of, threads_of, view
from betatail._fit.covariance import LimitCovariance, Noise, simulated_covariance
from betatail._fit.targets import Integrals, Target, Values
from betatail._interface.tail import EmpiricalTail
from betatail._models import ExtremalT, Model
from betatail._resampler.replicates import block_settings, stdf_replicates

_RESAMPLES = 500
_RESAMPLES_FOR_MANY_POINTS = 150
_DRAWS_A_POINT = 5  # for the inverse of a covariance to hold


class Evidence:
    """`observed` holds the tail's estimates of `target`."""

    def __init__(
        self, tail: EmpiricalTail, target: Target, observed: FloatArray, block_length: object, seed: int
    ) -> None:
        self.tail, self.target, self.observed, self._seed = tail, target, observed, seed
        self.block_length = settled_length(tail, block_length)
        # The limit is too small for a corrected estimator, and is that of independent, complete rows.
        self._resampled = tail.correction is not None or self.block_length > 1 or is_pairwise(tail)

    @classmethod
    def at_points(cls, tail: EmpiricalTail, points: FloatArray, block_length: object, seed: int) -> Evidence:
        """For least squares."""
        return cls(tail, Values(points), tail.stdf(points), block_length, seed)

    @classmethod
    def on_squares(cls, tail: EmpiricalTail, points: FloatArray, block_length: object, seed: int) -> Evidence:
        """For the M-estimator, which takes no correction."""
        plain, target = without_correction(tail), Integrals(points)
        return cls(plain, target, _integrals(plain, target), block_length, seed)

    def formula(self, model: Model) -> LimitCovariance | None:
        """The exact covariance as a function of the model, if that holds and is affordable."""
        # Two points make up to four variables, and each such value of the extremal t takes milliseconds.
        dear = isinstance(self.target, Integrals) or (isinstance(model, ExtremalT) and model.d > 3)
        return None if self._resampled or dear else self._limit

    def noise(self, model: Model) -> Noise:
        """The covariance of `observed`, under a model that fits."""
        if self._resampled:
            return self._bootstrap
        formula = self.formula(model)
        return formula(model) if formula else simulated_covariance(self.target, model, self.tail.k)

    def other_draws(self) -> Noise:
        """For weights: they fit the few draws that they come from, which then understate the errors."""
        return self._resample(self._seed ^ 1)

    @functools.cached_property
    def _limit(self) -> LimitCovariance:
        return LimitCovariance(self.target.points, self.tail.k)

    @functools.cached_property
    def _bootstrap(self) -> Noise:
        return self._resample(self._seed)

    def _resample(self, seed: int) -> Noise:
        q, (points, weights) = len(self.target), self.target.stand_ins()
        count = _RESAMPLES if _DRAWS_A_POINT * q <= _RESAMPLES else _RESAMPLES_FOR_MANY_POINTS
        replicates = stdf_replicates(self.tail, points, count, seed, self.block_length)[0]
        covariance = np.atleast_2d(np.cov(weights @ replicates.reshape(q, len(weights), count)))
        # However many resamples there are, they all come from one tail. Its inverse covariance was measured
        # to be as inflated as that of 2 k to 3 k draws.
        blocks = self.tail.n / self.block_length if self.block_length > 1 else np.inf
        worth = 1 / (1 / count + 1 / (2 * self.tail.k) + 1 / blocks)
        enough = (worth if self.block_length > 1 else count) >= _DRAWS_A_POINT * q
        return Noise(covariance, 1e-20 * float(points.max()) ** 2, worth, from_data=True, invertible=enough)


def without_correction(tail: EmpiricalTail) -> EmpiricalTail:
    return view(tail, _core.without_correction(compiled(tail), threads_of(tail)))


def _integrals(tail: EmpiricalTail, target: Integrals) -> FloatArray:
    pairs = np.column_stack([target.first, target.second]).tolist()
    if is_pairwise(tail):
        parts = (compiled(part_of(tail, pair)[0]) for pair in pairs)
        return np.concatenate([_core.pair_integrals(part, [(0, 1)], threads_of(tail)) for part in parts])
    return _core.pair_integrals(compiled(tail), pairs, threads_of(tail))


def settled_length(tail: EmpiricalTail, block_length: object) -> int:
    settings = {"n_resamples": 2, "seed": 0, **block_settings(block_length)}
    if settings["block_length"] == 1:
        return 1
    return _core.plan(compiled(tail), settings, 1, threads_of(tail)).block_length
