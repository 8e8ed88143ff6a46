"""From the options to the data, and the "input" part of the record."""

from __future__ import annotations

import dataclasses
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from betatail._cli import console
from betatail._cli.notes import Notes
from betatail._cli.reading.sources import source_of
from betatail._cli.record import Record
from betatail._files.complete import usable
from betatail._files.dataset import Dataset
from betatail._files.errors import InputError, listing, quote
from betatail._files.options import ReadOptions
from betatail._files.reader import read_dataset
from betatail._files.variables.selection import split_names, suggest


def options_of(arguments: Namespace) -> ReadOptions:
    given = vars(arguments).keys() & {field.name for field in dataclasses.fields(ReadOptions)}
    return ReadOptions(**{name: getattr(arguments, name) for name in given}, measurements_only=True)


def read(arguments: Namespace, notes: Notes, *, keep_gaps: bool = False, fewest: int = 2) -> Dataset:
    """The complete rows; or all rows with `keep_gaps`, with --pairwise, or if no row is complete."""
    return read_with_whole(arguments, notes, keep_gaps=keep_gaps, fewest=fewest)[0]


def read_with_whole(
    arguments: Namespace, notes: Notes, *, keep_gaps: bool = False, fewest: int = 2
) -> tuple[Dataset, Dataset]:
    """What `read` gives, and the same before any row was dropped for a gap."""
    sources = [source_of(name) for name in arguments.files]
    task = f"reading {listing((source.label for source in sources), 3)}"
    with console.busy(task), _arrow_threads(arguments.threads):
        data = whole = read_dataset(sources, options_of(arguments), fewest=fewest)
    try:
        data = usable(data, keep_gaps=keep_gaps or arguments.pairwise)
    except InputError as error:
        raise InputError(f"{listing(source.label for source in sources)}: {error}") from None
    finally:
        for note in data.notes:
            notes.add(*note)
    return data, whole


@contextmanager
def _arrow_threads(wanted: int | None) -> Iterator[None]:
    """The reader goes by Arrow's count, which holds for the whole process."""
    before = pa.cpu_count()
    pa.set_cpu_count(wanted or before)
    try:
        yield
    finally:
        pa.set_cpu_count(before)


def sides(arguments: Namespace, data: Dataset) -> str | dict[str, str]:
    """What --side and --lower say: one side, or one for each column if they differ."""
    lower = set()
    for word in split_names(arguments.lower, data.meanings):
        if word not in data.meanings:
            hint = suggest(word, data.columns)
            raise InputError(f"--lower: there is no column {quote(word)} among those used; {hint}")
        lower |= set(data.meanings[word])
    if len(lower) in (0, len(data.columns)):
        return "lower" if lower else str(arguments.side)
    return {name: "lower" if name in lower else "upper" for name in data.columns}


def input_record(data: Dataset) -> Record:
    files = [dataclasses.asdict(origin) for origin in data.origins]
    return {
        **files[0],
        "skipped_columns": [column for file in files for column in file["skipped_columns"]],
        "ragged_rows": sum(file["ragged_rows"] for file in files),
        "files": files,
        "changes": data.changes,
        "rows": len(data.values),
        "incomplete_rows": len(data.values) - data.complete_rows(),
        "rows_dropped": data.rows_dropped,
        "missing": data.missing,
    }
