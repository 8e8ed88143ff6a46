"""The options that say which file and variables to read, and how."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence

from betatail._cli.values import refusal, whole_number
from betatail._files.options import DECIMAL_MARKS, DELIMITERS


def add_variables(parser: argparse.ArgumentParser) -> None:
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
        help="a further marker of missing values, such as -999; may be repeated",
    )
    add(
        "--sheet", metavar="NAME", help="of a workbook, by name or position (default: the first with numbers)"
    )
    add("--delimiter", type=_delimiter, metavar="D", help=f"{', '.join(DELIMITERS)} or a character")
    add("--decimal", type=_decimal, metavar="MARK", help="point or comma")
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
    if arguments.file is None:
        return "FILE is required; put it before --columns and --exclude, which take all that follows"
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


def _delimiter(text: str) -> str:
    character = {**DELIMITERS, "\\t": "\t"}.get(text, text)
    if len(character) != 1 or not character.isascii() or character in '"\r\n' or character.isalnum():
        raise refusal(text, f"{', '.join(DELIMITERS)} or one punctuation mark")
    return character


def _decimal(text: str) -> str:
    mark = DECIMAL_MARKS.get(text, text)
    if mark not in DECIMAL_MARKS.values():
        raise refusal(text, "point or comma")
    return mark
