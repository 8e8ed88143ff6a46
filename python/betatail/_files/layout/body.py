"""From a grid to a table: titles, comments, totals and rows of the wrong length are set aside."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from betatail._base.terms import option
from betatail._files.cells import Kind, matches
from betatail._files.errors import InputError, Notes, count, quote
from betatail._files.grid import Grid
from betatail._files.layout.header import Sample, find_start
from betatail._files.layout.names import column_names
from betatail._files.limits import check_size
from betatail._files.options import ReadOptions
from betatail._files.table import Column, Table, unique_names

SUMMARY = (
    r"(?i:(?:grand |sub-?)?totals?|sum|mean|average|avg|median|min(?:imum)?|max(?:imum)?|std|count"
    r"|summe|gesamt|mittelwert|totaal|totale|moyenne):?"
)


def to_table(grid: Grid, delimiter: str | None, options: ReadOptions, notes: Notes) -> Table:
    """The table in a grid. `delimiter` is None for a worksheet, whose cells cannot slip sideways."""
    if not len(grid):
        place = f" below {option('skip_lines')}" if options.skip_lines else ""
        raise InputError(f"there is nothing in it{place}")
    line_word = "line" if delimiter else "row"
    sample = Sample(grid, options.na)
    top, first = find_start(sample, options, line_word)
    header = [] if top is None else column_names(sample, top, first)
    header_line = None if top is None else int(grid.lines[top])

    body = grid.take(slice(first, None))
    body = body.take(~_comments(body, sample, options.na))
    body = body.take(slice(len(body) - _footer_length(body, sample, options.na)))
    again, totals = _repeated_headers(body, [] if top is None else grid.row(top)), _summaries(body, sample)
    for rows, what in ((again, "the header again"), (totals, "a total or an average")):
        if rows.any():
            where = f"{line_word} {body.lines[rows][0]}"
            notes.add("rows", f"Left out {count(int(rows.sum()), 'row')} with {what}, from {where}.")
    body = body.take(~(again | totals))
    if not len(body):
        raise InputError(f"there are no rows of data below {line_word} {header_line or grid.lines[0]}")
    others = grid.take(~np.isin(grid.lines, body.lines, kind="table"))
    skipped = [line for line in others.lines.tolist() if line != header_line]

    # Figures under a table, but with no label, may be its summary.
    gaps = np.flatnonzero(np.diff(body.lines) > 1)
    if len(body) > 30 and len(gaps) and gaps[0] >= len(body) - 6:
        notes.add(
            "rows",
            f"The rows from {line_word} {body.lines[gaps[0] + 1]} on stand apart, but were read as "
            "data. If they are totals, remove them.",
        )

    found = len(body)
    if delimiter:
        if delimiter == "," and not header and not options.delimiter:
            _refuse_split_decimals(sample, first)
        if header and _has_row_names(body, header, sample, options.na):
            header = ["", *header]
            if sample.numeric[0] and not (np.diff(body.cells([0], ()).point) > 0).all():
                notes.add("names", "The header lacks a name, so column 1 was taken for R's row names.")
        width = len(header) or sample.length or int(body.lengths[0])
        body = _even_rows(body, header, width, delimiter, options.drop_ragged, notes)
    else:
        width = max(len(header), int(body.filled.max(initial=0)))
    check_size(cells=width * len(body))
    columns = _columns(body, header + [""] * (width - len(header)), options.na, notes)
    return Table(columns, body.lines, line_word, header_line, skipped, found - len(body), others.remarks())


def _comments(body: Grid, sample: Sample, na: Sequence[str]) -> NDArray[np.bool_]:
    comments, rows = body.comments.copy(), np.flatnonzero(body.comments)
    if sample.textual[0] and len(rows):  # A label such as #12 begins a row of data.
        marked = body.take(rows)
        numbers = _kinds(marked, sample.numeric, na) == Kind.NUMBER
        comments[rows] &= matches(marked.first_cells, "(?s:# .*)") | ~numbers.any(axis=1)
    return comments


def _kinds(rows: Grid, columns: NDArray[np.bool_], na: Sequence[str]) -> NDArray[np.int8]:
    return rows.cells(np.flatnonzero(columns).tolist(), na).kind.reshape(len(rows), int(columns.sum()))


def _footer_length(body: Grid, sample: Sample, na: Sequence[str]) -> int:
    """How many of the last rows are notes: they begin with words, hold no number, and are unlike a row."""
    if not sample.numeric.any():
        return 0
    end = body.take(slice(-50, None))
    kind = _kinds(end, np.ones_like(sample.numeric), na)
    leading = kind[np.arange(len(end)), (kind != Kind.EMPTY).argmax(axis=1)]
    is_note = (leading == Kind.WORD) & ~np.isin(kind, (Kind.NUMBER, Kind.MISSING)).any(axis=1)
    is_note &= (end.filled != sample.filled) | matches(end.first_cells, ".*:")
    if sample.textual[0]:  # A label beside empty cells is a row of missing values, unless it is a sentence.
        is_note &= (end.lengths != sample.length) | matches(end.first_cells, r".*(:| .* ).*")
    return len(end) - 1 - int(np.flatnonzero(~is_note).max(initial=-1))


def _repeated_headers(body: Grid, header: list[str]) -> NDArray[np.bool_]:
    """Copies of the header, as left by joining files."""
    repeated = np.zeros(len(body), dtype=bool)
    if any(name[:1].isalpha() for name in header):
        rows = np.flatnonzero(pc.equal(body.first_cells, header[0]).to_numpy(zero_copy_only=False))
        repeated[rows] = [body.row(row) == header for row in rows.tolist()]
    return repeated


def _summaries(body: Grid, sample: Sample) -> NDArray[np.bool_]:
    """Rows of totals, which would pass for the most extreme event of all."""
    first = int(np.argmax(sample.numeric | sample.dated | sample.textual))
    labels = body.text.take(body.starts + np.minimum(first, body.lengths - 1))
    found = matches(labels, SUMMARY).copy()
    if sample.textual[first]:  # Max and Total are names too, so among names only the closing rows count.
        closing = np.logical_and.accumulate(found[::-1])[::-1]
        found &= closing & (found.sum() == closing.sum() <= 10)
    return found


def _refuse_split_decimals(sample: Sample, first: int) -> None:
    """One name over rows such as 1,5 is more likely one column than a title over two."""
    values = sample.values[first:]
    titled = first > 0 and sample.grid.lengths[first - 1] == 1 and not sample.comment[first - 1]
    if titled and sample.length == 2 and (values == np.round(values)).all() and (values[:, 1] >= 0).all():
        raise InputError(
            f"line {sample.grid.lines[first]} ({quote(','.join(sample.grid.row(first)))}) could be one "
            f"number with a decimal comma; if it is two columns, give {option('delimiter', 'comma')}"
        )


def _has_row_names(body: Grid, header: list[str], sample: Sample, na: Sequence[str]) -> bool:
    """Whether the header lacks a cell for the row names, as in R's write.table."""
    if not (len(header) + 1 == sample.length and sample.filled > len(header) and header[0]):
        return False
    if sample.dated[:2].all():  # A space between date and time.
        return True
    names = body.cells([0], na)
    measured = (names.kind == Kind.NUMBER) & ~matches(names.text, r"\d+")
    return not measured.any() and len(names.text.unique()) == len(body)


