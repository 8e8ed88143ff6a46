"""Dates and times of day from the text of cells.

pandas reads such text one cell at a time, each by itself. Here one order of day and month must fit them all.
"""

from __future__ import annotations

import datetime
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._cf.times import Dates
from betatail._files.cells import CLOCK, MONTHS, ZONE, ZONE_NAMES, Cells, Kind, cast_all, matches, plain_times
from betatail._files.errors import InputError, quote

_DIGITS, _MONTH = re.compile(r"\d+"), re.compile("|".join(MONTHS))
_NO_DAY = (np.nan, np.nan, np.nan)


def from_calendar(year: FloatArray, month: FloatArray | int = 1, day: FloatArray | int = 1) -> Dates:
    """NaT where there is no such day. Years of two digits are 1969 to 2068, or lead up to 1969."""
    if (year[year >= 0] < 100).all():
        year = year + np.where(year < 69, 2000, 1900)
        for turn in np.flatnonzero(np.diff(year) == -99)[:1]:
            year[: turn + 1] -= 100
    valid = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    return np.where(valid & (days < months + 1), days, np.datetime64("NaT", "D")).astype("M8[us]")


def later(dates: Dates, seconds: FloatArray) -> Dates:
    """NaT where `seconds` is NaN."""
    return np.asarray(dates + np.round(seconds * 1e6).astype("m8[us]"))


def read_dates(cells: Cells, day_first: bool | None) -> Dates:
    """NaT for cells that hold no date. Times with a zone become UTC, unless all are the start of a day."""
    text = pc.if_else(cells.kind == Kind.DATE, cells.text, None)
    if (dates := cast_all(text, pa.timestamp("us"))) is not None:
        return dates
    days, clocks = (half.dictionary_encode() for half in _halves(plain_times(pc.fill_null(text, ""))))
    spelt = pc.replace_substring_regex(pc.utf8_lower(days.dictionary), r"[, ]+$|(\d)t$", r"\1").to_pylist()
    dates = read_days(spelt, day_first)[days.indices.to_numpy()]
    return later(dates, np.nan_to_num(_seconds(clocks.dictionary))[clocks.indices.to_numpy()])


def read_clock(cells: Cells) -> FloatArray:
    """Seconds since midnight."""
    clocks = cells.text.dictionary_encode()
    return np.asarray(_seconds(plain_times(clocks.dictionary))[clocks.indices.to_numpy()])


def has_zone(cells: Cells) -> bool:
    return bool(matches(plain_times(cells.text[:1000]), rf"(?i:.*:\d\d[\d.,]* ?{ZONE})").mean() > 0.5)


def _halves(text: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Each cell cut where its hour begins. Both halves repeat, so the slow patterns see few of them."""
    bounds = np.frombuffer(text.buffers()[1], np.int64)[text.offset :][: len(text) + 1]
    colon = pc.find_substring(text, ":").to_numpy()
    cuts = np.repeat(bounds, 2)[:-1]
    cuts[1::2] = np.where(colon < 0, bounds[1:], bounds[:-1] + np.maximum(colon - 2, 0))
    both = pa.LargeStringArray.from_buffers(2 * len(text), pa.py_buffer(cuts), text.buffers()[2])
    return both.take(np.arange(0, len(both), 2)), both.take(np.arange(1, len(both), 2))


def _seconds(clocks: pa.Array) -> FloatArray:
    """NaN where there is no time."""
    parts = pc.extract_regex(pc.utf8_lower(pc.replace_substring(clocks, ",", ".")), f"(?:{CLOCK})?$")
    half, sign = np.asarray(parts.field("half")), np.asarray(parts.field("sign"))
    names = ("hour", "minute", "second", "hours", "minutes")
    hour, minute, second, *zone = (np.asarray(pc.utf8_lpad(parts.field(n), 1, "0").cast("f8")) for n in names)
    seconds = 3600 * np.where(half == "", hour, hour % 12 + 12 * (half == "pm")) + 60 * minute + second
    offsets = np.where(sign == "-", -1, 1) * (3600 * zone[0] + 60 * zone[1])
    offsets += [3600 * ZONE_NAMES.get(name, 0) for name in parts.field("name").to_pylist()]
    # In 13:00-14:00, what would be a zone moves with the clock.
    if seconds.any() and not (len(set(offsets)) > 2 and len(set((seconds + offsets) % 86400)) <= 2):
        seconds -= offsets
    return np.where(pc.equal(parts.field("hour"), ""), np.nan, seconds)


def read_days(days: list[str], day_first: bool | None) -> Dates:
    """01/02/03 in the order that makes the most cells dates, and then spaces them evenly."""
    example = max(days[:2], key=len)
    if day_first is not None or "." in example:
        orders = ["mdy" if day_first is False else "dmy"]
    else:
        orders = ["dmy", "mdy", "ymd"]
    readings: list[Dates] = []
    for order in orders:
        reading = from_calendar(*np.array([_day(text, order) for text in days], dtype=float).T)
        if not any(np.array_equal(reading, other, equal_nan=True) for other in readings):
            readings.append(reading)
    fewest = min(np.isnat(reading).sum() for reading in readings)
    best, *rivals = sorted((r for r in readings if np.isnat(r).sum() == fewest), key=_unevenness)
    if rivals and _unevenness(rivals[0]) < _unevenness(best) + 0.3:
        raise InputError(
            f"nothing shows whether dates such as {quote(example)} begin with the day (give "
            f"{option('day_first', True)}) or with the month (give {option('day_first', False)})"
        )
    return best


def _unevenness(dates: Dates) -> float:
    steps = np.diff(np.unique(dates[~np.isnat(dates)])).astype(float)
    return float(np.log(steps).std()) if len(steps) else 0.0


def _day(text: str, order: str) -> tuple[float, float, float]:
    """Year, month and day. `order` settles only what the text leaves open."""
    digits = _DIGITS.findall(text)
    numbers = list(map(int, digits))
    year_first = bool(digits) and len(digits[0]) == 4
    if named := _MONTH.search(text):
        month = MONTHS.index(named[0]) + 1
        if len(numbers) == 2:
            return (numbers[0], month, numbers[1]) if year_first else (numbers[1], month, numbers[0])
        # Jan-20 is how Excel shows a month; May 5 lacks its year.
        return (numbers[0], month, 1) if year_first or re.fullmatch(r"\D+-\d\d", text) else _NO_DAY
    if len(numbers) == 3:
        order = "ymd" if year_first else order
        return numbers[order.index("y")], numbers[order.index("m")], numbers[order.index("d")]
    if len(numbers) != 2:
        return _NO_DAY
    year, part = numbers if year_first else numbers[::-1]
    if "w" not in text:
        return year, 3 * part - 2 if "q" in text else part, 1
    try:
        return datetime.date.fromisocalendar(year, part, 1).timetuple()[:3]
    except ValueError:
        return _NO_DAY
