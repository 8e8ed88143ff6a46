"""`betatail check`: its options."""

from __future__ import annotations

import argparse

from betatail._cli import conditions, values
from betatail._cli.probability import add_time_options

USAGE = "FILE [--columns NAME ...] [options]"
ABOUT = "Check return periods on the record itself: fit on some years, and count episodes in the others."
EXAMPLES = ("weather.csv --columns rain surge --plot check.png",)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--at-least",
        type=values.whole_number(1, 10**6),
        metavar="M",
        help="how many variables beyond their levels make the event (default: all)",
    )
    add("--plot", type=values.picture, metavar="OUT", help="write a picture to a .png, .svg or .pdf file")
    add_time_options(parser)
    conditions.add_options(parser)


def settle(arguments: argparse.Namespace) -> str | None:
    """Fill in the defaults that depend on other options, or say which options conflict."""
    arguments.side = arguments.side or "upper"
    return conditions.settle(arguments)
