"""The library's warnings and errors, with their remedies put as options."""

from __future__ import annotations

import re

_REWORDINGS = (
    (r'resampler="multiplier", ', ""),
    (r'\b(smoothing|block_length|resampler)="(\w+)"', r"--\1 \2"),
    (r"--block_length|^block_length\b", "--block-length"),
    (r"(?<=take )k(?= of)|(?<=leave )k(?= out)|(?<=or a )k(?= at)|^k(?= must)", "--k"),
    (r"\b(a larger|a smaller) k\b", r"\1 --k"),
    (r", and see eta in diagnostics\(\)", ""),
    (r"other starting values, other points or a simpler model", "another --k or a simpler --model"),
    (r"the points do not identify", "the fit does not identify"),
    (r"add points in other directions or on other pairs, or use a simpler model", "use a simpler --model"),
)
# A fit has no intervals, and no blocks to offer.
_FOR_FIT = (
    (
        r"but the resampler takes the rows to be independent.*",
        "but the fit takes the rows to be independent, so its standard errors may be too small and its test "
        "may reject too readily; keep one row for each event, or take maxima over longer periods",
    ),
    (r", and blocks of rows mean nothing.*", "; the fit takes them to be independent"),
    (r"or k may be", "or --k may be"),
    (r"its interval", "its standard error"),
)


def in_options(message: str, command: str = "") -> str:
    for pattern, wording in _FOR_FIT * (command == "fit") + _REWORDINGS:
        message = re.sub(pattern, wording, message)
    return message


def sentence(message: str) -> str:
    return message[:1].upper() + message[1:] + "." * (not message.endswith((".", "?")))
