"""Options in the library's messages, as they are typed in a shell."""

from __future__ import annotations

import shlex

from betatail._base.text import printable


def as_flag(name: str, value: object, column: str | None) -> str:
    if (name, value) == ("nan_policy", "pairwise"):
        return "--pairwise"
    flag = ("--no-" if value is False else "--") + name.replace("_", "-")
    if value is None or isinstance(value, bool):
        return flag
    text = printable(value if column is None else f"{column}={value}")
    # argparse would take a value such as -x for an option. Markers are safe from that: see `join_markers`.
    return f"{flag}{'=' if text.startswith('-') and name != 'na' else ' '}{shlex.quote(text)}"
