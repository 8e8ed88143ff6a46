"""An event set of any size, written part by part."""

from __future__ import annotations

import contextlib
import io
import os
import shutil
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, BinaryIO

import pyarrow as pa

import betatail as bt
from betatail._cli import destination, output
from betatail._cli.figures import figure
from betatail._files.errors import InputError, quote
from betatail._resampler.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

_TRIAL_YEARS = 4000
_VALUES_IN_A_PART = 1_000_000


def year_column(names: list[str]) -> str:
    """A variable may be called year too."""
    name = "year"
    while name in names:
        name = f"simulated {name}"
    return name


def write_events(
    joint: bt.JointTail, years: int, seed: int, name: str, watch: Callable[[pd.DataFrame, int], None]
) -> None:
    """`watch` sees each part, with the years that it spans."""
    names = [str(column) for column in joint.columns]
    header, writer = [year_column(names), *names], _parquet if name.lower().endswith(".parquet") else _csv
    span = min(years, _TRIAL_YEARS)
    part, trial = joint._years(0, span, seed), io.BytesIO()
    with writer(trial, header, years) as write:
        write(_as_arrow(part, header))
    _require_room(name, years, trial.getbuffer().nbytes / span)
    step = max(1, _VALUES_IN_A_PART * span // max(span, len(part) * len(header)))

    with (
        destination.writing("--output", name) as file,
        writer(file, header, years) as write,
        Progress(None, years, "simulating", "years") as progress,
    ):
        done = 0
        while done < years:
            if done:
                span = min(step, years - done)
                part = joint._years(done, span, seed)
            write(_as_arrow(part, header))
            watch(part, span)
            done += span
            progress(done)


def _require_room(name: str, years: int, bytes_a_year: float) -> None:
    free = shutil.disk_usage(os.path.dirname(os.path.realpath(name))).free
    # Later years have longer numbers than the trial's, which is uncertain too.
    needed = 1.1 * bytes_a_year * years
    if needed > free:
        raise InputError(
            f"--years {years:,} would take about {_size(needed)}, and the disk of {quote(name)} has "
            f"{_size(free)} free; ask for fewer years or variables, or write to another disk"
        )


def _size(size: float) -> str:
    power = next((power for power in range(4) if size < 1000 ** (power + 1)), 4)
    return f"{figure(size / 1000**power)} {('bytes', 'kB', 'MB', 'GB', 'TB')[power]}"


def _schema(header: list[str]) -> pa.Schema:
    return pa.schema([(header[0], pa.int64()), *((name, pa.float64()) for name in header[1:])])


def _as_arrow(part: pd.DataFrame, header: list[str]) -> pa.Table:
    return pa.Table.from_arrays([part.index.to_numpy(), *part.to_numpy().T], schema=_schema(header))


@contextlib.contextmanager
def _csv(file: BinaryIO, header: list[str], years: int) -> Iterator[Callable[[pa.Table], None]]:
    from pyarrow import csv

    file.write(output.csv_header([output.as_text(name) for name in header]))
    yield lambda part: csv.write_csv(part, file, csv.WriteOptions(include_header=False))


@contextlib.contextmanager
def _parquet(file: BinaryIO, header: list[str], years: int) -> Iterator[Callable[[pa.Table], None]]:
    from pyarrow import parquet

    # The last years may have no row, so the rows alone do not tell how many there are.
    with parquet.ParquetWriter(file, _schema(header).with_metadata({"years": str(years)})) as writer:
        yield writer.write_table
