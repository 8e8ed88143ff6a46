"""The table that --output writes."""

from __future__ import annotations

import argparse
import codecs
import contextlib
import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import BinaryIO

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.text import printable
from betatail._cli import destination
from betatail._cli.record import Record
from betatail._cli.values import refusal


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", type=csv_name, metavar="FILE.csv", help="write a row for each pair to this file"
    )


def csv_name(text: str) -> str:
    if not text.lower().endswith(".csv"):
        raise refusal(text, "a name that ends in .csv")
    return text


def write_pairs(
    name: str,
    record: Record,
    matrices: Mapping[str, FloatArray],
    last: Mapping[str, FloatArray] | None = None,
) -> None:
    """A row for each pair, with its entry of each d x d matrix; an empty cell where that has no value.

    The number of rows behind `matrices` follows them, and then `last`.
    """
    labels = [as_text(column) for column in record["columns"]]
    shared = record["shared_rows"]
    rows = np.full((len(labels),) * 2, record["n"]) if shared is None else shared
    matrices = {**matrices, "rows": rows, **(last or {})}
    with csv_rows(name, labels) as write:
        write(["first", "second", *matrices])
        for i, label in enumerate(labels):
            entries = (matrix[i, i + 1 :].tolist() for matrix in matrices.values())
            for other, *values in zip(labels[i + 1 :], *entries, strict=True):
                write([label, other, *(x if math.isfinite(x) else "" for x in values)])


@contextlib.contextmanager
def csv_rows(name: str, labels: Iterable[str]) -> Iterator[Callable[[Iterable[object]], object]]:
    """A function that writes a row to --output. `labels` are all the user's names that the file will hold."""
    with destination.writing("--output", name) as file:
        yield _row_writer(file, labels)


def csv_header(labels: Sequence[str]) -> bytes:
    """For a file whose other rows are only numbers."""
    file = io.BytesIO()
    _row_writer(file, labels)(labels)
    return file.getvalue()


def _row_writer(file: BinaryIO, labels: Iterable[str]) -> Callable[[Iterable[object]], object]:
    # Without the mark at the start, Excel takes UTF-8 for a code page.
    encoding = "ascii" if all(label.isascii() for label in labels) else "utf-8-sig"
    text = codecs.getwriter(encoding)(file)
    # Quoted, or a spreadsheet that splits at semicolons would find a new cell in the middle of a name.
    return csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerow


def as_text(name: str) -> str:
    """A name that no spreadsheet will run as a formula."""
    name = printable(name)
    return f"'{name}" if name.lstrip().startswith(tuple("=+-@＝＋－＠")) else name
