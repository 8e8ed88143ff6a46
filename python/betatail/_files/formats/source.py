"""The bytes of a file or a stream, unpacked, and the format that they are in."""

from __future__ import annotations

import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from betatail._files.errors import InputError
from betatail._files.limits import check_size

_GZIP = b"\x1f\x8b"
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook; save it as plain .xlsx or as CSV",
    b"BZh91AY": "compressed with bzip2; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it first",
    _GZIP: "compressed with gzip more than twice; unpack it first",
    b"%PDF-": "a PDF document; save the table as CSV",
    b"ARROW1": "an Arrow (Feather) file; save it as Parquet or CSV",
}


@dataclass(frozen=True)
class Source:
    name: str  # The path, unless there is a stream.
    label: str  # For messages.
    stream: BinaryIO | None = None
    xarray: object = None  # A dataset or an array that is open already.


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Put the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source.label}: {error}") from None


def load(source: Source) -> bytes:
    """All the bytes, with gzip undone."""
    try:
        if source.stream is not None:
            data = _drain(source.stream.read)
        elif os.path.isdir(source.name):
            raise InputError("this is a folder; name a file in it")
        else:
            with open(source.name, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                check_size(size=size)
                data = _drain(file.read, first=size)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None
    for _ in range(2):  # Browsers sometimes compress a .gz again.
        if data.startswith(_GZIP):
            try:
                data = _drain(gzip.GzipFile(fileobj=io.BytesIO(data)).read)
            except (OSError, EOFError, zlib.error) as error:
                raise InputError(f"the gzip file is damaged or cut short ({error})") from None
    return data


def _drain(read: Callable[[int], bytes], first: int = 0) -> bytes:
    """In pieces, so that an endless stream or a gzip bomb stops at a limit. `first` is a file's size."""
    buffer, lines, is_text = io.BytesIO(), 0, True
    while piece := read(max(first - buffer.tell(), 1 << 22)):
        if buffer.tell():
            buffer.write(piece)
        else:
            is_text = not piece.startswith((_GZIP, b"PK", b"PAR1", *_NETCDF))
            buffer = io.BytesIO(piece)  # Which copies nothing until it is written to.
            buffer.seek(0, io.SEEK_END)
        check_size(size=buffer.tell())
        if is_text:
            lines += line_feeds(piece) or piece.count(b"\r")
            check_size(rows=lines, line=0 if lines else buffer.tell())
    return buffer.getvalue()


def line_feeds(text: bytes | memoryview) -> int:
    """Several times quicker than `bytes.count`."""
    codes, step = np.frombuffer(text, np.uint8), 1 << 18
    return sum(int(np.count_nonzero(codes[at : at + step] == 10)) for at in range(0, len(codes), step))


def detect_format(data: bytes) -> str:
    """Told from the content: file names mislead, and pipes have none."""
    if data.startswith(b"PK\x03\x04"):
        return "xlsx"
    # A header may begin with a column called PAR1; Parquet goes on with a page or its footer.
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15"):
        return "parquet"
    if data.startswith(_NETCDF):
        return "netcdf"
    for signature, what in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise InputError(f"the file is {what}")
    return "text"
