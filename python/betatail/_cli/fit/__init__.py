"""`betatail fit`: its options."""

from __future__ import annotations

import argparse

from betatail._cli.tail import add_tail_options
from betatail._cli.values import whole_number

MODELS = ("logistic", "max-linear", "brown-resnick", "husler-reiss", "clayton")
USAGE = "FILE --model MODEL [options]"
ABOUT = "Fit a model of tail dependence, and test it."
EXAMPLES = ("gusts.csv --model brown-resnick --locations stations.csv",)


def add_options(parser: argparse.ArgumentParser) -> None:
    add_tail_options(parser)
    add = parser.add_argument_group("model").add_argument
    add("--model", required=True, type=str.lower, choices=MODELS, metavar="MODEL", help=", ".join(MODELS))
    add(
        "--locations",
        metavar="FILE",
        help="for brown-resnick: a row for each site, with its name and x, y or lon, lat",
    )
    add("--anisotropic", action="store_true", help="for brown-resnick: let the range depend on direction")
    add("--factors", type=whole_number(2, 100), metavar="N", help="for max-linear (default: 2)")
    add("--weights", choices=("identity", "optimal"), default="identity", help="(default: identity)")


def settle(arguments: argparse.Namespace) -> str | None:
    if arguments.model == "clayton" and arguments.side == "upper":
        return "--model clayton describes the lower tail; give --side lower, or another model"
    arguments.side = arguments.side or ("lower" if arguments.model == "clayton" else "upper")
    for name, model in (
        ("locations", "brown-resnick"),
        ("anisotropic", "brown-resnick"),
        ("factors", "max-linear"),
    ):
        if getattr(arguments, name) and arguments.model != model:
            return f"--{name} is for --model {model} only"
    if arguments.model == "brown-resnick" and not arguments.locations:
        return "--model brown-resnick needs --locations FILE, with a row for each site: name, x, y"
    if arguments.file == arguments.locations == "-":
        return "FILE and --locations cannot both be standard input"
    return None
