"""From a file to complete rows of numbers, with an account of everything that was left out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._files.errors import InputError, Notes, listing, quote, require_extra
from betatail._files.formats.delimited import read_delimited
from betatail._files.formats.encoding import to_utf8
from betatail._files.formats.source import Source, detect_format, load, naming
from betatail._files.layout.body import to_table
from betatail._files.options import ReadOptions
from betatail._files.table import Table
from betatail._files.variables.decimal_mark import NumberReader
from betatail._files.variables.labelled_rows import without_labelled_rows
from betatail._files.variables.roles import doubts, totals
from betatail._files.variables.selection import Skipped, select


@dataclass(frozen=True)
class Origin:
    """The kind of file. What does not apply to its format is None."""

    file: str
    format: str
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None


@dataclass(frozen=True)
class Dataset:
    values: FloatArray
    columns: list[str]
    variables: list[str]  # In the file's order, with those that the user did not select.
    origin: Origin
    decimal: str | None  # None where no cell has a mark, or columns differ.
    header_line: int | None
    skipped_lines: list[int]
    skipped_columns: list[Skipped]
    missing: dict[str, int]  # By column, where there are any.
    rows_dropped: int
    ragged_rows: int
    notes: Notes


def read_table(source: Source, options: ReadOptions, notes: Notes) -> tuple[Table, Origin]:
    """Every column of a file, whatever it holds."""
    data = load(source)
    form = detect_format(data)
    if options.sheet is not None and form != "xlsx":
        raise InputError(f"{option('sheet')} is for xlsx workbooks, and this file is not one")
    # These two take a while to import, so only their own formats pay for it.
    if form == "parquet":
        from betatail._files.formats.parquet import read_parquet

        if options.skip_lines:
            raise InputError(f"{option('skip_lines')} does not apply to Parquet files")
        return read_parquet(data, options.na, notes), Origin(source.name, form)
    if form == "xlsx":
        require_extra("cli", "reading a workbook", "openpyxl")
        from betatail._files.formats.workbook import read_workbook

        grid, sheet = read_workbook(data, options.sheet, options.skip_lines, notes)
        origin = Origin(source.name, form, sheet=sheet)
    else:
        data, encoding = to_utf8(data, options.encoding, notes)
        grid, delimiter = read_delimited(data, options.delimiter, options.skip_lines)
        origin = Origin(source.name, form, encoding=encoding, delimiter=delimiter)
    del data
    return to_table(grid, origin.delimiter, options, notes), origin


def read_dataset(source: Source, options: ReadOptions) -> Dataset:
    """The variables in a file, without the rows where any is missing."""
    notes = Notes()
    with naming(source):
        table, origin = read_table(source, options, notes)
        if not len(table.lines):
            raise InputError("there are no rows of data in it")
        table = without_labelled_rows(table, notes)
        columns, skipped = select(table, options, notes)
        reader = NumberReader(table, options.decimal, origin.delimiter, options.na)
        values = np.array([reader.values(column) for column in columns])
        names = [column.name for column in columns]

        gaps = np.isnan(values)
        missing = {name: int(n) for name, n in zip(names, gaps.sum(axis=1), strict=True) if n}
        values = values[:, ~gaps.any(axis=0)]
        rows, kept = len(table.lines), values.shape[1]
        if missing and kept < 0.75 * rows:
            worst = sorted(missing, key=missing.__getitem__, reverse=True)
            advice = (
                f"Most gaps are in {listing(f'{quote(name)} ({missing[name]:,})' for name in worst[:3])}; "
                f"to do without a column, give {option('exclude', worst[0])}"
            )
            if kept < 2:
                raise InputError(f"{'only one' if kept else 'no'} row has a value in every column. {advice}")
            notes.add("gaps", f"{1 - kept / rows:.0%} of the rows were dropped for missing values. {advice}.")
        if kept < 2:
            raise InputError("there is only one row of data, which is too few")
        if len(names) > kept:
            notes.add("wide", "There are more columns than rows. Each variable must be a column, not a row.")
        for name, column in zip(names, values, strict=True):
            if column.min() == column.max():
                raise InputError(
                    f"column {quote(name)} is {column[0]:g} in every row used, so it has no extremes; "
                    f"give {option('exclude', name)}"
                )
            notes += doubts(name, column)
        notes += totals(names, values)
    others = {column.name for column in skipped if column.reason != "not-selected"}
    return Dataset(
        values=values.T,
        columns=names,
        variables=[column.name for column in table.columns if column.name not in others],
        origin=origin,
        decimal=next(iter(reader.marks_used)) if len(reader.marks_used) == 1 else None,
        header_line=table.header_line,
        skipped_lines=table.skipped_lines,
        skipped_columns=skipped,
        missing=missing,
        rows_dropped=rows - kept + table.ragged_rows,
        ragged_rows=table.ragged_rows,
        notes=notes,
    )
