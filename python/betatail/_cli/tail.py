"""What the commands that rest on `EmpiricalTail` share: its options, its making, and the account of it."""

from __future__ import annotations

import argparse
import math
from typing import TYPE_CHECKING, Any

import betatail as bt
from betatail._cli.record import Record
from betatail._cli.values import real, refusal
from betatail._estimator.empirical import is_pairwise, part_of
from betatail._files.errors import InputError, listing

if TYPE_CHECKING:
    from betatail._files.dataset import Dataset


def add_tail_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--k", type=_k, help="how many values of each column count as extreme (default: automatic)")
    add(
        "--smoothing",
        choices=("beta", "none"),
        default="beta",
        help="none suits very strong dependence (default: beta)",
    )


def _k(text: str) -> float:
    if 0 < real(text.removesuffix("%")) < (100 if text.endswith("%") else 1):
        raise refusal(text, "a count of rows, not a share (for 5% of 1,000 rows, give 50)")
    if not 0 < real(text) < math.inf:
        raise refusal(text, "a positive number, such as 50")
    return float(text)


def make_tail(arguments: argparse.Namespace, data: Dataset) -> bt.EmpiricalTail:
    from betatail._cli.reading.work import sides

    n = len(data.values)
    if arguments.k is not None and arguments.k > n:
        raise InputError(f"--k {arguments.k:g} is more than the {n:,} rows used; lower it, or leave it out")
    settings: dict[str, Any] = {
        "side": sides(arguments, data),
        "nan_policy": "pairwise" if data.has_gaps else "raise",
    }
    return bt.EmpiricalTail(
        data.frame(), arguments.k, smoothing=arguments.smoothing, workers=arguments.threads, **settings
    )


def has_whole_rows(tail: bt.EmpiricalTail) -> bool:
    """Whether enough rows are complete for a statistic of all the variables at once."""
    try:
        return not is_pairwise(tail) or bool(part_of(tail, range(tail.d)))
    except ValueError:
        return False


def tail_record(tail: bt.EmpiricalTail, data: Dataset, arguments: argparse.Namespace) -> Record:
    gaps = is_pairwise(tail)
    return {
        "n": data.complete_rows() if gaps else tail.n,
        "shared_rows": data.shared_rows() if gaps else None,
        "k": int(tail.k) if float(tail.k).is_integer() else tail.k,
        "columns": data.columns,
        "side": tail.side if isinstance(tail.side, str) else list(tail.side),
        "smoothing": arguments.smoothing,
        "correction": tail.correction,
        "seed": arguments.seed,
    }


def direction(record: Record, column: int) -> str:
    """Which way a variable is extreme: "high" or "low"."""
    side = record["side"] if isinstance(record["side"], str) else record["side"][column]
    return "high" if side == "upper" else "low"


def tail_fact(record: Record) -> tuple[str, str]:
    n, k, side = record["input"]["rows"], record["k"], record["side"]
    extreme = "most extreme"
    if isinstance(side, str):
        extreme = "largest" if side == "upper" else "smallest"
    else:
        lower = (name for name, own in zip(record["columns"], side, strict=True) if own == "lower")
        side = f"lower for {listing(lower, 8)}, and otherwise upper"
    threshold = (
        f"automatic; extrapolated to the far tail from thresholds around it, which --k {k:.10g} does not do"
        if record["correction"] == "extrapolate"
        else f"the {extreme} {100 * k / n:.3g}% of each column"
    )
    threshold += "; not smoothed" * (record["smoothing"] == "none")
    if record["shared_rows"] is not None:
        threshold += "; for each pair, from the rows that it shares"
    return ("Tail", f"{side}; k = {k:,.10g} ({threshold})")