def _even_rows(body: Grid, header: list[str], width: int, delimiter: str, drop: bool, notes: Notes) -> Grid:
    """The rows whose cells are surely under the right names."""
    named = max((j for j, name in enumerate(header, 1) if name), default=width)
    long, short = (body.lengths > width) & (body.filled > named), body.lengths < named
    if delimiter == " " and short.mean() > 0.9:
        raise InputError(
            f"line {body.lines[short][0]} has {count(int(body.lengths[short][0]), 'cell')} where the "
            f"header has {named}. Put quotes round names with spaces, or give "
            f"{option('header', False)} to pass over them"
        )
    if drop:
        return body.take(~(long | short))
    if long.any():
        row = int(long.argmax())
        extra = min(width, int(body.filled[row]) - 1)
        raise InputError(
            f"line {body.lines[row]} has {body.lengths[row]} cells where "
            f"{'the header has' if header else 'most rows have'} {width}: column {extra + 1} holds "
            f"{quote(body.row(row)[extra])}. Put quotes round cells that contain the delimiter, or give "
            + (
                f"the right {option('delimiter')}, or {option('header', False)} if the line above "
                "the data is a title"
                if long.mean() > 0.9
                else f"{option('drop_ragged', True)} to drop such rows"
            )
        )
    if short.any():
        notes.add(
            "ragged",
            f"Fewer than {named} cells were found in {count(int(short.sum()), 'row')}, from line "
            f"{body.lines[short][0]}. "
            + (
                "Spaces do not show which are missing, so those rows were dropped."
                if delimiter == " "
                else f"The last ones were taken as missing; {option('drop_ragged', True)} drops such rows."
            ),
        )
    return body.take(~short) if delimiter == " " else body


def _columns(body: Grid, header: list[str], na: Sequence[str], notes: Notes) -> list[Column]:
    columns: list[Column] = []
    names = unique_names(header, notes)
    for j, (name, cells) in enumerate(zip(names, body.columns(len(names), na), strict=True)):
        if header[j] or cells.kind.any():
            is_index = all(column.is_index for column in columns) and not header[j] and any(header)
            columns.append(Column(name, j + 1, cells, named=bool(header[j]), is_index=is_index))
    return columns
