"""Which columns are the variables."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from betatail._base.terms import option
from betatail._files.cells import Kind
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.options import ReadOptions
from betatail._files.table import Column, Table, tidy_name
from betatail._files.variables.roles import not_measurements, not_numbers, unit_in_cells


@dataclass(frozen=True)
class Skipped:
    name: str
    reason: str  # A code that programs can rely on.
    detail: str


def select(table: Table, options: ReadOptions, notes: Notes) -> tuple[list[Column], list[Skipped]]:
    """The columns to use, in the order asked for, and the others with the reason for each."""
    wanted = find_columns(table, options.columns, option("columns"))
    asked_for = {column.position for column in wanted}
    excluded = {column.position for column in find_columns(table, options.exclude, option("exclude"))}
    has_names = any(column.named for column in table.columns)
    used, skipped = [], []
    for column in table.columns:
        reason: tuple[str, str] | None
        if column.position in excluded or (wanted and column.position not in asked_for):
            reason = not_numbers(column) or not_measurements(column) or ("not-selected", "not selected")
        elif wanted:
            reason = None
            _check_wanted(column, notes)
        elif (
            has_names
            and not column.named
            and not column.is_index
            and (column.cells.kind == Kind.EMPTY).mean() > 0.5
        ):
            reason = "empty", "no name, and mostly empty"
        elif reason := not_numbers(column):
            if reason[0] == "text" and (numbers := int((column.cells.kind == Kind.NUMBER).sum())):
                notes.add(
                    "columns",
                    f"Column {quote(column.name)} was left out as text, but holds "
                    f"{count(numbers, 'number')}.",
                )
            elif reason[0] == "text" and (unit := unit_in_cells(column)):
                notes.add(
                    "columns",
                    f"Column {quote(column.name)} was left out as text, but holds numbers followed by "
                    f"{quote(unit)}. To use it, remove that from its cells.",
                )
            elif reason[0] == "index" and (np.modf(column.cells.point)[0] > 0).any():
                notes.add(
                    "columns",
                    f"Column {column.position} was taken for a row index, but has fractions. "
                    f"To use it, give its position in {option('columns')}.",
                )
        elif reason := not_measurements(column):
            notes.add(
                "columns",
                f"Column {quote(column.name)} was left out ({reason[1]})."
                + ("" if reason[0] == "constant" else f" To use it, name it in {option('columns')}."),
            )
        if reason:
            skipped.append(Skipped(column.name, *reason))
        else:
            used.append(column)
    if wanted:
        used = [column for column in wanted if column.position not in excluded]
    if len(used) < 2:
        raise InputError(_too_few(used, skipped, chosen=bool(wanted or excluded)))
    return used, skipped


def _check_wanted(column: Column, notes: Notes) -> None:
    if not (column.cells.kind == Kind.NUMBER).any() and (reason := not_numbers(column)):
        raise InputError(
            f"column {quote(column.name)} has no numbers ({reason[1]}); take it out of {option('columns')}"
        )
    if (reason := not_measurements(column)) and reason[0] != "constant":
        notes.add("role", f"Column {quote(column.name)} {reason[1]}, but was used as asked.")


def _too_few(used: list[Column], skipped: list[Skipped], *, chosen: bool) -> str:
    found = (
        f"only {quote(used[0].name)} {'is chosen' if chosen else 'was found'}" if used else "there is none"
    )
    message = f"at least two columns of numbers are needed, and {found}"
    if chosen:
        return message + f"; change {option('columns')} or {option('exclude')}"
    if skipped:
        message += ". Left out: " + listing((f"{quote(s.name)} ({s.detail})" for s in skipped), most=6)
    return (
        message + f". Name the columns with {option('columns')}, or check {option('delimiter')} and "
        f"{option('skip_lines')}"
    )


def find_columns(table: Table, words: Sequence[str], asked_by: str) -> list[Column]:
    """Columns by name or, failing that, by position from 1. A word may list several between commas."""
    known = {str(column.position): column for column in table.columns}
    names = {column.name: column for column in table.columns}
    known |= names
    found: dict[int, Column] = {}
    for word in map(tidy_name, words):
        for name in [word] if word in known else [part.strip() for part in word.split(",") if part.strip()]:
            if name not in known:
                raise InputError(
                    f"{asked_by}: there is no column {quote(name)}; {_suggest(name, list(names))}"
                )
            if known[name].position in found:
                raise InputError(f"{asked_by} names {quote(known[name].name)} twice; give each column once")
            found[known[name].position] = known[name]
    if words and not found:
        raise InputError(f"{asked_by} names no column; {_suggest('', list(names))}")
    return list(found.values())


def nearest(name: str, names: Sequence[str]) -> list[str]:
    """Up to five names like `name`, the likeliest first."""
    folded = {other.casefold(): other for other in names}
    close = difflib.get_close_matches(name.casefold(), folded, n=5, cutoff=0.5)
    longer = [other for other in folded if name and other.startswith(name.casefold())]
    return [folded[other] for other in dict.fromkeys(close + longer)][:5]


def _suggest(name: str, names: list[str]) -> str:
    if close := nearest(name, names):
        return f"the nearest {'is' if len(close) == 1 else 'are'} {listing(map(quote, close))}"
    return f"the columns are {listing(map(quote, names))}"
