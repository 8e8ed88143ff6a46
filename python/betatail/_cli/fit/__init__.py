"""`betatail fit`: its options."""

from __future__ import annotations

import argparse

from betatail._cli import output, values
from betatail._cli.tail import add_tail_options

MODELS = (
    "logistic",
    "asymmetric-logistic",
    "max-linear",
    "brown-resnick",
    "husler-reiss",
    "extremal-t",
    "clayton",
)
USAGE = "FILE --model MODEL[,MODEL...] [options]"
ABOUT = "Fit a model of tail dependence and test it, or compare several."
EXAMPLES = (
    "gusts.csv --model brown-resnick --locations stations.csv",
    "flows.csv --model logistic,husler-reiss --plot models.png",
)


def add_options(parser: argparse.ArgumentParser) -> None:
    add_tail_options(parser)
    parser.add_argument(
        "--plot", type=values.picture, metavar="OUT", help="draw data and models to a .png, .svg or .pdf file"
    )
    output.add_option(parser)
    add = parser.add_argument_group("model").add_argument
    add(
        "--model",
        required=True,
        type=_models,
        metavar="MODEL",
        help=f"{', '.join(MODELS)}; or several, with commas between, to rank them on held-out rows",
    )
    add(
        "--locations",
        metavar="FILE",
        help="for brown-resnick: a row for each site, with its name and x, y or lon, lat",
    )
    add("--anisotropic", action="store_true", help="for brown-resnick: let the range depend on direction")
    add("--factors", type=values.whole_number(2, 100), metavar="N", help="for max-linear (default: 2)")
    add(
        "--method",
        choices=("least-squares", "m-estimator"),
        default="least-squares",
        help="(default: least-squares)",
    )
    add("--weights", choices=("identity", "optimal"), default="identity", help="(default: identity)")
    add(
        "--block-length",
        type=values.block_length,
        metavar="N|auto",
        help="for time series: let standard errors and the test allow for runs of up to this many rows",
    )


def _models(text: str) -> list[str]:
    names = [name.strip() for name in text.lower().split(",")]
    for name in names:
        if name not in MODELS:
            raise values.refusal(name, f"one or more of {', '.join(MODELS)}")
    return list(dict.fromkeys(names))


def settle(arguments: argparse.Namespace) -> str | None:
    models = arguments.model
    if "clayton" in models and arguments.lower:
        return "--model clayton describes the lower tail of every variable; leave out --lower"
    if "clayton" in models and arguments.side == "upper":
        return "--model clayton describes the lower tail; give --side lower, or another model"
    if "clayton" in models and len(models) > 1 and arguments.side is None:
        return "--model clayton describes the lower tail; to compare the models there, give --side lower"
    if len(models) > 1 and (arguments.weights, arguments.method) != ("identity", "least-squares"):
        return "several models are compared by plain least squares; leave out --weights and --method"
    arguments.side = arguments.side or ("lower" if "clayton" in models else "upper")
    for name, model in (
        ("locations", "brown-resnick"),
        ("anisotropic", "brown-resnick"),
        ("factors", "max-linear"),
    ):
        if getattr(arguments, name) and model not in models:
            return f"--{name} is for --model {model} only"
    if "brown-resnick" in models and not arguments.locations:
        return "--model brown-resnick needs --locations FILE, with a row for each site: name, x, y"
    if arguments.locations == "-" and "-" in arguments.files:
        return "FILE and --locations cannot both be standard input"
    return None
