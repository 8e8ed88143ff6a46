"""The file that --plot writes: checked before the work, and written whole or not at all."""

from __future__ import annotations

import contextlib
import os
import secrets
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from betatail._files.errors import InputError, quote, require_extra

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_destination(name: str, source: str) -> None:
    """Fail now if saving to `name` would fail later, or would destroy the input."""
    with contextlib.suppress(OSError):
        if os.path.samestat(os.stat(name), os.stat(0 if source == "-" else source)):
            raise InputError(f"--plot {quote(name)} is the input file; choose another name")
    with _beside(name) as (path, draft):
        if path.exists() and not path.is_file():
            raise InputError(f"--plot {quote(name)} is a folder or a device; name a file")
        draft.touch(exist_ok=False)
    require_extra("plot", "--plot", "matplotlib")


def save(figure: Figure, name: str, notes: list[str]) -> None:
    with _beside(name) as (path, draft), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with draft.open("xb") as file:
            figure.savefig(file, format=name[-3:].lower(), dpi=150)
        draft.replace(path)
    if any("missing from" in str(warning.message) for warning in caught):
        notes.append("The picture's font lacks some letters of the names, and shows boxes in their place.")


@contextlib.contextmanager
def _beside(name: str) -> Iterator[tuple[Path, Path]]:
    """The real path, and a name for a draft in its folder that is gone afterwards."""
    path = Path(os.path.realpath(name))
    draft = path.with_name(f".betatail-{secrets.token_hex(8)}")
    try:
        yield path, draft
    except OSError as error:
        reason = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"cannot write --plot {quote(name)}: {reason or error}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
