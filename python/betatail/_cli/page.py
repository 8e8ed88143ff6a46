"""The parts that every report is made of."""

from __future__ import annotations

import textwrap

from betatail._base.text import printable
from betatail._cli.record import Record

_WIDTH = 100
# A table of up to ALL_ROWS rows is shown whole; of a longer one, SOME_ROWS.
ALL_ROWS, SOME_ROWS = 21, 10


def join(*paragraphs: str) -> str:
    return "\n\n".join(filter(None, paragraphs))


def facts(facts: list[tuple[str, str]]) -> str:
    return "\n".join(fill(text, f"{label:<11}") for label, text in facts)


def fill(text: str, label: str = "") -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_long_words=False,
        break_on_hyphens=False,
    )


def indent(table: str) -> str:
    return textwrap.indent(table, "  ")


def pointer(record: Record) -> str:
    """So that a report saved without standard error still shows that there was doubt."""
    if not (number := len(record["warnings"])):
        return ""
    which = f"{number} warnings" if number > 1 else "warning"
    return fill(f"{_caveat(record)}Read this with the {which} on standard error.")


def _caveat(record: Record) -> str:
    """The doubts so grave that the sentences above would mislead without them."""
    if any(warning.startswith(("Too few extremes", "Too few distinct")) for warning in record["warnings"]):
        return "There are too few extremes for these figures to be trusted. "
    if any(warning.startswith("Too many extremes") for warning in record["warnings"]):
        return "With so large a k, these figures describe ordinary values more than extremes. "
    if any(warning.startswith("Dependence fades") for warning in record["warnings"]):
        return "Dependence fades in the far tail, so these figures may overstate it for rarer events. "
    return ""
