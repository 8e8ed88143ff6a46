"""A length of time as callers state it: a number of rows, or a duration."""

from __future__ import annotations

import datetime
import re
from typing import Any

import numpy as np

from betatail._base import checks

# pandas has dropped, or warns of, the other case of these units.
_UNITS = {"d": "D", "w": "W", "H": "h", "S": "s"}


def rows_or_seconds(name: str, value: object) -> tuple[int | None, float | None]:
    """One of the two is None."""
    if not isinstance(value, str | datetime.timedelta | np.timedelta64) and not _is_offset(value):
        return min(checks.integer(name, value, minimum=0), 2**40), None
    seconds = seconds_in(value)
    if seconds is None:
        raise ValueError(
            f"{name} must be a whole number of rows, or a duration such as '3D' or '12h' that is not "
            f"negative, got {checks.show(value)}"
        )
    return None, seconds


def seconds_in(value: Any) -> float | None:
    """None for what is no duration. Months and years are none, since they differ in length."""
    try:
        if isinstance(value, str):
            value = _parsed(value)
        elif _is_offset(value):
            value = np.timedelta64(value.nanos, "ns")
        if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] != "generic":
            seconds = float(value / np.timedelta64(1, "s"))
        elif isinstance(value, datetime.timedelta):
            seconds = value.total_seconds()
        else:
            return None
    except (ValueError, TypeError, OverflowError):
        return None
    return seconds if seconds >= 0 else None


def duration_text(seconds: float) -> str:
    """Such as "3 days", in the largest unit that divides it."""
    units = {"day": 86_400, "hour": 3600, "minute": 60}
    unit = next((name for name, length in units.items() if seconds % length == 0), "second")
    count = seconds / units.get(unit, 1)
    return f"{count:,.12g} {unit}{'s' * bool(count != 1)}"


def _is_offset(value: object) -> bool:
    return type(value).__module__.startswith("pandas") and hasattr(type(value), "nanos")


def _parsed(text: str) -> object:
    if not re.search("[A-Za-z:]", text):  # pandas would take a bare number for nanoseconds.
        return None
    try:
        import pandas as pd
    except ImportError:
        raise ImportError(
            "a duration in words needs pandas; install it, or give a datetime.timedelta"
        ) from None
    return pd.Timedelta(re.sub(r"(?<![A-Za-z])[dwHS](?![A-Za-z])", lambda unit: _UNITS[unit[0]], text))
