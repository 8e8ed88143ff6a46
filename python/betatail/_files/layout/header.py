"""Where the table starts in a grid, and which row, if any, names its columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._files.cells import BOUND, Kind, matches
from betatail._files.errors import InputError, listing, quote
from betatail._files.grid import Grid
from betatail._files.options import ReadOptions

_UNIT = re.compile(
    r"[(\[].*[)\]]|.*/[a-z]{1,5}[23²³]?|.*[gms] ?[ms]-[123]|[-%°].?|deg ?[CF]|[mck]?m[23²³]?|k?g|cfs"
    r"|h?Pa|pp[mb]|USD|EUR|[$€£]|yr|mo|dy|hr|mn|sec|deg[A-Z]"
    r"|\d+[sdn]"  # The width and type of a field.
)
_BOUND_OR_FLAGGED = rf"{BOUND}|-?[\d.,]+ ?[A-Z]{{1,2}}"  # Beside dates, a flagged row shows by its date.
_WIDTH = re.compile(r"\d{1,3}[sdn]?|#")


class Sample:
    """The first rows of a grid, and what kind of cell each column usually holds."""

    def __init__(self, grid: Grid, na: Sequence[str]) -> None:
        size = max(100, min(2000, 200_000 // int(np.median(grid.lengths))))
        self.grid = grid.take(slice(size))
        width = int(self.grid.filled.max())
        cells = self.grid.cells(range(width), na)
        self.kind = cells.kind.reshape(-1, width)
        self.values = cells.numbers().reshape(-1, width)
        self.comment = self.grid.comments.copy()

        # Rows from all over the file, since a series may begin late and a preamble may be long.
        spread = grid.take(np.linspace(0, len(grid) - 1, min(len(grid), size)).astype(np.intp))
        usual = spread.cells(range(width), na).kind.reshape(-1, width)
        with_numbers = (usual == Kind.NUMBER).any(axis=1)
        uncommented = with_numbers & ~matches(spread.first_cells, "#( .*)?")
        with_numbers = uncommented if uncommented.any() else with_numbers
        usual = usual[with_numbers]
        numbers, dates, words = ((usual == k).sum(axis=0) for k in (Kind.NUMBER, Kind.DATE, Kind.WORD))
        common = (usual != Kind.EMPTY).sum(axis=0) * 10 > len(usual)
        self.numeric: NDArray[np.bool_] = common & (numbers >= dates + words) & (numbers > 0)
        self.dated: NDArray[np.bool_] = common & (dates > numbers + words)
        self.textual: NDArray[np.bool_] = common & ~self.numeric & ~self.dated & (words > 0)
        self.length = int(np.bincount(spread.lengths[with_numbers], minlength=1).argmax())
        self.filled = int(np.bincount(spread.filled[with_numbers], minlength=1).argmax())

        self.numbers = (self.kind[:, self.numeric] == Kind.NUMBER).sum(axis=1)
        # Cells that cannot be data where they stand.
        self.labels = (self.kind[:, self.numeric] >= Kind.DATE).sum(axis=1)
        self.labels += (self.kind[:, self.dated] == Kind.WORD).sum(axis=1)
        self.has_date = (self.kind[:, self.dated] == Kind.DATE).any(axis=1)
        # >5000 and 5.7T are measurements, not units, unless the row has a label such as "detection limit".
        bounds = matches(cells.text, BOUND if self.dated.any() else _BOUND_OR_FLAGGED).reshape(-1, width)
        self.bounded = np.asarray(bounds[:, self.numeric].any(axis=1))
        self.bounded &= ~(self.kind[:, self.dated] == Kind.WORD).any(axis=1)
        self.present = (self.kind[:, self.numeric] != Kind.EMPTY).sum(axis=1)
        if self.textual[0]:  # A label such as #12 begins a row of data.
            spaced = matches(self.grid.first_cells, "(?s:#( .*)?)")
            self.comment &= spaced | (self.numbers == 0) | (self.labels > 0)

    def words(self, row: int) -> list[str]:
        """The cells of a row, without the sign that makes it a comment."""
        words = self.grid.row(row)
        if self.comment[row]:
            if words[0] == "#" and self.grid.filled[row] > self.filled:
                return words[1:]
            words[0] = words[0].lstrip("#/ ") or words[0]
        return words


def find_start(sample: Sample, options: ReadOptions, line_word: str) -> tuple[int | None, int]:
    """The row of the header, if any, and the first row of data."""
    has_header = options.header
    rows, lines = np.flatnonzero(~sample.comment), sample.grid.lines
    if not sample.numeric.any() or not sample.numbers[rows].any():
        top = int(rows[0]) if len(rows) else 0
        return (None, top) if has_header is False else (top, top + 1)

    # A row that is surely no title: it has no label, and about as many values as most.
    clean = (sample.labels == 0) & (sample.numbers > 0) & ~sample.comment
    if sample.dated.any():  # Numbers above the word that heads the dates are names too, such as years.
        heads_dates = (sample.kind[1:, sample.dated] == Kind.WORD).all(axis=1) & (sample.numbers[1:] == 0)
        clean[:-1] &= sample.has_date[:-1] | ~heads_dates
    typical = np.median(sample.present[clean]) if clean.any() else 0
    sure = np.flatnonzero(clean & (sample.present >= typical))
    anchor = int(sure[0]) if len(sure) else int(rows[-1])
    above = [int(row) for row in rows[rows < anchor]]

    header = _worded_header(sample, above, bool(has_header)) if has_header is not False else None
    if header is not None and _is_legend(sample, header):
        first = _top_of_data(sample, [row for row in above if row > header], anchor, typical)
        if (commented := _commented_header(sample, first)) is not None:
            return commented, first
    if header is None or not _fits(sample, header):
        first = _top_of_data(sample, above, anchor, typical)
        if has_header is False:
            return None, first
        are_names = True if has_header and header is None else _numbers_are_names(sample, first)
        if are_names or (are_names is None and has_header):
            return first, first + 1
        if are_names is None and options.ask_about_header:
            cells = listing(map(quote, sample.grid.row(first)), most=4)
            raise InputError(
                f"{line_word} {lines[first]} ({cells}) could be the column names or the first row of data; "
                f"give {option('header', True)} or {option('header', False)}"
            )
        # Words of the wrong width are a title if a gap follows; otherwise `body.py` objects.
        if header is None or (header < first and _is_set_apart(sample, header)):
            return _commented_header(sample, first), first
    # Further rows of words, such as units, belong to the header.
    data = (sample.numbers > 0) | (sample.labels == 0) | sample.has_date | sample.bounded
    first = next((row for row in above if row > header and data[row]), anchor)
    if _units(sample, header) == 2 and (commented := _commented_header(sample, header)) is not None:
        return commented, first
    return header, first + _holds_widths(sample, first)


def _holds_widths(sample: Sample, row: int) -> bool:
    """Whether a row gives the widths of the fields: small whole numbers, also above dates and text."""
    used = sample.numeric | sample.dated | sample.textual
    small = np.isin(sample.values[row, used], range(1, 256)).all()
    return bool(small and sample.dated.any() and row + 1 < len(sample.kind))


def _is_legend(sample: Sample, row: int) -> bool:
    """Whether a row of words is prose with commas in it, if a comment below it could be the header."""
    explains = any(" = " in cell or ": " in cell for cell in sample.grid.row(row))
    prose_follows = sample.grid.filled[row + 1] == 1 and not sample.comment[row + 1]
    return bool(explains or prose_follows or _is_set_apart(sample, row))


def _units(sample: Sample, row: int) -> int:
    """0 if few of a row's words are units, 2 if most are. Minutes may be called mm."""
    words = sample.words(row)
    names = [words[j] for j in np.flatnonzero(sample.numeric) if j < len(words) and words[j]]
    share = sum(bool(_UNIT.fullmatch(name)) for name in names) / max(len(names), 1)
    return 2 if len(set(names)) == 1 < len(names) else (share >= 0.25) + (share >= 0.6)


