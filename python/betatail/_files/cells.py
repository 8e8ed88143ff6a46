"""What each cell holds: a number, a missing value, a date or a word.

A number is read twice, once for each decimal mark, and `decimal_mark.py` chooses between the readings.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from betatail._base.checks import FloatArray


class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    WORD = 4


MISSING_WORDS = ("na", "nan", "+nan", "-nan", "n/a", "#n/a", "#na", "<na>", "null", ".")
CURRENCY_SIGNS = "".join(c for c in map(chr, range(0x20D0)) if unicodedata.category(c) == "Sc") + "￥＄￡元円"
_CURRENCY_CODES = "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|INR|BRL|kr|zł|Kč|Ft"
CURRENCY = rf"(?:(?:US|CA|AU|NZ|HK|[ACRS])?[{CURRENCY_SIGNS}]|{_CURRENCY_CODES})"

_PADDING = " \t\n\v\f\xa0\u2007\u2009\u200b\u200e\u200f\u202a\u202c\u202f\u3000"
_SPACES = dict.fromkeys("\xa0\u2009\u202f", " ")
_RESPELLINGS = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-"),
    **_SPACES,
    **{chr(ord(c) + 0xFEE0): c for c in "0123456789.,%+"},  # Full-width forms.
    "\u2019": "'",
}
_DIGITS = r"[.,]?\d(?:[\d.,' ]*\d)?(?:[eE][+-]?\d+)?"
# A code before the digits needs a space, or labels such as EUR1 would be amounts.
_BEFORE = rf"(?:(?:US|CA|AU|NZ|HK|[ACRS])?[{CURRENCY_SIGNS}] *|(?:{_CURRENCY_CODES}) +)"
_AFTER = rf"(?: *(?:{CURRENCY}|%))"
_DECORATED = "|".join(
    (
        rf"[+-]? *{_BEFORE}?{_DIGITS}{_AFTER}?",
        rf"{_BEFORE}[+-]{_DIGITS}",
        rf"{_BEFORE}?{_DIGITS}-{_AFTER}?",
        rf"{_BEFORE}?\( *{_BEFORE}?{_DIGITS}{_AFTER}? *\){_AFTER}?",
        rf"'[+-]?{_DIGITS}|=\"[+-]?{_DIGITS}\"",  # Two ways to make Excel keep a number as text.
    )
)
_DECORATION = "".join(sorted(set(" +-()%'=\"HK" + CURRENCY_SIGNS + _CURRENCY_CODES)))
# Measurements that are not plain numbers: >5000, and 1541.9E or 689.3 m3/s.
BOUND = rf"[<>≤≥]=? *[+-]?{_DIGITS}"
FLAGGED = rf"([+-]?{_DIGITS}) ?([A-Za-zµ°‰*][A-Za-z°*]{{0,4}}[23²³]?(?:/[A-Za-z0-9²³]{{1,4}})?)"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(MONTHS)})[a-z]*\.?"
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
_DAY = (
    "|".join(rf"\d{{1,4}}{mark}\d\d?{mark}\d{{1,4}}" for mark in ("-", "/", r"\. ?", " "))
    + r"|\d{4}[-/]\d\d|\d\d?/\d{4}|\d{4}[- ]?[qwm]\d\d?|\d{4}年.*[月日]"
    rf"|(?:\d{{1,4}}[-/. ]*)?{_MONTH}[-/ ]*\d{{1,4}}(?:,? \d{{4}})?|\d\d?[-/. ]*{_MONTH}"
)
# Hours ahead of UTC. The American names are those of RFC 5322, so CST is not China's.
_ZONES = {0: "z utc gmt wet", 1: "west bst cet", 2: "cest eet", 3: "eest"}
_ZONES |= {-4: "edt", -5: "est cdt", -6: "cst mdt", -7: "mst pdt", -8: "pst"}
ZONE_NAMES = {name: hours for hours, names in _ZONES.items() for name in names.split()}
ZONE = rf"(?:(?P<name>{'|'.join(ZONE_NAMES)})|(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)"
CLOCK = rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)? ?{ZONE}?"
_TIME = re.sub(r"P<\w+>", ":", CLOCK)  # A pattern may have each name only once.
_MOMENT = rf"(?:{_WEEKDAY})?(?:{_DAY})(?:[t, ]+{_TIME})?|{_TIME}"
_HOURLY = r"(\d{4}-\d\d-\d\d)[-_tT ](\d\d)"  # 1996-01-01-00
_RANGE = r"(?: [-–] | to |–|([-:]\d\d[zZ]?)/)"  # Between its start and its end.
_DATE = rf"(?i:(?:{_MOMENT})(?:(?: \(\w+\))?(?: [-–] | to |–|/)(?:{_MOMENT}).*)?|{_HOURLY})"

_PLAIN = re.compile(r" *[+-]?\d+(\.\d{0,2})? *")  # Such a marker is compared as a number, by `markers.py`.


@dataclass(frozen=True)
class Cells:
    """A run of cells. `point` and `comma` are their values under that decimal mark, or NaN."""

    text: pa.Array
    kind: NDArray[np.int8]
    point: FloatArray
    comma: FloatArray

    @classmethod
    def of_numbers(cls, values: FloatArray, mark: str | None = None) -> Cells:
        """With no text. If they were read with a decimal mark, they are no numbers under the other."""
        kind = np.where(np.isnan(values), np.int8(Kind.EMPTY), np.int8(Kind.NUMBER))
        nothing, starts = np.broadcast_to(np.nan, len(values)), np.zeros(len(values) + 1, np.int64)
        blank = pa.LargeStringArray.from_buffers(len(values), pa.py_buffer(starts), pa.py_buffer(b""))
        return cls(blank, kind, nothing if mark == "," else values, nothing if mark == "." else values)

    def __getitem__(self, index: int | np.integer[Any]) -> str:
        return str(self.text[int(index)].as_py())

    def take(self, rows: NDArray[np.intp]) -> Cells:
        return Cells(self.text.take(rows), self.kind[rows], self.point[rows], self.comma[rows])

    def numbers(self) -> FloatArray:
        """The values under whichever decimal mark gives one: enough to tell what a column is."""
        for own, other in ((self.point, self.comma), (self.comma, self.point)):
            if own is other or other.strides == (0,) or np.isnan(other).all():  # Or one NaN for all rows.
                return own
        return np.where(np.isnan(self.point), self.comma, self.point)

    def labels(self) -> pa.Array:
        """The text of each cell, also where the file keeps a number and no text."""
        bare = (self.kind == Kind.NUMBER) & (pc.binary_length(self.text).to_numpy() == 0)
        return pc.if_else(bare, spelt(self.numbers()), self.text) if bare.any() else self.text

    def missing(self, markers: Sequence[str]) -> Cells:
        """With these words as missing values."""
        if not markers:
            return self
        gaps = among(self.text, markers) & (self.kind > Kind.NUMBER)
        return replace(self, kind=np.where(gaps, Kind.MISSING, self.kind).astype(np.int8))


def spelt(values: FloatArray) -> pa.Array:
    """Numbers as text, with whole ones written out, as they may be names."""
    whole = (np.abs(values) < 1e18) & (values == np.floor(values))
    integers = pa.array(values[whole].astype(np.int64)).cast(pa.large_string())
    return pc.replace_with_mask(pa.array(values, mask=whole).cast(pa.large_string()), whole, integers)


def trim(text: pa.Array) -> pa.Array:
    """Cells without the visible or invisible space around them."""
    return pc.utf8_trim(text, _PADDING)


def plain_times(text: pa.Array) -> pa.Array:
    """With usual spaces, a range as its start, and an hour with minutes. The first cells show the need."""
    text = _replace(text, _SPACES)
    for pattern, plain in ((rf"(?: \(\w+\))?{_RANGE}.*", r"\1"), (f"^{_HOURLY}$", r"\1 \2:00")):
        if pc.any(pc.match_substring_regex(text.slice(0, 1000), pattern)).as_py():
            text = pc.replace_substring_regex(text, pattern, plain)
    return text


def among(text: pa.Array, words: Sequence[str]) -> NDArray[np.bool_]:
    """Which cells are one of these, in capitals or not."""
    return np.asarray(pc.is_in(pc.utf8_lower(text), pa.array([w.strip().lower() for w in words], text.type)))


def matches(text: pa.Array, pattern: str) -> NDArray[np.bool_]:
    """Which cells are `pattern` from end to end."""
    return np.asarray(pc.match_substring_regex(text, f"^(?:{pattern})$").to_numpy(zero_copy_only=False))


def parse(text: pa.Array, na: Sequence[str] = (), stored: FloatArray | None = None) -> Cells:
    """Classify and read trimmed cells. `stored` holds those that the file keeps as numbers, NaN elsewhere."""
    lengths = pc.binary_length(text).to_numpy()
    kind = np.where(lengths == 0, Kind.EMPTY, Kind.WORD).astype(np.int8)
    point = np.full(len(text), np.nan) if stored is None else stored.copy()
    comma = point.copy()
    kind[~np.isnan(point)] = Kind.NUMBER

    def unread() -> tuple[NDArray[np.intp], pa.Array]:
        rows = np.flatnonzero(kind == Kind.WORD)
        return rows, text if len(rows) == len(text) else text.take(rows)

    markers = [*MISSING_WORDS, *(word for word in na if not _PLAIN.fullmatch(word))]
    rows = np.flatnonzero((lengths > 0) & (lengths <= max(len(word.encode()) for word in markers)))
    missing = rows[among(text.take(rows), markers)]
    kind[missing], point[missing], comma[missing] = Kind.MISSING, np.nan, np.nan

    def find_dates() -> None:
        rows, rest = unread()
        if len(rows):
            kind[rows[matches(_replace(rest, _SPACES), _DATE)]] = Kind.DATE

    # Each step sees only what the earlier ones left, so the likeliest comes first.
    if len(text) > 1000 and matches(text.slice(0, 10), _DATE).all():
        find_dates()
    for read in (_read_bare, _read_decorated):
        rows, rest = unread()
        if len(rows):
            point[rows], comma[rows] = read(rest)
            kind[~(np.isnan(point) & np.isnan(comma))] = Kind.NUMBER
    find_dates()
    if not (kind == Kind.NUMBER).any():
        point = comma = np.broadcast_to(np.nan, len(text))  # Takes no memory.
    return Cells(text, kind, point, comma)


def other_bytes(text: pa.Array, usual: bytes) -> bytes:
    """The bytes of all cells but the usual ones: far cheaper to search than the cells, one by one."""
    return bytes(text.buffers()[2].to_pybytes().translate(None, usual))


def cast_all(text: pa.Array, to: pa.DataType) -> NDArray[Any] | None:
    """None unless Arrow can read every cell."""
    try:
        text.slice(0, 100).cast(to)  # A cast that fails still visits every cell, and slowly.
        return np.asarray(text.cast(to))
    except pa.ArrowInvalid:
        return None


def _read_bare(text: pa.Array) -> tuple[FloatArray, FloatArray]:
    marks = other_bytes(text, b"0123456789+-eE")
    for mark, other in (".,", ",."):
        if marks.strip(mark.encode()):
            continue
        # The usual case, of numbers with no separators, needs no patterns.
        if (own := cast_all(text if mark == "." else _replace(text, {",": "."}), pa.float64())) is not None:
            # Under the other mark, a cell with this one can only be as short as -123.456.
            marked = pc.match_substring(text, mark).to_numpy(zero_copy_only=False)
            short = marked & (pc.binary_length(text).to_numpy() <= 8)
            second = np.where(marked, np.nan, own)
            if short.any():
                second[short] = _read(pc.filter(text, short), other, mark)
            return (own, second) if mark == "." else (second, own)
    return _read(text, ".", ","), _read(text, ",", ".")


def _read(text: pa.Array, mark: str, group: str) -> FloatArray:
    thousands = "|".join(rf"[1-9]\d{{0,2}}(?:[{g}]\d{{3}})+" for g in (group, " ", "'"))
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    fraction = rf"(?:[{mark}]\d*)?"
    plain = rf"(?:\d+{fraction}|[{mark}]\d+)(?:[eE][+-]?\d+|[dD][+-]\d\d)?"
    valid = matches(text, rf"[+-]?(?:{plain}|(?:{thousands}{lakhs}){fraction}|(?i:inf|infinity))")
    values = np.full(len(text), np.nan)
    if valid.any():
        text = text if valid.all() else pc.filter(text, valid)
        changes = {group: "", " ": "", "'": "", "D": "e", "d": "e"} | ({",": "."} if mark == "," else {})
        values[valid] = pc.cast(_replace(text, changes), pa.float64()).to_numpy()
    return values


def _read_decorated(text: pa.Array) -> tuple[FloatArray, FloatArray]:
    text = _replace(text, _RESPELLINGS)
    point, comma = np.full((2, len(text)), np.nan)
    valid = matches(text, _DECORATED)
    if valid.any():
        text = pc.filter(text, valid)
        sign = np.where(matches(text, r"[^\d]*[-(].*|.*\d-[^\d]*"), -1.0, 1.0)
        scale = np.where(matches(text, ".*%.*"), 100.0, 1.0)
        point[valid], comma[valid] = (sign * v / scale for v in _read_bare(pc.utf8_trim(text, _DECORATION)))
    return point, comma


def _replace(text: pa.Array, changes: dict[str, str]) -> pa.Array:
    present = other_bytes(text, b"0123456789")
    for old, new in changes.items():
        if old.encode() in present:
            text = pc.replace_substring(text, old, new)
    return text
