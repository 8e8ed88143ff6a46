"""A model's look-up table, from the file that lists its runs or sets them out in rows and columns."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._files.cells import Kind, parse
from betatail._files.dataset import Dataset
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.formats.source import Source, naming
from betatail._files.opening import open_file
from betatail._files.options import ReadOptions
from betatail._files.table import Column, Table, tidy_name
from betatail._files.times.calendar import called
from betatail._files.variables import markers
from betatail._files.variables.decimal_mark import NumberReader, is_numeric
from betatail._files.variables.labelled_rows import without_labelled_rows
from betatail._files.variables.roles import not_measurements
from betatail._files.variables.selection import suggest

_CORNER = r"\s*[\\/|]\s*"  # It parts the two names in a matrix's first cell.
_CODES = (-999, -9999, -99999, -999.9, -999.99, -9999.9, -9999.99)  # Models write these for dry cells.


@dataclass(frozen=True)
class Runs:
    inputs: list[str]  # as the data call them
    result: str
    points: FloatArray  # a row for each run, with no point twice
    values: FloatArray


def read_runs(source: Source, data: Dataset, result: str | None, options: ReadOptions, notes: Notes) -> Runs:
    """`result` names the column of the response. The inputs are the columns that the data have too."""
    own = Notes()
    with naming(source):
        table, delimiter = _open(source, options, own)
        if not len(table.lines):
            raise InputError("there are no rows of data in it")
        read = _from_matrix if _is_matrix(table) else _from_list
        runs, lines = read(table, data, result, _Numbers(table, delimiter, options), own)
        runs = _distinct(runs, lines, table.line_word, own)
    for kind, text in own:
        notes.add(kind, f"{source.label}: {text}")
    return runs


def _open(source: Source, options: ReadOptions, notes: Notes) -> tuple[Table, str | None]:
    # A matrix has numbers for names, so the reader must not ask whether they are any.
    (table, *more), origin = open_file(source, ReadOptions(encoding=options.encoding, header=True), notes)
    if more or not isinstance(table, Table):
        raise InputError("a look-up table must be one table, in text, a workbook or Parquet")
    return without_labelled_rows(table, notes), origin.delimiter


class _Numbers:
    """A spreadsheet that needed a decimal mark or a marker named for the data will have saved this alike."""

    def __init__(self, table: Table, delimiter: str | None, options: ReadOptions) -> None:
        self._reader = NumberReader(table, None, delimiter, fallback=options.decimal)
        self._markers = [*options.na, *markers.declared(table)]

    def __call__(self, column: Column) -> FloatArray:
        column = replace(column, cells=column.cells.missing(self._markers))
        try:
            values, mark = self._reader.values(column)
        except InputError as error:  # No option leaves out a column of this file.
            raise InputError(str(error).partition("; to leave the column out")[0]) from None
        self._reader.refuse_mixed_units(column, values)
        values = np.where(np.isin(values, markers.as_numbers(tuple(self._markers), mark)), np.nan, values)
        others = values[~np.isin(values, _CODES) & np.isfinite(values)]
        codes = np.isin(values, _CODES) & (np.abs(values) > 10 * np.abs(others).max(initial=0))
        if (wrong := codes | (np.abs(values) > 1e150)).any():
            text = column.cells[row := int(wrong.argmax())] or f"{values[row]:g}"
            raise InputError(
                f"{self._reader.table.place(row, column)} holds {quote(text)}, which cannot be interpolated; "
                f"correct it, or if it marks a missing value, give {option('na', text)}"
            )
        return values


def _variable(name: str, data: Dataset) -> str | None:
    """The data's column of this name, in whatever case and with whatever between its words."""

    def plain(text: str) -> str:
        return re.sub(r"[\s_.-]+", " ", text).strip().casefold()

    alike = [name] if name in data.columns else [own for own in data.columns if plain(own) == plain(name)]
    return alike[0] if len(alike) == 1 else None


def _is_matrix(table: Table) -> bool:
    names = [column.name for column in table.columns[1:] if column.named]
    numbers = int((parse(pa.array(names, pa.large_string())).kind == Kind.NUMBER).sum())
    # Stations may have numbers for names too, but then the response has a word.
    return numbers > 1 and (numbers == len(names) or bool(re.search(_CORNER, table.columns[0].name)))


