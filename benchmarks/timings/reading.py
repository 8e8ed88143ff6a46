"""Reading files and starting up, each beside what analysts use today. A ratio is ours over theirs."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import betatail as bt
from timings.measure import Task, cost, extra_memory, heading, process, sample


def table(rows: int) -> pd.DataFrame:
    return pd.DataFrame(np.log(sample(rows, 10)), columns=[f"site {j}" for j in range(10)])


def csv_files(folder: Path) -> Iterator[tuple[str, Path]]:
    """The fewer the digits, the more memory the numbers take beside their text."""
    frame, path = table(1_000_000), folder / "table.csv"
    frame.to_csv(path, index=False)
    yield "all digits", path
    frame.round(3).to_csv(path, index=False)
    yield "3 decimals", path
    frame.index = pd.date_range("1900", periods=len(frame), freq="h", name="time")
    frame.round(3).mask(frame > 6).to_csv(path, lineterminator="\r\n")
    yield "3 decimals, times, gaps and CRLF", path


def files() -> None:
    from python_calamine import CalamineWorkbook

    heading("reading 10 variables", "betatail.read", "pandas.read_csv or python-calamine", "ratio (range)")
    with tempfile.TemporaryDirectory() as name:
        for label, path in csv_files(Path(name)):
            extra = extra_memory("import pandas, pyarrow.compute, pyarrow.csv", f"bt.read({str(path)!r})")
            cost(
                f"a CSV of a million rows, {label}; memory {extra / path.stat().st_size:.1f} x its size",
                Task(lambda path=path: bt.read(path)),
                Task(lambda path=path: pd.read_csv(path)),
            )
        book = Path(name) / "table.xlsx"
        table(100_000).round(3).to_excel(book, index=False, engine="xlsxwriter")
        cost(
            "a workbook of 100,000 rows",
            Task(lambda: bt.read(book)),
            Task(lambda: CalamineWorkbook.from_path(book).get_sheet_by_index(0).to_python()),
        )


def start_up() -> None:
    heading("a new process", "betatail", "import numpy", "ratio (range)")
    cost("import betatail", process("-c", "import betatail"), process("-c", "import numpy"), rounds=15)
    cost("betatail --help", process("-m", "betatail", "--help"), process("-c", "import numpy"), rounds=15)
