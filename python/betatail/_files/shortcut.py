"""A quick way through a large, clean text file.

The careful reader finds the layout in a sample of the lines, and Arrow then parses all of them straight to
numbers. At anything unforeseen the answer is None, and the careful reader takes the whole file.
"""

from __future__ import annotations

import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from betatail._base.checks import FloatArray, require_memory
from betatail._files.cells import MISSING_WORDS, Cells, Kind, matches, parse, trim
from betatail._files.errors import InputError, Notes
from betatail._files.formats.delimited import read_delimited
from betatail._files.formats.source import line_feeds
from betatail._files.grid import Indices
from betatail._files.limits import check_size
from betatail._files.options import ReadOptions
from betatail._files.shapes.stacked import tables_in
from betatail._files.table import Table
from betatail._files.variables.decimal_mark import marks_needed

SMALLEST = 500_000  # Bytes. Below that there is little to gain.
_PIECE = 8_000_000  # Bytes for a thread to parse at a time.
_HEAD, _TAIL, _SPREAD = 100_000, 20_000, 300  # Bytes, bytes and lines.
# No separators, signs of currency or leading zeros, and too few digits for an identifier.
_PLAIN = r"[+-]?(?:(?:0|[1-9]\d{0,14})(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"


def read_clean(text: bytes, options: ReadOptions) -> tuple[Table, str] | None:
    """The table in UTF-8 text, and its delimiter."""
    if len(text) < SMALLEST or not (found := _layout(text, options)):
        return None
    sample, delimiter = found
    start, end = 0, len(text)
    for _ in range(sample.lines[0] - 1):
        start = text.index(b"\n", start) + 1
    while text[end - 1 : end] == b"\n":
        end -= 1
    cuts = [start]
    while cuts[-1] < end:
        cuts.append(text.find(b"\n", cuts[-1] + _PIECE, end) + 1 or end)
    pieces = [memoryview(text)[first:last] for first, last in itertools.pairwise(cuts)]
    starts = np.cumsum([0, *(line_feeds(piece[:-1]) + 1 for piece in pieces)])
    rows = int(starts[-1])
    check_size(rows=rows, cells=rows * len(sample.columns))
    require_memory("reading the file", len(text) + 18 * rows * len(sample.columns))

    marks = marks_needed(sample.columns) if options.decimal is None else [options.decimal]
    # Only the careful reader can weigh up a cell such as 1.234 where nothing has shown the mark.
    if len(marks) > 1 or marks == [delimiter] or (not marks and text.find(b".", start) >= 0):
        return None
    mark = marks[0] if marks else None
    try:
        numbers, texts = _parse(pieces, starts, sample, delimiter, mark or ".")
    except pa.ArrowException:
        return None
    empty = np.ones(rows, dtype=bool)
    for column in sample.columns:
        if column.name in numbers:
            column.cells = Cells.of_numbers(numbers[column.name], mark)
        elif cells := _words(texts.pop(column.name), column.cells, options):
            column.cells = cells
        else:
            return None
        empty &= column.cells.kind == Kind.EMPTY
    return None if empty.any() else (replace(sample, lines=np.arange(rows) + sample.lines[0]), delimiter)


def _layout(text: bytes, options: ReadOptions) -> tuple[Table, str] | None:
    """The table in the first and last lines and some between, if it is one unbroken run of rows."""
    head, tail = text.find(b"\n", _HEAD) + 1, text.rfind(b"\n", 0, len(text) - _TAIL) + 1
    if not 0 < head < tail:
        return None
    starts = {text.rfind(b"\n", 0, at) + 1 for at in range(head, tail, 1 + (tail - head) // _SPREAD)}
    between = (text[at : text.index(b"\n", at) + 1] for at in sorted(starts))
    lines = b"".join([text[:head], *between, text[tail:]])
    notes = Notes()
    try:
        grid, delimiter = read_delimited(lines, options.delimiter, options.skip_lines)
        table, *more = tables_in(grid, delimiter, options, notes)
    except InputError:
        return None
    first, last = table.lines[0] if len(table.lines) else np.inf, lines.rstrip(b"\n").count(b"\n") + 1
    unbroken = first <= text.count(b"\n", 0, head) and len(table.lines) == last - first + 1
    whole = [column.position for column in table.columns] == list(range(1, grid.lengths[-1] + 1))
    clean = unbroken and whole and any(_is_plain(column.cells) for column in table.columns)
    return (table, delimiter) if clean and not (more or notes or options.table) else None


def _is_plain(cells: Cells) -> bool:
    numbers = cells.kind == Kind.NUMBER
    return bool(cells.kind.max() == Kind.NUMBER and matches(cells.text, _PLAIN)[numbers].all())


def _parse(
    pieces: list[memoryview], starts: Indices, sample: Table, delimiter: str, mark: str
) -> tuple[dict[str, FloatArray], dict[str, pa.ChunkedArray]]:
    """The columns of numbers and of text. In pieces, as Arrow would hold a second copy of all the numbers."""
    types = {c.name: pa.float64() if _is_plain(c.cells) else pa.large_string() for c in sample.columns}
    plain = [name for name in types if types[name] == pa.float64()]
    numbers = dict(zip(plain, np.empty((len(plain), starts[-1])), strict=True))
    seen = (pc.filter(c.cells.text, c.cells.kind == Kind.MISSING).to_pylist() for c in sample.columns)
    missing = set(MISSING_WORDS).union(map(str.upper, MISSING_WORDS), [""] * (delimiter != " "), *seen)
    reading = (
        arrow_csv.ReadOptions(column_names=list(types), use_threads=False),
        arrow_csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
        arrow_csv.ConvertOptions(column_types=types, null_values=sorted(missing), decimal_point=mark),
    )

    def parse_piece(piece: memoryview, start: int, stop: int) -> pa.Table:
        table = arrow_csv.read_csv(pa.py_buffer(piece), *reading)
        texts = table.select([name for name in types if name not in numbers])
        if len(table) != stop - start or any("\n" in column[-1].as_py() for column in texts.columns):
            raise pa.ArrowInvalid("a cell holds a line break")
        for name, values in numbers.items():
            values[start:stop] = table[name].to_numpy()
            if np.count_nonzero(np.isnan(values[start:stop])) > table[name].null_count:
                raise pa.ArrowInvalid("a word such as nan(1), which only Arrow takes for NaN")
        return texts

    with ThreadPoolExecutor(min(pa.cpu_count(), 8)) as pool:
        texts = pa.concat_tables(pool.map(parse_piece, pieces, starts[:-1], starts[1:]))
    return numbers, {name: texts[name] for name in texts.column_names}


def _words(column: pa.ChunkedArray, usual: Cells, options: ReadOptions) -> Cells | None:
    """None if a line outside the sample may be a comment or a label, or is quoted oddly."""
    text = trim(column).combine_chunks()
    if len(text.slice(0, 10_000).unique()) > 5_000:
        cells = parse(text, options.na)
    else:
        coded = text.dictionary_encode()  # Labels repeat, so each is parsed once.
        cells = parse(coded.dictionary, options.na).take(coded.indices.to_numpy())
    words = pc.filter(cells.text, cells.kind == Kind.WORD).unique()
    odd = len(words) and (usual.kind.max() < Kind.WORD or matches(words, r'(?s:["#`].*|//.*)').any())
    return None if odd else cells
