"""The one-page picture of ``betatail estimate --plot``."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from betatail import plot
from betatail._base.warning import silenced
from betatail._estimator.empirical import is_pairwise, k_is_automatic
from betatail._interface.tail import EmpiricalTail
from betatail._result.bootstrap_result import BootstrapResult
from betatail.plot import _drawing, _panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ONE_LINE_NAME = 13
_MOST_WARNINGS = 4
_LEAD = re.compile(r"(?:'[^']*'|[^:;.]|[:;.](?=\S))*")  # Up to the first stop that is not within a name.


def summary_figure(
    tail: EmpiricalTail,
    chi_result: BootstrapResult,
    extremal_result: BootstrapResult | None,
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

    if tail.d == 2:
        figure = Figure(figsize=(11.69, 5.2))
        panels = figure.subplot_mosaic([["ranks", "pickands", "k"]])
    else:
        figure = Figure(figsize=(8.27, 11.69))  # A4
        # A part for each row, or the room that long names take in one would be taken in all.
        rows = figure.add_gridspec(3, 1, height_ratios=[1.3, 1, 1.05])
        top, middle, bottom = (figure.add_subfigure(rows[row]) for row in range(3))
        panels = {"chi": top.add_subplot()}
        panels |= middle.subplot_mosaic([["pairs", "k"]]) | bottom.subplot_mosaic([["ranks", "pickands"]])
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.06)
    heading = _heading(tail, chi_result, extremal_result, title, rows_dropped)
    figure.suptitle(heading, fontsize=11, linespacing=1.5, **_drawing.verbatim(heading))
    note_warnings(figure, warnings)

    first, second = np.triu_indices(tail.d, 1)
    room = 10 if max(map(len, _drawing.labels(tail.columns))) <= _ONE_LINE_NAME else 7
    strongest = np.argsort(-chi_result.estimate[first, second], kind="stable")[:room]
    strongest = strongest[~np.isnan(chi_result.estimate[first, second][strongest])]
    pairs = list(zip(first[strongest].tolist(), second[strongest].tolist(), strict=True))
    pair = _drawing.pair_view(tail, *pairs[0])
    with silenced():  # the report has given the warnings already
        plot.ranks(pair, ax=panels["ranks"])
        plot.pickands(pair, ax=panels["pickands"], **options)
        plot.estimate_vs_k(pair if extremal_result is None else tail, ax=panels["k"], **options)
    if tail.d > 2:
        _panels.heatmap(panels["chi"], chi_result.estimate, _drawing.labels(tail.columns))
        _draw_pairs(panels["pairs"], tail, chi_result, pairs)

    titles = {
        "chi": "How often two variables are extreme together",
        "pairs": "The strongest pairs" if len(pairs) < len(first) else "The pairs",
        "k": "The strongest pair against k" if extremal_result is None else "How the estimate moves with k",
        "ranks": "The ranks" if tail.d == 2 else "The strongest pair: ranks",
        "pickands": "The shape of the dependence" if tail.d == 2 else "The strongest pair: shape",
    }
    for name, ax in panels.items():
        ax.set_title(titles[name], fontsize=10, fontweight="bold")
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
    leads = [_drawing.shorten(_LEAD.findall(warning)[0], 100) + "." for warning in warnings[:_MOST_WARNINGS]]
    if len(warnings) > len(leads):
        leads.append(f"And {len(warnings) - len(leads):,} more.")
    return textwrap.fill(f"Warning{'s' * (len(warnings) > 1)}: {' '.join(leads)}", width)


def _heading(
    tail: EmpiricalTail, chi: BootstrapResult, extremal: BootstrapResult | None, title: str, dropped: int
) -> str:
    def interval(result: BootstrapResult, *index: int) -> str:
        estimate, low, high = (np.asarray(v)[index] for v in (result.estimate, *result.confidence_interval))
        return f"{estimate:.2f} ({_panels.percent(result)} interval {low:.2f} to {high:.2f})"

    side = f"{tail.side.capitalize()} tail" if isinstance(tail.side, str) else "Upper and lower tails"
    facts = f"{side} of {tail.d:,} variables, {tail.n:,} rows"
    if dropped:
        facts += f" ({dropped:,} more dropped)"
    facts += " with gaps, pair by pair" * is_pairwise(tail)
    if chi.block_length > 1:
        facts += f", resampled in blocks of {chi.block_length:,}"
    threshold = f"k = {tail.k:g}" + " (automatic)" * k_is_automatic(tail)
    if tail.correction == "extrapolate":
        facts += f"\nExtrapolated to the far tail from thresholds around {threshold}"
    else:
        facts += f", {threshold}"
    findings = "" if extremal is None else f"Extremal coefficient {interval(extremal)}"
    if tail.d == 2:
        findings += f";  χ {interval(chi, 0, 1)}"
    return "\n".join(filter(None, [_drawing.shorten(title, 70), facts, findings]))


def _draw_pairs(ax: Axes, tail: EmpiricalTail, chi: BootstrapResult, pairs: list[tuple[int, int]]) -> None:
    names = _drawing.labels(tail.columns, limit=28)
    two_lines = any(len(names[i] + names[j]) > 2 * _ONE_LINE_NAME for i, j in pairs)
    texts = [names[i] + (" –\n" if two_lines else " – ") + names[j] for i, j in pairs]
    index = tuple(np.transpose(pairs))
    low, high = (limit[index] for limit in chi.confidence_interval)
    rows = range(len(pairs))
    ax.hlines(rows, low, high, color=_drawing.BLUE)
    ax.plot(chi.estimate[index], rows, "o", color=_drawing.BLUE, markersize=4)
    ax.set_yticks(rows, texts, fontsize=6.5 if two_lines else 8, linespacing=1, **_drawing.verbatim(*texts))
    ax.set(xlim=(-0.02, 1.02), ylim=(len(pairs) - 0.5, -0.5))
    _drawing.label_axes(ax, f"χ, with its {_panels.percent(chi)} interval", "pair")
