"""On real records: risk measures against plain counts, and contours against years that they did not see."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
from joint_study.records import shipped

import betatail as bt

GRAVITY = 9.81


def stocks() -> pd.DataFrame:
    """Each stock's daily loss on the days on which the S&P 500 fell by 5%, by the model and by count."""
    files = (shipped("skfolio", f"datasets/data/sp500_{name}.csv.gz") for name in ("index", "dataset"))
    prices = pd.concat([pd.read_csv(file, index_col=0, parse_dates=True) for file in files], axis=1)
    losses = -prices.pct_change().dropna()
    joint, index, rows = bt.JointTail(losses), losses.columns[0], {}
    for name in losses.columns[1:]:
        crashes, loss = losses[name][losses[index] > 0.05], joint.response(name, given={index: 0.05})
        pair = joint.response({name: 0.5, index: 0.5})
        mixed = (losses[name] + losses[index]) / 2
        asked = {
            "chance of 5% too": (loss.probability(0.05), np.mean(crashes > 0.05)),
            "the same by probability": (
                joint.probability({name: 0.05}, given={index: 0.05}),
                np.mean(crashes > 0.05),
            ),
            "marginal shortfall": (loss.mean(), crashes.mean()),
            "CoVaR, 25%": (loss.return_level(p=0.25), crashes.quantile(0.75)),
            "shortfall, 1%": (pair.shortfall(0.01), mixed.nlargest(len(mixed) // 100).mean()),
            "layer, 3% to 6%": (pair.layer(0.03, 0.06), np.mean(mixed.clip(0.03, 0.06) - 0.03)),
        }
        for measure, (found, count) in asked.items():
            low, high = found.confidence_interval
            rows[measure, name] = {
                "ratio": found.estimate / count,
                "below": found.estimate < count,
                "covers": low <= count <= high,
            }
    table = pd.DataFrame(rows).T.astype(float).groupby(level=0, sort=False)
    return table.agg({"ratio": ["min", "median", "max"], "below": "sum", "covers": "sum"})


def crossings(points: np.ndarray, later: pd.DataFrame, gap: pd.Timedelta) -> float:
    """The episodes beyond a tangent of a contour, on average over 36 directions."""
    centre, root = later.mean().to_numpy(), np.linalg.cholesky(later.cov())
    angles = np.linspace(0, 2 * np.pi, 36, endpoint=False)
    normals = np.linalg.solve(root.T, [np.cos(angles), np.sin(angles)])
    beyond = (later.to_numpy() - centre) @ normals > ((points - centre) @ normals).max(axis=0)
    return float(np.mean([np.sum(~(later.index[rows].to_series().diff() <= gap)) for rows in beyond.T]))


def buoys(folder: Path) -> pd.DataFrame:
    """From each buoy's first ten years. Steepness is that of the hours with waves of over 3 m."""
    frame, rows = pd.read_csv(folder / "buoys.csv.gz", index_col=0, parse_dates=True), {}
    for buoy in "abc":
        record = frame[[f"height_{buoy}", f"period_{buoy}"]].dropna()
        is_early = record.index < record.index[0] + pd.DateOffset(years=10)
        joint, later = bt.JointTail(record[is_early]), record[~is_early]
        contours = joint.contour(record.columns, [1, 5, 20])
        gap, years = pd.Timedelta(hours=contours.episode_gap), len(later) / joint.per_year
        row = rows[buoy] = {}
        for period, *points in zip((1, 5, 20), contours.estimate, *contours.confidence_interval, strict=True):
            row[period, "promised"] = years / period
            for name, own in zip(("counted", "inner", "outer"), points, strict=True):
                row[period, name] = crossings(own, later, gap)
        given = {record.columns[0]: 3}
        for name, (height, period) in (
            ("record", record.to_numpy().T),
            ("simulated", joint.sample(1_000_000, given=given, rng=0).to_numpy().T),
        ):
            row["steepest", name] = np.max((2 * np.pi * height / (GRAVITY * period**2))[height > 3])
    return pd.DataFrame(rows).T
