"""The paper's two figures, with bars of two Monte Carlo errors."""

from __future__ import annotations

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paper.design import KS, Results
from paper.integrated_errors import QUANTITIES

_STYLES = {"empirical": ("-", "#0072b2"), "beta": (":", "#d55e00")}


def _panel(axes: Axes, results: Results, subject: str, quantity: str, scale: float = 1) -> None:
    for method, (line, colour) in _STYLES.items():
        value, error = results[subject, quantity, method]
        axes.errorbar(KS, scale * value, 2 * scale * error, fmt=f".{line}", color=colour, label=method)
    axes.set_xticks(KS)
    axes.spines[["top", "right"]].set_visible(False)


def _subjects(results: Results) -> list[str]:
    return list(dict.fromkeys(subject for subject, _, _ in results))


def _save(figure: Figure, path: Path) -> None:
    figure.axes[0].legend(frameon=False)
    figure.supxlabel("k", fontsize="medium")
    figure.savefig(path, dpi=90)


def draw_figure1(results: Results, path: Path) -> None:
    figure = Figure(figsize=(9, 7), layout="constrained")
    for row, model in zip(figure.subplots(3, 3, sharex=True), _subjects(results), strict=True):
        row[0].set_ylabel(model)
        for axes, quantity in zip(row, QUANTITIES, strict=True):
            _panel(axes, results, model, quantity, 1e4)
    for axes, quantity in zip(figure.axes, QUANTITIES, strict=False):
        axes.set_title(f"integrated {quantity} × 10⁴", fontsize="medium")
    _save(figure, path)


def draw_figure2(results: Results, path: Path) -> None:
    figure = Figure(figsize=(9, 5), layout="constrained")
    for column, subject in zip(figure.subplots(2, 3, sharex=True).T, _subjects(results), strict=True):
        column[0].set_title(subject, fontsize="medium")
        for axes, quantity in zip(column, ("RMSE", "median absolute error"), strict=True):
            _panel(axes, results, subject, quantity)
            axes.set_ylabel(quantity)
            low, high = min(results[subject, quantity, "beta"].value), axes.get_ylim()[1]
            if high > 100 * low:  # a few fits on a boundary would flatten all the rest
                axes.set(yscale="log", ylim=(low / 2, 2 * high))
    _save(figure, path)
