"""The numbers: in full for programs, and rounded to their Monte Carlo errors for people."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from paper.design import KS, Results
from paper.resampling import ENTRIES, PRINTED

_TITLES = {"figure1": "Figure 1", "figure2": "Figure 2", "table1": "Table 1"}
_TIMES_10_000 = ("squared bias", "variance", "MSE")


def _columns(experiment: str) -> tuple[str, Sequence[object]]:
    return ("entry", ENTRIES) if experiment == "table1" else ("k", KS)


def write_csv(experiment: str, results: Results, path: Path) -> None:
    heading, columns = _columns(experiment)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["subject", "quantity", "method", heading, "value", "monte_carlo_error"])
        for key, (values, errors) in results.items():
            writer.writerows(
                (*key, *row) for row in zip(columns, values.tolist(), errors.tolist(), strict=True)
            )


def _rounded(value: float, error: float) -> str:
    """To the error's first digit, or its second if the first is a 1."""
    if error == 0:
        return f"{value:.4f}" if value % 1 else f"{value:.0f}"
    digits = max(0, -math.floor(math.log10(error / 2)))
    return f"{value:.{digits}f} ± {error:.{digits}f}"


def _row(cells: Iterable[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def markdown(experiment: str, results: Results) -> str:
    """A table for each quantity, with what the paper prints where it prints anything."""
    heading, columns = _columns(experiment)
    lines = []
    for quantity in dict.fromkeys(quantity for _, quantity, _ in results):
        scale, unit = (1e4, " × 10⁴") if quantity in _TIMES_10_000 else (1, "")
        lines += [f"## {_TITLES[experiment]}: {quantity}{unit}", ""]
        lines += [_row(["", heading, *columns]), _row(["---"] * (2 + len(columns)))]
        for (subject, measured, method), (values, errors) in results.items():
            if measured != quantity:
                continue
            lines.append(_row([subject, method, *map(_rounded, scale * values, scale * errors)]))
            if experiment == "table1" and (quantity, method) in PRINTED:
                printed = [
                    f"{value:.{3 if scale == 1 else 2}f}" for value in scale * PRINTED[quantity, method]
                ]
                lines.append(_row([subject, f"{method}, printed", *printed]))
        lines.append("")
    return "\n".join(lines)
