"""The one record that a command makes, printed as JSON or as a report.

Programs rely on its keys: add to them, never change them.
"""

from __future__ import annotations

import json
import math
from argparse import Namespace
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

import betatail
from betatail._cli import console
from betatail._cli.notes import Notes

Record: TypeAlias = dict[str, Any]


def show(
    arguments: Namespace, result: Record, source: Record, notes: Notes, report: Callable[[Record], str]
) -> None:
    """Complete a command's `result` with the warnings and the account of its input, and print it."""
    record = {
        **result,
        "warnings": notes.texts,
        "warning_kinds": notes.kinds,
        "input": source,
        "version": betatail.__version__,
    }
    console.show(json.dumps(plain(record), allow_nan=False) if arguments.json else report(record))


def plain(value: Any) -> Any:
    """`value` in the types of strict JSON, where a number that is not finite is null."""
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        finite = np.isfinite(value)
        return (value if finite.all() else np.where(finite, value.astype(object), np.array(None))).tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
