"""Which columns are the variables."""

from __future__ import annotations

import difflib
from collections.abc import Container, Sequence

import numpy as np

from betatail._base.terms import option
from betatail._files.cells import Kind
from betatail._files.dataset import Origin, Skipped
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.options import ReadOptions
from betatail._files.table import Column, Table, tidy_name
from betatail._files.times.calendar import DATE, Times, called
from betatail._files.variables.roles import not_measurements, not_numbers, unit_in_cells


def select(
    table: Table, times: Times, options: ReadOptions, notes: Notes
) -> tuple[list[Column], list[Skipped]]:
    """The columns to use, in the order asked for, and the others with the reason for each."""
    wanted = find_columns(table, options.columns, option("columns"))
    asked_for = {column.position for column in wanted}
    excluded = {column.position for column in find_columns(table, options.exclude, option("exclude"))}
    # Their parts are settled, and need no warning. A lone column of numbers is a guess, unless so named.
    sure = [c for c in times.columns if len(times.columns) > 1 or called(c, DATE)]
    settled = {c.position: ("date", "dates or times") for c in sure}
    for column in find_columns(table, [] if options.by is None else [options.by], option("by")):
        settled[column.position] = "station", "names the stations"
    has_names = any(column.named for column in table.columns)
    used, skipped = [], []
    for column in table.columns:
        reason = settled.get(column.position)
        if column.position in excluded or (wanted and column.position not in asked_for):
            reason = (
                reason or not_numbers(column) or not_measurements(column) or ("not-selected", "not selected")
            )
        elif wanted:
            reason = None
            _check_wanted(column, notes)
        elif reason:
            pass
        elif (
            has_names
            and not (column.named or column.is_index)
            and (column.cells.kind == Kind.EMPTY).mean() > 0.5
        ):
            reason = "empty", "no name, and mostly empty"
        elif reason := not_numbers(column):
            if doubt := _numbers_after_all(column, reason[0]):
                notes.add("columns", doubt)
        elif reason := not_measurements(column) or _lone_dates(column, times):
            remedy = "" if reason[0] == "constant" else f" To use it, name it in {option('columns')}."
            notes.add("columns", f"Column {quote(column.name)} was left out ({reason[1]}).{remedy}")
        if reason:
            skipped.append(Skipped(column.name, *reason))
        else:
            used.append(column)
    return [column for column in wanted if column.position not in excluded] if wanted else used, skipped


def _lone_dates(column: Column, times: Times) -> tuple[str, str] | None:
    gives_dates = any(column.position == other.position for other in times.columns)
    return ("date", "looks like dates or times") if gives_dates else None


def _numbers_after_all(column: Column, reason: str) -> str | None:
    """What speaks against leaving out a column as text or as an index."""
    as_text = f"Column {quote(column.name)} was left out as text, but holds"
    if reason == "text" and (numbers := int((column.cells.kind == Kind.NUMBER).sum())):
        return f"{as_text} {count(numbers, 'number')}."
    if reason == "text" and (unit := unit_in_cells(column)):
        return f"{as_text} numbers followed by {quote(unit)}. To use it, remove that from its cells."
    if reason == "index" and (np.modf(column.cells.point)[0] > 0).any():
        return (
            f"Column {column.position} was taken for a row index, but has fractions. "
            f"To use it, give its position in {option('columns')}."
        )
    return None


def _check_wanted(column: Column, notes: Notes) -> None:
    if not (column.cells.kind == Kind.NUMBER).any() and (reason := not_numbers(column)):
        raise InputError(
            f"column {quote(column.name)} has no numbers ({reason[1]}); take it out of {option('columns')}"
        )
    if (reason := not_measurements(column)) and reason[0] != "constant":
        notes.add("role", f"Column {quote(column.name)} {reason[1]}, but was used as asked.")


def too_few(used: list[str], fewest: int, origins: list[Origin], notes: Notes, *, chosen: bool) -> str:
    """The error for fewer variables than are needed, which are one or two."""
    found = f"only {quote(used[0])} {'is chosen' if chosen else 'was found'}" if used else "there is none"
    needed = "two columns of numbers are" if fewest > 1 else "one column of numbers is"
    message = f"at least {needed} needed, and {found}"
    if pooled := [note.message for note in notes if note.kind == "pooled"]:
        return f"{message}. {pooled[0].removesuffix('.')}"
    if chosen:
        return f"{message}; change {option('columns')} or {option('exclude')}"
    if skipped := [f"{quote(s.name)} ({s.detail})" for origin in origins for s in origin.skipped_columns]:
        message += f". Left out: {listing(skipped, most=6)}"
    checks = f"{option('delimiter')} and {option('skip_lines')}"
    return f"{message}. Name the columns with {option('columns')}, or check {checks}"


def split_names(words: Sequence[str], known: Container[str]) -> list[str]:
    """A word that is no name may list several between commas."""
    lists = ([word] if word in known else map(str.strip, word.split(",")) for word in map(tidy_name, words))
    return [name for names in lists for name in names if name]


def find_columns(table: Table, words: Sequence[str], asked_by: str) -> list[Column]:
    """Columns by name or, failing that, by position from 1."""
    known, names = table.by_name(), [column.name for column in table.columns]
    found: dict[int, Column] = {}
    for name in split_names(words, known):
        if name not in known:
            raise InputError(f"{asked_by}: there is no column {quote(name)}; {suggest(name, names)}")
        if known[name].position in found:
            raise InputError(f"{asked_by} names {quote(known[name].name)} twice; give each column once")
        found[known[name].position] = known[name]
    if words and not found:
        raise InputError(f"{asked_by} names no column; {suggest('', names)}")
    return list(found.values())


def nearest(name: str, names: Sequence[str]) -> list[str]:
    """Up to five names like `name`, the likeliest first."""
    folded = {other.casefold(): other for other in names}
    close = difflib.get_close_matches(name.casefold(), folded, n=5, cutoff=0.5)
    longer = [other for other in folded if name and other.startswith(name.casefold())]
    return [folded[other] for other in dict.fromkeys(close + longer)][:5]


def suggest(name: str, names: list[str]) -> str:
    if close := nearest(name, names):
        return f"the nearest {'is' if len(close) == 1 else 'are'} {listing(map(quote, close))}"
    return f"the columns are {listing(map(quote, names))}"
