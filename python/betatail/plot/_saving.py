"""A figure as the bytes of a picture."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, BinaryIO

from betatail._base.warning import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def save(figure: Figure, file: BinaryIO, form: str) -> None:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(file, format=form, dpi=150)
    if any("missing from" in str(warning.message) for warning in caught):
        warn(
            "the picture's font lacks some letters of the names, and shows boxes in their place", kind="font"
        )
