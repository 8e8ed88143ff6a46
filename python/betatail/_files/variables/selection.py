"""Which columns are the variables."""

from __future__ import annotations

import difflib
from collections.abc import Container, Sequence

import numpy as np

from betatail._base.terms import option
from betatail._files.cells import Kind, matches
from betatail._files.dataset import NO_DATES, Origin
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.options import ReadOptions
from betatail._files.table import Column, Table, tidy_name
from betatail._files.times.calendar import DATE, TIME, Times, called
from betatail._files.variables.flags import advice_on_letters, are_flagged_numbers
from betatail._files.variables.roles import not_measurements, not_numbers

_LONE_DATES = "date", "looks like dates or times"
_LIKE_DATE = r"(.*\D)?(\d{1,4}[-/._:]\d\d?[-/._:]\d|\d\d?\W+\pL{3,}\W+[12]\d{3}|[12]\d{3,7} ?[-/] ?\d\d).*"


def select(table: Table, times: Times, options: ReadOptions, origin: Origin, notes: Notes) -> list[Column]:
    """The columns to use. The others go to `origin`, each with its reason."""
    used, has_names = [], any(column.named for column in table.columns)
    for column in table.columns:
        blank = has_names and not (column.named or column.is_index)
        if column.name in options.columns and column.name not in options.exclude:
            used.append(_as_asked(column, notes))
        elif column in times.columns and (len(times.columns) > 1 or called(column, DATE)):
            origin.skip(column.name, "date", "dates or times")  # A lone column of numbers is only a guess.
        elif options.columns or column.name in options.exclude:
            other = _LONE_DATES if column in times.columns else ("not-selected", "not selected")
            origin.skip(column.name, *(not_numbers(column) or not_measurements(column) or other))
        elif blank and (column.cells.kind == Kind.EMPTY).mean() > 0.5:
            origin.skip(column.name, "empty", "no name, and mostly empty")
        elif reason := not_numbers(column):
            origin.skip(column.name, *reason)
            if doubt := _numbers_after_all(column, reason[0]):
                notes.add("columns", f"Column {doubt}.")
        elif (reason := not_measurements(column)) or column in times.columns:
            leave_out(column.name, reason or _LONE_DATES, origin, notes)
        else:
            used.append(column)
        if column not in (*used[-1:], *times.columns) and column.name not in options.exclude:
            _point_out_lost_dates(column, times, notes)
    return used


def leave_out(name: str, reason: tuple[str, str], origin: Origin, notes: Notes) -> None:
    """A column of numbers that seems to be no measurement."""
    origin.skip(name, *reason)
    remedy = "" if reason[0] == "constant" else f" To use it, name it in {option('columns')}."
    notes.add("columns", f"Column {quote(name)} was left out ({reason[1]}).{remedy}")


def _point_out_lost_dates(column: Column, times: Times, notes: Notes) -> None:
    """If a column might have told apart rows that now have no date, or the same one."""
    cells = column.cells.take(np.linspace(0, len(column.cells.kind) - 1, 100).astype(np.intp))
    if cells.kind.max() <= Kind.NUMBER or times.undated != NO_DATES or len(cells.text.unique()) < 3:
        return
    like = (cells.kind == Kind.DATE) | matches(cells.text, r".*\d.*" if called(column, TIME) else _LIKE_DATE)
    if like.mean() > 0.5 and (times.dates is None or len(np.unique(times.dates)) < 0.9 * len(times.dates)):
        notes.add(
            "undated",
            f"Column {quote(column.name)} looks like dates or times, such as {quote(cells[like.argmax()])}, "
            "but the rows could not be dated by it. Write them as in 2020-01-31 13:30.",
        )


def _numbers_after_all(column: Column, reason: str) -> str | None:
    """What speaks against leaving out a column as text or as an index."""
    cells, as_text = column.cells, f"{quote(column.name)} was left out as text"
    if reason == "text" and are_flagged_numbers(cells) and (advice := advice_on_letters(cells)):
        return f"{as_text}. {advice}"
    if reason == "text" and (numbers := int((cells.kind == Kind.NUMBER).sum())):
        return f"{as_text}, but holds {count(numbers, 'number')}"
    if reason == "index" and (np.modf(cells.point)[0] > 0).any():
        remedy = f"To use it, give its position in {option('columns')}"
        return f"{column.position} was taken for a row index, but has fractions. {remedy}"
    return None


def _as_asked(column: Column, notes: Notes) -> Column:
    if Kind.NUMBER not in column.cells.kind and (reason := not_numbers(column)):
        remedy = advice_on_letters(column.cells) or f"Take it out of {option('columns')}"
        raise InputError(f"column {quote(column.name)} has no numbers ({reason[1]}). {remedy}")
    if (reason := not_measurements(column)) and reason[0] != "constant":
        notes.add("role", f"Column {quote(column.name)} {reason[1]}, but was used as asked.")
    return column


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
