"""File names on the command line, where - is standard input."""

from __future__ import annotations

import sys

from betatail._base.text import printable
from betatail._files.errors import InputError
from betatail._files.formats.source import Source


def file_label(name: str) -> str:
    return "standard input" if name == "-" else printable(name)


def source_of(name: str) -> Source:
    if name != "-":
        return Source(name, file_label(name))
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("standard input: nothing is piped in; give a file name in place of -")
    return Source(name, file_label(name), sys.stdin.buffer)
