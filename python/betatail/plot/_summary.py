"""The one-page picture of ``betatail estimate --plot``."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from betatail import plot
from betatail._base.checks import FloatArray
from betatail._base.text import percents
from betatail._base.warning import silenced
from betatail._estimator.empirical import is_pairwise, k_is_automatic
from betatail._interface.joint import JointTail
from betatail._interface.tail import EmpiricalTail
from betatail._result.overview import Result
from betatail.plot import _drawing, _levels, _panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ONE_LINE_NAME = 13
_MOST_WARNINGS = 4
# Up to the first stop or consequence that is not within a name.
_LEAD = re.compile(r"(?:'[^']*'|(?!, so |, and the )[^:;.]|[:;.](?=\S))*")


class AtLevel(NamedTuple):
    """Chi of all pairs at the level that the page leads with."""

    joint: JointTail
    p: float
    estimate: FloatArray
    low: FloatArray
    high: FloatArray
    pairs: np.ndarray  # rows (i, j) of those with a value, from the strongest


def summary_figure(
    at_level: AtLevel,
    tail: EmpiricalTail,
    chi_result: Result,
    extremal_result: Result | None,
    title: str = "",
    *,
    rows_dropped: int = 0,
    warnings: Sequence[str] = (),
    **bootstrap_options: Any,
) -> Figure:
    """A page made without pyplot, so that it needs no display and leaves no state.

    The bands need resamples of their own. They take the level and the block length of `chi_result` and a
    fixed seed, unless `bootstrap_options` say otherwise.
    """
    _drawing.require_matplotlib()
    from matplotlib.figure import Figure

    options: dict[str, Any] = {"confidence_level": chi_result.confidence_level, "rng": 0}
    if tail.k > 1000:  # where resamples are dear, fewer draw much the same band
        options["n_resamples"] = 199
    if chi_result.block_length > 1:
        options |= {"resampler": "multiplier", "block_length": chi_result.block_length}
    options |= bootstrap_options

    figure = Figure(figsize=(10.5, 9.5 if tail.d == 2 else 14.85))  # the latter in the proportions of A4
    # A part for each row, or the room that long names take in one would be taken in all.
    rows = [["level"], *[["chi", "pairs"]] * (tail.d > 2), ["ranks", "pickands", "k"]]
    grid = figure.add_gridspec(len(rows), 1, height_ratios=[1.1, *[1.1] * (tail.d > 2), 1])
    panels: dict[str, Axes] = {}
    for place, names in enumerate(rows):
        part = figure.add_subfigure(grid[place])
        panels |= {name: part.add_subplot(1, len(names), 1 + j) for j, name in enumerate(names)}
    figure.set_layout_engine("constrained", w_pad=0.08, h_pad=0.06)
    heading = _heading(at_level, tail, chi_result, extremal_result, title, rows_dropped)
    figure.suptitle(heading, fontsize=11, linespacing=1.4, **_drawing.verbatim(heading))
    note_warnings(figure, warnings)

    # The report leads with the first of these pairs.
    limits = chi_result.estimate
    strongest = at_level.pairs[0] if len(at_level.pairs) else None
    if strongest is None or np.isnan(limits[tuple(strongest)]):
        strongest = np.unravel_index(np.nanargmax(np.where(np.tri(tail.d), np.nan, limits)), limits.shape)
    pair = _drawing.pair_view(tail, *map(int, strongest))
    with silenced():  # the report has given the warnings already
        if len(at_level.pairs):
            _levels.against_level(panels["level"], at_level.joint, at_level.pairs[0].tolist())
        else:
            panels["level"].text(0.5, 0.5, "too few rows", ha="center")
            panels["level"].set_axis_off()
        plot.ranks(pair, ax=panels["ranks"])
        plot.pickands(pair, ax=panels["pickands"], **options)
        plot.estimate_vs_k(pair if extremal_result is None else tail, ax=panels["k"], **options)
    for name in rows[-1]:
        _drawing.legend(panels[name], columns=1)
        panels[name].tick_params(labelsize=8)
    panels["k"].set_xlabel("k, the number of extremes")
    level = f"1 row in {1 / at_level.p:,.0f}"
    room = 10 if max(map(len, _drawing.labels(tail.columns))) <= _ONE_LINE_NAME else 7
    if tail.d > 2:
        _panels.heatmap(
            panels["chi"], at_level.estimate, _drawing.labels(tail.columns, limit=28), f"χ at {level}"
        )
        _draw_pairs(panels["pairs"], at_level, room, _panels.percent(chi_result))

    whose = "" if tail.d == 2 else "The strongest pair: "
    titles = {
        "level": f"{whose}how often one is beyond its level when the other is",
        "chi": f"all pairs at {level}",
        "pairs": f"the {'strongest ' * (len(at_level.pairs) > room)}pairs at {level}",
        "ranks": f"{whose}ranks" if whose else "the ranks",
        "pickands": "its shape in the limit" if whose else "the shape in the limit",
        "k": "its limit against k" if extremal_result is None else "the limit against k",
    }
    for name, ax in panels.items():
        ax.set_title(titles[name][0].upper() + titles[name][1:], fontsize=10, fontweight="bold")
        for label in (ax.xaxis.label, ax.yaxis.label):
            label.set_fontsize(min(9, float(label.get_fontsize())))
    return figure


def note_warnings(figure: Figure, warnings: Sequence[str]) -> None:
    """At the foot of the page, since a picture travels without its report."""
    if warnings:
        leads = _leads(warnings, width=int(13 * figure.get_figwidth()))
        style = {"fontsize": 8.5, "color": _drawing.VERMILION, **_drawing.verbatim(leads)}
        figure.supxlabel(leads, x=0.02, ha="left", **style)


def _leads(warnings: Sequence[str], width: int) -> str:
    leads = [_drawing.shorten(_LEAD.findall(warning)[0], 160) + "." for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > len(leads):
        leads.append(f"And {len(warnings) - len(leads):,} more.")
    return textwrap.fill(f"Warning{'s' * (len(warnings) > 1)}: {' '.join(leads)}", width)


def _heading(
    at_level: AtLevel,
    tail: EmpiricalTail,
    chi: Result,
    extremal: Result | None,
    title: str,
    dropped: int,
) -> str:
    def interval(result: Result, *index: int) -> str:
        estimate, low, high = (np.asarray(v)[index] for v in (result.estimate, *result.confidence_interval))
        return f"{estimate:.2f} ({_panels.percent(result)} interval {low:.2f} to {high:.2f})"

    side = f"{tail.side.capitalize()} tail" if isinstance(tail.side, str) else "Upper and lower tails"
    lines = [_drawing.shorten(title, 70), f"{side} of {tail.d:,} variables, {at_level.joint.n:,} rows"]
    if len(at_level.pairs):
        first = tuple(at_level.pairs[0])
        estimate, low, high = percents(at_level.estimate[first], at_level.low[first], at_level.high[first])
        whose = "χ" if tail.d == 2 else "the strongest χ"
        limits = f"{_panels.percent(chi)} interval {low} to {high}"
        lines.append(f"At 1 row in {1 / at_level.p:,.0f}, {whose} is {estimate} ({limits})")
    if tail.d == 2:
        lines.append(f"In the limit, χ is {interval(chi, 0, 1)}")
    elif extremal is not None:
        lines.append(f"In the limit, the extremal coefficient is {interval(extremal)}")
    how = f"k = {tail.k:g}" + " (automatic)" * k_is_automatic(tail)
    how = f"extrapolated from thresholds around {how}" if tail.correction == "extrapolate" else f"at {how}"
    how += f", from {tail.n:,} rows ({dropped:,} more dropped)" * bool(dropped)
    how += ", pair by pair" * is_pairwise(tail)
    how += f", in blocks of {chi.block_length:,}" * (chi.block_length > 1)
    return "\n".join(filter(None, [*lines, f"The limit is {how}"]))


def _draw_pairs(ax: Axes, at_level: AtLevel, room: int, confidence: str) -> None:
    names, pairs = _drawing.labels(at_level.joint.columns, limit=28), at_level.pairs[:room]
    two_lines = any(len(names[i] + names[j]) > 2 * _ONE_LINE_NAME for i, j in pairs)
    texts = [names[i] + (" –\n" if two_lines else " – ") + names[j] for i, j in pairs]
    index, rows = tuple(pairs.T), range(len(pairs))
    ax.hlines(rows, at_level.low[index], at_level.high[index], color=_drawing.BLUE)
    ax.plot(at_level.estimate[index], rows, "o", color=_drawing.BLUE, markersize=4)
    ax.set_yticks(rows, texts, fontsize=6.5 if two_lines else 8, linespacing=1, **_drawing.verbatim(*texts))
    ax.set(xlim=(-0.02, 1.02), ylim=(max(len(pairs), 1) - 0.5, -0.5))
    _drawing.label_axes(ax, f"χ, with its {confidence} interval", "pair")
