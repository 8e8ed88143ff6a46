"""Bias corrections by name, and their tuning."""

from __future__ import annotations

from typing import Any

from betatail import _core
from betatail._base import checks
from betatail._base.frozen import Frozen, public

_TUNABLE = {
    "beirlant": ("tau", "a", "r", "k_rho"),
    "fougeres": ("a", "r", "k_rho"),
    "fougeres-ratio": ("a", "k_rho"),
}


@public
class Correction(Frozen):
    """A bias correction with other than its default tuning, for ``EmpiricalTail(correction=...)``.

    Parameters
    ----------
    name : {"beirlant", "fougeres", "fougeres-ratio"}
    tau : float, default 5
        The power of Beirlant's kernel, from 0 to 100.
    a : float, default 0.4
        The ratio of the two thresholds that are compared, below 1.
    r : float, default 0.4
        The ratio of the two points from which the second-order parameter is estimated, below 1.
        "fougeres-ratio" has none.
    k_rho : float, optional
        The k at which the second order is estimated: by default n - 10 for "beirlant", and otherwise 0.99 n.

    Examples
    --------
    >>> import betatail as bt
    >>> bt.Correction("beirlant", tau=3)
    Correction('beirlant', tau=3.0)
    """

    name: str
    _tuning: tuple[tuple[str, float], ...]

    def __init__(
        self,
        name: str,
        *,
        tau: float | None = None,
        a: float | None = None,
        r: float | None = None,
        k_rho: float | None = None,
    ) -> None:
        name = checks.choice("name", name, tuple(_TUNABLE))
        given = {"tau": tau, "a": a, "r": r, "k_rho": k_rho}
        tuning = {key: checks.real(key, value) for key, value in given.items() if value is not None}
        for key, value in tuning.items():
            if key not in _TUNABLE[name]:
                raise ValueError(
                    f"{name!r} has no {key}, got {key}={value}; it takes {', '.join(_TUNABLE[name])}"
                )
        _core.check_tuning(tuning)
        self._set(name=name, _tuning=tuple(tuning.items()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Correction) and self._state() == other._state()

    def __hash__(self) -> int:
        return hash((self.name, self._tuning))

    def __repr__(self) -> str:
        return f"Correction({self.name!r}{''.join(f', {key}={value}' for key, value in self._tuning)})"


def correction_settings(correction: object) -> dict[str, Any]:
    """The `correction` argument as the core reads it."""
    if isinstance(correction, Correction):
        return {"correction": correction.name, **dict(correction._tuning)}
    if correction is None:
        return {"correction": "none"}
    if not isinstance(correction, str):
        raise TypeError(f"correction must be a name, a Correction or None, got {checks.show(correction)}")
    if correction.lower() == "none":
        raise ValueError(f"correction is {correction!r}; for no correction pass None, without quotes")
    return {"correction": checks.choice("correction", correction, ("auto", *_TUNABLE, "extrapolate"))}
