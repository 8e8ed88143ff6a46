"""Whether simulated rows, years, responses and contours agree with the other answers, and with the truth.

Usage: python benchmarks/simulated_events.py [--samples 20] [--parts PART ...] [--records FOLDER]

FOLDER holds buoys.csv.gz: hourly heights and periods at three buoys of NOAA, as in the contour benchmark of
Haselsteiner and others (2021). The part "stocks" needs the package skfolio.
"""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path

import pandas as pd
from simulation_study import agreement, consequences, records

import betatail as bt

PARTS = {
    "agreement": agreement.study,
    "consequences": consequences.study,
    "stocks": lambda samples, seed: print(records.stocks().round(2)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--parts", nargs="*", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--records", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bt.BetatailWarning)
    pd.set_option("display.max_rows", None, "display.max_columns", None, "display.width", 200)
    for part in arguments.parts:
        PARTS[part](arguments.samples, arguments.seed)
    if arguments.records:
        print(records.buoys(arguments.records).round(3))


if __name__ == "__main__":
    main()
