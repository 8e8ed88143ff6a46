"""What the user's names mean: a column, its position, a station, or a variable at one ("rain NORTH")."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from betatail._base.roles import ROLES
from betatail._base.terms import option
from betatail._files.cells import among
from betatail._files.dataset import Origin, Part, meanings
from betatail._files.errors import InputError, Notes, quote
from betatail._files.options import ReadOptions
from betatail._files.table import Column, Table, tidy_name
from betatail._files.variables import markers
from betatail._files.variables.selection import leave_out, split_names, suggest


class Choice:
    """Hands each table the names that concern it, applies the others at the end, and lets none go unused."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._markers_seen: set[str] = set()
        self._columns_seen: list[str] = []

    def station_columns(self, table: Table) -> list[Column]:
        known, words = table.by_name(), [] if self._options.by is None else [self._options.by]
        return [known[name] for name in _checked("by", words, known)]

    def for_table(self, table: Table, stations: Collection[str], *, alone: bool) -> ReadOptions | None:
        """With the names of its own columns. None if nothing is wanted from it."""
        options, known = self._options, table.by_name()
        self._columns_seen += known
        if alone:  # A misspelt name is better news than what it leads to.
            for name, given in (("exclude", options.exclude), ("columns", options.columns)):
                meant = [known[word].name for word in _checked(name, given, known)]
                if len(set(meant)) < len(meant):
                    raise InputError(f"{option(name)} names {quote(max(meant, key=meant.count))} twice")
        # A marker with = in it is either for one of the columns, or the text of a cell.
        texts = [column.cells.text for column in table.columns]
        for entry in (entry for entry in options.na if "=" in entry):
            if markers.for_columns([entry], known) or any(among(text, [entry]).any() for text in texts):
                self._markers_seen.add(entry)
        words = {*map(tidy_name, options.columns), *split_names(options.columns, known)}
        everything = not words or any(word in stations and word not in known for word in words)
        words |= {word.removesuffix(f" {station}") for word in words for station in stations}
        wanted = [] if everything else [known[word].name for word in words if word in known]
        exclude = [known[word].name for word in split_names(options.exclude, known) if word in known]
        return replace(options, columns=wanted, exclude=exclude) if everything or wanted else None

    def chosen(self, part: Part, origin: Origin, notes: Notes) -> Part:
        """The series asked for, in the order asked for. A station does not bring its flags along."""
        options, names = self._options, meanings(part.series)
        known = [*self._columns_seen, *names]
        words, unwanted = (
            _checked("columns", options.columns, known),
            _checked("exclude", options.exclude, known),
        )
        order = [j for word in words for j in names.get(word, [])] if words else range(len(part.series))
        excluded = {j for word in unwanted for j in names.get(word, [])}
        series = []
        for one in (part.series[j] for j in dict.fromkeys(order) if j not in excluded):
            named = {one.variable, str(one.position), one.full_name}.intersection(words)
            if one.role and options.measurements_only and not named:
                leave_out(one.variable, (one.role, f"looks like {ROLES[one.role]}"), origin, notes)
            else:
                series.append(one)
        return replace(part, series=series)

    def without_markers(self, part: Part) -> Part:
        """NaN for the markers that are for one station, or for one variable at one station."""
        blanked, names = list(part.series), meanings(part.series)
        for entry, name, marker in markers.for_columns(self._options.na, names):
            self._markers_seen.add(entry)
            for j in names[name]:
                blanked[j] = markers.blanked(blanked[j], [marker])
        for entry in self._options.na:
            if entry not in self._markers_seen and (meant := re.fullmatch(r"(.*\w.*?)=.+", entry)):
                _checked("na", [meant[1]], [*self._columns_seen, *names])
        return replace(part, series=blanked)


def _checked(asked_by: str, words: Sequence[str], known: Collection[str]) -> list[str]:
    """The names that an option lists, all of which must be known."""
    names = split_names(words, known)
    for name in names or [""] * bool(words):
        if name not in known:
            hint = suggest(name, list(dict.fromkeys(n for n in known if not n.isdigit() or len(n) > 2)))
            raise InputError(f"{option(asked_by)}: there is no column {quote(name)}; {hint}")
    return names
