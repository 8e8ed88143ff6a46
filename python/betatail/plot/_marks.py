"""The marks that several pictures in the data's units share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from betatail._base.checks import FloatArray
from betatail.plot import _drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LINES = ("--", "-.", ":", (0, (6, 2, 1, 2, 1, 2)))
STAR: dict[str, Any] = _drawing.ASKED | {"ms": 14}


def scatter(ax: Axes, x: FloatArray, y: FloatArray, **style: Any) -> None:
    ax.plot(x, y, ".", markeredgewidth=0, rasterized=len(x) > _drawing.MOST_VECTOR_MARKERS, **style)


def record_rows(ax: Axes, rows: FloatArray, label: str = "the record's rows") -> None:
    scatter(ax, *rows.T, color="#999999", markersize=2.5 if len(rows) > 20_000 else 4.5, label=label)


def traced(curve: FloatArray) -> FloatArray:
    """Points all along a line, for labels to keep off."""
    return np.linspace(curve[:-1], curve[1:], 12).reshape(-1, 2)


def once_in(rarity: float, in_years: bool = True) -> str:
    return f"once in {rarity:,g} year{'s' * bool(rarity != 1)}" if in_years else f"chance {rarity:g} a row"


def short(value: float) -> str:
    """Three digits, or the four of a number such as a pressure."""
    rounded = float(f"{value:.{4 if 1000 <= abs(value) < 10_000 else 3}g}")
    return (f"{rounded:,.0f}" if 1000 <= abs(value) < 1e12 else f"{rounded:g}").replace("-", "−")


def legend(ax: Axes) -> None:
    _drawing.legend(ax, columns=3 if ax.bbox.width > 5.5 * ax.figure.dpi else 2)


def levels_over_peaks(
    ax: Axes,
    grid: FloatArray,
    levels: Sequence[FloatArray],
    waits: FloatArray,
    peaks: FloatArray,
    asked: Sequence[float],
) -> None:
    """`levels` are the estimates and their two limits, for the waits in `grid`."""
    ax.fill_between(grid, levels[1], levels[2], **_drawing.BAND)
    ax.plot(grid, levels[0], color=_drawing.BLUE, label="fitted, with its interval")
    scatter(ax, waits, peaks, color="black", markersize=6, label="observed")
    for i, level in enumerate(asked):
        label = "the level asked about" * (i == 0)
        ax.axhline(level, color=_drawing.VERMILION, linestyle=":", linewidth=1.2, label=label)
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    ax.set_xlim(grid[0] / 1.2, grid[-1])
