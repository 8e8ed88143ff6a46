"""The trend and the covariates of a `JointTail`, as its settings hold them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._interface.source import Source
from betatail._tables.dates import Dates


def read_trend(source: Source, trend: Any) -> list[int]:
    if trend is None or isinstance(trend, bool | np.bool_):
        positions = list(range(len(source.columns))) if trend else []
    else:
        several = isinstance(trend, Iterable) and not isinstance(trend, str | bytes)
        positions = sorted(source.positions("trend", trend if several else [trend]))
    source.require_units(positions)
    return positions


def read_covariates(source: Source, data: Any, covariates: Any) -> list[tuple[Hashable, FloatArray]]:
    """Each one's name, and its value in each row of the data."""
    if covariates is None:
        return []
    words = [covariates] if isinstance(covariates, str) else covariates
    if isinstance(words, list | tuple) and words and all(isinstance(word, str) for word in words):
        raise TypeError(
            f"covariates must be a frame of their values, got {checks.show(covariates)}; "
            "take those columns out of the data, and pass them here"
        )
    source.require_units(range(len(source.columns)))
    try:
        given = Source.read(_as_table(covariates), None)
        given.require_units(range(len(given.columns)))
    except (TypeError, ValueError) as error:
        raise type(error)(f"covariates must be a table of numbers: {error}") from None
    if len(set(given.columns)) < len(given.columns):
        raise ValueError(f"covariates must have different names, got {checks.show(given.columns)}")
    rows = _matching_rows(source, given, data, covariates)
    return [(name, np.append(given.values(a), np.nan)[rows]) for a, name in enumerate(given.columns)]


def _as_table(covariates: Any) -> Any:
    if checks.is_instance(covariates, "pandas", "Series"):
        return covariates.to_frame()
    if isinstance(covariates, Mapping) and not checks.is_instance(covariates, "xarray", "Dataset"):
        raise TypeError("a mapping states their values in `under`; here, pass a frame")
    plain = isinstance(covariates, np.ndarray | list | tuple)
    return np.reshape(covariates, (-1, 1)) if plain and np.ndim(covariates) == 1 else covariates


def _matching_rows(source: Source, given: Source, data: Any, covariates: Any) -> NDArray[np.intp]:
    """The covariates' row for each of the data's, or -1 for a blank row that needs none."""
    n, size = len(source.values(0)), len(given.values(0))
    dates, theirs = source.state["dates"], given.state["dates"]
    if dates is None or theirs is None:
        if size != n:
            lacking = "the data have" if dates is None else "they have"
            raise ValueError(
                f"covariates have {size:,} rows and the data {n:,}, and {lacking} no dates to match them by; "
                "give a row for each of the data's, or dates to both"
            )
        framed = all(checks.is_instance(one, "pandas", "DataFrame", "Series") for one in (data, covariates))
        if (
            framed
            and covariates.index.is_unique
            and (found := covariates.index.get_indexer(data.index)).min() >= 0
        ):
            return np.asarray(found)
        return np.arange(n)
    if np.array_equal(dates, theirs, equal_nan=True):
        return np.arange(n)
    unit = _period_of(theirs)
    keys, wanted = theirs.astype(unit), dates.astype(unit)
    order = np.argsort(keys)
    if (repeats := np.flatnonzero(keys[order][1:] == keys[order][:-1])).size:
        raise ValueError(
            f"covariates have the date {_text(keys[order][repeats[0]])} twice; give each date once"
        )
    rows = order[np.minimum(np.searchsorted(keys[order], wanted), size - 1)]
    matched = keys[rows] == wanted
    needed = np.any([~np.isnan(source.values(j)) for j in range(len(source.columns))], axis=0)
    if (lacking := dates[needed & ~matched]).size:
        known = keys[~np.isnat(keys)]
        span = (
            f"theirs run from {_text(known.min())} to {_text(known.max())}"
            if known.size
            else "they have none"
        )
        raise ValueError(
            f"covariates lack {lacking.size:,} of the data's dates, such as {_text(lacking[0])} ({span}); "
            "give them for every date, or for every month or year, or leave those rows out"
        )
    return np.where(matched, rows, -1)


def _period_of(dates: Dates) -> str:
    """One value a year, month, day or hour holds for all of it, wherever in it the date lies."""
    for unit in ("M8[Y]", "M8[M]", "M8[D]", "M8[h]"):
        steps = np.diff(np.sort(dates[~np.isnat(dates)].astype(unit))).astype(np.int64)
        if steps.size and np.median(steps) == 1 and np.mean(steps == 0) < 0.01:
            return unit
    return "M8[us]"


def _text(date: np.datetime64) -> str:
    coarse = np.datetime_data(date.dtype)[0] in "YM"
    return str(date if coarse else np.datetime_as_string(date, unit="auto"))
