"""The record of an estimate as a page for people to read."""

from __future__ import annotations

import itertools
import math

from betatail._base.text import format_table
from betatail._cli import page
from betatail._cli.reading.report import input_facts
from betatail._cli.record import Record
from betatail._cli.tail import direction, tail_fact
from betatail._files.errors import count


def report(record: Record) -> str:
    names, chi = record["columns"], record["chi"]
    level = f"{100 * record['confidence_level']:g}%"
    blocks = record["block_length"]
    resampling = (
        f"{level}, from {record['n_resamples']:,} {record['resampler']} resamples, seed {record['seed']}; "
        + (f"in blocks of {count(blocks, 'row')}" if blocks > 1 else "rows taken as independent")
    )
    limits = ("estimate", "low", "high")
    whole, shared = record["extremal_coefficient"], record["shared_rows"]
    every = list(itertools.combinations(range(len(names)), 2))
    known = sorted(
        (pair for pair in every if not math.isnan(chi["estimate"][pair])), key=lambda p: -chi["estimate"][p]
    )
    pairs = known + [pair for pair in every if math.isnan(chi["estimate"][pair])]
    shown = pairs if len(pairs) <= page.ALL_ROWS else pairs[: page.SOME_ROWS]
    table = format_table(
        ("pair", "", "chi", "low", "high", *["rows"] * (shared is not None)),
        [
            (names[i], names[j], *(_figure(chi[key][i, j]) for key in limits))
            + (() if shared is None else (f"{shared[i, j]:,}",))
            for i, j in shown
        ],
    )
    which = (
        "" if shown is pairs else f"\nThe {len(shown)} strongest of {len(pairs):,} pairs (--json has all):"
    )
    return page.join(
        page.facts([*input_facts(record), tail_fact(record), ("Intervals", resampling)]),
        "Extremal coefficient: too few rows have a value in every column"
        if whole["estimate"] is None
        else f"Extremal coefficient (1: always extreme together; {len(names)}: independent extremes)\n"
        + page.indent(format_table(limits, [[_figure(whole[key]) for key in limits]])),
        f"Chi, the chance that one of a pair is extreme when the other is{which}\n{page.indent(table)}",
        *map(page.fill, _meaning(record, known) if known else []),
        page.pointer(record),
    )


def _figure(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.3f}"


def _meaning(record: Record, pairs: list[tuple[int, int]]) -> list[str]:
    """`pairs` runs from the strongest to the weakest."""
    names, chi, d = record["columns"], record["chi"], len(record["columns"])

    def chance(pair: tuple[int, int]) -> str:
        return f"{chi['estimate'][pair]:.0%} of the time ({chi['low'][pair]:.0%} to {chi['high'][pair]:.0%})"

    i, j = pairs[0]
    first, second = direction(record, i), direction(record, j)
    also = f"so is {names[j]}" if first == second else f"{names[j]} is extremely {second}"
    text = f"When {names[i]} is extremely {first}, {also} about {chance(pairs[0])}."
    open_pairs = sum(chi["low"][pair] <= 0 for pair in pairs)
    if len(pairs) == 1:
        return [text + " The data do not rule out that their extremes are independent." * bool(open_pairs)]
    i, j = pairs[-1]
    text += (
        f" That is the strongest pair; for the weakest, {names[i]} and {names[j]}, it is {chance(pairs[-1])}."
    )
    if open_pairs:
        text += (
            f" For {open_pairs:,} of the {len(pairs):,} pairs, the data do not rule out independent extremes."
        )
    whole = record["extremal_coefficient"]["estimate"]
    if whole is None:
        return [text]
    return [
        f"In their extremes, the {d} variables act like about {whole:.1f} independent ones: a rare level is "
        f"passed in at least one of them {whole:.1f} times as often as in any single one.",
        text,
    ]
