"""`betatail simulate`: its options."""

from __future__ import annotations

import argparse

from betatail._cli import conditions, values
from betatail._cli.probability import add_answer_options, add_time_options

USAGE = "FILE --years N --output OUT [options]"
ABOUT = "Simulate years of extreme episodes, and write each one's year and maxima to a file."
EXAMPLES = ("weather.csv --years 10000 --output events.parquet --plot events.png",)


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--years", type=values.whole_number(1, 10**15), required=True, metavar="N", help="how many")
    add("--output", type=_table, required=True, metavar="OUT", help="a .csv or .parquet file")
    add_time_options(parser)
    add_answer_options(parser)


def settle(arguments: argparse.Namespace) -> str | None:
    """Fill in the defaults that depend on other options, or say which options conflict."""
    arguments.side = arguments.side or "upper"
    return conditions.settle(arguments)


def _table(text: str) -> str:
    if not text.lower().endswith((".csv", ".parquet")):
        raise values.refusal(text, "a name that ends in .csv or .parquet")
    return text
