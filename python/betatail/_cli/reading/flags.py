"""The options that say which file and variables to read, and how."""

from __future__ import annotations

import argparse
import contextlib
import re
from collections.abc import Callable, Sequence

from betatail._cli.values import refusal, whole_number
from betatail._files.options import DELIMITERS, setting

table_number = whole_number(1, 10**9)


def add_variables(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="a table in text, xlsx, Parquet or NetCDF form, or - for standard input; several are joined "
        "on their dates",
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
    add(
        "--lower",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="the variables whose small values are extreme, where for the others it is the large ones",
    )
    add("--pairwise", action="store_true", help="keep rows with gaps: each pair uses the rows that it has")
    add("--by", metavar="NAME", help="for a long table: the column that names each row's station")
    change = parser.add_mutually_exclusive_group().add_argument
    change("--returns", action="store_true", help="for prices: take log returns")
    change("--differences", action="store_true", help="for levels or trends: take differences")


def add_format(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading FILE", "Needed only where the file leaves room for doubt."
    ).add_argument
    add(
        "--na",
        type=_marker,
        action="append",
        default=[],
        metavar="TEXT",
        help="a further marker of missing values, such as -999, or temp=999 for one column; may be repeated",
    )
    add(
        "--flags",
        type=_setting("flags"),
        metavar="LETTERS",
        help="for letters after numbers, as in 5.748T: keep, or the letters that mean a missing value",
    )
    add(
        "--sheet", metavar="NAME", help="of a workbook, by name or position (default: the first with numbers)"
    )
    with contextlib.suppress(argparse.ArgumentError):  # That of `betatail response` takes a file too.
        add("--table", type=table_number, metavar="N", help="which of several, one under another")
    add(
        "--delimiter", type=_setting("delimiter"), metavar="D", help=f"{', '.join(DELIMITERS)} or a character"
    )
    add("--decimal", type=_setting("decimal"), metavar="MARK", help="point or comma")
    add("--day-first", action=argparse.BooleanOptionalAction, help="whether 01/02/2020 is in February")
    add("--encoding", metavar="NAME", help="such as cp1250 or shift_jis")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns")
    add(
        "--skip-lines",
        type=whole_number(0, 10**9),
        default=0,
        metavar="N",
        help="pass over the first N lines",
    )
    add("--drop-ragged", action="store_true", help="drop rows with too many or too few cells")


def settle(arguments: argparse.Namespace) -> str | None:
    """Say which options are lacking or conflict."""
    if not arguments.files:
        return "FILE is required; put it before --columns and --exclude, which take all that follows"
    arguments.file = arguments.files[0]
    if arguments.lower and arguments.side == "lower":
        return "--lower names the exceptions to the upper side; leave out --side lower"
    return None


def join_markers(words: Sequence[str]) -> list[str]:
    """Keep a marker such as -inf or -999,0 from being taken for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--na"] and not re.match(r"--\w", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _marker(text: str) -> str:
    if re.search("[\\ud800-\\udfff]", text):  # Python's stand-ins for bytes that it could not decode.
        raise refusal(text, "text in the terminal's encoding")
    return text


def _setting(name: str) -> Callable[[str], str]:
    def convert(text: str) -> str:
        try:
            return setting(name, text)
        except ValueError as choices:
            raise refusal(text, str(choices)) from None

    return convert
