"""The dates of a coordinate of time, in the true calendar or in a climate model's."""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# In microseconds, with no zone. Beside the name of a model's calendar, they count its own days from 1970.
Dates: TypeAlias = NDArray[np.datetime64]

DAYS_A_YEAR = {"360_day": 360.0, "noleap": 365.0, "all_leap": 366.0}
_TICKS = "microseconds since 1970-01-01"


def is_time(name: Hashable) -> bool:
    return bool(re.fullmatch(r".*time.*|t|dates?|days?|years?|obs|events?", str(name).lower()))


def holds_dates(name: Hashable, variable: Any) -> bool:
    if variable.dtype.kind in "OUT" and variable.size:
        first = variable[(0,) * variable.ndim].to_numpy().item()
        # Under another name, text such as 6335-02 is more likely a station's number.
        return hasattr(first, "year") or bool(is_time(name) and re.match(r"\d{4}-\d\d\b", str(first)))
    return bool(variable.dtype.kind == "M" or " since " in str(variable.attrs.get("units")))


def dates_of(times: NDArray[Any], about: dict[str, Any]) -> tuple[Dates, str | None]:
    """With NaT for NaN, and the name of their calendar if NumPy's will not do."""
    import pandas as pd

    known = ~pd.isna(times)
    of_model = re.fullmatch(r"(?i)36\d_day|noleap|all_leap", str(about.get("calendar")))
    if times.dtype.kind in "fiu" and of_model and not _months(about):
        # Counting on from the origin is far quicker than an object for each date.
        (origin, next_one), calendar = dates_of(decoded(np.arange(2), about), {})
        elapsed = np.rint(times.astype(np.float64) * (next_one - origin).astype(np.float64))
        if (np.abs(elapsed) > 1e18).any():
            raise OverflowError("they lie over 30,000 years from their origin")
        return origin + elapsed.astype("m8[us]"), calendar
    found = decoded(times[known], about) if times.dtype.kind in "fiu" else times[known]
    calendar = getattr(found[0], "calendar", None) if len(found) else None
    if calendar:
        import cftime

        found = cftime.date2num(found, _TICKS, calendar)
    elif any(getattr(time, "tzinfo", None) for time in found[:1]):
        local = pd.DatetimeIndex([time.replace(tzinfo=None) for time in found])
        # Midnights stand for their days.
        found = (
            local if local.is_normalized else pd.to_datetime(found, utc=True).tz_convert(None)
        ).to_numpy()
    dates = np.full(times.shape, "NaT", "M8[us]")
    dates[known] = found.astype("M8[us]")
    return dates, calendar


def _months(about: dict[str, Any]) -> int:
    """In one unit, if that is a month or a year."""
    return {"month": 1, "year": 12}.get(str(about["units"]).split()[0].lower().removesuffix("s"), 0)


def decoded(counts: NDArray[Any], about: dict[str, Any]) -> NDArray[Any]:
    """As NumPy's dates or as objects, whichever xarray would give."""
    import xarray as xr

    unit, _, origin = str(about["units"]).partition(" since ")
    months = _months(about)
    about = {
        "units": f"{'days' if months else unit} since {origin}",
        "calendar": about.get("calendar", "standard"),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # xarray says when it turns to cftime.
        times: NDArray[Any] = xr.decode_cf(
            xr.Dataset({"t": ("n", [0] if months else counts, about)})
        ).t.values
    if not months:
        return times
    # xarray refuses months and years, which differ in length.
    start = (times if times.dtype.kind == "O" else times.astype("M8[us]")).item()

    def later(steps: int) -> Any:
        years, month = divmod(start.month - 1 + steps, 12)
        return start.replace(year=start.year + years, month=month + 1, day=min(start.day, 28))

    parts = (divmod(round(months * count, 4), 1) for count in counts.tolist())
    return np.array([later(int(n)) + share * (later(int(n) + 1) - later(int(n))) for n, share in parts])


def model_dates(dates: Dates, calendar: str) -> NDArray[Any]:
    """As cftime's objects."""
    import cftime

    return np.asarray(cftime.num2date(dates.view(np.int64), _TICKS, calendar))


def true_dates(dates: Dates, calendar: str | None) -> Dates | None:
    """The days of the same names in the true calendar. None if it lacks one, such as 30 February."""
    if calendar is None:
        return dates
    try:
        found = np.array([time.isoformat() for time in model_dates(dates, calendar)], "M8[us]")
    except ValueError:
        return None
    return None if (found < np.datetime64("0001")).any() else found