def _top_of_data(sample: Sample, above: list[int], anchor: int, typical: float) -> int:
    """Rows with gaps or a stray word are data too; "Station,12" has neither the width nor the form."""
    first = anchor
    for row in reversed(above):
        stray = sample.has_date[row] or (sample.numbers[row] and sample.present[row] >= typical)
        title = not sample.numbers[row] and sample.kind[row, 0] == Kind.WORD
        if title or (sample.labels[row] and not stray):
            break
        first = row
    return first


def _is_set_apart(sample: Sample, row: int) -> bool:
    return bool(sample.grid.lines[row + 1] > sample.grid.lines[row] + 1)


def _fits(sample: Sample, row: int) -> bool:
    """Whether a row has a name for each column, but perhaps for an index."""
    spare = not _is_set_apart(sample, row)  # R leaves no gap below its header.
    wide_enough = sample.filled - spare <= sample.grid.filled[row] <= sample.length
    return bool(wide_enough and sample.present[row] + 1 >= sample.numeric.sum())


def _worded_header(sample: Sample, above: list[int], promised: bool) -> int | None:
    """The likeliest row of names, and among equals the nearest to the data. A lone word may be a title."""

    def merit(row: int) -> tuple[bool, bool, bool, int, int]:
        return _fits(sample, row), not sample.bounded[row], not sample.numbers[row], -_units(sample, row), row

    several_cells = (sample.kind != Kind.EMPTY).sum(axis=1) > (0 if promised and sample.filled == 1 else 1)
    wordy = several_cells & (sample.labels > sample.numbers) & ~sample.has_date
    return max((row for row in above if wordy[row] and not _is_setup(sample, row)), key=merit, default=None)


