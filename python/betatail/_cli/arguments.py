"""The commands and their options."""

from __future__ import annotations

import argparse
import math
import re
import sys
from collections.abc import Callable, Sequence

import betatail
from betatail._files.errors import quote
from betatail._files.options import DECIMAL_MARKS, DELIMITERS

MODELS = ("logistic", "max-linear", "brown-resnick", "husler-reiss", "clayton")
_EXAMPLES = """examples:
  betatail estimate flows.csv --plot summary.png
  betatail estimate returns.xlsx --columns DAX CAC40 --side lower --json
  betatail fit gusts.csv --model brown-resnick --locations stations.csv"""


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="betatail",
        description="How likely are several things to be extreme together?",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"betatail {betatail.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    estimate, fit = (
        commands.add_parser(
            name, prog=f"betatail {name}", usage=usage, help=about, description=about, allow_abbrev=False
        )
        for name, usage, about in (
            ("estimate", "%(prog)s FILE [options]", "Estimate tail dependence, with intervals."),
            ("fit", "%(prog)s FILE --model MODEL [options]", "Fit a model of tail dependence, and test it."),
        )
    )
    for command, add_own in ((estimate, _add_estimate), (fit, _add_fit)):
        _add_shared(command)
        add_own(command)
        _add_reading(command)

    arguments = parser.parse_args(_join_markers(sys.argv[1:] if argv is None else argv))
    command = estimate if arguments.command == "estimate" else fit
    if arguments.file is None:
        command.error("FILE is required; put it before --columns and --exclude, which take all that follows")
    if conflict := (_settle_estimate if command is estimate else _settle_fit)(arguments):
        command.error(conflict)
    return arguments


def _join_markers(words: Sequence[str]) -> list[str]:
    """Keep a marker such as -inf or -999,0 from being taken for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--na"] and not re.match(r"--\w", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _add_shared(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="a table in text, xlsx or Parquet form, or - for standard input",
    )
    add(
        "--columns",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="the variables, by name or by position from 1 (default: all columns of measurements)",
    )
    add("--exclude", nargs="+", action="extend", default=[], metavar="NAME", help="columns to leave out")
    add(
        "--side",
        choices=("upper", "lower"),
        help="whether large or small values are extreme (default: upper)",
    )
    add("--k", type=_k, help="how many values of each column count as extreme (default: automatic)")
    add(
        "--smoothing",
        choices=("beta", "none"),
        default="beta",
        help="none suits very strong dependence (default: beta)",
    )
    add("--seed", type=_whole(0, 2**64 - 1), default=0, metavar="S", help="for resampling (default: 0)")
    add("--threads", type=_whole(1, 1024), metavar="N", help="(default: OMP_NUM_THREADS, or all cores)")
    add("--json", action="store_true", help="print one JSON object in place of the report")


def _add_estimate(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plot", type=_picture, metavar="OUT", help="write a one-page summary to a .png, .svg or .pdf file"
    )
    add = parser.add_argument_group("intervals").add_argument
    add("--level", type=_level, default=0.95, metavar="P", help="the confidence level (default: 0.95)")
    add("--resamples", type=_whole(20, 10**7), default=999, metavar="N", help="at least 20 (default: 999)")
    add("--resampler", choices=("beta", "multiplier"), help="(default: beta; multiplier with --block-length)")
    add(
        "--block-length",
        type=_block_length,
        metavar="N|auto",
        help="for time series: resample in blocks of this many rows, to allow for extremes that come in runs",
    )


def _add_fit(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model").add_argument
    add("--model", required=True, type=str.lower, choices=MODELS, metavar="MODEL", help=", ".join(MODELS))
    add(
        "--locations",
        metavar="FILE",
        help="for brown-resnick: a row for each site, with its name and x, y or lon, lat",
    )
    add("--anisotropic", action="store_true", help="for brown-resnick: let the range depend on direction")
    add("--factors", type=_whole(2, 100), metavar="N", help="for max-linear (default: 2)")
    add("--weights", choices=("identity", "optimal"), default="identity", help="(default: identity)")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading FILE", "Needed only where the file leaves room for doubt."
    ).add_argument
    add(
        "--na",
        type=_marker,
        action="append",
        default=[],
        metavar="TEXT",
        help="a further marker of missing values, such as -999; may be repeated",
    )
    add(
        "--sheet", metavar="NAME", help="of a workbook, by name or position (default: the first with numbers)"
    )
    add("--delimiter", type=_delimiter, metavar="D", help=f"{', '.join(DELIMITERS)} or a character")
    add("--decimal", type=_decimal, metavar="MARK", help="point or comma")
    add("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns")
    add("--skip-lines", type=_whole(0, 10**9), default=0, metavar="N", help="pass over the first N lines")
    add("--drop-ragged", action="store_true", help="drop rows with too many or too few cells")


def _settle_estimate(arguments: argparse.Namespace) -> str | None:
    """Fill in the defaults that depend on other options, or say which options conflict."""
    arguments.side = arguments.side or "upper"
    if arguments.block_length is not None and arguments.resampler == "beta":
        return "--block-length needs the multiplier resampler; leave out --resampler"
    arguments.resampler = arguments.resampler or ("beta" if arguments.block_length is None else "multiplier")
    return None


def _settle_fit(arguments: argparse.Namespace) -> str | None:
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


def _refusal(text: str, wanted: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(f"must be {wanted}, got {quote(text)}")


def _real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _k(text: str) -> float:
    if 0 < _real(text.removesuffix("%")) < (100 if text.endswith("%") else 1):
        raise _refusal(text, "a count of rows, not a share (for 5% of 1,000 rows, give 50)")
    if not 0 < _real(text) < math.inf:
        raise _refusal(text, "a positive number, such as 50")
    return float(text)


def _picture(text: str) -> str:
    if not text.lower().endswith((".png", ".svg", ".pdf")):
        raise argparse.ArgumentTypeError(f"must end in .png, .svg or .pdf, got {quote(text)}")
    return text


def _level(text: str) -> float:
    if not 0 < _real(text) < 1:
        raise _refusal(text, "between 0 and 1, such as 0.95")
    return float(text)


def _whole(low: int, high: int) -> Callable[[str], int]:
    def whole(text: str) -> int:
        if not (re.fullmatch("[0-9]{1,30}", text) and low <= int(text) <= high):
            raise _refusal(text, f"a whole number from {low} to {high}")
        return int(text)

    return whole


def _block_length(text: str) -> int | str:
    if text != "auto" and not re.fullmatch("[1-9][0-9]{0,9}", text):
        raise _refusal(text, "a whole number of rows, or auto")
    return text if text == "auto" else int(text)


def _marker(text: str) -> str:
    if re.search("[\\ud800-\\udfff]", text):  # Python's stand-ins for bytes that it could not decode.
        raise _refusal(text, "text in the terminal's encoding")
    return text


def _delimiter(text: str) -> str:
    character = {**DELIMITERS, "\\t": "\t"}.get(text, text)
    if len(character) != 1 or not character.isascii() or character in '"\r\n' or character.isalnum():
        raise _refusal(text, f"{', '.join(DELIMITERS)} or one punctuation mark")
    return character


def _decimal(text: str) -> str:
    mark = DECIMAL_MARKS.get(text, text)
    if mark not in DECIMAL_MARKS.values():
        raise _refusal(text, "point or comma")
    return mark
