"""The lines of a report that say what was read, and what was left out."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from betatail._cli.reading.sources import file_label
from betatail._cli.record import Record
from betatail._files.errors import listing
from betatail._files.options import DECIMAL_MARKS, DELIMITERS


def input_facts(record: Record) -> list[tuple[str, str]]:
    source, names, n = record["input"], record["columns"], record["n"]
    line = "line" if source["format"] == "text" else "row"
    form = [f"sheet {source['sheet']}" if source["sheet"] else "Parquet"]
    if source["format"] == "text":
        delimiter = next(
            (word for word, mark in DELIMITERS.items() if mark == source["delimiter"]), source["delimiter"]
        )
        form = [f"{delimiter}-separated", source["encoding"]]
    form += [f"decimal {word}" for word, mark in DECIMAL_MARKS.items() if mark == source["decimal"]]
    if source["format"] != "parquet":
        form.append(f"names on {line} {source['header_line']}" if source["header_line"] else "no header")
    if skipped := source["skipped_lines"]:
        form.append(f"passed over {line}{'s' * (len(skipped) > 1)} {listing(_ranges(skipped), 6)}")

    rows = [f"{n:,} used"]
    if incomplete := source["rows_dropped"] - source["ragged_rows"]:
        gaps = sorted(source["missing"].items(), key=lambda item: -item[1])
        rows.append(
            f"{incomplete:,} dropped for missing values ({listing((f'{c}: {m:,}' for c, m in gaps), 8)})"
        )
    if source["ragged_rows"]:
        rows.append(f"{source['ragged_rows']:,} dropped for too many or too few cells")
    left_out = [
        f"{listing((column['name'] for column in group), 8)} ({detail})"
        for detail, group in itertools.groupby(source["skipped_columns"], key=lambda column: column["detail"])
    ]
    return [
        ("File", f"{file_label(source['file'])} ({', '.join(form)})"),
        ("Rows", "; ".join(rows) + ("" if source["rows_dropped"] else "; none dropped")),
        ("Columns", f"{len(names):,} used: {listing(names, 40)}"),
        *[("Left out", listing(left_out))] * bool(left_out),
    ]


def _ranges(lines: Sequence[int]) -> list[str]:
    runs = [
        [line for _, line in run] for _, run in itertools.groupby(enumerate(lines), lambda p: p[1] - p[0])
    ]
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
