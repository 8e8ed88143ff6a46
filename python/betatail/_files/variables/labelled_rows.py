"""Rows that are not observations, given away by a label where the others have a date or a number."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from betatail._base.terms import option
from betatail._files.cells import Kind, matches
from betatail._files.errors import Notes, count, listing, quote
from betatail._files.grid import Indices
from betatail._files.layout.body import SUMMARY
from betatail._files.table import Column, Table
from betatail._files.variables.roles import not_measurements

_SPAN = r".*\pL.* \(?\d{4} ?[-–] ?\d{4}\)?"  # MQ 1991-2020
_TOTAL = rf"(?:.*\PL)?{SUMMARY}(?:\PL.*)?"
# Generous, since a date in a form that `cells.py` does not know must not cost its row.
_MAYBE_DATE = (
    r"(?is:.*\d\D+\d.*|.*\d{4}.*|\d.*|\pL{3,}\.?[-/' ]*\d\d?(?:st|nd|rd|th)?|\PL*"
    r"|unknown|undated|no date|missing|none|nat|n\.? ?[ad]\.?|tb[acd]|pending|ditto|today|yesterday)"
)


def without_labelled_rows(table: Table, notes: Notes) -> Table:
    """Subtotals, catchment areas and design floods would pass for the most extreme events of all."""
    first = next((column for column in table.columns if not column.is_index), None)
    if _ends_in_sums(table):
        notes.add("rows", f"Left out {table.line_word} {table.lines[-1]}, which holds the totals.")
        table = _without(table, np.array([-1]))
    for j in range(len(table.columns)):
        column = table.columns[j]
        rows = _labelled(column, leading=column.is_index or first is None or column.name == first.name)
        if len(rows):  # A heading with no figures is a row of missing values, and does no harm.
            rows = rows[np.any([other.cells.kind[rows] == Kind.NUMBER for other in table.columns], axis=0)]
        if not len(rows):
            continue
        lines, label = table.lines[rows].tolist(), column.cells[rows[0]]
        notes.add(
            "rows",
            f"Left out {count(len(rows), 'row')} with a label such as {quote(label)}: "
            f"{table.line_word}{'s' * (len(rows) > 1)} {listing(map(str, lines))}. The other rows have a "
            f"date or a number in column {quote(column.name)}. If such a row is an observation, correct "
            f"the cell, or keep the row with {option('na', label)}.",
        )
        table = _without(table, rows)
    return table


def _without(table: Table, rows: Indices) -> Table:
    kept = np.delete(np.arange(len(table.lines)), rows)
    columns = [replace(column, cells=column.cells.take(kept)) for column in table.columns]
    skipped = sorted(table.skipped_lines + table.lines[rows].tolist())
    return replace(table, columns=columns, lines=table.lines[kept], skipped_lines=skipped)


def _ends_in_sums(table: Table) -> bool:
    sums = 0
    ending_in_numbers = [column.cells for column in table.columns if column.cells.kind[-1] == Kind.NUMBER]
    for values in (cells.numbers() for cells in ending_in_numbers[-3:]):
        # Only a row that stands out from its neighbours is worth a pass over the whole column.
        if not any((np.abs(others) >= abs(values[-1])).any() for others in (values[-1000:-1], values[:-1])):
            others = values[:-1][np.isfinite(values[:-1])]
            with np.errstate(all="ignore"):
                sums += bool(np.count_nonzero(others) > 4 and abs(others.sum() / values[-1] - 1) < 1e-6)
    return sums > 1


def _labelled(column: Column, *, leading: bool) -> Indices:
    """The rows with a label in a column of dates, years or row numbers."""
    kind = column.cells.kind
    words = np.flatnonzero(kind == Kind.WORD)
    dates, numbers = (np.count_nonzero(kind == k) for k in (Kind.DATE, Kind.NUMBER))
    if not len(words) or 2 * len(words) > max(dates, numbers):
        return words[:0]
    if numbers > dates and (not_measurements(column) or ("",))[0] not in ("counter", "year", "date"):
        return words[:0]
    text = column.cells.text.take(words)
    labels = matches(text, _TOTAL) & ~matches(text, r".*\d(?::\d\d| ?min).*")  # Times, mean or not.
    if leading:  # Further right, a column such as the date of settlement may well say "open".
        labels |= matches(text, _SPAN) | ~matches(text, _MAYBE_DATE)
    return words[labels]
