"""Simulated events over the record."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._interface import insight
from betatail._interface.joint import JointTail
from betatail.plot import _drawing, _marks
from betatail.plot._labels import label_points
from betatail.plot._scales import fit_axis

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def simulated_events(
    joint: JointTail,
    events: pd.DataFrame,
    columns: Sequence[Hashable] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Simulated events in the plane of two variables, with the record among them.

    An event set holds maxima over episodes, so it is drawn with the same maxima of the record's episodes. A
    sample is drawn with the record's rows. A heavy tail gets a logarithmic axis.

    Parameters
    ----------
    joint : JointTail
    events : DataFrame
        From `JointTail.event_set` or `JointTail.sample`.
    columns : two names or positions, optional
        By default the first two variables.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import numpy as np
    >>> import betatail as bt
    >>> from betatail import plot
    >>> joint = bt.JointTail(np.log(bt.Logistic(0.5).sample(5000, rng=0)), per_year=365)
    >>> ax = plot.simulated_events(joint, joint.event_set(1000, rng=0))
    """
    _drawing.check_joint(joint, ax)
    pair = insight.pair_of(joint, joint.columns[:2] if columns is None else columns)
    if not checks.is_instance(events, "pandas", "DataFrame") or tuple(events.columns) != joint.columns:
        raise TypeError("events must be a frame with this joint's columns, from its event_set or sample")
    simulated = checks.real_array("events", events.iloc[:, pair].to_numpy())
    of_episodes = events.index.name == "year"
    if of_episodes:
        recorded, rows = insight.episode_maxima(joint)
    else:
        recorded = np.column_stack([insight.values_of(joint, j) for j in range(joint.d)])
        rows = np.arange(joint.n)
    known = np.isfinite(recorded[:, pair]).all(axis=1)
    recorded, rows = recorded[known][:, pair], rows[known]

    ax = _drawing.axes(ax)
    label = f"{len(simulated):,} simulated {'episodes' if of_episodes else 'rows'}"
    size, alpha = (6.0, 0.45) if len(simulated) < 5000 else (4, 0.3)
    _marks.scatter(ax, *simulated.T, color=_drawing.BLUE, alpha=alpha, markersize=size, label=label)
    label = f"the record's {len(recorded):,} {'episodes' if of_episodes else 'rows'}"
    size = 8 if len(recorded) < 300 else 4 if len(recorded) < 20_000 else 2.5
    _marks.scatter(ax, *recorded.T, color="black", markersize=size, label=label)
    if len(shown := np.concatenate([recorded, simulated])):
        fit_axis(ax, "x", joint, pair[0], shown[:, 0], np.empty(0))
        fit_axis(ax, "y", joint, pair[1], shown[:, 1], np.empty(0))
    _drawing.label_axes(ax, *(_drawing.variable_label(joint, j) for j in pair))
    _drawing.note_conditions(ax, joint)
    if len(recorded):
        largest = _largest(recorded * [1 if insight.is_upper(joint, j) else -1 for j in pair])
        dates = insight.dates_of(joint, rows[largest].tolist())
        label_points(ax, recorded[largest], dates, recorded[:2000], distances=(20, 32, 48))
    for handle in _drawing.legend(ax).legend_handles:
        if handle is not None:  # A faint dot would be lost in the legend.
            handle.set(alpha=1, markersize=8)
    return ax


def _largest(values: FloatArray) -> list[int]:
    """The rows at which each variable is largest, and the one at which both rank highest."""
    ranks = values.argsort(axis=0).argsort(axis=0)
    return list(dict.fromkeys([*values.argmax(axis=0).tolist(), int(ranks.min(axis=1).argmax())]))
