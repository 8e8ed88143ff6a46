"""The one record that a command makes, printed as JSON or as a report.

Programs rely on its keys: add to them, never change them.
"""

from __future__ import annotations

import json
import math
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

import betatail
from betatail._cli import console
from betatail._cli.notes import Notes

Record: TypeAlias = dict[str, Any]

_MANY = 50_000  # numbers that repay a call to Arrow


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
    """Strict JSON, where a number that is not finite is null."""
    return "".join(_pieces(value))


def _pieces(value: Any) -> Iterator[str]:
    """A matrix may be huge, so its text is copied only once."""
    if isinstance(value, dict):
        yield from _enclosed(
            "{}", (chain([f"{json.dumps(str(key))}: "], _pieces(item)) for key, item in value.items())
        )
    elif isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind == "f" and value.size > _MANY:
        step = 1 + _MANY // value.shape[1]
        yield from _enclosed("[]", ([_rows(value[at : at + step])] for at in range(0, len(value), step)))
    elif isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "fiu":
        yield json.dumps(np.where(np.isfinite(value), value.astype(object), np.array(None)).tolist())
    elif isinstance(value, list | tuple) or np.ndim(value):
        yield from _enclosed("[]", map(_pieces, value))
    else:
        value = value.item() if isinstance(value, np.ndarray | np.generic) else value
        yield json.dumps(None if isinstance(value, float) and not math.isfinite(value) else value)


def _enclosed(brackets: str, items: Iterable[Iterable[str]]) -> Iterator[str]:
    yield brackets[0]
    for place, item in enumerate(items):
        yield ", " * (place > 0)
        yield from item
    yield brackets[1]


def _rows(values: np.ndarray) -> str:
    """Arrow finds the shortest digits five times as fast as Python does."""
    import pyarrow as pa
    import pyarrow.compute as pc

    flat = values.ravel()
    texts = pc.cast(pa.array(flat, mask=~np.isfinite(flat)), pa.string())
    whole = pc.ascii_is_decimal(pc.ascii_ltrim(texts, "-"))  # which must still be read as floats
    texts = pc.if_else(whole, pc.binary_join_element_wise(texts, ".0", ""), texts).fill_null("null")
    rows = pa.ListArray.from_arrays(range(0, flat.size + 1, values.shape[1]), texts)
    return ", ".join(f"[{row}]" for row in pc.binary_join(rows, ", ").to_pylist())
