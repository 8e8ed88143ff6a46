"""Text in any encoding and with any line ending, as UTF-8 with line feeds."""

from __future__ import annotations

import codecs
import re

import numpy as np

from betatail._base.terms import option
from betatail._files.errors import InputError, Notes

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 1 << 16


def to_utf8(data: bytes, encoding: str | None, notes: Notes) -> tuple[bytes, str]:
    """The text and the name of the encoding that it was in."""
    known = encoding or _evident_encoding(data)
    for encoding in [known] if known else ["utf-8", "windows-1252"]:
        try:
            text = data if encoding == "utf-8" and data.isascii() else data.decode(encoding).encode()
            break
        except LookupError:
            raise InputError(f"{option('encoding', encoding)} is unknown; try utf-8 or cp1252") from None
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    else:
        _refuse_binary(data if known is None else b"")
        raise InputError(
            f"line {line} is not {known or 'UTF-8 or Windows-1252'} text; "
            f"give the file's encoding, such as {option('encoding', 'cp1250')} or "
            f"{option('encoding', 'shift_jis')}"
        )
    _refuse_binary(text)
    # Western words seldom have three accents in a row; other scripts and misread UTF-8 do.
    foreign = rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]"
    if not known and encoding != "utf-8" and re.search(foreign, data[:_SAMPLE]):
        notes.add(
            "encoding",
            f"The file was read as Windows-1252. If the names look wrong, give its {option('encoding')}.",
        )
    text = text.rstrip(b"\x1a\0")
    for old, new in ((codecs.BOM_UTF8, b""), (b"\0", "\ufffd".encode())):
        if old[:1] in text:  # One byte is found far sooner than several.
            text = text.replace(old, new)
    return _with_line_feeds(text) if b"\r" in text else text, encoding


def _with_line_feeds(text: bytes) -> bytes:
    codes, step = np.frombuffer(text, np.uint8), 1 << 18
    parts = (codes[at : at + step + 1] for at in range(0, len(codes), step))
    if not any(((part[:-1] == 13) & (part[1:] != 10)).any() for part in parts):
        return text.replace(b"\r", b"")
    # Python's csv module on Windows writes \r\r\n when it is misused, which is often.
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside every digit.
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_binary(text: bytes) -> None:
    sample = text[:_SAMPLE]
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", sample)) > len(sample) / 50:
        raise InputError(
            f"the file is not a table in a known form; if it is text, give its {option('encoding')}"
        )
