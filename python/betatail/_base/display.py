"""A result says once what it shows, and that becomes text in a terminal and HTML in a notebook."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from betatail._base.text import cell_text, format_table, printable


class Tabular(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


class Paragraph(NamedTuple):
    """Prose that is too long for one line of a terminal."""

    text: str
    indent: str = ""


# A string is a line, or several. An empty one leaves a blank line.
Part: TypeAlias = str | Paragraph | Tabular


class Displayed:
    """Base of every result that prints as sentences and tables."""

    def _parts(self) -> Sequence[Part]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(map(as_text, self._parts()))

    def _repr_html_(self) -> str:
        # Without these classes, Jupyter would typeset whatever lies between two dollar signs in the names.
        body = "\n".join(_as_html(part) for part in self._parts() if part)
        return f'<div class="betatail tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def as_text(part: Part) -> str:
    if isinstance(part, Tabular):
        return format_table(*part)
    if isinstance(part, Paragraph):
        return textwrap.fill(printable(part.text), 100, subsequent_indent=part.indent)
    return part


def _as_html(part: Part) -> str:
    if isinstance(part, Paragraph):
        return f"<p>{_escaped(part.text)}</p>"
    if isinstance(part, str):
        return f"<p>{'<br>'.join(map(_escaped, part.splitlines()))}</p>"

    def row(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{_escaped(cell_text(cell))}</{tag}>' for cell in cells)}</tr>"

    rows = "\n".join(row("td", cells) for cells in part.rows)
    return f"<table>\n<thead>{row('th', part.header)}</thead>\n<tbody>\n{rows}\n</tbody>\n</table>"


def _escaped(text: str) -> str:
    # Some viewers drop the classes that keep mathematics out, but no formula spans a tag.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(printable(text)))
