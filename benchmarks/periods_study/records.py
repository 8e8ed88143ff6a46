"""On real records: episodes predicted from one half and counted in the other, and the time of an answer."""

from __future__ import annotations

import itertools
import time
from pathlib import Path

import numpy as np
import pandas as pd

import betatail as bt

PAIRS = {
    "buoys.csv.gz": [
        ("height_a", "period_a"),
        ("height_b", "height_c"),
        ("height_c", "period_c"),
        ("height_b", "period_b"),
    ],
    "french_wind.csv": [
        ("cepet", "marseille"),
        ("lyon", "montelimar"),
        ("marseille", "montelimar"),
        ("cepet", "lyon"),
    ],
}
TIMED = {
    "leeds_pollution.csv": {"NO": 400, "PM10": 150},
    "buoys.csv.gz": {"height_b": 5, "height_c": 5},
}


LONG = ("uk_rain.csv.gz", "florida_rain.csv.gz", "delaware_flow.csv.gz", "broward_hourly.csv.gz")


def run_lengths(folder: Path) -> pd.DataFrame:
    """The automatic run length of each variable, in the whole of a long record and in each fifth of it."""
    found = {}
    for name in LONG:
        for column, values in pd.read_csv(folder / name, index_col=0, parse_dates=True).items():
            values = values.dropna()
            fifths = [values.iloc[rows] for rows in np.array_split(np.arange(len(values)), 5)]
            found[name, column] = [bt.JointTail(part).episode_gap for part in (values, *fifths)]
    return pd.DataFrame(found, ["whole", *range(1, 6)]).T


def hourly_against_daily(folder: Path) -> pd.DataFrame:
    """Return levels from hourly rows, and how far daily maxima move them, in heights above the median."""
    found = {}
    for name in ("buoys.csv.gz", "broward_hourly.csv.gz"):
        for column, values in pd.read_csv(folder / name, index_col=0, parse_dates=True).items():
            hourly, daily = (
                bt.JointTail(rows).return_level([1, 10, 50]).estimate[:, 0]
                for rows in (values, values.resample("D").max())
            )
            found[column] = [*hourly, *((daily - hourly) / (hourly - values.median()))]
    return pd.DataFrame(found, pd.MultiIndex.from_product([("level", "difference"), (1, 10, 50)])).T


def episodes(rows: pd.DataFrame, levels: pd.Series, gap: int) -> int:
    step = rows.index.to_series().diff().min()
    times = rows.index[(rows > levels).all(axis=1)].to_series()
    return int((~(times.diff() <= gap * step)).sum())


def held_out(rows: pd.DataFrame, fitted: np.ndarray, period: float) -> dict[str, float]:
    joint = bt.JointTail(rows[fitted])
    levels = pd.Series(joint.return_level(period).estimate, rows.columns)
    found = joint.return_period(levels)
    years, (low, high) = np.sum(~fitted) / joint.per_year, found.confidence_interval
    counted = episodes(rows[~fitted], levels, found.episode_gap)
    return {"predicted": years / found.estimate, "low": years / high, "high": years / low, "counted": counted}


def study(folder: Path) -> None:
    results = {}
    for name, pairs in PAIRS.items():
        frame = pd.read_csv(folder / name, index_col=0, parse_dates=True)
        for pair in pairs:
            rows = frame[list(pair)].dropna()
            early, odd = np.arange(len(rows)) < len(rows) // 2, rows.index.year % 2 == 1
            halves = {"first half": early, "second half": ~early, "odd years": odd, "even years": ~odd}
            for half, period in itertools.product(halves, (0.25, 2)):
                results[name, " and ".join(pair), half, period] = held_out(rows, halves[half], period)
    table = pd.DataFrame(results).T.rename_axis(["file", "pair", "fitted on", "own period"])
    totals = table.groupby(["file", "fitted on", "own period"])[["predicted", "counted"]].sum()
    print(
        "\nEpisodes in the other half",
        table.unstack().swaplevel(axis=1).sort_index(axis=1, level=0, sort_remaining=False).round(1),
        totals.unstack().round(1),
        sep="\n",
    )

    print("\nHourly rows and daily maxima", hourly_against_daily(folder).round(3), sep="\n")
    print("\nAutomatic run lengths, in rows", run_lengths(folder), sep="\n")

    for name, levels in TIMED.items():
        frame = pd.read_csv(folder / name, index_col=0, parse_dates=True)
        start = time.process_time()
        found = bt.JointTail(frame, workers=1).return_period(levels)
        print(f"{name}, {levels}: {found.estimate:.3g} years, in {time.process_time() - start:.3f} s of CPU")
