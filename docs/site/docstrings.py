"""Show names and types in the reference as the docstrings have them.

Griffe would read a type in words as Python code, take the first of several choices for the default, and give
parameters that share a line the type and default of the first. The signature shows the true defaults.
"""

from __future__ import annotations

import re

import griffe

SECTION = re.compile(r"^(\w+)\n-{3,}\n", re.MULTILINE)
ENTRY = re.compile(r"^(\S.*)((?:\n +.*)*)", re.MULTILINE)
NAMED = {"parameters": griffe.DocstringParameter, "attributes": griffe.DocstringAttribute}


class AsWritten(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring is None:
            return
        parts = SECTION.split(obj.docstring.value)
        texts = {title.lower(): text for title, text in zip(parts[1::2], parts[2::2], strict=True)}
        for section in obj.docstring.parsed if texts else ():
            kind = section.kind.value
            entries = [(head, " ".join(body.split())) for head, body in ENTRY.findall(texts.get(kind, ""))]
            if kind in NAMED:
                section.value = [_named(kind, head, body) for head, body in entries]
            elif kind == "returns":
                section.value = [
                    griffe.DocstringReturn("", annotation=head, description=body) for head, body in entries
                ]


def _named(kind: str, head: str, body: str) -> griffe.DocstringNamedElement:
    names, _, annotation = head.partition(" : ")
    return NAMED[kind](names, annotation=annotation or None, description=body)
