"""The record of an estimate as a page for people to read."""

from __future__ import annotations

import itertools

from betatail._base.text import format_table
from betatail._cli import page
from betatail._cli.reading.report import input_facts
from betatail._cli.record import Record
from betatail._cli.tail import tail_fact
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
    whole = [f"{record['extremal_coefficient'][key]:.3f}" for key in limits]
    pairs = sorted(itertools.combinations(range(len(names)), 2), key=lambda pair: -chi["estimate"][pair])
    shown = pairs if len(pairs) <= page.ALL_ROWS else pairs[: page.SOME_ROWS]
    table = format_table(
        ("pair", "", "chi", "low", "high"),
        [(names[i], names[j], *(f"{chi[key][i, j]:.3f}" for key in limits)) for i, j in shown],
    )
    which = (
        "" if shown is pairs else f"\nThe {len(shown)} strongest of {len(pairs):,} pairs (--json has all):"
    )
    return page.join(
        page.facts([*input_facts(record), tail_fact(record), ("Intervals", resampling)]),
        f"Extremal coefficient (1: always extreme together; {len(names)}: independent extremes)\n"
        + page.indent(format_table(limits, [whole])),
        f"Chi, the chance that one of a pair is extreme when the other is{which}\n{page.indent(table)}",
        *map(page.fill, _meaning(record, pairs)),
        page.pointer(record),
    )


def _meaning(record: Record, pairs: list[tuple[int, int]]) -> list[str]:
    """`pairs` runs from the strongest to the weakest."""
    names, chi, d = record["columns"], record["chi"], len(record["columns"])
    extreme = f"extremely {'high' if record['side'] == 'upper' else 'low'}"

    def chance(pair: tuple[int, int]) -> str:
        return f"{chi['estimate'][pair]:.0%} of the time ({chi['low'][pair]:.0%} to {chi['high'][pair]:.0%})"

    i, j = pairs[0]
    text = f"When {names[i]} is {extreme}, so is {names[j]} about {chance(pairs[0])}."
    open_pairs = sum(chi["low"][pair] <= 0 for pair in pairs)
    if d == 2:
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
    return [
        f"In their extremes, the {d} variables act like about {whole:.1f} independent ones: a rare level is "
        f"passed in at least one of them {whole:.1f} times as often as in any single one.",
        text,
    ]
