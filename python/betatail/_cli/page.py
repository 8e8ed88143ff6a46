"""The parts that every report is made of."""

from __future__ import annotations

import textwrap

from betatail._base.text import printable
from betatail._cli.record import Record

_WIDTH = 100
# A table of up to ALL_ROWS rows is shown whole; of a longer one, SOME_ROWS.
ALL_ROWS, SOME_ROWS = 21, 10

# The doubts so grave that a report's sentences would mislead without them, the gravest first.
_CAVEATS = {
    "wander": "These series wander like prices, so these figures say little about joint extremes. ",
    "pooled": "Several stations are pooled in each column, so these figures mix them. ",
    "few": "There are too few extremes for these figures to be trusted. ",
    "many": "With so large a k, {} describe ordinary values more than extremes. ",
    "fades": "Dependence fades in the far tail, so {} may overstate it. ",
    "grows": "Dependence grows in the far tail, so {} may understate it. ",
    "tied": "Ties hide which rows are the most extreme in some columns. ",
    "clustered": "Extremes come in runs, so {} may be less sure than their intervals say. ",
}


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


def pointer(record: Record, of_limit: str = "these figures") -> str:
    """So that a report saved without standard error still shows that there was doubt."""
    if not (number := len(record["warnings"])):
        return ""
    caveat = next((text for kind, text in _CAVEATS.items() if kind in record["warning_kinds"]), "")
    which = f"{number} warnings" if number > 1 else "warning"
    return fill(f"{caveat.format(of_limit)}Read this with the {which} on standard error.")
