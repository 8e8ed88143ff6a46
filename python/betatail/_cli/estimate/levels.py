"""Chi at the levels that suit a record, each pair from its own rows."""

from __future__ import annotations

import math
from argparse import Namespace
from typing import Any

import numpy as np

import betatail as bt
from betatail._base.checks import FloatArray
from betatail._cli.conditions.work import joint_under
from betatail._cli.reading.work import sides
from betatail._cli.record import Record
from betatail._files.dataset import Dataset

# How many rows lie beyond the last level that the record shows, and beyond the one that is put in words.
_FEWEST_SHOWN, _FEWEST_TOLD = 4, 10


def make_joint(arguments: Namespace, data: Dataset, covariates: Any) -> bt.JointTail:
    return joint_under(
        arguments,
        data,
        data.columns,
        covariates,
        side=sides(arguments, data),
        block_length=arguments.block_length or "auto",
        confidence_level=arguments.level,
        workers=arguments.threads,
    )


def levels_record(joint: bt.JointTail, data: Dataset) -> Record:
    """Two powers of ten within the rows of a typical pair, if they have room, and one beyond."""
    rows = len(data.values)
    if data.has_gaps:
        shared = data.shared_rows()[np.triu_indices(joint.d, 1)]
        rows = int(np.median(shared[shared > 0]))
    last, told = (max(1, len(str(rows // fewest)) - 1) for fewest in (_FEWEST_SHOWN, _FEWEST_TOLD))
    p = [1 / 10**power for power in range(max(1, last - 1), last + 2)]
    chi = joint.chi(p)
    low, high = chi.confidence_interval
    values = {"estimate": chi.estimate, "low": low, "high": high, "observed": chi.observed, "n": chi.n}
    return {"p": p, "headline": p.index(1 / 10**told), **values}


def as_columns(levels: Record) -> dict[str, FloatArray]:
    """The d x d matrices, named for the head of a table."""
    names = {"estimate": "chi", "low": "low", "high": "high", "observed": "observed", "n": "n"}
    return {
        f"{name}_1_in_{round(1 / p)}": levels[key][index]
        for index, p in enumerate(levels["p"])
        for key, name in names.items()
    }


def ranked_pairs(levels: Record, limit: FloatArray) -> tuple[np.ndarray, int]:
    """Rows (i, j) from the strongest pair at the headline level, and how many of them have a value there."""
    first, second = np.triu_indices(len(limit), 1)
    chi = levels["estimate"][levels["headline"]][first, second]
    order = np.lexsort([-np.nan_to_num(values, nan=-math.inf) for values in (limit[first, second], chi)])
    return np.column_stack([first[order], second[order]]), int(np.sum(~np.isnan(chi)))
