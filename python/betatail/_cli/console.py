"""Standard output and standard error, which may be closed, full, or unable to spell a name."""

from __future__ import annotations

import contextlib
import io
import os
import sys
import threading
from collections.abc import Iterator
from typing import TextIO

from betatail._base.text import printable
from betatail._files.errors import InputError

_PATIENCE = 3.0  # seconds


def prepare() -> None:
    """Have a character that the console lacks written as an escape."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def show(result: str) -> None:
    """Write the result to standard output."""
    if sys.stdout is None:
        raise InputError("cannot write the result: standard output is closed")
    try:
        print(result, flush=True)
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"cannot write the result: {error.strerror}") from None


def tell(message: str) -> None:
    """Write one line to standard error, if anyone is there."""
    if sys.stderr is not None:
        try:
            print(f"betatail: {printable(message)}", file=sys.stderr, flush=True)
        except OSError:
            _discard(sys.stderr)


@contextlib.contextmanager
def busy(task: str) -> Iterator[None]:
    """Tell someone at a terminal what is going on, if it takes a while."""
    timer = threading.Timer(_PATIENCE, tell, [f"{task}..."])
    timer.daemon = True
    if sys.stderr is not None and sys.stderr.isatty():
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _discard(stream: TextIO) -> None:
    # Python flushes the stream again as it exits, and would report the same failure.
    with contextlib.suppress(OSError, ValueError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
