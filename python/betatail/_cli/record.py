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
    console.show(as_json(record) if arguments.json else report(record))


def as_json(value: Any) -> str:
    """Strict JSON, where a number that is not finite is null. Row by row, as a matrix may be huge."""
    if isinstance(value, dict):
        return (
            "{" + ", ".join(f"{json.dumps(str(key))}: {as_json(item)}" for key, item in value.items()) + "}"
        )
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "fiu":
        return json.dumps(np.where(np.isfinite(value), value.astype(object), np.array(None)).tolist())
    if isinstance(value, list | tuple) or np.ndim(value):
        return "[" + ", ".join(map(as_json, value)) + "]"
    value = value.item() if isinstance(value, np.ndarray | np.generic) else value
    return json.dumps(None if isinstance(value, float) and not math.isfinite(value) else value)
