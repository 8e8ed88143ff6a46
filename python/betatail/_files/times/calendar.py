"""The columns that say when a row was observed: one for the date or the year, then ever finer ones."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from betatail._base.checks import FloatArray
from betatail._cf.times import Dates
from betatail._files.cells import MONTHS, Kind
from betatail._files.dataset import NO_DATES
from betatail._files.errors import InputError, quote
from betatail._files.table import Column
from betatail._files.times.spellings import from_calendar, has_zone, later, read_clock, read_dates, read_days

YEAR = r"(.*[ _.-])?(years?|yr|yy|yyyy|jahr|jaar|année|annee|año|ano|anno)"
DATE = r"date|datum|fecha|yyyymm(dd)?"
TIME = rf"(.*[ _.-])?({DATE}|time|datetime|timestamp|epoch)([ _.(-].*)?"
_LAST_YEAR = 2500  # Of a column with no name to vouch for it. Climate projections run that far.


@dataclass(frozen=True)
class Unit:
    names: str
    low: int
    high: int
    seconds: int = 0
    other_names: str = ""  # That measurements go by too, such as mm and min.


MONTH = Unit("month|mnth|mon?|(?-i:MM)|monat|maand|mois|mes", 1, 12, other_names="mm?|mn|mth")
DAY = Unit("day|dd|dy|tag|dag|jour|dia", 1, 31, 86400, "da?")
DAY_OF_YEAR = Unit("doy|yday|day[ _]?of[ _]?year", 1, 366, 86400)
WEEK = Unit("week", 1, 53, 7 * 86400)
HOUR = Unit("hour|hh|hr|stunde|uur|heure|hora", 0, 24, 3600, "h")
MINUTE = Unit("minute", 0, 59, 60, "mm?|mn|mi|mins?|minutes|minuten?|minuto")
SECOND = Unit("second", 0, 60, 1, "ss?|secs?|seconds")
UNITS = (MONTH, DAY, DAY_OF_YEAR, WEEK, HOUR, MINUTE)


@dataclass(frozen=True)
class Times:
    columns: list[Column]
    dates: Dates | None
    undated: str = NO_DATES
    zoned: bool | None = None  # Whether the times of day had a zone. None if there are only days.


def find_times(columns: Sequence[Column], day_first: bool | None) -> Times:
    """From the first column that gives dates."""
    undated = NO_DATES
    for read in (_dates_in_text, dates_in_numbers, _years, _decimal_years):
        for column in columns if undated == NO_DATES else ():
            try:
                dates = read(column, day_first)
            except InputError as error:
                undated = f"in column {quote(column.name)}, {error}"
                continue
            if dates is not None and np.isnat(dates).mean() < 0.5:
                used, dates = _refined(column, dates, columns)
                # One value throughout is more likely the day of the download, or the number of a station.
                if np.nanmin(dates) < np.nanmax(dates):
                    zoned = any(has_zone(own.cells) for own in used)
                    return Times(used, dates, zoned=None if _are_starts(dates, "D") else zoned)
    return Times([], None, undated)


def called(column: Column, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, column.name, re.IGNORECASE))


def _mostly(column: Column, kind: Kind) -> bool:
    return bool(2 * np.count_nonzero(column.cells.kind == kind) > len(column.cells.kind))


def _whole(column: Column, low: float, high: float) -> FloatArray | None:
    """The values, NaN and all, of a column of whole numbers in this range."""
    if not _mostly(column, Kind.NUMBER):
        return None
    values = column.cells.numbers()
    for some in (values[:100], values):
        if ((some < low) | (some > high) | (np.floor(some) < some)).any():
            return None
    return values


def _dates_in_text(column: Column, day_first: bool | None) -> Dates | None:
    return read_dates(column.cells, day_first) if _mostly(column, Kind.DATE) else None


def dates_in_numbers(column: Column, day_first: bool | None) -> Dates | None:
    """20200131 and its shorter and longer kin; under a name such as time, Unix times and Excel's days too."""
    if (values := _whole(column, 1e4, 1e14)) is None:
        return None
    digits, named = len(f"{np.nanmax(values):.0f}"), called(column, TIME)
    if digits in (6, 8, 10, 12, 14):
        stamp = values * 10 ** (14 - digits) + (digits == 6) * 10**6
        month, day, hour, minute, second = (stamp // 10**e % 100 for e in (8, 6, 4, 2, 0))
        dates = later(from_calendar(year := stamp // 10**10, month, day), 3600 * hour + 60 * minute + second)
        wrong = np.isnat(dates) | (hour > 24) | (minute > 59) | (second > 59)
        wrong |= (year < 1700) | (year > (9999 if named else _LAST_YEAR))
        # Measurements near 200,000 could all end in 01 to 12, but only if they hardly vary.
        if (wrong == np.isnan(values)).all() and (digits > 6 or named or len(np.unique(values)) > 12):
            return dates
    if digits in (7, 8) and (np.abs(values % 10**4 - 2100) <= 400).all():
        days, rows = np.unique(values.astype(int), return_inverse=True)
        dates = read_days([f"{n // 10**6}/{n // 10**4 % 100}/{n % 10**4}" for n in days], day_first)[rows]
        if np.ptp(values) > 500 and not np.isnat(dates).any():
            return dates
    if digits == 5 and (named or called(column, f"{DAY.names}|{WEEK.names}|month")):
        return later(np.array("1899-12-30", "M8[us]"), 86400 * values)
    if named and digits in (9, 10, 12, 13):
        return later(np.array("1970-01-01", "M8[us]"), values / (1000 if digits > 10 else 1))
    return None


def _years(column: Column, _: bool | None) -> Dates | None:
    sure = called(column, "yy|yr|year|yyyy")
    values = _whole(column, 0, 9999) if sure else _whole(column, 1500, _LAST_YEAR)
    if values is None:
        return None
    unusual = ((values > 99) & (values < 1500)) | (values > 2200)
    vouched = called(column, YEAR) and not unusual.any()
    return from_calendar(values) if vouched or _keeps_order(np.diff(values)) else None


def _decimal_years(column: Column, _: bool | None) -> Dates | None:
    """1960.0417 is January 1960. Its digits are too few to say more than the month or the day."""
    sure = called(column, f"{YEAR}|{DATE}|dec.*(year|date)")
    if not (sure or called(column, f"{TIME}|t|column 1")) or not _mostly(column, Kind.NUMBER):
        return None
    values = column.cells.numbers()
    if not 1500 <= np.nanmin(values) < np.nanmax(values) <= (9999 if sure else _LAST_YEAR):
        return None
    months = np.round(100 * (values % 1), 6)
    # The digits after the point may be the month, as in 1980.12.
    if np.isin(months[~np.isnan(values)], np.arange(1, 13)).all() and np.nanmax(months) >= 10:
        return from_calendar(values // 1, months)
    steps = np.diff(values[~np.isnan(values)])
    step = np.abs(steps)[np.abs(steps) <= 1.6 * np.median(np.abs(steps))].mean()
    even = 0 < step < 1.01 and np.mean(np.abs(np.abs(steps) - step) < 0.3 * step) > 0.8
    if not (_keeps_order(steps) and (even or sure)):
        return None
    if even and step > 0.07 and abs(12 * step - round(12 * step)) < 0.05:
        return from_calendar((values + 0.01) // 1, 12 * (values + 0.01) // 1 % 12 + 1)
    start = from_calendar(values // 1)
    days = values % 1 * ((from_calendar(values // 1 + 1) - start) / np.timedelta64(1, "D"))
    return later(start, 86400 * np.floor(days + 0.25) if step > 0.9 / 366 else 60 * np.round(1440 * days))


def _keeps_order(steps: FloatArray) -> bool:
    """Whether nearly all moves go one way. A long table starts again at each station."""
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(8 * min(up, down) <= max(up, down))


def _are_starts(dates: Dates, unit: str) -> bool:
    parts = (dates[:100], dates)  # The first few mostly settle it, and far sooner.
    return all(((some == some.astype(f"M8[{unit}]")) | np.isnat(some)).all() for some in parts)


def _refined(first: Column, dates: Dates, columns: Sequence[Column]) -> tuple[list[Column], Dates]:
    """With the months, days, hours and so on that further columns add."""
    used = [first]

    def take(unit: Unit) -> FloatArray | None:
        for column in columns:
            follows = column.position == used[-1].position + 1
            sure = called(column, unit.names)
            maybe = follows and unit.other_names and (not column.named or called(column, unit.other_names))
            if (sure or maybe) and column not in used:
                values = _whole(column, unit.low, unit.high)
                values = _named_months(column) if values is None and unit is MONTH and sure else values
                if values is not None and (sure or _counts_time(values, dates, unit)):
                    used.append(column)
                    return values - unit.low
        return None

    if _are_starts(dates, "Y") and (months := take(MONTH)) is not None:
        dates = (dates.astype("M8[M]") + months.astype("m8[M]")).astype("M8[us]")
    for start, unit in (("M", DAY), ("Y", DAY_OF_YEAR), ("Y", WEEK)):
        lacks_month = unit is DAY and len(used) == 1 and _are_starts(dates, "Y")
        if _are_starts(dates, start) and not lacks_month and (steps := take(unit)) is not None:
            moved = later(dates, steps * unit.seconds)
            # 30 February is no day of March.
            dates = np.where(moved.astype(f"M8[{start}]") == dates, moved, np.datetime64("NaT", "us"))
    if _are_starts(dates, "D") and (clock := _clock(columns, used)):
        return [*used, clock[0]], later(dates, clock[1])
    for start, unit in (("D", HOUR), ("h", MINUTE), ("m", SECOND)):
        if not _are_starts(dates, start) or (steps := take(unit)) is None:
            break
        dates = later(dates, steps * unit.seconds)
    return used, dates


def _named_months(column: Column) -> FloatArray | None:
    starts = pc.utf8_lower(pc.utf8_slice_codeunits(column.cells.text, 0, 3))
    months = pc.index_in(starts, pa.array(MONTHS, starts.type)).to_numpy(zero_copy_only=False) + 1.0
    return None if np.isnan(months).mean() > 0.05 else np.asarray(months)


def _counts_time(values: FloatArray, coarser: Dates, unit: Unit) -> bool:
    """Whether a column with no sure name runs on while the coarser time stands, or shows round minutes."""
    present = values[~np.isnan(values)]
    if np.ptp(present) == 0 or (unit.high >= 59 and np.gcd.reduce(np.diff(present).astype(int)) >= 5):
        return True
    stands = coarser[1:] == coarser[:-1]
    within, across = np.diff(values)[stands], np.diff(values)[~stands]
    starts_again = stands.mean() > 0.5 and (within >= 0).all() and (across < 0).all()
    return bool(starts_again or (np.count_nonzero(within) > 2 and _keeps_order(within)))


def _clock(columns: Sequence[Column], used: list[Column]) -> tuple[Column, FloatArray] | None:
    """A column of times of day, as 13:30 or as 1330, and its seconds."""
    for column in columns:
        named = called(column, f"{TIME}|{HOUR.names}|hhmm|hrmn|zeit|uhrzeit")
        if (named or column.position == used[-1].position + 1) and _mostly(column, Kind.DATE):
            if re.match(r"\d\d?:", column.cells[np.argmax(column.cells.kind == Kind.DATE)]):
                return column, read_clock(column.cells)
        elif called(column, f"time|hhmm|hrmn|{HOUR.names}") and column.position == used[-1].position + 1:
            values = _whole(column, 0, 2400)
            if values is not None and np.nanmax(values) >= 100 and not (values % 100 > 59).any():
                return column, 3600 * (values // 100) + 60 * (values % 100)
    return None
