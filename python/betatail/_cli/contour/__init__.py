"""`betatail contour`: its options."""

from __future__ import annotations

import argparse

from betatail._cli import conditions, output, values
from betatail._cli.probability import add_answer_options, add_time_options

USAGE = "FILE [--columns NAME NAME] [--period T ...] [options]"
ABOUT = "Find the environmental contours of two variables, such as wave height and period, with bands."
EXAMPLES = ("buoy.csv --columns period height --period 1 50 --output contours.csv --plot contours.png",)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--period",
        type=values.positive,
        nargs="+",
        action="extend",
        default=[],
        metavar="T",
        help="in years, with a contour for each (default: 1 10 100)",
    )
    add("--output", type=output.csv_name, metavar="FILE.csv", help="write a row for each point to this file")
    add_time_options(parser, lag=False)
    add_answer_options(parser)


def settle(arguments: argparse.Namespace) -> str | None:
    """Fill in the defaults that depend on other options, or say which options conflict."""
    arguments.side = arguments.side or "upper"
    arguments.period = sorted(set(arguments.period or (1.0, 10.0, 100.0)))
    return conditions.settle(arguments)
