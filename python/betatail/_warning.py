"""The library's own warning."""

from __future__ import annotations

import os
import sys
import warnings
from types import FrameType

from betatail._frozen import public


@public
class BetatailWarning(UserWarning):
    """An answer was given, but the data give reason to doubt it."""


def warn(message: str) -> None:
    """Issue a `BetatailWarning` that points at the first caller outside the package."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, BetatailWarning, stacklevel=level)
