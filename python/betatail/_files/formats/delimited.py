"""Delimited text as a grid: which character separates the cells, and the splitting itself."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from betatail._base.checks import require_memory
from betatail._base.terms import option
from betatail._files import limits
from betatail._files.cells import Kind, matches, parse, trim
from betatail._files.errors import InputError
from betatail._files.grid import Grid
from betatail._files.limits import check_size
from betatail._files.options import DELIMITERS

_BATCH = 2_000
_ROWS = pa.large_list(pa.large_string())
_END = "\ufffe"  # Not a character, so no file has it.


def read_delimited(text: bytes, delimiter: str | None, skip: int) -> tuple[Grid, str]:
    """The cells of UTF-8 text below its first `skip` lines, and the delimiter."""
    require_memory("reading the file", 7 * len(text))
    if re.match(rb"\s*(<(!doctype|html|\?xml|table)|\{\s*\"|\[\s*[\[{])", text[:1000], re.IGNORECASE):
        raise InputError("the file is a web page, XML or JSON, not a table; save the table as CSV")
    if declared := re.match(rb'"?sep=([^\n"\x80-\xff])"?[,; \t]*\n', text[:1000], re.IGNORECASE):
        delimiter, skip = delimiter or declared[1].decode(), max(skip, 1)
    check_size(rows=text.count(b"\n"))
    lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").flatten()
    skip = min(skip, len(lines))
    lines = lines.slice(skip)
    if delimiter is None:
        lines, delimiter = _spaced_alike(lines, _detect(lines))
    if delimiter == " ":
        lines = pc.utf8_trim(pc.replace_substring(lines, "\t", " "), " ")
    if len(text) > limits.MAX_CELLS:  # Runs of spaces are one delimiter; anything else counts each time.
        runs = delimiter == " " and pc.sum(pc.count_substring_regex(lines, " +")).as_py()
        check_size(cells=len(lines) + (runs or text.count(delimiter.encode())))

    numbers = np.arange(len(lines)) + skip + 1
    if b'"' in text:
        starts: list[int] = []
        each = _quoted_rows(lines, delimiter, skip, starts)
        batches = iter(lambda: list(itertools.islice(each, _BATCH)), [])
        rows = pa.chunked_array([pa.array(batch, _ROWS) for batch in batches], _ROWS).combine_chunks()
        numbers = numbers[starts]
    else:
        rows = pc.ascii_split_whitespace(lines) if delimiter == " " else pc.split_pattern(lines, delimiter)
    return Grid.from_rows(rows, numbers), delimiter


def _detect(lines: pa.Array) -> str:
    """The delimiter that splits most lines and leaves the most digits in cells that read as data."""
    spread = np.unique(np.linspace(0, len(lines) - 1, min(len(lines), 300)).astype(np.intp))
    sample = [line[:2000].strip(" ") for line in lines.take(spread).to_pylist() if re.search(r"\d", line)]
    sample = [line for line in sample if not line.startswith("# ")] or sample
    figures = [line for line in sample if _is_figures(line)]
    sample = figures if len(figures) > 4 else sample  # A preamble may outnumber the rows.
    scores, figures_a_line = {}, {}
    for delimiter in DELIMITERS.values():
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in sample]
        if sum(len(row) > 1 for row in rows) * 2 > len(rows):
            cells = parse(trim(pa.array(itertools.chain(*rows), pa.large_string())))
            data = (cells.kind != Kind.WORD) & ~matches(cells.text, ".*,")
            digits = pc.count_substring_regex(cells.text, r"\d").to_numpy()[data]
            scores[delimiter], figures_a_line[delimiter] = digits.sum(), np.count_nonzero(digits) / len(rows)
    # Spaces inside a label can set a number free, as in "Gauge 12"; that is no reason to split at them.
    padded = sum(", " in line for line in sample) * 2 > len(sample)
    rivals = [score for mark, score in scores.items() if mark != " " and (mark != "," or padded)]
    lone = figures_a_line.get(" ", 0) <= 1 < max(figures_a_line.values(), default=0)  # As in Week 1,552,264.
    if lone or max(rivals, default=0) * 2 > scores.get(" ", 0):
        scores.pop(" ", None)
    return max(scores, key=scores.__getitem__, default=";")


def _is_figures(line: str) -> bool:
    return sum(map(str.isdigit, line[:2000])) > sum(map(str.isalpha, line[:2000]))


def _spaced_alike(lines: pa.Array, delimiter: str) -> tuple[pa.Array, str]:
    """Mends a header that has a name for each cell of the rows, but sets them apart in another way."""
    top = lines.slice(0, 200).to_pylist()
    for i, (above, below) in enumerate(itertools.pairwise(top)):
        names = re.split(r"\s*[,;|\t]\s*| +", above[:2000].strip())
        width = len(below.split(None if delimiter == " " else delimiter))
        if _is_figures(below) and width > 1:
            if _is_figures(above) or '"' in above or (delimiter != " " and delimiter in above):
                break
            if delimiter == "\t" and len(names) == len(below.split()) > width:
                return lines, " "
            no_title = delimiter == "\t" or re.search(r"(?i)date|time|year|datum|\S[(;|\t]|,\S|\S  ", above)
            if no_title and len(names) == width and all(name[:1].isalpha() for name in names):
                header = pa.array([delimiter.join(names)], lines.type)
                return pa.concat_arrays([lines[:i], header, lines[i + 1 :]]), delimiter
    return lines, delimiter


def _quoted_rows(lines: pa.Array, delimiter: str, skip: int, starts: list[int]) -> Iterator[list[str]]:
    """`starts` gets the index of the line on which each row starts."""

    def each_line() -> Iterator[str]:
        for start in range(0, len(lines), _BATCH):
            for line in lines.slice(start, _BATCH).to_pylist():
                is_comment = line[:1] == "#" and (line[1:2] == " " or line.count('"') % 2)
                yield (line.replace('"', "") if is_comment else line) + "\n"  # Its quotes open nothing.
        yield _END

    reader, start = csv.reader(each_line(), delimiter=delimiter, skipinitialspace=True), 0
    usual_limit = csv.field_size_limit(limits.MAX_LINE)  # Of the whole process, and too low for a long note.
    try:
        for row in reader:
            if row == [_END]:
                return
            if reader.line_num > start + 1 and _swallows_rows(row, delimiter):
                break
            starts.append(start)
            start = reader.line_num
            yield row
    except csv.Error:  # A cell beyond the module's size limit.
        if reader.line_num == start + 1:
            raise InputError(f"line {skip + start + 1} has a cell too long to be part of a table") from None
    finally:
        csv.field_size_limit(usual_limit)
    raise InputError(
        f'line {skip + start + 1} opens a quote (") that runs on over the rows below it; '
        f"close or remove the quote, or pass over a title with {option('skip_lines')}"
    )


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell with line breaks holds rows of the table, and not just a note of several lines."""
    number = re.compile(r"[-+ ]*\d[\d.,eE+ -]*")
    inner = (line.split(delimiter) for cell in row if "\n" in cell for line in cell.split("\n"))
    return row[-1].endswith(_END) or any(len(list(filter(number.fullmatch, parts))) > 1 for parts in inner)
