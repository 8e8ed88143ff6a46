"""The scale and the limits of an axis in a variable's own units."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np

from betatail._base.checks import FloatArray
from betatail._interface import insight
from betatail._interface.joint import JointTail
from betatail._interface.margins import Margins

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _start_of_heavy_tail(joint: JointTail, j: int, sizes: FloatArray) -> float | None:
    """The size that nine in ten of the values on the extreme side stay short of, if the tail is heavy.

    It is so if it follows a power law, and ten such records would reach ten times that size. A straight axis
    would then squeeze the data into a corner.
    """
    try:
        margin = Margins(joint)._at(j)
        reach = margin.isf(0.1 / joint.n) * (1 if insight.is_upper(joint, j) else -1)
    except ValueError:
        return None
    usual = float(np.quantile(sizes, 0.9)) if len(sizes) else np.inf
    return usual if margin.shape > 0.1 and reach > 10 * usual else None


def fit_axis(
    ax: Axes, which: Literal["x", "y"], joint: JointTail, j: int, shown: FloatArray, band: FloatArray
) -> None:
    """All of `shown` is in view, and as much of `band` as leaves the rest most of the room.

    The axis is logarithmic if variable j has a heavy tail.
    """
    from matplotlib import ticker

    sign, data = 1 if insight.is_upper(joint, j) else -1, insight.values_of(joint, j)
    shown, data = shown[np.isfinite(shown)], data[np.isfinite(data)]
    axis, set_scale = (ax.xaxis, ax.set_xscale) if which == "x" else (ax.yaxis, ax.set_yscale)
    if usual := _start_of_heavy_tail(joint, j, sign * data[sign * data > 0]):
        least, most = float(np.abs(shown).min()), float(np.abs(shown).max())
        if shown.min() > 0:
            set_scale("log")
        else:  # Zeros and the other sign need a straight part. At this width it joins without a kink.
            set_scale("symlog", linthresh=usual, linscale=0.9 / np.log(10))
            least = usual if shown.max() >= 0 else least
        digits = (1, 2, 5) if most < 300 * least else (1,)
        powers = range(int(np.floor(np.log10(least))), int(np.log10(most)) + 3)
        ticks = [digit * 10.0**power for power in powers for digit in digits]
        if shown.min() <= 0:
            ticks = [0, *(way * tick for tick in ticks if tick > least / 2 for way in (1, -1))]
        axis.set_major_locator(ticker.FixedLocator(sorted(ticks), nbins=None if len(digits) > 1 else 12))
        axis.set_major_formatter(lambda value, _: f"{value:,.10g}".replace("-", "−"))
        axis.set_minor_locator(ticker.NullLocator())

    scale = axis.get_transform()
    middle = float(scale.transform(np.clip([np.median(data)], shown.min(), shown.max()))[0])
    places = sign * (scale.transform(shown) - middle)
    far = float(places.max())
    # A long tail on the harmless side is cut off, such as the floods in a picture of low flows.
    near = max(float(places.min()), -1.5 * far) if far > 0 else float(places.min())
    edges = sign * (scale.transform(band[np.isfinite(band)]) - middle)
    far = min(float(edges.max(initial=far)), far + 0.5 * (far - near))
    room = 0.05 * (far - near) or 1
    ends = scale.inverted().transform(middle + sign * np.array([near - room, far + room]))
    (ax.set_xlim if which == "x" else ax.set_ylim)(float(ends.min()), float(ends.max()))
