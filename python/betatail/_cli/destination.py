"""A file that an option names for output: checked before the work, and written whole or not at all."""

from __future__ import annotations

import contextlib
import os
import secrets
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from betatail._files.errors import InputError, quote


def check(flag: str, name: str, sources: Iterable[str]) -> None:
    """Fail now if writing to `name` would fail later, or would destroy an input."""
    for source in sources:
        with contextlib.suppress(OSError):
            if os.path.samestat(os.stat(name), os.stat(0 if source == "-" else source)):
                raise InputError(f"{flag} {quote(name)} is the input file; choose another name")
    with _beside(flag, name) as (path, draft):
        if path.exists() and not path.is_file():
            raise InputError(f"{flag} {quote(name)} is a folder or a device; name a file")
        draft.touch(exist_ok=False)


@contextlib.contextmanager
def writing(flag: str, name: str) -> Iterator[BinaryIO]:
    """A draft, which takes the place of `name` once the block has ended well."""
    with _beside(flag, name) as (path, draft):
        with draft.open("xb") as file:
            yield file
        draft.replace(path)


@contextlib.contextmanager
def _beside(flag: str, name: str) -> Iterator[tuple[Path, Path]]:
    """The real path, and a name for a draft in its folder that is gone afterwards."""
    path = Path(os.path.realpath(name))
    draft = path.with_name(f".betatail-{secrets.token_hex(8)}")
    try:
        yield path, draft
    except OSError as error:
        reason = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"cannot write {flag} {quote(name)}: {reason or error}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
