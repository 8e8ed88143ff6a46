"""The user's names where there are stations: each may mean a variable, a station, or both ("rain NORTH")."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from betatail._base.terms import option
from betatail._files.dataset import Part, meanings
from betatail._files.errors import InputError, quote
from betatail._files.options import ReadOptions
from betatail._files.table import Table, tidy_name
from betatail._files.variables import markers
from betatail._files.variables.selection import split_names, suggest


class Choice:
    """Hands each table the names that concern it, applies the others at the end, and lets none go unused."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._columns_seen: set[str] = set()
        self._markers_seen: set[str] = set()

    def note_markers(self, table: Table) -> None:
        """A marker with = in it is either for one of the columns, or the text of a cell."""
        for entry in (entry for entry in self._options.na if "=" in entry):
            for column in table.columns:
                found = pc.any(pc.equal(pc.utf8_lower(column.cells.text), entry.strip().lower())).as_py()
                if found or markers.for_columns([entry], (column.name, str(column.position))):
                    self._markers_seen.add(entry)

    def for_table(self, table: Table, stations: Collection[str]) -> ReadOptions | None:
        """None if nothing is wanted from it."""
        known = {name: column.name for name, column in table.by_name().items()}
        self._columns_seen |= known.keys()
        exclude = [known[word] for word in split_names(self._options.exclude, known) if word in known]
        wanted = []
        for word in {*map(tidy_name, self._options.columns), *split_names(self._options.columns, known)}:
            if word in stations and word not in known:
                return replace(self._options, columns=(), exclude=sorted(set(exclude)))
            variables = [word, *(word.removesuffix(f" {station}") for station in stations)]
            wanted += [known[variable] for variable in variables if variable in known]
        if self._options.columns and not wanted:
            return None
        in_order = [column.name for column in table.columns if column.name in wanted]
        return replace(self._options, columns=in_order, exclude=sorted(set(exclude)))

    def chosen(self, part: Part) -> Part:
        """The series asked for, in the order asked for."""
        names = meanings(part.series)
        known = self._columns_seen | names.keys()

        def meant_by(name: str, words: Sequence[str]) -> list[int]:
            found: list[int] = []
            for word in split_names(words, known):
                if word not in known:
                    others = dict.fromkeys(
                        n for s in part.series for n in (s.name, s.variable, s.station) if n
                    )
                    choices = list(others) or sorted(n for n in known if not n.isdigit())
                    raise InputError(
                        f"{option(name)}: there is no column {quote(word)}; {suggest(word, choices)}"
                    )
                found += names.get(word, [])
            return found

        order = (
            meant_by("columns", self._options.columns) if self._options.columns else range(len(part.series))
        )
        excluded = set(meant_by("exclude", self._options.exclude))
        return replace(part, series=[part.series[j] for j in dict.fromkeys(order) if j not in excluded])

    def without_markers(self, part: Part) -> Part:
        """NaN for the markers that are for one station, or for one variable at one station."""
        blanked, names = list(part.series), meanings(part.series)
        for entry, name, marker in markers.for_columns(self._options.na, names):
            self._markers_seen.add(entry)
            for j in names[name]:
                gaps = markers.marked(blanked[j].values, markers.as_numbers([marker]))
                blanked[j] = replace(blanked[j], values=np.where(gaps, np.nan, blanked[j].values))
        for entry in self._options.na:
            if entry not in self._markers_seen and (meant := re.fullmatch(r"(.*\w.*?)=.+", entry)):
                hint = suggest(meant[1], [series.name for series in part.series])
                raise InputError(f"{option('na')}: there is no column {quote(meant[1])}; {hint}")
        return replace(part, series=blanked)
