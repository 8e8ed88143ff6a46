"""The parts of the object that --json prints. Programs rely on these keys: add to them, never change them."""

from __future__ import annotations

import dataclasses
import math
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from betatail import BootstrapResult, EmpiricalTail, FitResult
    from betatail._files.locations import Locations
    from betatail._files.reader import Dataset

Record: TypeAlias = dict[str, Any]


def of_tail(tail: EmpiricalTail, data: Dataset, smoothing: str, seed: int) -> Record:
    return {
        "n": tail.n,
        "k": int(tail.k) if float(tail.k).is_integer() else tail.k,
        "columns": data.columns,
        "side": tail.side,
        "smoothing": smoothing,
        "correction": tail.correction,
        "seed": seed,
    }


def of_bootstrap(result: BootstrapResult) -> Record:
    low, high = result.confidence_interval
    return {"estimate": result.estimate, "low": low, "high": high, "standard_error": result.standard_error}


def of_fit(result: FitResult, tail: EmpiricalTail) -> Record:
    test = result.goodness_of_fit
    return {
        "params": result.params,
        "standard_error": result.standard_error,
        "goodness_of_fit": test and {"statistic": test.statistic, "df": test.df, "pvalue": test.pvalue},
        "converged": result.converged,
        "at_boundary": result.at_boundary,
        "chi": {"estimate": tail.chi(), "model": result.model.chi()},
    }


def of_locations(sites: Locations) -> Record:
    return {
        "file": sites.file,
        "columns": sites.columns,
        "matched_by": sites.matched_by,
        "projected": sites.projected,
        "coordinates": sites.coordinates,
    }


def of_input(data: Dataset) -> Record:
    return {
        **dataclasses.asdict(data.origin),
        "decimal": data.decimal,
        "header_line": data.header_line,
        "skipped_lines": data.skipped_lines,
        "skipped_columns": [dataclasses.asdict(column) for column in data.skipped_columns],
        "rows_dropped": data.rows_dropped,
        "ragged_rows": data.ragged_rows,
        "missing": data.missing,
    }


def plain(value: Any) -> Any:
    """`value` in the types of strict JSON, where a number that is not finite is null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
