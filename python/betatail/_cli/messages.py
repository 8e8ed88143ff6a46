"""The library's warnings and errors, with their remedies put as options."""

from __future__ import annotations

import re

_REWORDINGS = (
    (r"try other starting values, other points or a simpler model", "try another --k or a simpler --model"),
    (r"the points do not identify", "the fit does not identify"),
    (r"add points in other directions or on other pairs, or use a simpler model", "use a simpler --model"),
    (r"^k must", "--k must"),
    (r"^block_length must", "--block-length must"),
)


def in_options(message: str) -> str:
    for pattern, wording in _REWORDINGS:
        message = re.sub(pattern, wording, message)
    return message


def sentence(message: str) -> str:
    return message[:1].upper() + message[1:] + "." * (not message.endswith((".", "?")))
