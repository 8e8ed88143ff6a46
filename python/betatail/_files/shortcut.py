"""A quick way through a large, clean text file.

The careful reader finds the layout in a sample of the lines, and Arrow then parses all of them straight to
numbers. At anything unforeseen the answer is None, and the careful reader takes the whole file.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from betatail._base.checks import FloatArray, require_memory
from betatail._files.cells import MISSING_WORDS, Cells, Kind, matches, parse, trim
from betatail._files.errors import InputError, Notes
from betatail._files.formats.delimited import read_delimited
from betatail._files.formats.source import line_feeds
from betatail._files.limits import check_size
from betatail._files.options import ReadOptions
from betatail._files.shapes.stacked import tables_in
from betatail._files.table import Column, Table
from betatail._files.variables.decimal_mark import marks_needed

SMALLEST = 500_000  # Bytes. Below that there is little to gain.
_LEAST_PART = 4_000_000  # Bytes that repay a thread.
_HEAD, _TAIL, _SPREAD = 100_000, 20_000, 300  # Bytes, bytes and lines.
# No separators, signs of currency or leading zeros, and too few digits for an identifier.
_PLAIN = r"[+-]?(?:(?:0|[1-9]\d{0,14})(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"


class _Part(NamedTuple):
    """Whole lines, for one thread."""

    text: pa.Buffer
    first_row: int
    end_row: int


def read_clean(text: bytes, options: ReadOptions) -> tuple[Table, str] | None:
    """The table in UTF-8 text, and its delimiter."""
    if len(text) < SMALLEST or not (found := _layout(text, options)):
        return None
    sample, delimiter = found
    start, end = 0, len(text) - text.endswith(b"\n")
    for _ in range(sample.lines[0] - 1):
        start = text.index(b"\n", start) + 1
    while text[end - 1 : end] == b"\n":
        end -= 1
    parts = _parts(text, start, end)
    rows = parts[-1].end_row
    check_size(rows=rows, cells=rows * len(sample.columns))
    require_memory("reading the file", len(text) + 18 * rows * len(sample.columns))

    marks = marks_needed(sample.columns) if options.decimal is None else [options.decimal]
    # Only the careful reader can weigh up a cell such as 1.234 where nothing has shown the mark.
    if len(marks) > 1 or marks == [delimiter] or (not marks and text.find(b".", start) >= 0):
        return None
    try:
        columns = _parse(parts, sample, delimiter, marks[0] if marks else None, options)
    except pa.ArrowException:
        return None
    if columns is None or _needs_care(columns, sample):
        return None
    return replace(sample, columns=columns, lines=np.arange(rows) + sample.lines[0]), delimiter


def _parts(text: bytes, start: int, end: int) -> list[_Part]:
    # A quoted cell may hold a line break, and must not be cut there.
    count = 1 if text.find(b'"', start, end) >= 0 else min(pa.cpu_count(), 8)
    size, parts, row = max(_LEAST_PART, (end - start) // count), [], 0
    while start < end:
        cut = text.find(b"\n", start + size, end) + 1 or end
        rows = line_feeds(memoryview(text)[start:cut]) + (cut == end)
        parts.append(_Part(pa.py_buffer(text).slice(start, cut - start), row, row + rows))
        start, row = cut, row + rows
    return parts


def _layout(text: bytes, options: ReadOptions) -> tuple[Table, str] | None:
    """The table in the first and last lines and some between, if it is one unbroken run of rows."""
    head, tail = text.find(b"\n", _HEAD) + 1, text.rfind(b"\n", 0, len(text) - _TAIL) + 1
    if not 0 < head < tail:
        return None
    starts = {text.rfind(b"\n", 0, at) + 1 for at in range(head, tail, 1 + (tail - head) // _SPREAD)}
    lines = b"".join(
        [text[:head], *(text[at : text.index(b"\n", at) + 1] for at in sorted(starts)), text[tail:]]
    )
    notes = Notes()
    try:
        grid, delimiter = read_delimited(lines, options.delimiter, options.skip_lines)
        table, *more = tables_in(grid, delimiter, options, notes)
    except InputError:
        return None
    first, last = table.lines[0] if len(table.lines) else np.inf, lines.rstrip(b"\n").count(b"\n") + 1
    unbroken = first <= text.count(b"\n", 0, head) and len(table.lines) == last - first + 1
    whole = [column.position for column in table.columns] == list(range(1, grid.lengths[-1] + 1))
    return (table, delimiter) if unbroken and whole and not (more or notes or options.table) else None


def _parse(
    parts: list[_Part], sample: Table, delimiter: str, mark: str | None, options: ReadOptions
) -> list[Column] | None:
    def is_plain(cells: Cells) -> bool:
        numbers = cells.kind == Kind.NUMBER
        return bool(cells.kind.max() == Kind.NUMBER and matches(cells.text, _PLAIN)[numbers].all())

    rows = parts[-1].end_row
    names = [str(column.position) for column in sample.columns]
    plain = [name for name, column in zip(names, sample.columns, strict=True) if is_plain(column.cells)]
    numbers = dict(zip(plain, np.empty((len(plain), rows)), strict=True))
    texts: dict[str, list[pa.Array]] = {name: [] for name in names if name not in numbers}
    seen = {
        word
        for c in sample.columns
        for word in c.cells.text.filter(pa.array(c.cells.kind == Kind.MISSING)).to_pylist()
    }
    missing = {*seen, *MISSING_WORDS, *map(str.upper, MISSING_WORDS), *[""] * (delimiter != " ")}
    reading = (
        arrow_csv.ReadOptions(column_names=names, use_threads=False),
        arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
        arrow_csv.ConvertOptions(
            column_types={name: pa.float64() if name in numbers else pa.large_string() for name in names},
            null_values=sorted(missing),
            decimal_point=mark or ".",
        ),
    )

    def parse_part(part: _Part) -> dict[str, list[pa.Array]] | None:
        found: dict[str, list[pa.Array]] = {name: [] for name in texts}
        done = part.first_row
        for batch in arrow_csv.open_csv(pa.BufferReader(part.text), *reading):
            if done + len(batch) > part.end_row:
                return None
            for name in numbers:
                numbers[name][done : done + len(batch)] = batch[name].to_numpy(zero_copy_only=False)
            for name in found:
                found[name].append(trim(batch[name]))
            done += len(batch)
        return found if done == part.end_row else None  # Else a line break in a cell.

    with ThreadPoolExecutor(len(parts)) as pool:  # Arrow's own threads do not speed up a stream.
        for found in pool.map(parse_part, parts):
            if found is None or not numbers:
                return None
            for name in texts:
                texts[name] += found.pop(name)
    blank = pa.repeat(pa.scalar("", pa.large_string()), rows)
    return [
        replace(
            column,
            cells=_numbers(numbers[name], mark, blank)
            if name in numbers
            else _text(texts.pop(name), options),
        )
        for name, column in zip(names, sample.columns, strict=True)
    ]


def _numbers(values: FloatArray, mark: str | None, blank: pa.Array) -> Cells:
    kind = np.where(np.isnan(values), np.int8(Kind.EMPTY), np.int8(Kind.NUMBER))
    nothing = np.broadcast_to(np.nan, len(values))
    return Cells(blank, kind, nothing if mark == "," else values, nothing if mark == "." else values)


def _text(pieces: list[pa.Array], options: ReadOptions) -> Cells:
    text = pa.concat_arrays(pieces)
    pieces.clear()
    if len(text.slice(0, 10_000).unique()) > 5_000:
        return parse(text, options.na)
    coded = text.dictionary_encode()  # Labels repeat, so each is parsed once.
    return parse(coded.dictionary, options.na).take(coded.indices.to_numpy())


def _needs_care(columns: list[Column], sample: Table) -> bool:
    """Whether a line outside the sample may be empty, a comment, a label or quoted oddly; or is a sum."""
    empty, sums = np.ones(len(columns[0].cells.kind), dtype=bool), 0
    for column, usual in zip(columns, sample.columns, strict=True):
        cells = column.cells
        empty &= cells.kind == Kind.EMPTY
        if (words := cells.kind == Kind.WORD).any():
            odd = pc.match_substring_regex(cells.text.filter(pa.array(words)).unique(), r'^["#`]|^//')
            if pc.any(odd).as_py() or usual.cells.kind.max() < Kind.WORD:
                return True
        elif cells.kind[-1] == Kind.NUMBER:
            values, present = cells.numbers(), cells.kind[:-1] == Kind.NUMBER
            with np.errstate(all="ignore"):
                sums += bool(abs(values[:-1].sum(where=present) / values[-1] - 1) < 1e-5)
    return bool(empty.any()) or sums > 1
