"""A grid's answers as maps: the estimate between its limits, on one scale of colours."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from betatail._base.text import printable
from betatail.plot._drawing import LIGHT_GREY

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def map_figure(found: Any, quantity: str) -> Figure:
    from matplotlib.colors import LogNorm
    from matplotlib.figure import Figure

    found = found.squeeze()
    values = found.estimate.values
    shown = values[np.isfinite(values) & (values > 0)]
    if found.estimate.ndim != 2 or not shown.size:
        raise ValueError("a map needs two dimensions besides time, and a cell with an answer")
    rows, columns = found.estimate.dims
    if str(rows).lower().startswith(("lon", "x")):
        rows, columns = columns, rows
    least, most = np.quantile(shown, [0.02, 0.98]) * [0.5, 2]
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    for ax, name, title in zip(
        panels, ("low", "estimate", "high"), ("Lower limit", "Estimate", "Upper limit"), strict=True
    ):
        cells = np.clip(found[name].transpose(rows, columns).values, least, most)
        mesh = ax.pcolormesh(
            found[columns], found[rows], cells, norm=LogNorm(least, most), cmap="viridis", rasterized=True
        )
        ax.set(title=title, facecolor=LIGHT_GREY)
        ax.set_xlabel(printable(columns), parse_math=False)
    panels[0].set_ylabel(printable(rows), parse_math=False)
    label = quantity.capitalize() + ", in years" * (quantity == "return period")
    figure.colorbar(mesh, ax=panels, extend="both", label=label)
    return figure
