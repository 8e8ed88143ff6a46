"""Whether return levels, chances in the data's units and return periods hold over repeated samples.

Usage: python benchmarks/return_periods.py [--samples 100] [--parts PART ...] [--records FOLDER]

FOLDER holds the long records that periods_study/records.py names, for counts in held-out halves, the spread
of the automatic run length, and timings.
"""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path

import pandas as pd
from periods_study import beyond, clustered, coarse, conflicts, joint, lags, levels, records

import betatail as bt

PARTS = {
    "levels": levels.study,
    "beyond": beyond.study,
    "volatility": beyond.volatility_study,
    "coarse": coarse.study,
    "joint": joint.study,
    "clustered": clustered.study,
    "lags": lags.study,
    "conflicts": conflicts.study,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--parts", nargs="*", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--records", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bt.BetatailWarning)
    pd.set_option("display.max_rows", None, "display.max_columns", None, "display.width", 200)
    for part in arguments.parts:
        PARTS[part](arguments.samples, arguments.seed)
    if arguments.records:
        records.study(arguments.records)


if __name__ == "__main__":
    main()
