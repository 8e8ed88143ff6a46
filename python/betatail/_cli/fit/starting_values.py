"""A model of each family that is near the data, for the fit to start from."""

from __future__ import annotations

import numpy as np
from scipy.special import erfcinv

from betatail._base.checks import FloatArray
from betatail._files.errors import InputError
from betatail._models import (
    AsymmetricLogistic,
    BrownResnick,
    Clayton,
    ExtremalT,
    HuslerReiss,
    Logistic,
    MaxLinear,
    Model,
)


def starting_model(
    family: str, chi: FloatArray, *, sites: FloatArray | None, anisotropic: bool, factors: int
) -> Model:
    """Each family's formula for chi, solved for its parameters."""
    d, pairs = len(chi), np.triu_indices(len(chi), 1)
    chi = np.nan_to_num(chi, nan=0.5)  # of a pair that shares too few rows
    held = np.clip(chi[pairs], 0.02, 0.98)
    typical = float(held.mean())
    if family == "logistic":
        return Logistic(np.log2(2 - typical), d)
    if family == "clayton":
        return Clayton(-1 / np.log2(typical), d)
    if family == "asymmetric-logistic":
        # One part that all variables share, and one for each alone.
        shared = (1 + typical) / 2
        weights = np.column_stack([np.full(d, shared), (1 - shared) * np.eye(d)])
        return AsymmetricLogistic([np.log2(2 - typical / shared), *[1] * d], weights)
    if family == "extremal-t":
        # For df = 1. The correlation is kept positive, which is valid for any d.
        return ExtremalT(np.where(np.eye(d), 1, max(1 - 2 * (1 - typical) ** 2, 0)), 1)
    if family == "max-linear":
        return MaxLinear(_loadings(chi, factors))
    if family == "husler-reiss":
        # For a tail that has no variogram to start from. Equal entries are always valid.
        return HuslerReiss(8 * erfcinv(typical) ** 2 * (1 - np.eye(d)))
    assert sites is not None
    distances = np.linalg.norm(sites[pairs[0]] - sites[pairs[1]], axis=1)
    apart = distances > 0
    rho = float(np.median(distances[apart] / (4 * erfcinv(held[apart]) ** 2)))
    if not anisotropic:
        return BrownResnick(sites, 1.0, rho)
    if sites.shape[1] != 2:
        raise InputError("--anisotropic needs two coordinates for each site in --locations")
    return BrownResnick(sites, 1.0, rho, angle=np.pi / 4, ratio=1.0)


def _loadings(chi: FloatArray, factors: int) -> FloatArray:
    """A factor for each of the least dependent variables, on which the others load by their chi with it."""
    leaders = [int(chi.sum(axis=1).argmin())]
    while len(leaders) < min(factors, len(chi)):
        likeness = chi[leaders].max(axis=0)
        likeness[leaders] = np.inf
        leaders.append(int(likeness.argmin()))
    # Factors beyond the number of variables are common to all, and unequal so that the search can part them.
    common = np.outer(np.ones(len(chi)), 1 / np.arange(2, factors - len(leaders) + 2))
    loadings = np.hstack([chi[:, leaders] + 0.01, common])
    return np.asarray(loadings / loadings.sum(axis=1, keepdims=True))
