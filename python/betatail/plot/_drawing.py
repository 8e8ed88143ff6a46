"""What the plots share: the optional import of Matplotlib, colours, and users' text drawn as typed."""

from __future__ import annotations

import functools
import importlib
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from betatail._base import checks
from betatail._base.text import printable
from betatail._estimator.empirical import compiled, names_of, part_of, view
from betatail._interface.conditions import in_brief
from betatail._interface.joint import JointTail
from betatail._tables.labels import by_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.legend import Legend

    from betatail._interface.tail import EmpiricalTail

# From Okabe and Ito's palette for colour-blind readers. Line styles and markers differ as well.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREY = "#666666"
LIGHT_GREY = "#B4B4B4"

BAND: dict[str, Any] = {"color": BLUE, "alpha": 0.2, "linewidth": 0}
BOUND: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1}
ASKED: dict[str, Any] = {
    "marker": "*",
    "linestyle": "",
    "color": VERMILION,
    "mec": "white",
    "ms": 17,
    "zorder": 5,
}

# Beyond this many markers, a vector file gets them as an image.
MOST_VECTOR_MARKERS = 5000


def require_matplotlib() -> None:
    try:
        importlib.import_module("matplotlib")
    except ImportError as error:
        raise ImportError('plots need Matplotlib: pip install "betatail[plot]"') from error


def check_joint(joint: object, ax: object) -> None:
    check_axes(ax)
    if not isinstance(joint, JointTail):
        raise TypeError(f"joint must be a JointTail, got {checks.show(joint)}; use JointTail(data)")


def variable_label(joint: JointTail, j: int) -> str:
    return f"variable {j}" if joint.columns[j] == j else labels(joint.columns)[j]


def check_axes(ax: object) -> None:
    """Refuse before any computing; `axes` makes a figure only once there is something to draw."""
    require_matplotlib()
    from matplotlib.axes import Axes

    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes or None, got {checks.show(ax)}")


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()


def shorten(text: object, limit: int) -> str:
    """One line of at most `limit` characters. The middle goes, as names tend to differ at their ends."""
    line = printable(text)
    if len(line) <= limit:
        return line
    return f"{line[: limit // 2]}…{line[len(line) - (limit - 1) // 2 :]}"


def pair_view(tail: EmpiricalTail, first: int, second: int) -> EmpiricalTail:
    """Like `select`, but by position, on the rows that the two share, and with names fit for an axis."""
    names = labels(tail.columns)
    if names_of(tail) is None:
        names = [f"variable {name}" for name in names]
    pair = part_of(tail, [first, second])[0]
    return view(pair, compiled(pair), columns=(names[first], names[second]))


def sites_of(tail: EmpiricalTail, locations: Any) -> checks.FloatArray:
    """A row for each variable, by a frame's index or else in order."""
    sites = checks.real_array("locations", by_name("locations", locations, names_of(tail), tail.d, axis=0))
    if sites.ndim not in (1, 2) or len(sites) != tail.d or not sites.size:
        raise ValueError(f"locations must have a row for each of {tail.d} variables, got shape {sites.shape}")
    if not np.abs(sites).max() < 1e150:
        raise ValueError(f"locations must be finite and within 1e150, got {np.abs(sites).max()}")
    return sites.reshape(tail.d, -1)


def labels(columns: Sequence[object], limit: int = 48) -> list[str]:
    """The variables' names, with the position added to any that would look alike."""
    names = [shorten(column, limit) for column in columns]
    uses = Counter(names)
    return [name if uses[name] == 1 else f"{name} [{j}]" for j, name in enumerate(names)]


def verbatim(*texts: str) -> dict[str, Any]:
    """Text properties that turn off TeX, and add installed fonts for scripts that the usual one lacks."""
    from matplotlib import font_manager, rcParams

    families = list(rcParams["font.family"])
    missing = {ord(c) for text in texts for c in text if not c.isascii()}
    if missing:
        missing -= _characters(font_manager.findfont(font_manager.FontProperties()))
    for font in font_manager.fontManager.ttflist:
        if not missing:
            break
        # The Last Resort font claims every character, and draws each as a box.
        if font.style == "normal" and font.weight == 400 and not font.name.startswith("Last Resort"):
            found = missing & _characters(font.fname)
            if found:
                families.append(font.name)
                missing -= found
    return {"parse_math": False, "usetex": False, "fontfamily": families}


@functools.lru_cache(maxsize=32)
def _characters(path: str) -> frozenset[int]:
    from matplotlib import font_manager

    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # removed since Matplotlib listed it, or not an outline font
        return frozenset()


def label_axes(ax: Axes, x: str, y: str) -> None:
    for set_label, text in ((ax.set_xlabel, x), (ax.set_ylabel, y)):
        long = max(map(len, text.split("\n"))) > 44
        style: dict[str, Any] = {"fontsize": "x-small"} if long else {}
        set_label(text, **verbatim(text), **style)


def note_conditions(ax: Axes, joint: JointTail, *, date: bool = True) -> None:
    """Under the axis label, which leaves the title free."""
    if brief := in_brief(joint, date=date):
        label = f"{ax.get_xlabel()}\n(for {shorten(brief, 70)})"
        ax.set_xlabel(label, **verbatim(label))


def legend(ax: Axes, columns: int = 2) -> Legend:
    """Below the axis label, where it hides no data and leaves the title free."""
    from matplotlib.transforms import offset_copy

    label_lines = ax.get_xlabel().count("\n") + 1
    drop = 14 + 1.25 * float(ax.xaxis.label.get_fontsize()) * (label_lines + 0.5)
    return ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=offset_copy(ax.transAxes, ax.figure.figure, y=-drop, units="points"),
        ncols=columns,
        frameon=False,
        fontsize="small",
        columnspacing=1.2,
    )
