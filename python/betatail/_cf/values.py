"""A variable's values: unpacked, and with NaN for what its attributes call missing."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base.terms import name_columns
from betatail._base.warning import Doubt

# What NetCDF leaves where nothing was written, if a variable names no fill value of its own.
_UNWRITTEN = {
    "i2": -32767,
    "i4": -(2**31) + 1,
    "i8": -(2**63) + 2,
    "u2": 2**16 - 1,
    "u4": 2**32 - 1,
    "u8": 2**64 - 2,
}
_UNWRITTEN_FLOAT = 9.969209968386869e36
_PACKING = ("_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned")
_MOST_CODES = 3
_MOST_TO_REREAD = 50_000_000  # Cells.


def values_of(name: Any, variable: Any, doubts: list[Doubt], *, from_file: bool) -> NDArray[Any]:
    """`from_file` vouches that nothing has been computed from them."""
    if variable.dtype.kind == "m" and "units" in variable.encoding:  # Such as a wave period in seconds.
        import pandas as pd

        return np.asarray(variable.to_numpy() / pd.Timedelta(1, variable.encoding["units"]).to_timedelta64())
    if variable.dtype.kind not in "fiu":
        return np.asarray(variable.to_numpy())
    # Arithmetic keeps the attributes, and drops the record of how the values were stored.
    stored = np.dtype(variable.encoding["dtype"]) if "dtype" in variable.encoding else None
    variable = _unpacked(variable)
    values, packing = variable.to_numpy(), variable.encoding
    gaps = np.zeros(values.shape, bool)
    if values.dtype.kind == "f" and values.itemsize >= 4:
        gaps = values == _UNWRITTEN_FLOAT
    if stored is not None and stored.kind == "f":
        # xarray misses a marker that is declared in more digits than the values have.
        for marker in np.ravel(packing.get("missing_value", ())):
            if isinstance(marker, np.number):
                gaps |= values == _like_values(marker, stored, packing)
    if stored is not None and stored.str[1:] in _UNWRITTEN and packing.get("_FillValue") is None:
        gaps |= values == _like_values(_UNWRITTEN[stored.str[1:]], stored, packing)
    if stored is None and values.dtype.kind == "f":
        gaps |= _once_unwritten(name, np.where(gaps, np.nan, values) if gaps.any() else values, doubts)

    outside = _outside_range(values, variable.attrs, stored, packing) & ~gaps
    if number := np.count_nonzero(outside):
        as_stored = from_file or (stored is not None and _are_in_file(values[outside], name, packing))
        found = f"{number:,} of the values of {name_columns([name])} lie outside its valid range"
        # Codes for faults are few. Many different values suggest a range that was saved after arithmetic.
        if as_stored is None or (as_stored and len(np.unique(values[outside])) > _MOST_CODES):
            remedy = "if they were computed from others, as in a change of units, delete that attribute"
            doubts.append(Doubt("range", f"{found}, and were taken as missing; {remedy}"))
        elif not as_stored:
            remedy = "if they are faults, mask them with .where"
            doubts.append(
                Doubt("range", f"{found}, but were kept, as they are not as a file stored them; {remedy}")
            )
        gaps |= outside & (as_stored is not False)
    return np.asarray(np.where(gaps, np.nan, values) if gaps.any() else values)


def _once_unwritten(name: Any, values: NDArray[Any], doubts: list[Doubt]) -> NDArray[np.bool_]:
    """After arithmetic, the unwritten cells of a packed variable show only as a value far from the others.

    A change of units leaves it 32,767 or 65,535 steps from zero. After a shift or a sum, it is only suspect.
    """
    gaps, some = np.zeros(values.shape, bool), values.flat[:: 1 + values.size // 10_000]
    if len(levels := np.unique(some[np.isfinite(some)]).astype(np.float64)) < 12:
        return gaps
    low, high = np.quantile(levels, [0.1, 0.9], method="nearest")
    step = (high - low) / np.rint((high - low) / np.diff(levels).min())
    for end in (np.nanmin(values), np.nanmax(values)):
        # Codes such as -999 have a warning of their own.
        if 10 * (high - low) < max(low - end, end - high) < np.inf and "999" not in f"{end:g}":
            number = np.count_nonzero(values == end)
            found = f"{end:g} in {name_columns([name])} looks like what arithmetic makes of unwritten cells"
            if np.isclose(abs(end) / step, (32767, 65535), 1e-4).any():
                gaps |= values == end
                doubts.append(Doubt("fill", f"{found}, and was taken as missing ({number:,} in all)"))
            elif number > 2 or end < 0 <= low:
                doubts.append(Doubt("fill", f"{found}, but was kept; mask such cells before you compute"))
    return gaps


def _unpacked(variable: Any) -> Any:
    """xarray does this as it opens a file, unless it is told not to."""
    import xarray as xr

    packing = {key: variable.attrs[key] for key in _PACKING if key in variable.attrs}
    if not packing:
        return variable
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # xarray speaks of attributes that it mends.
        for key in packing.keys() & _PACKING[:2] if variable.dtype.kind == "f" else ():
            packing[key] = np.asarray(packing[key], variable.dtype)[()]  # In the values' own precision.
        found = xr.decode_cf(xr.Dataset({"x": (variable.dims, variable.data, packing)})).x.variable.load()
    found.attrs, found.encoding = variable.attrs, variable.encoding | packing
    return found


def _like_values(number: Any, stored: np.dtype[Any], packing: dict[str, Any]) -> Any:
    """A stored number, unpacked by the same steps as the values, so that it is rounded as they are."""
    import xarray as xr

    steps = {key: packing[key] for key in _PACKING[2:] if key in packing}
    return _unpacked(xr.Variable("n", np.array([number]).astype(stored), steps)).to_numpy()[0]


def _outside_range(
    values: NDArray[Any], about: dict[str, Any], stored: np.dtype[Any] | None, packing: dict[str, Any]
) -> NDArray[np.bool_]:
    outside = np.zeros(values.shape, bool)
    limits = np.ravel(about.get("valid_range", (about.get("valid_min"), about.get("valid_max"))))
    for limit, is_low in zip(limits if len(limits) == 2 else (), (True, False), strict=False):
        if not isinstance(limit, int | float | np.number):
            continue
        # The limits of a packed variable are meant to be packed too, but many files give them as floats.
        if stored is not None and (stored.kind == "f" or isinstance(limit, int | np.integer)):
            fits = (
                stored.kind == "f" or "_Unsigned" in packing or np.can_cast(np.min_scalar_type(limit), stored)
            )
            limit = _like_values(limit, stored if fits else np.dtype(np.int64), packing)
            is_low ^= bool(packing.get("scale_factor", 1) < 0)
        outside |= values < limit if is_low else values > limit
    return outside


def _are_in_file(values: NDArray[Any], name: Any, packing: dict[str, Any]) -> bool | None:
    """Even `wind *= 3.6` leaves an array looking as it was stored. None if its file cannot tell."""
    import xarray as xr

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with open(packing["source"], "rb"), xr.open_dataset(packing["source"], decode_cf=False) as file:
                stored = file[name].variable
                return (
                    None if stored.size > _MOST_TO_REREAD else bool(np.isin(values, _unpacked(stored)).all())
                )
    except Exception:  # Each engine has errors of its own.
        return None
