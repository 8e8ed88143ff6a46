"""Columns of numbers that only describe the others: identifiers, quality flags and positions."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base.terms import name_columns
from betatail._base.warning import Doubt

ROLES = {"quality": "quality flags", "identifier": "identifiers", "position": "latitudes or longitudes"}

_POSITION = r"(?i)(lat|lon|latitude|longitude)( ?[(\[].*)?"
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
    """One of `ROLES`, or None. A name is not enough: Q_Rhein is a discharge."""
    if re.fullmatch(_POSITION, str(name)) and np.mean(np.abs(values[:1000]) > 360) < 0.5:
        return "position"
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


def kept_in_spite_of(name: Hashable, flags: NDArray[Any]) -> list[Doubt]:
    """That rows with an unusual flag were kept."""
    counts = np.unique(flags[flags == flags], return_counts=True)[1]
    unusual, column = int(counts.sum() - counts.max(initial=0)), name_columns([name])
    kept = f"{column} holds quality flags. Flagged rows were kept ({unusual:,} with an unusual flag)"
    return [Doubt("flagged", f"{kept}; if those are unfit, drop them first")] * bool(unusual)


def no_measurement(name: Hashable, role: str) -> Doubt:
    """For a column with one of the `ROLES` that is used as a variable."""
    what = ROLES[role] + ", and the flagged rows were kept" * (role == "quality")
    return Doubt("role", f"{name_columns([name])} seems to hold {what}; leave out what is no measurement")
