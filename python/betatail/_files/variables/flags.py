"""Letters after numbers, as in 5.748T, and columns of quality flags."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np
import pyarrow.compute as pc

from betatail._base.roles import kept_in_spite_of, role_of, sounds_like_flags
from betatail._base.terms import option
from betatail._files.cells import FLAGGED, Cells, Kind, matches, parse
from betatail._files.dataset import Series
from betatail._files.errors import Notes, listing, quote
from betatail._files.table import Column, Table


def are_flagged_numbers(cells: Cells) -> bool:
    """Whether a column holds amounts with letters or a unit, and not labels such as 12A and 14C."""
    words = cells.text.take(np.flatnonzero(cells.kind == Kind.WORD)[:1000]).unique().to_pylist()
    found = list(filter(None, (re.fullmatch(FLAGGED, word) for word in words)))
    same_ending = max(Counter(cell[2] for cell in found).values(), default=0) >= max(10, 0.9 * len(words))
    decimals = sum(not cell[1].isdigit() for cell in found) > len(words) / 2
    return bool(words and (same_ending or decimals or Kind.NUMBER in cells.kind))


def without_letters(column: Column, flags: str, notes: Notes) -> Cells:
    """A cell with one of the letters in `flags` is missing, and any other keeps its number."""
    cells = column.cells
    words, gaps = cells.kind == Kind.WORD, cells.kind == Kind.MISSING
    if (flags := re.sub("[, ]", "", flags)) != "keep":
        pattern = r"[{0}]|.*\d ?\pL{{0,2}}[{0}]\pL{{0,2}}".format
        named, other_case = (words & matches(cells.text, pattern(x)) for x in (flags, flags.swapcase()))
        gaps |= named
        if other_case.any() and not named.any():
            found = f"No number in column {quote(column.name)} has the letters {flags}"
            notes.add("flagged", f"{found}, but some have {flags.swapcase()}, and were kept.")
    text = pc.if_else(words, pc.replace_substring_regex(cells.text, f"^{FLAGGED}$", r"\1"), cells.text)
    stored = np.where(cells.point == cells.comma, cells.point, np.nan)  # A workbook's need no mark.
    return parse(pc.if_else(gaps, "NA", text), stored=stored)


def advice_on_letters(cells: Cells) -> str:
    """For a message: the letters that follow numbers, if any do, and how to read them."""
    words = pc.filter(cells.text, cells.kind == Kind.WORD)
    letters = Counter(found[2] for word in words.to_pylist() if (found := re.fullmatch(FLAGGED, word)))
    counts = listing(f"{letter} ({number:,})" for letter, number in letters.most_common())
    keep, drop = option("flags", "keep"), option("flags", "LETTERS")
    remedy = f"Give {keep} to keep those numbers, or {drop} with the letters that mean a missing value"
    return f"Letters follow its numbers: {counts}. {remedy}" if letters else ""


def described(column: Column, table: Table) -> str:
    """Its name or, if it has none, what a line such as "column 4: quality" says of it."""
    legend = rf"(?im)^\W*col(?:umn|\.)? ?{column.position}\b(.*)"
    return column.name if column.named else " ".join(re.findall(legend, "\n".join(table.remarks)))


def point_out_flags(table: Table, series: list[Series], notes: Notes) -> None:
    """Say how many of the rows with a measurement are flagged in some column."""
    for column in (column for column in table.columns if sounds_like_flags(described(column, table))):
        flags = column.cells.labels().dictionary_encode()
        are_words = Kind.NUMBER not in column.cells.kind and len(flags.dictionary) <= 12
        if are_words or role_of(described(column, table), column.cells.numbers()) == "quality":
            present = np.any([~np.isnan(one.values) for one in series if not one.role], axis=0)
            notes.say(kept_in_spite_of(column.name, flags.indices.to_numpy()[present]))
