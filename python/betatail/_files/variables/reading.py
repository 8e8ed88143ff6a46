"""The variables of one table, and the dates of its rows."""

from __future__ import annotations

from betatail._base.roles import role_of
from betatail._files.dataset import Origin, Series
from betatail._files.errors import Notes
from betatail._files.options import ReadOptions
from betatail._files.table import Table
from betatail._files.times.calendar import Times
from betatail._files.variables import markers
from betatail._files.variables.decimal_mark import NumberReader
from betatail._files.variables.flags import are_flagged_numbers, described, point_out_flags, without_letters
from betatail._files.variables.selection import select


def read_series(
    table: Table, times: Times, options: ReadOptions, origin: Origin, notes: Notes
) -> list[Series]:
    """What is left out goes to `origin`."""
    names = table.by_name()
    # A marker that the user gives to some columns is for those only, whatever the file declares.
    confined = {marker for *_, marker in markers.for_columns(options.na, names)}
    declared = [entry for entry in markers.declared(table) if entry not in confined]
    origin.declared_markers = list(dict.fromkeys(origin.declared_markers + declared))
    own: dict[str, list[str]] = {column.name: [] for column in table.columns}
    for _, name, marker in markers.for_columns([*options.na, *declared], names):
        own[names[name].name].append(marker)
    for column in table.columns:
        column.cells = column.cells.missing([*own[column.name], *declared])
        if options.flags and (column.name in options.columns or are_flagged_numbers(column.cells)):
            column.cells = without_letters(column, options.flags, notes)

    reader, series = NumberReader(table, options.decimal, origin.delimiter), []
    for column in (columns := select(table, times, options, origin, notes)):
        values, mark = reader.values(column)
        role = role_of(described(column, table), values)
        one = Series(column.name, table.station, values, column.position, mark, role=role)
        series.append(markers.blanked(one, own[column.name]))
    series = markers.blank_out(series, [*options.na, *declared], notes)
    for column, one in zip(columns, series, strict=True):
        reader.refuse_mixed_units(column, one.values)
    reader.point_out_guesses(notes)
    point_out_flags(table, series, notes)
    origin.decimal = next(iter(reader.marks_seen)) if len(reader.marks_seen) == 1 else None
    return series
