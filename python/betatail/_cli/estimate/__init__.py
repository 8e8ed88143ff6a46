"""`betatail estimate`: its options."""

from __future__ import annotations

import argparse

from betatail._cli import conditions, output, values
from betatail._cli.tail import add_tail_options

USAGE = "FILE [options]"
ABOUT = "Estimate tail dependence, with intervals."
EXAMPLES = ("flows.csv --plot summary.png", "returns.xlsx --columns DAX CAC40 --side lower --json")


def add_options(parser: argparse.ArgumentParser) -> None:
    add_tail_options(parser)
    parser.add_argument(
        "--plot",
        type=values.picture,
        metavar="OUT",
        help="write a one-page summary to a .png, .svg or .pdf file",
    )
    output.add_option(parser)
    conditions.add_options(parser)
    add = parser.add_argument_group("intervals").add_argument
    add("--level", type=values.level, default=0.95, metavar="P", help="the confidence level (default: 0.95)")
    add(
        "--resamples",
        type=values.whole_number(20, 10**7),
        metavar="N",
        help="for the limit; at least 20 (default: 999, or down to 49 for very large tables with no --k)",
    )
    add("--resampler", choices=("beta", "multiplier"), help="(default: beta; multiplier with --block-length)")
    add(
        "--block-length",
        type=values.block_length,
        metavar="N|auto",
        help="for time series: resample in blocks of this many rows, to allow for extremes that come in runs",
    )


def settle(arguments: argparse.Namespace) -> str | None:
    """Fill in the defaults that depend on other options, or say which options conflict."""
    arguments.side = arguments.side or "upper"
    if arguments.block_length is not None and arguments.resampler == "beta":
        return "--block-length needs the multiplier resampler; leave out --resampler"
    arguments.resampler = arguments.resampler or ("beta" if arguments.block_length is None else "multiplier")
    return conditions.settle(arguments)
