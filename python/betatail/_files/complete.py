"""A dataset made fit for analysis: which rows are used, and whether they are enough."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from betatail._base.terms import option
from betatail._files.dataset import Dataset
from betatail._files.errors import InputError, Notes, listing, quote


def usable(data: Dataset, *, keep_gaps: bool) -> Dataset:
    """Without the rows where any variable is missing, unless they are to be kept or no others are left."""
    notes, gaps = Notes(data.notes), np.isnan(data.values)
    complete = ~gaps.any(axis=1)
    rows, kept = len(gaps), int(complete.sum())
    if rows < 2:
        raise InputError("there is only one row of data, which is too few")
    if kept < 2:
        if np.triu(data.shared_rows(), 1).max() < 2:
            raise InputError(f"no two columns have values in the same rows. {_most_gaps(data)}")
        if not keep_gaps:
            notes.add(
                "gaps",
                f"{'Only one' if kept else 'No'} row has a value in every column, so each pair was taken "
                f"from the rows that it shares. {_most_gaps(data)}.",
            )
    elif not keep_gaps and kept < rows:
        if kept < 0.9 * rows:
            notes.add(
                "gaps",
                f"{1 - kept / rows:.0%} of the rows were dropped for missing values. {_most_gaps(data)}, or "
                f"take each pair from its own rows with {option('pairwise', True)}.",
            )
        data = replace(
            data,
            values=data.values.T[:, complete].T,
            dates=None if data.dates is None else data.dates[complete],
            rows_dropped=data.rows_dropped + rows - kept,
        )
    if len(data.columns) > len(data.values):
        notes.add("wide", "There are more columns than rows. Each variable must be a column, not a row.")
    for name, column in zip(data.columns, data.values.T, strict=True):
        low, high = np.fmin.reduce(column), np.fmax.reduce(column)
        if not low < high:
            what = "missing" if np.isnan(low) else f"{low:g}"
            raise InputError(
                f"column {quote(name)} is {what} in every row used, so it has no extremes; "
                f"give {option('exclude', name)}"
            )
    return replace(data, notes=notes)


def _most_gaps(data: Dataset) -> str:
    worst = sorted(data.missing, key=data.missing.__getitem__, reverse=True)
    return (
        f"Most gaps are in {listing(f'{quote(name)} ({data.missing[name]:,})' for name in worst[:3])}; "
        f"to do without a column, give {option('exclude', worst[0])}"
    )
