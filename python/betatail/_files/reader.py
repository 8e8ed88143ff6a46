"""From a file to complete rows of numbers, with an account of everything that was left out.

Bytes (`source`, `encoding`) become a grid of cells (`delimited`, `workbook`), then a table (`header` and
`layout`, or `parquet` directly), then observations (`labelled_rows`) of variables (`selection`, `roles`,
`decimal_mark`).
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.text import printable
from betatail._files import source
from betatail._files.decimal_mark import NumberReader
from betatail._files.delimited import read_delimited
from betatail._files.encoding import to_utf8
from betatail._files.errors import InputError, listing, option, quote, require_extra
from betatail._files.labelled_rows import without_labelled_rows
from betatail._files.layout import to_table
from betatail._files.options import ReadOptions
from betatail._files.roles import doubts, totals
from betatail._files.selection import Skipped, select
from betatail._files.table import Table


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
    warnings: list[str]


def file_label(path: str) -> str:
    return "standard input" if path == "-" else printable(path)


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file_label(path)}: {error}") from None


def read_table(path: str, options: ReadOptions, warnings: list[str]) -> tuple[Table, Origin]:
    """Every column of a file, whatever it holds."""
    data = source.load(path)
    form = source.detect_format(data)
    if options.sheet is not None and form != "xlsx":
        raise InputError("--sheet is for xlsx workbooks, and this file is not one")
    # These two take a while to import, so only their own formats pay for it.
    if form == "parquet":
        from betatail._files.parquet import read_parquet

        if options.skip_lines:
            raise InputError("--skip-lines does not apply to Parquet files")
        return read_parquet(data, options.na, warnings), Origin(path, form)
    if form == "xlsx":
        require_extra("cli", "reading a workbook", "openpyxl")
        from betatail._files.workbook import read_workbook

        grid, sheet = read_workbook(data, options.sheet, options.skip_lines, warnings)
        origin = Origin(path, form, sheet=sheet)
    else:
        data, encoding = to_utf8(data, options.encoding, warnings)
        grid, delimiter = read_delimited(data, options.delimiter, options.skip_lines)
        origin = Origin(path, form, encoding=encoding, delimiter=delimiter)
    del data
    return to_table(grid, origin.delimiter, options, warnings), origin


def read_dataset(path: str, options: ReadOptions) -> Dataset:
    """The variables in a file, without the rows where any is missing."""
    warnings: list[str] = []
    with naming(path):
        table, origin = read_table(path, options, warnings)
        if not len(table.lines):
            raise InputError("there are no rows of data in it")
        table = without_labelled_rows(table, warnings)
        columns, skipped = select(table, options, warnings)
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
                f"to do without a column, give {option('--exclude', worst[0])}"
            )
            if kept < 2:
                raise InputError(f"{'only one' if kept else 'no'} row has a value in every column. {advice}")
            warnings.append(f"{1 - kept / rows:.0%} of the rows were dropped for missing values. {advice}.")
        if kept < 2:
            raise InputError("there is only one row of data, which is too few")
        if len(names) > kept:
            warnings.append("There are more columns than rows. Each variable must be a column, not a row.")
        for name, column in zip(names, values, strict=True):
            if column.min() == column.max():
                raise InputError(
                    f"column {quote(name)} is {column[0]:g} in every row used, so it has no extremes; "
                    f"give {option('--exclude', name)}"
                )
            warnings += doubts(name, column)
        warnings += totals(names, values)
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
        warnings=warnings,
    )
