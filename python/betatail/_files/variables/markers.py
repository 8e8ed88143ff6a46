"""Markers of missing values, the user's or the file's own: for all columns or, as COLUMN=MARKER, for one."""

from __future__ import annotations

import re
from collections.abc import Collection, Container, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyarrow as pa

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._files.cells import Kind, among, parse
from betatail._files.dataset import Series
from betatail._files.errors import Notes, listing, quote
from betatail._files.table import Table, tidy_name

_CUE = r"\b_?(?:missing|null|no[ _-]?data|fill(?:\b|_?value)|gaps?\b|invalid|na val|fehl[wk]|ontbre)[a-z_]*"
_LINK = r"values?|data|code|flag|marker|indicator|are|is|as|by|to|with|the|set|written|given|shown|\w{3,}ed"
_NUMBER = r"-?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?(?![\w%/:-]|\.\d)"
# "Missing values: 40" is a count, and "9 = missing" explains a flag. So a code must look like one.
_CODE = rf"(?:(?=-\d|999|99\b){_NUMBER}|-+(?![^\s\"'])|[^\s\d\"'().,;=-]+)"
_OWN = rf"(?![\w.-]+ ?=)({_CODE})"  # Not the start of the next explanation, such as "T = trace".
_DECLARATIONS = (
    rf"{_CUE}(?:[\s:=(]+(?:{_LINK})\b)*[\s:;,=(\"']+{_OWN}(?:(?: or | and |,? ){_OWN})?",
    rf"(?:missing|null|no_?data|fill)[ _]?value(?: code| is)*[\s:=\"']+({_NUMBER})",
    rf"(?<![^\s(\"'])({_CODE})[\s\"']*(?:=|:|is|for|means|marks|denotes|indicates)[\s\"']*(?:an? )?{_CUE}",
    r"(?<![\w.,-])((?:-99|999|99[.,]9)9*(?:[.,](?:9+0*|0+))?)(?![\w%]|[.,]\d)",
)


def declared(table: Table) -> list[str]:
    """As entries of the option `na`. A line that begins with a column's name speaks of that column only."""
    entries = []
    for line in (line.lstrip("# ") for line in table.remarks if re.search(_CUE, line, re.IGNORECASE)):
        named = [c.name for c in table.columns if f" {c.name} " in re.sub("^|$|[:=]", " ", line)]
        scope = f"{named[0]}=" if len(named) == 1 and line.startswith(named[0]) else ""
        found = (match for form in _DECLARATIONS for match in re.finditer(form, line, re.IGNORECASE))
        for code in (code for match in found for code in match.groups() if code):
            numeric = (column.cells for column in table.columns if Kind.NUMBER in column.cells.kind)
            if code[-1].isdigit() or any(among(cells.text, [code]).any() for cells in numeric):
                entries.append(scope + code)
    return list(dict.fromkeys(entries))


def for_columns(na: Sequence[str], names: Container[str]) -> list[tuple[str, str, str]]:
    """Each entry of `na` that begins with one of these names, with that name and its marker."""
    return [
        (entry, tidy_name(entry[:at]), entry[at + 1 :].strip())
        for entry in na
        for at, letter in enumerate(entry)
        if letter == "=" and tidy_name(entry[:at]) in names
    ]


@lru_cache(64)
def as_numbers(markers: tuple[str, ...], mark: str | None = None) -> FloatArray:
    """So that -999 covers -999.0 too. NaN for a word."""
    cells = parse(pa.array([word.strip() for word in markers], pa.large_string()))
    own, other = (cells.comma, cells.point) if mark == "," else (cells.point, cells.comma)
    return np.where(np.isnan(own), other, own)


def blanked(series: Series, markers: Collection[str]) -> Series:
    """With NaN for these. In its own precision: 99.9 is 99.90000153 among numbers that were float32."""
    if not markers:
        return series
    values, numbers = series.values, as_numbers(tuple(markers), series.mark)
    with np.errstate(over="ignore"):
        single = numbers.astype(np.float32)
        if np.array_equal(values.astype(np.float32), values, equal_nan=True):
            numbers = np.append(numbers, single[np.isfinite(single)])
    gaps = np.isin(values, numbers)
    return replace(series, values=np.where(gaps, np.nan, values)) if gaps.any() else series


def blank_out(series: list[Series], na: Sequence[str], notes: Notes) -> list[Series]:
    """Put NaN for the markers that are for all columns, and point out those that may be true values."""
    cleared = [blanked(one, na) for one in series]
    changed = [(one, left.values) for one, left in zip(series, cleared, strict=True) if left is not one]
    for word in na:
        inside: list[str] = []
        outside: list[str] = []
        for one, left in (pair for pair in changed if blanked(pair[0], [word]) is not pair[0]):
            marker, finite = as_numbers((word,), one.mark)[0], left[np.isfinite(left)]
            lies_among = (finite < marker).any() and (finite > marker).any()
            (inside if lies_among else outside).append(one.full_name)
        if inside:
            notes.add(
                "marker",
                f"The marker {quote(word)} lies among the values of {listing(map(quote, inside), 4)}, so "
                "true values may have been taken as missing. To mark one column only, give "
                f"{option('na', word, column=(outside or inside)[0])}.",
            )
    return cleared
