"""Time betatail beside its peers, and print the tables of docs/speed.md. Run it on an idle Linux machine."""

from __future__ import annotations

import argparse
import warnings
from pathlib import Path

from timings import command, large, peers, reading, scaling

import betatail as bt


def main() -> None:
    parts = {
        "command": command.beside_kendall,
        "many-variables": command.many_variables,
        "joint": command.joint_answers,
        "peers": peers.run,
        "reading": reading.files,
        "start-up": reading.start_up,
        "threads": large.threads,
        "long": large.long,
        "wide": large.wide,
        "scaling": lambda: scaling.run(arguments.plot),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(parts), default=list(parts))
    parser.add_argument("--plot", type=Path, default=Path("build/scaling.png"), help="default: %(default)s")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bt.BetatailWarning)
    for name in arguments.only:
        parts[name]()


if __name__ == "__main__":
    main()
