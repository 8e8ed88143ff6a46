"""The options for trends, covariates, seasons and scenarios, which the commands that ask JointTail share."""

from __future__ import annotations

import argparse
import os

from betatail._cli import values
from betatail._interface.conditions import seconds_of


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("other conditions").add_argument
    add("--trend", nargs="*", metavar="NAME", help="variables whose tails move with time (no name: all)")
    add(
        "--covariates",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="columns that the tails move with, or one file of them, by date or row",
    )
    add("--date", type=_date, help="with --trend, such as 2050 (default: the record's last day)")
    add(
        "--months",
        type=_months,
        nargs="+",
        metavar="M",
        help="count only events in these, such as 6 7 8 or 11-2",
    )
    for flag, metavar, meaning in (
        ("--at", "NAME=VALUE", "a covariate's value (default: the record's own mix)"),
        ("--shift", "NAME=AMOUNT", "add this to a variable"),
        ("--scale", "NAME=FACTOR", "multiply a variable by this, before any shift"),
    ):
        add(
            flag,
            type=values.named_number,
            nargs="+",
            action="extend",
            default=[],
            metavar=metavar,
            help=meaning,
        )


def settle(arguments: argparse.Namespace) -> str | None:
    if arguments.date is not None and arguments.trend is None:
        return "--date needs --trend; for a change that you know, give --shift or --scale"
    if arguments.at and not arguments.covariates:
        return "--at needs --covariates"
    if arguments.columns and not covariates_file(arguments):
        arguments.columns = list(dict.fromkeys([*arguments.columns, *arguments.covariates]))
    return None


def are_stated(arguments: argparse.Namespace) -> bool:
    stated = (arguments.covariates, arguments.months, arguments.shift, arguments.scale)
    return arguments.trend is not None or any(stated)


def covariates_file(arguments: argparse.Namespace) -> str | None:
    words: list[str] = arguments.covariates
    return words[0] if len(words) == 1 and os.path.isfile(words[0]) else None


def _date(text: str) -> str:
    try:
        seconds_of(text)
    except ValueError:
        raise values.refusal(text, "a year or a date, such as 2050 or 2050-07-01") from None
    return text


def _months(text: str) -> list[int]:
    months = []
    for part in text.split(","):
        ends = part.split("-")
        if len(ends) > 2 or not all(end.isascii() and end.isdigit() and 1 <= int(end) <= 12 for end in ends):
            raise values.refusal(text, "a month from 1 to 12, or a run of them such as 6-8")
        first, last = int(ends[0]), int(ends[-1])
        months += [(first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1)]
    return months
