"""A response's return levels, over the peaks that the record shows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.warning import silenced
from betatail._interface import insight
from betatail._interface.response import Response
from betatail.plot import _drawing, _marks
from betatail.plot._labels import label_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PEAKS, _DATED = 150, 3


def has_periods(response: Response) -> bool:
    return response._joint.per_year is not None and not response._given


def draw_response(
    ax: Axes | None,
    response: Response,
    in_years: bool | None = None,
    name: str | None = None,
    rarities: Sequence[float] = (),
    asked: Sequence[float] = (),
) -> Axes:
    """`rarities` are periods or chances whose levels are marked, and `asked` are levels."""
    in_years = has_periods(response) if in_years is None else in_years
    sign = 1 if response._side == "upper" else -1
    recorded = sign * response._recorded()
    peaks, counts, length, shortest = _episodes(response, sign) if in_years else _rows(recorded)
    waits = length / counts
    peaks, waits = peaks[waits >= shortest], waits[waits >= shortest]
    marked = np.array(rarities if in_years else [1 / p for p in rarities])
    grid = np.geomspace(min([shortest, *marked]), max([10 * length, 50 * shortest, *(1.5 * marked)]), 60)

    def levels_at(waits: FloatArray) -> list[FloatArray]:
        found = response.return_level(waits) if in_years else response.return_level(p=1 / waits)
        return [found.estimate, *found.confidence_interval]

    with silenced():  # The grid is our own choice, and is meant to pass beyond the record.
        levels, stars = levels_at(grid), np.column_stack([marked, levels_at(marked)[0]])
    ax = _drawing.axes(ax)
    _marks.levels_over_peaks(ax, grid, levels, waits, sign * peaks, asked)
    if len(stars):
        ax.plot(*stars.T, **_marks.STAR, label="return levels")
    _fit_levels(ax, np.concatenate([sign * peaks, levels[0], asked]), np.concatenate(levels[1:]))
    points = np.column_stack([waits, sign * peaks])
    rows = [int(np.nanargmin(np.abs(recorded - peak))) for peak in peaks[:_DATED]]
    # Of equal peaks, the value does not tell which is which.
    single = [i for i, row in enumerate(rows) if np.sum(recorded == recorded[row]) == 1]
    texts = [_marks.short(level) for level in stars[:, 1]]
    texts += insight.dates_of(response._joint, [rows[i] for i in single])
    lines = [np.column_stack([grid, line]) for line in (levels[0], *np.outer(asked, np.ones(len(grid))))]
    label_points(ax, np.vstack([stars, points[single]]), texts, np.vstack([points[:50], *lines]))
    axis = "return period (years)" if in_years else f"one row in{response._conditions()}"
    _drawing.label_axes(ax, _drawing.shorten(axis, 80), _drawing.shorten(name or response._formula, 60))
    _drawing.note_conditions(ax, response._joint)
    _marks.legend(ax)
    return ax


def _episodes(response: Response, sign: int) -> tuple[FloatArray, FloatArray, float, float]:
    """The peaks times the sign, from the largest; the episodes that reach each; the record's years; and the
    shortest period to draw.
    """
    years = shortest = response._joint.n / response._joint.per_year
    with silenced():
        found = response.return_level(shortest)
        while shortest > years / _MOST_PEAKS:
            try:
                found = response.return_level(shortest / 1.5)
            except ValueError:  # Episodes merge at commoner levels.
                break
            shortest /= 1.5
    peaks = np.sort(response._compiled.peaks(sign * found.estimate))[::-1][: 2 * _MOST_PEAKS]
    # An episode splits in two at a higher level, so a peak's rank would undercount those that reach it.
    higher = np.array([len(response._compiled.peaks(peak)) for peak in peaks])
    ties = np.arange(len(peaks)) - np.searchsorted(-peaks, -peaks)
    return peaks, higher + ties + 1, found.years, shortest


def _rows(recorded: FloatArray) -> tuple[FloatArray, FloatArray, float, float]:
    """The same in rows, where each row is a peak."""
    values = np.sort(recorded[~np.isnan(recorded)])[::-1]
    return values, np.arange(1.0, len(values) + 1), len(values), max(2, len(values) / _MOST_PEAKS)


def _fit_levels(ax: Axes, shown: FloatArray, band: FloatArray) -> None:
    """All of `shown` is in view, and as much of the band as leaves it most of the room."""
    from matplotlib import ticker

    if shown.min() > 0 and shown.max() > 20 * shown.min():
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5) if shown.max() < 300 * shown.min() else (1,))
        )
        ax.yaxis.set_minor_locator(ticker.NullLocator())
        band = band[band > 0]
    ax.yaxis.set_major_formatter(lambda value, _: f"{round(value, 12) + 0:,.10g}".replace("-", "−"))
    scale = ax.yaxis.get_transform()
    ends = scale.transform(np.array([shown.min(), shown.max()]))
    span = float(np.ptp(ends)) or 1
    edges = np.clip(scale.transform(band[np.isfinite(band)]), ends[0] - span / 2, ends[1] + span / 2)
    low, high = min([ends[0], *edges]), max([ends[1], *edges])
    ax.set_ylim(*scale.inverted().transform(np.array([low - span / 20, high + span / 20])))