def _from_matrix(
    table: Table, data: Dataset, result: str | None, numbers: _Numbers, notes: Notes
) -> tuple[Runs, FloatArray]:
    first, *others = table.columns
    corner = first.name
    # A name may itself hold a slash, so each one is tried.
    splits = [(corner[: at.start()], corner[at.end() :]) for at in re.finditer(_CORNER, corner)]
    pairs = [[name for part in split if (name := _variable(part, data))] for split in splits]
    inputs = next((pair for pair in pairs if len(set(pair)) == 2), None)
    if inputs is None:
        example = "\\".join([*data.columns, "sea"][:2])
        raise InputError(
            "its names are numbers, so it is a matrix or lacks a header. A matrix's first cell must name the "
            f"variables of its rows and of its columns, as in {example}, but holds "
            f"{quote(corner if first.named else '')}; the data have {listing(map(quote, data.columns))}"
        )
    others = [column for column in others if column.named or (column.cells.kind != Kind.EMPTY).any()]
    heads = parse(pa.array([column.name for column in others], pa.large_string()))
    if (wrong := (heads.kind != Kind.NUMBER) | np.isinf(heads.point)).any():
        column = others[int(wrong.argmax())]
        has = quote(column.name) if column.named else "nothing"
        raise InputError(
            f"column {column.position} needs a level of {quote(inputs[1])} at its top, but has {has}"
        )
    across = numbers(Column("the header", 1, heads))
    down = _complete(table, first, numbers)
    points = np.column_stack([np.tile(down, len(across)), np.repeat(across, len(down))])
    values = np.concatenate([numbers(column) for column in others])
    return Runs(inputs, result or "the response", points, values), np.tile(table.lines, len(across))


def _from_list(
    table: Table, data: Dataset, result: str | None, numbers: _Numbers, notes: Notes
) -> tuple[Runs, FloatArray]:
    columns = {column.name: column for column in table.columns if not column.is_index}
    shared = {name: own for name in columns if (own := _variable(name, data))}
    rest = [
        name
        for name, column in columns.items()
        if name not in shared and is_numeric(column.cells) and not _is_label(column, table)
    ]
    if not shared:
        raise InputError(
            f"none of its columns ({listing(map(quote, columns))}) has the name of a variable used "
            f"({listing(map(quote, data.columns))}); give the model's inputs the names of the data's columns"
        )
    if result is None and len(rest) != 1:
        some = f"the response could be any of {listing(map(quote, rest))}, which the data lack"
        some = some if rest else "no other column holds numbers for the response"
        raise InputError(
            f"its inputs are {listing(map(quote, shared))}, and {some}; name it with "
            f"{option('result')}, and give every input the name of its column in the data"
        )
    result = rest[0] if result is None else tidy_name(result)
    if result not in columns:
        raise InputError(f"it has no column {quote(result)}; {suggest(result, list(columns))}")
    shared.pop(result, None)
    if not shared or len(set(shared.values())) < len(shared):
        raise InputError(
            f"beside {quote(result)}, it needs one column for each variable that the model takes"
        )
    if unused := [name for name in rest if name != result]:
        notes.add("columns", f"Left out {listing(map(quote, unused))}, which the data lack.")
    points = np.column_stack([_complete(table, columns[name], numbers) for name in shared])
    return Runs(list(shared.values()), result, points, numbers(columns[result])), np.array(table.lines, float)


def _is_label(column: Column, table: Table) -> bool:
    """Whether it numbers the runs. In the last column, 1, 2, 3 may well be the response."""
    role = not_measurements(column)
    if role is None or role[0] not in ("counter", "identifier"):
        return False
    return column is not table.columns[-1] or called(column, "run|case|scenario|id|no|nr|number|index")


def _complete(table: Table, column: Column, numbers: _Numbers) -> FloatArray:
    values = numbers(column)
    if np.isnan(values).any():
        place = table.place(int(np.isnan(values).argmax()), column)
        raise InputError(f"{place} has no value; every run needs all its inputs")
    return values


def _distinct(runs: Runs, lines: FloatArray, word: str, notes: Notes) -> Runs:
    """Without the runs that failed, and with those that were repeated only once."""
    done = ~np.isnan(runs.values)
    if not done.all():
        notes.add(
            "rows",
            f"Left out {count(int((~done).sum()), 'run')} with no result, first in {word} "
            f"{lines[~done][0]:.0f}. The others are interpolated there.",
        )
    lines, values = lines[done], runs.values[done]
    points, first, same = np.unique(runs.points[done], axis=0, return_index=True, return_inverse=True)
    twins = first[same.ravel()]
    if (differ := np.flatnonzero(values != values[twins])).size:
        raise InputError(
            f"{word}s {lines[twins[differ[0]]]:.0f} and {lines[differ[0]]:.0f} have the same "
            f"{listing(map(quote, runs.inputs))}, but different results; keep one, or if the model has a "
            "further input, give that the name of its column in the data"
        )
    for name, own in zip(runs.inputs, points.T, strict=True):
        if len(np.unique(own)) < 2:
            raise InputError(f"it needs runs with a result at two or more values of {quote(name)}")
    return replace(runs, points=points, values=values[first])
