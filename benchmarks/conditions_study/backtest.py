"""On real records: fit the earlier years, with and without a trend, and count episodes in the later ones."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

import betatail as bt
from betatail._interface.conditions import form_of

EARLIER = 0.6  # of the years


def held_out(values: pd.Series) -> dict[str, object]:
    """The level is the earlier years' 1-year level, as it is without a trend."""
    years = np.unique(values.index.year)
    later_years = years[round(EARLIER * len(years)) :]
    earlier, later = values[values.index.year < later_years[0]], values[values.index.year >= later_years[0]]
    plain, moving = bt.JointTail(earlier), bt.JointTail(earlier, trend=True)
    level = plain.return_level(1).estimate
    counted = bt.JointTail(later, episode_gap=plain.episode_gap).return_period(level)

    def expected(joint: bt.JointTail) -> np.ndarray:
        period = joint.return_period(level)
        return np.asarray(counted.years / np.array([period.estimate, *period.confidence_interval[::-1]]))

    row: dict[str, object] = {
        "later years": f"{later_years[0]}-{later_years[-1]}",
        "counted": counted.observed,
    }
    row["without"] = "{:.0f} ({:.0f}-{:.0f})".format(*expected(plain))
    try:
        with_trend = np.mean([expected(moving.under(date=f"{year}-07")) for year in later_years], axis=0)
        row["with trend"] = "{:.0f} ({:.0f}-{:.0f})".format(*with_trend)
    except ValueError:
        row["with trend"] = "episodes merge"
    return row | {"form": form_of(moving, 0)}


def study(files: list[Path]) -> None:
    rows = {
        (file.name, name): held_out(values.dropna())
        for file in files
        for name, values in pd.read_csv(file, index_col=0, parse_dates=True).items()
    }
    print(f"\nEpisodes in the later years, counted and expected:\n{pd.DataFrame(rows).T}")
