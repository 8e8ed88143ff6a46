"""The library's own warning."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from betatail._base.frozen import public

_silent = ContextVar("silent", default=False)


@public
class BetatailWarning(UserWarning):
    """An answer was given, but the data give reason to doubt it."""


@contextmanager
def silenced() -> Iterator[None]:
    """Drop the library's warnings on this thread; `warnings.catch_warnings` would act on all threads."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def warn(message: str) -> None:
    """Issue a `BetatailWarning` that points at the first caller outside the package."""
    if _silent.get():
        return
    package = os.path.dirname(os.path.dirname(__file__)) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, BetatailWarning, stacklevel=level)
