"""The page of `betatail fit --plot`: the data, and each model in its own colour."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.warning import silenced
from betatail._interface.tail import EmpiricalTail
from betatail._models import Model
from betatail.plot import _drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, with black and grey kept for the data.
_STYLES = tuple(
    zip(
        (_drawing.VERMILION, _drawing.BLUE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255"),
        itertools.cycle(("--", "-.", ":", (0, (6, 1.5)))),
        "x+123|_",
    )
)


def fits_figure(
    tail: EmpiricalTail,
    models: Mapping[str, Model],
    title: str,
    sites: FloatArray | None,
    **bootstrap_options: Any,
) -> Figure:
    """The Pickands function of a typical pair, and with more variables the chi of every pair."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11 if tail.d > 2 else 6.5, 5.5), layout="constrained")
    axes, chi = figure.subplots(1, 1 + (tail.d > 2), squeeze=False)[0], tail.chi()
    pairs = np.triu_indices(tail.d, 1)
    typical = np.nanargmin(np.abs(chi[pairs] - np.nanmedian(chi[pairs])))
    _pickands(axes[0], tail, [int(side[typical]) for side in pairs], models, bootstrap_options)
    if tail.d > 2:
        axes[0].set_title("the pair of median dependence", fontsize="medium")
        _every_pair(axes[1], chi, models, sites)
    title = _drawing.shorten(title, 60)
    figure.suptitle(f"{title}: n = {tail.n:,}, k = {tail.k:g}", **_drawing.verbatim(title))
    return figure


def _pickands(
    ax: Axes, tail: EmpiricalTail, pair: list[int], models: Mapping[str, Model], options: dict[str, Any]
) -> None:
    share, view = np.linspace(0, 1, 51), _drawing.pair_view(tail, *pair)
    weights = np.column_stack([1 - share, share])
    largest = weights.max(axis=1)
    with silenced():  # the fit has said what there is to say
        # Scaled to reach k, as the points of the fit do.
        result = view.bootstrap("stdf", weights / largest[:, None], n_resamples=499, **options)
    low, high = result.simultaneous_band
    ax.plot(share, largest * result.estimate, color="black", label="data")
    band: dict[str, Any] = _drawing.BAND | {"color": _drawing.GREY}
    ax.fill_between(share, largest * low, largest * high, label="95% simultaneous band", **band)
    for (label, model), (colour, dashes, _) in zip(models.items(), itertools.cycle(_STYLES)):
        curve = model._with_names(None).select(pair).pickands(weights)
        ax.plot(share, curve, color=colour, linestyle=dashes, linewidth=2, label=label)
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], **_drawing.BOUND)
    ax.set_xlim(0, 1)
    first, second = (_drawing.shorten(name, 24) for name in view.columns)
    _drawing.label_axes(ax, f"weight of {second} against {first}", "Pickands function (1: independent)")
    _drawing.legend(ax)


def _every_pair(ax: Axes, chi: FloatArray, models: Mapping[str, Model], sites: FloatArray | None) -> None:
    pairs = np.triu_indices(len(chi), 1)
    markers: dict[str, Any] = {
        "s": np.clip(400 / math.sqrt(len(pairs[0])), 6, 60),
        "rasterized": len(pairs[0]) > _drawing.MOST_VECTOR_MARKERS,
    }
    if sites is None:
        across = chi[pairs]
        middle = float(np.nanmean(across))
        ax.axline((middle, middle), slope=1, color="black", linewidth=1, label="equal to the data")
        _drawing.label_axes(ax, "χ in the data", "χ in the model")
    else:
        across = np.linalg.norm(sites[pairs[0]] - sites[pairs[1]], axis=1)
        ax.scatter(across, chi[pairs], color=_drawing.GREY, alpha=0.6, linewidths=0, label="data", **markers)
        _drawing.label_axes(ax, "distance between the two sites", "tail dependence χ")
    for (label, model), (colour, _, marker) in zip(models.items(), itertools.cycle(_STYLES)):
        ax.scatter(
            across, model.chi()[pairs], color=colour, marker=marker, linewidths=1, label=label, **markers
        )
    ax.set_title("every pair", fontsize="medium")
    _drawing.legend(ax)
