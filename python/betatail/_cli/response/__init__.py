"""`betatail response`: its options."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from typing import Any

from betatail._cli import conditions, values
from betatail._cli.probability import add_answer_options, add_time_options
from betatail._cli.reading.flags import table_number

USAGE = "FILE (--weights NAME=W ... | --table FILE) [options]"
ABOUT = "Say how large a consequence gets, such as a water level or a loss, and which events bring it about."
EXAMPLES = (
    "weather.csv --table levels.csv --period 10 100 --above 4.5 --plot level.png",
    "prices.csv --returns --weights bank=0.6 oil=0.4 --side lower --p 0.01 --shortfall 0.025",
)


def add_options(parser: argparse.ArgumentParser) -> None:
    def several(flag: str, kind: Callable[[str], object], metavar: str, meaning: str, **more: Any) -> None:
        add(flag, type=kind, nargs="+", action="extend", default=[], metavar=metavar, help=meaning, **more)

    add = parser.add_argument_group(
        "the response", "With --side lower or --below, its small values are the extreme ones."
    ).add_argument
    several("--weights", values.named_number, "NAME=W", "the sum of these variables, each times its weight")
    add(
        "--table",
        action="append",
        default=[],
        dest="tables",
        metavar="FILE",
        help="a model's look-up table: a row for each run, with its inputs named as in the data, or a matrix "
        "whose first cell is ROWS\\COLUMNS. A number picks among the data's own tables.",
    )
    add("--result", metavar="NAME", help="the table's column of the response, if there could be several")
    add(
        "--beyond",
        choices=("extend", "hold"),
        help="beyond the table's edge, go on with its slope, or hold the value at the edge (default: extend)",
    )
    for side in ("above", "below"):
        several(
            f"--given-{side}", values.named_number, "NAME=LEVEL", f"a variable known to be {side} a level"
        )

    add = parser.add_argument_group(
        "the questions", "By default, the levels of 10 and 100 years, or without years those of two chances."
    ).add_argument
    several("--period", values.positive, "T", "the level passed once in T years, and its design event")
    several("--p", _share, "P", "the same for a chance a row: with 0.01, the 99%% value at risk")
    for side in ("above", "below"):
        several(
            f"--{side}",
            _finite,
            "LEVEL",
            f"the chance and the period of a response {side} this level",
            dest=f"levels_{side}",
        )
    several("--shortfall", _share, "P", "the mean of the most extreme share P of the rows")
    add("--mean", action="store_true", help="the mean of a row")
    add(
        "--layer",
        type=_end,
        nargs=2,
        action="append",
        default=[],
        metavar=("LOW", "HIGH"),
        help="what a layer pays on average; its far end may be inf or -inf; may be repeated",
    )
    add("--check", action="store_true", help="also check its periods on held-out years of the record")
    add_time_options(parser, lag=False)
    add_answer_options(parser)


def settle(arguments: argparse.Namespace) -> str | None:
    """Fill in the defaults that depend on other options, or say which options conflict."""
    numbers = [word for word in arguments.tables if word.isascii() and word.isdigit()]
    files = [word for word in arguments.tables if word not in numbers]
    if len(files) + bool(arguments.weights) != 1:
        return "state the response either with --weights, or with one --table FILE"
    try:
        arguments.table = table_number(numbers[-1]) if numbers else None
    except argparse.ArgumentTypeError as error:
        return f"argument --table: {error}"
    arguments.lookup = files[0] if files else None
    if arguments.lookup == "-" and "-" in arguments.files:
        return "standard input can hold the data or the --table, but not both"
    if not files and (arguments.result or arguments.beyond):
        return "--result and --beyond are for --table"
    if arguments.weights and not any(weight for _, weight in arguments.weights):
        return "--weights needs a weight other than 0"
    sides = {
        arguments.side,
        "upper" if arguments.levels_above else None,
        "lower" if arguments.levels_below else None,
    } - {None}
    if len(sides) > 1:
        return "a response has one side: --above goes with --side upper, and --below with --side lower"
    arguments.side = sides.pop() if sides else "upper"
    for low, high in arguments.layer:
        if not low < high or math.isinf(low if arguments.side == "upper" else high):
            return (
                f"--layer needs LOW below HIGH, and a finite level at which it begins, got {low:g} {high:g}"
            )
    given = arguments.given_above + arguments.given_below
    if given and (arguments.period or arguments.check):
        return "under --given-above or --given-below there are no periods; ask with --p, and without --check"
    arguments.beyond = arguments.beyond or "extend"
    if arguments.weights:
        named = [name for name, _ in arguments.weights + given]
        arguments.columns = list(dict.fromkeys([*named, *arguments.columns]))
    return conditions.settle(arguments)


def _share(text: str) -> float:
    if not 0 < values.real(text) < 1:
        raise values.refusal(text, "a share of the rows between 0 and 1, such as 0.01 for the worst 1%")
    return float(text)


def _finite(text: str) -> float:
    if not math.isfinite(values.real(text)):
        raise values.refusal(text, "a level of the response, such as 4.5")
    return float(text)


def _end(text: str) -> float:
    if math.isnan(values.real(text)):
        raise values.refusal(text, "a level of the response, or inf")
    return float(text)
