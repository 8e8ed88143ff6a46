"""From the options to the data, and the "input" part of the record."""

from __future__ import annotations

import dataclasses
from argparse import Namespace

from betatail._cli import console
from betatail._cli.notes import Notes
from betatail._cli.reading.sources import file_label, source_of
from betatail._cli.record import Record
from betatail._files.options import ReadOptions
from betatail._files.reader import Dataset, read_dataset


def options_of(arguments: Namespace) -> ReadOptions:
    given = vars(arguments).keys() & {field.name for field in dataclasses.fields(ReadOptions)}
    return ReadOptions(**{name: getattr(arguments, name) for name in given})


def read(arguments: Namespace, notes: Notes) -> Dataset:
    with console.busy(f"reading {file_label(arguments.file)}"):
        data = read_dataset(source_of(arguments.file), options_of(arguments))
    for note in data.notes:
        notes.add(*note)
    return data


def input_record(data: Dataset) -> Record:
    return {
        **dataclasses.asdict(data.origin),
        "decimal": data.decimal,
        "header_line": data.header_line,
        "skipped_lines": data.skipped_lines,
        "skipped_columns": [dataclasses.asdict(column) for column in data.skipped_columns],
        "rows_dropped": data.rows_dropped,
        "ragged_rows": data.ragged_rows,
        "missing": data.missing,
    }
