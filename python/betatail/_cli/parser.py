"""The list of commands, and the options that all of them take."""

from __future__ import annotations

import argparse
import importlib
import re
import sys
from collections.abc import Sequence

import betatail
from betatail._cli.reading import flags
from betatail._cli.values import whole_number

# Each is a folder here. Its __init__ has USAGE, ABOUT, EXAMPLES, add_options(parser) and settle(arguments),
# and needs no extra, so that --help needs none. Its work.py has run(arguments, notes).
COMMANDS = (
    "probability",
    "response",
    "contour",
    "simulate",
    "check",
    "estimate",
    "fit",
)
# argparse takes these numbers for options, unless a space comes first.
_NEGATIVE = re.compile(r"-(inf|[0-9.]+e[+-]?[0-9]+)", re.IGNORECASE)


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    commands = {name: importlib.import_module(f"betatail._cli.{name}") for name in COMMANDS}
    examples = [f"  betatail {name} {words}" for name in commands for words in commands[name].EXAMPLES]
    parser = argparse.ArgumentParser(
        prog="betatail",
        description="How likely are several things to be extreme together?",
        epilog="\n".join(["examples:", *examples]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"betatail {betatail.__version__}")
    choices = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in commands.items():
        own = choices.add_parser(
            name,
            prog=f"betatail {name}",
            usage=f"%(prog)s {command.USAGE}",
            help=command.ABOUT,
            description=command.ABOUT,
            allow_abbrev=False,
        )
        flags.add_variables(own)
        command.add_options(own)
        _add_shared(own)
        flags.add_format(own)

    words = flags.join_markers(sys.argv[1:] if argv is None else argv)
    arguments = parser.parse_args([f" {word}" if _NEGATIVE.fullmatch(word) else word for word in words])
    if conflict := flags.settle(arguments) or commands[arguments.command].settle(arguments):
        choices.choices[arguments.command].error(conflict)
    return arguments


def _add_shared(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--seed",
        type=whole_number(0, 2**128 - 1),
        default=0,
        metavar="S",
        help="for random draws (default: 0)",
    )
    add("--threads", type=whole_number(1, 1024), metavar="N", help="(default: OMP_NUM_THREADS, or all cores)")
    add("--json", action="store_true", help="print one JSON object in place of the report")
