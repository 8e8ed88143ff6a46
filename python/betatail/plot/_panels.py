"""The drawing behind `betatail.plot`, from checked arguments and computed values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from betatail._base.checks import FloatArray
from betatail._estimator.empirical import ranks_of, sides_of
from betatail._interface.tail import EmpiricalTail
from betatail._models import BrownResnick, Model
from betatail._result.bootstrap_result import BootstrapResult
from betatail._result.overview import Result
from betatail.plot._drawing import (
    BAND,
    BLUE,
    BOUND,
    GREY,
    LIGHT_GREY,
    MOST_VECTOR_MARKERS,
    VERMILION,
    label_axes,
    legend,
    verbatim,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 40
_LONGEST_UPRIGHT = 16
_MOST_NUMBERED = 12
_MOST_MARKERS = 10_000


def percent(result: Result) -> str:
    return f"{100 * result.confidence_level:g}%"


def _name_bounds(ax: Axes, lowest: float, highest: float) -> None:
    span = highest - lowest
    style: dict[str, Any] = {"ha": "center", "color": GREY, "fontsize": "small"}
    style["transform"] = ax.get_yaxis_transform()
    ax.text(0.5, highest + 0.01 * span, "independence", va="bottom", **style)
    ax.text(0.5, lowest - 0.02 * span, "complete dependence", va="top", **style)
    ax.set_ylim(lowest - 0.11 * span, highest + 0.11 * span)


def against_k(
    ax: Axes, tail: EmpiricalTail, x: FloatArray, own: float, grid: FloatArray, results: list[BootstrapResult]
) -> Axes:
    from matplotlib import ticker

    low, high = np.transpose([result.confidence_interval for result in results])
    ax.plot(grid, [result.estimate for result in results], color=BLUE, label="estimate at each k")
    ax.fill_between(grid, low, high, label=f"{percent(results[0])} pointwise band", **BAND)
    if tail.with_k(tail.k).correction == tail.correction:
        ax.plot(tail.k, own, "o", color=VERMILION, label=f"at k = {tail.k:g}: {own:#.3g}")
    else:  # the automatic estimate is not on the curve
        how = "extrapolated" if tail.correction == "extrapolate" else "corrected"
        ax.axhline(own, color=VERMILION, linestyle="--", label=f"automatic, {how}: {own:#.3g}")
    bottom, top = ax.get_ylim()  # with many variables, the bounds are too far away to be shown
    for bound in (x.max(), x.sum()):
        ax.axhline(bound, **BOUND)
    ax.set_ylim(bottom, top)

    ax.set_xscale("log")
    decades = math.log10(grid[-1] / grid[0])
    if decades < 0.7:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades < 1.9 else (1,)))
    ax.xaxis.set_major_formatter("{x:,g}")
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    if (x == 1).all():
        quantity = f"extremal coefficient (1 to {tail.d})"
    else:
        quantity = f"stdf({', '.join(f'{value:.3g}' for value in x[:4])}{', …' if tail.d > 4 else ''})"
    label_axes(ax, f"k, the number of extremes among {tail.n:,} rows", quantity)
    legend(ax)
    return ax


def pickands(
    ax: Axes,
    pair: EmpiricalTail,
    share: FloatArray,
    result: BootstrapResult,
    model: tuple[str, FloatArray] | None,
) -> Axes:
    ax.plot(share, result.estimate, color=BLUE, label="estimate")
    ax.fill_between(share, *result.simultaneous_band, label=f"{percent(result)} simultaneous band", **BAND)
    if model is not None:
        ax.plot(share, model[1], color=VERMILION, linestyle="--", label=f"{model[0]} model")
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], label="bounds", **BOUND)
    _name_bounds(ax, 0.5, 1)
    ax.set_xlim(0, 1)
    first, second = pair.columns
    joint = "\n" if len(f"{first}{second}") > 28 else " "
    label_axes(ax, f"weight of {second}{joint}against {first}", "Pickands function")
    legend(ax)
    return ax


def heatmap(ax: Axes, chi: FloatArray, names: Sequence[str], quantity: str = "tail dependence χ") -> Axes:
    d = len(names)
    image = ax.imshow(chi, cmap="viridis", vmin=0, vmax=1, origin="upper", interpolation="nearest")
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=quantity)

    ticks = range(0, d, 1 if d <= _MOST_NAMES else math.ceil(2 * d / _MOST_NAMES))
    rows = columns = [names[j] for j in ticks]
    longest = max(map(len, rows))
    if longest > _LONGEST_UPRIGHT:  # standing below the map too, they would leave it no room
        rows = [names[j].removesuffix(f" [{j}]") + f" [{j}]" for j in ticks]
        columns = [str(j) for j in ticks]
    style = {"fontsize": min(9 if longest <= 30 else 7, 200 / len(rows)), **verbatim(*rows)}
    ax.set_xticks(ticks, columns, rotation=0 if max(map(len, columns)) * len(rows) <= 30 else 90, **style)
    ax.set_yticks(ticks, rows, **style)
    ax.tick_params(length=0)
    ax.grid(False)
    label_axes(ax, "variable", "variable")
    if d <= _MOST_NUMBERED:
        for (i, j), value in np.ndenumerate(chi):
            colour, text = "white" if value < 0.55 else "black", "–" if np.isnan(value) else f"{value:.2f}"
            ax.text(j, i, text, ha="center", va="center", color=colour, fontsize=min(10, 66 / d))
    return ax


def against_distance(ax: Axes, sites: FloatArray, chi: FloatArray, model: Model | None) -> Axes:
    from scipy.spatial.distance import pdist

    distances = pdist(sites)
    pairs = np.triu_indices(len(sites), 1)
    markers: dict[str, Any] = {
        "s": np.clip(400 / math.sqrt(len(distances)), 3, 30),
        "rasterized": len(distances) > MOST_VECTOR_MARKERS,
    }
    ax.scatter(distances, 2 - chi[pairs], color=BLUE, alpha=0.7, linewidths=0, label="estimate", **markers)
    if model is not None:
        style: dict[str, Any] = {"color": VERMILION, "label": f"{type(model).__name__} model"}
        isotropic = isinstance(model, BrownResnick) and model.params.keys() == {"alpha", "rho"}
        if isotropic and np.allclose(pdist(model._state()["locations"]), distances, rtol=1e-9, atol=0):
            lags = distances.max() * np.linspace(0, 1, 100) ** 2  # closer where the curve is steep
            ax.plot(lags, 2 - BrownResnick(lags, **model.params).chi()[0], **style)
        else:
            ax.scatter(distances, 2 - model.chi()[pairs], marker="x", linewidths=0.8, **markers, **style)
    ax.axhline(1, **BOUND)
    ax.axhline(2, **BOUND)
    ax.set_xlim(left=0)
    _name_bounds(ax, 1, 2)
    label_axes(ax, "distance between the two sites", "extremal coefficient of the pair")
    legend(ax)
    return ax


def ranks(ax: Axes, pair: EmpiricalTail) -> Axes:
    n, upper = pair.n, np.array(sides_of(pair)) == "upper"
    rank = ranks_of(pair)
    extremes = (np.where(upper, n + 1 - rank, rank) < pair.k + 0.5).sum(axis=1)
    area = np.clip(400 / math.sqrt(n), 1.5, 30)
    groups = [
        (2, "both extreme", VERMILION, "D"),
        (1, "one extreme", BLUE, "o"),
        (0, "neither", LIGHT_GREY, "o"),
    ]
    for count, name, colour, marker in groups:
        rows = rank[extremes == count]
        label = f"{name}: {len(rows):,}"
        if len(rows) > _MOST_MARKERS:
            rows = np.random.default_rng(0).choice(rows, _MOST_MARKERS, replace=False)
        places, repeats = np.unique(rows, axis=0, return_counts=True)
        ax.scatter(
            places[:, 0] / (n + 1),
            places[:, 1] / (n + 1),
            s=np.minimum(area * repeats, 300) * (0.7 if marker == "D" else 1),
            color=colour,
            marker=marker,
            alpha=0.75,
            linewidths=0,
            zorder=2 + count / 10,
            rasterized=n > MOST_VECTOR_MARKERS,
            label=label,
        )
    across, up = np.where(upper, n + 0.5 - pair.k, pair.k + 0.5) / (n + 1)
    ax.axhline(up, label=f"threshold, k = {pair.k:g}", **BOUND)
    ax.axvline(across, **BOUND)
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02))
    first, second = (
        f"{name}{chr(10) if len(str(name)) > 20 else ' '}(rank / (n + 1))" for name in pair.columns
    )
    label_axes(ax, first, second)
    for handle in legend(ax).legend_handles:
        if handle is not None and hasattr(handle, "set_sizes"):
            handle.set_sizes([20])
    return ax
