"""Types for the values of options, each with its own refusal."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Callable

from betatail._files.errors import quote


def refusal(text: str, wanted: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(f"must be {wanted}, got {quote(text)}")


def real(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def whole(text: str) -> int:
        if not (re.fullmatch("[0-9]{1,40}", text) and low <= int(text) <= high):
            raise refusal(text, f"a whole number from {low} to {high}")
        return int(text)

    return whole


def positive(text: str) -> float:
    if not 0 < real(text) < math.inf:
        raise refusal(text, "a positive number")
    return float(text)


def picture(text: str) -> str:
    if not text.lower().endswith((".png", ".svg", ".pdf")):
        raise argparse.ArgumentTypeError(f"must end in .png, .svg or .pdf, got {quote(text)}")
    return text


def level(text: str) -> float:
    if not 0 < real(text) < 1:
        raise refusal(text, "between 0 and 1, such as 0.95")
    return float(text)


def block_length(text: str) -> int | str:
    if text != "auto" and not re.fullmatch("[1-9][0-9]{0,9}", text):
        raise refusal(text, "a whole number of rows, or auto")
    return text if text == "auto" else int(text)


def named_number(text: str) -> tuple[str, float]:
    name, _, number = text.rpartition("=")
    if not (name and math.isfinite(real(number))):
        raise refusal(text, "a name and a number, such as rain=80.5")
    return name, float(number)
