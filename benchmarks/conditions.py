"""Whether trends, seasons and the tests for change hold over repeated samples, and on real records.

Usage: python benchmarks/conditions.py [--samples 100] [--parts PART ...] [--records FILE ...]

A FILE is a CSV table with dates in its first column, and a long series in each of the others.
"""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path

import pandas as pd
from conditions_study import alarms, backtest, seasons, trends

import betatail as bt

PARTS = {
    "trends": trends.study,
    "covariates": trends.covariate_study,
    "odd": trends.odd_study,
    "seasons": seasons.study,
    "chi": alarms.chi_study,
    "wander": alarms.wander_study,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--parts", nargs="*", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--records", type=Path, nargs="+", metavar="FILE")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bt.BetatailWarning)
    pd.set_option("display.max_rows", None, "display.max_columns", None, "display.width", 200)
    for part in arguments.parts:
        PARTS[part](arguments.samples, arguments.seed)
    if arguments.records:
        backtest.study(arguments.records)


if __name__ == "__main__":
    main()
