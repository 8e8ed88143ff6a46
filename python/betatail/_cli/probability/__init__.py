"""`betatail probability`: its options."""

from __future__ import annotations

import argparse

from betatail._base.durations import seconds_in
from betatail._cli import conditions, values

USAGE = "FILE (--above NAME=LEVEL ... --below NAME=LEVEL ... | --marginal-period T) [options]"
ABOUT = "Say how often an event will happen: its chance and return period, with intervals."
EXAMPLES = (
    "weather.csv --above wind=30 --below humidity=40 --plot event.png",
    "gauges.csv --marginal-period 100 --at-least 3 --per-year 8.4",
)
_FOR_GRIDS = {"command", "file", "files", "default_of", "grid", "output", "plot", "json", "threads", "level"}
_FOR_GRIDS |= {"columns", "side", "above", "below", "marginal_period", "at_least", "given"}
_FOR_GRIDS |= {"per_year", "episode_gap", "within"}


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the event").add_argument
    for side in ("above", "below"):
        add(
            f"--{side}",
            type=values.named_number,
            nargs="+",
            action="extend",
            default=[],
            metavar="NAME=LEVEL",
            help=f"a variable strictly {side} a level, in its own units",
        )
    add(
        "--marginal-period",
        type=values.positive,
        metavar="T",
        help="each variable beyond its own T-year level; choose them with --columns",
    )
    add("--at-least", type=values.whole_number(1, 10**6), metavar="M", help="of the variables (default: all)")
    add(
        "--given",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="variables known to be beyond their levels; --at-least counts the others",
    )
    add_time_options(parser)
    add_answer_options(parser)
    add = parser.add_argument_group("a map").add_argument
    add("--grid", action="store_true", help="answer for each cell of one NetCDF file")
    add("--output", metavar="MAP.nc", help="with --grid, write the answers to this NetCDF file")
    parser.set_defaults(default_of=parser.get_default)


def add_answer_options(parser: argparse.ArgumentParser) -> None:
    """The conditions that an answer holds for, its confidence level, and its picture."""
    conditions.add_options(parser)
    add = parser.add_argument
    add("--level", type=values.level, default=0.95, metavar="P", help="the confidence level (default: 0.95)")
    add("--plot", type=values.picture, metavar="OUT", help="write a picture to a .png, .svg or .pdf file")


def add_time_options(parser: argparse.ArgumentParser, *, lag: bool = True) -> None:
    add = parser.add_argument_group("time").add_argument
    add("--per-year", type=values.positive, metavar="N", help="rows a year (default: from the dates)")
    add(
        "--episode-gap",
        type=lambda text: text if text == "auto" else _rows_or_duration(text),
        metavar="TIME",
        help="an episode ends after so many rows, or a duration such as 3D or 12h, without the event "
        "(default: from the clustering of extremes)",
    )
    if not lag:
        parser.set_defaults(within=None)
        return
    add(
        "--within",
        type=_rows_or_duration,
        metavar="TIME",
        help="the variables may pass their levels up to so many rows, or such a duration, apart",
    )


def settle(arguments: argparse.Namespace) -> str | None:
    """Fill in the defaults that depend on other options, or say which options conflict."""
    names = [name for name, _ in arguments.above + arguments.below]
    if bool(names) == (arguments.marginal_period is not None):
        return "name the levels either with --above and --below, or with --marginal-period"
    if names and (arguments.side or arguments.lower):
        return "--above and --below set the sides; leave out --side and --lower"
    if conflict := _conflict_with_grid(arguments):
        return conflict
    arguments.side = arguments.side or "upper"
    arguments.columns = arguments.columns or list(dict.fromkeys(names))
    return conditions.settle(arguments)


def _conflict_with_grid(arguments: argparse.Namespace) -> str | None:
    if not arguments.grid:
        return None if arguments.output is None else "--output needs --grid"
    if len(arguments.files) > 1 or (arguments.output is None and arguments.plot is None):
        return "--grid takes one file, and needs --output or --plot"
    for name, value in vars(arguments).items():
        if name not in _FOR_GRIDS and value and value != arguments.default_of(name):
            return f"--grid has no use for --{name.replace('_', '-')}; leave it out"
    return None


def _rows_or_duration(text: str) -> int | str:
    if text.isascii() and text.isdigit():
        return values.whole_number(0, 10**9)(text)
    if seconds_in(text) is None:
        raise values.refusal(text, "a whole number of rows, or a duration such as 3D or 12h")
    return text
