"""Columns of whole numbers that only describe the others: identifiers and quality flags."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base.terms import name_columns
from betatail._base.warning import Doubt

# Each pattern is of a word in a name. A name that leaves room for doubt needs values that seldom change.
_FLAG = r"q[acf]|qc?flag|flags?|flg"
_MAYBE_FLAG = r"q[nu]?(?=_.)|(?<=._)q|qual\w*|kwaliteit\w*|status|cd|\d\W+yes\W+\d\W+no"
_IDENTIFIER = r"id|(sta|stn|station|sou|source|site|gauge)[ _]?(id|no|nr|number|code)"
_MAYBE_IDENTIFIER = r"\w+id|stn|station|site|source"


def _has_word(name: str, pattern: str) -> bool:
    return bool(re.search(rf"(?i)(?<![^\W_])({pattern})(?![^\W_])", name[:200]))


def sounds_like_flags(name: str) -> bool:
    return _has_word(name, f"{_FLAG}|{_MAYBE_FLAG}")


def role_of(name: Hashable, values: NDArray[Any], missing: NDArray[np.bool_] | None = None) -> str | None:
    """Either "quality" or "identifier", or None. A name is not enough: Q_Rhein is a discharge."""
    if not isinstance(name, str) or (np.floor(values[:100]) < values[:100]).any():
        return None
    if not _has_word(name, f"{_FLAG}|{_MAYBE_FLAG}|{_IDENTIFIER}|{_MAYBE_IDENTIFIER}"):
        return None
    values = values[np.isfinite(values) & (True if missing is None else ~missing)]
    if len(values) < 3 or (np.floor(values) < values).any():
        return None
    changes = np.count_nonzero(values[1:] != values[:-1])
    steady = changes < len(values) / 2 or _has_word(name, _FLAG)
    if sounds_like_flags(name) and steady and len(np.unique(values)) <= 12:
        return "quality"
    in_turn = changes < len(values) / 50 and changes < len(np.unique(values))  # No value comes back.
    if re.fullmatch(rf"(?i)(.*[ _.-])?({_IDENTIFIER})", name) or (
        in_turn and _has_word(name, _MAYBE_IDENTIFIER)
    ):
        return "identifier"
    return None


def kept_in_spite_of(name: Hashable, flags: NDArray[Any], *, used: bool = False) -> list[Doubt]:
    """That rows with an unusual flag were kept, and that the flags were `used` as a variable."""
    counts = np.unique(flags[flags == flags], return_counts=True)[1]
    unusual, column = int(counts.sum() - counts.max(initial=0)), name_columns([name])
    kept = f"{column} holds quality flags. Flagged rows were kept ({unusual:,} with an unusual flag)"
    doubts = [Doubt("flagged", f"{kept}; if those are unfit, drop them first")] * bool(unusual)
    return doubts + [Doubt("role", f"{column} holds quality flags, not measurements; leave it out")] * used
