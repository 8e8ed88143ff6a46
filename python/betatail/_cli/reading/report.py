"""The lines of a report that say what was read, and what was left out."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from betatail._base.text import printable
from betatail._cli.reading.sources import file_label
from betatail._cli.record import Record
from betatail._files.errors import listing
from betatail._files.options import DECIMAL_MARKS, DELIMITERS

_MOST_FILES = 6


def input_facts(record: Record) -> list[tuple[str, str]]:
    source, names = record["input"], record["columns"]
    files = [("File", _file(file)) for file in source["files"][:_MOST_FILES]]
    if more := len(source["files"]) - len(files):
        files.append(("", f"and {more:,} more"))
    skipped = dict.fromkeys((column["name"], column["detail"]) for column in source["skipped_columns"])
    left_out = [
        f"{listing((name for name, _ in group), 8)} ({detail})"
        for detail, group in itertools.groupby(skipped, key=lambda column: column[1])
    ]
    changes = {None: "", "returns": ", as log returns", "differences": ", as differences"}[source["changes"]]
    return [
        *files,
        ("Rows", _rows(source)),
        ("Columns", f"{len(names):,} used{changes}: {listing(names, 40)}"),
        *[("Left out", listing(left_out))] * bool(left_out),
    ]


def _file(file: Record) -> str:
    if file["format"] in ("parquet", "netcdf"):
        return f"{file_label(file['file'])} ({'Parquet' if file['format'] == 'parquet' else 'NetCDF'})"
    line, form = "row", [f"sheet {file['sheet']}"]
    if file["format"] == "text":
        delimiter = {mark: word for word, mark in DELIMITERS.items()}.get(
            file["delimiter"], file["delimiter"]
        )
        line, form = "line", [f"{delimiter}-separated", file["encoding"]]
    form += [f"decimal {word}" for word, mark in DECIMAL_MARKS.items() if mark == file["decimal"]]
    form.append(f"names on {line} {file['header_line']}" if file["header_line"] else "no header")
    if markers := file["declared_markers"]:
        form.append(f"declares {listing(map(printable, markers), 6)} as missing")
    if skipped := file["skipped_lines"]:
        form.append(f"passed over {line}{'s' * (len(skipped) > 1)} {listing(_ranges(skipped), 6)}")
    return f"{file_label(file['file'])} ({', '.join(form)})"


def _rows(source: Record) -> str:
    gaps = sorted(source["missing"].items(), key=lambda item: -item[1])
    missing = listing((f"{name}: {number:,}" for name, number in gaps), 8)
    rows = [f"{source['rows']:,} used"]
    if source["incomplete_rows"]:
        rows[0] += f", of which {source['incomplete_rows']:,} have missing values ({missing})"
    if dropped := source["rows_dropped"] - source["ragged_rows"]:
        rows.append(f"{dropped:,} dropped for missing values ({missing})")
    if source["ragged_rows"]:
        rows.append(f"{source['ragged_rows']:,} dropped for too many or too few cells")
    return "; ".join(rows) + ("" if source["rows_dropped"] else "; none dropped")


def _ranges(lines: Sequence[int]) -> list[str]:
    runs = [
        [line for _, line in run] for _, run in itertools.groupby(enumerate(lines), lambda p: p[1] - p[0])
    ]
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