def _is_setup(sample: Sample, row: int) -> bool:
    """Whether each cell sets something else, as in "step=60,unit=mm". Names such as T=10 and T=50 do not."""
    pairs = [re.split("=|: " if sample.dated.any() else "=", cell) for cell in sample.grid.row(row) if cell]
    return all(len(pair) == 2 for pair in pairs) and len({key for key, _ in pairs}) == len(pairs)


def _commented_header(sample: Sample, first: int) -> int | None:
    """Names in the comments just above the data, as NumPy writes them, perhaps over units or a rule."""
    fitting: list[int] = []
    for row in range(first - 1, max(first - 7, -1), -1):
        words = list(filter(None, sample.words(row)))
        if not sample.comment[row]:
            break
        if not any(letter.isalnum() for letter in "".join(words)) or all(map(_WIDTH.fullmatch, words)):
            continue
        cells = sample.grid.filled[row] - (len(sample.words(row)) < sample.grid.lengths[row])
        if cells != sample.filled or sample.numbers[row]:
            break
        fitting.append(row)
    return min(fitting, key=lambda row: _units(sample, row), default=None)


def _numbers_are_names(sample: Sample, row: int) -> bool | None:
    """Whether a first row with numbers is a header (years, gauge numbers, 0 1 2); None if unclear."""
    below = (np.arange(len(sample.kind)) > row) & ~sample.comment
    columns = sample.numeric & (sample.kind[row] == Kind.NUMBER)
    top, body = sample.values[row, columns], sample.values[below][:, columns]
    body = body[np.isfinite(body).all(axis=1)]
    if sample.has_date[row]:
        return False
    if (sample.kind[row, sample.dated] == Kind.WORD).any():
        return True
    doubtful = bool(sample.labels[row])
    if len(body) > 1 and len(top) and np.isfinite(top).all() and len(set(top)) == len(top):
        whole, steps = bool((top == np.round(top)).all()), np.diff(top)
        counting = len(top) > 1 and top[0] in (0, 1) and (steps == 1).all()
        years = _are_years(top) and _are_years(body).mean() < 0.01
        fractions = np.mean((body != np.round(body)).any(axis=1))
        fractional = fractions > 0.95
        low, high = body.min(axis=0), body.max(axis=0)
        remote = ((top / 2 > high - low / 2) | (top / 2 < low - high / 2)).all()
        corner = _has_blank_corner(sample, row, below)
        if len(top) > 2:  # The longer the run, the less it can be chance.
            run = (counting and fractions > 0.5) or (years and (np.abs(steps) == 1).all())
        else:
            run = years and len(top) == 2 and abs(steps[0]) == 1
        if whole and (corner or run or ((counting or years) and (fractional or remote))):
            return True
        ordered = len(top) > 5 and (steps > 0).all() and (np.diff(body) > 0).all(axis=1).mean() < 0.05
        doubtful |= bool(
            ordered or corner or (whole and (counting or (years and len(top) > 1) or fractional or remote))
        )
    return None if doubtful else False


def _are_years(values: FloatArray) -> NDArray[np.bool_]:
    return np.asarray(((values >= 1800) & (values <= 2200)).all(axis=-1))


def _has_blank_corner(sample: Sample, row: int, below: NDArray[np.bool_]) -> bool:
    """Whether the row is blank above an index, as pandas and R leave it."""
    left = np.argmax(sample.numeric | sample.dated | sample.textual)
    index = not sample.numeric[left] or (np.diff(sample.values[below, left]) > 0).all()
    return bool(index and sample.kind[row, left] == Kind.EMPTY and sample.kind[below, left].all())
