"""The record of an estimate as a page for people to read: chi at stated levels, and then its limit."""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from betatail._base.text import format_table, percents
from betatail._cli import page
from betatail._cli.conditions.report import condition_facts
from betatail._cli.estimate.levels import ranked_pairs
from betatail._cli.reading.report import input_facts
from betatail._cli.record import Record
from betatail._cli.tail import direction, tail_fact
from betatail._files.errors import count

Pair: TypeAlias = tuple[int, int]
_LIMITS = ("estimate", "low", "high")


def report(record: Record) -> str:
    pairs, known = ranked_pairs(record["chi_at_levels"], record["chi"]["estimate"])
    shown = [(i, j) for i, j in pairs[: page.SOME_ROWS if len(pairs) > page.ALL_ROWS else None].tolist()]
    which = f"\nThe {len(shown)} strongest of {len(pairs):,} pairs (--json and --output have all):"
    dropped = record["input"]["rows_dropped"] - record["input"]["ragged_rows"]
    gaps = [("Gaps", f"the {dropped:,} rows are dropped for the limit only; --pairwise keeps them there too")]
    return page.join(
        page.facts(input_facts(record) + gaps * bool(dropped) + condition_facts(record)),
        page.fill(_in_words(record, pairs[:known])),
        "Chi at stated levels: how often one of a pair is beyond its level when the other is\n"
        + page.fill(
            f"Each pair from all its own rows, with {100 * record['confidence_level']:g}% intervals that "
            "allow for extremes that come in runs."
        )
        + which * (len(shown) < len(pairs))
        + f"\n{page.indent(_at_levels(record, shown))}",
        page.fill(_about_the_table(record, pairs[:known], shown)),
        *_of_the_limit(record, shown),
        page.pointer(record, of_limit="the figures for the limit"),
    )


def _in_words(record: Record, pairs: np.ndarray) -> str:
    """`pairs` runs from the strongest to the weakest."""
    if not len(pairs):
        return "No pair shares enough rows for an answer at any level."
    names, levels = record["columns"], record["chi_at_levels"]
    told, p = levels["headline"], levels["p"][levels["headline"]]

    def chance(level: int, i: int, j: int) -> str:
        estimate, low, high = percents(*(levels[key][level, i, j] for key in _LIMITS))
        return f"{estimate} of the time ({low} to {high})"

    i, j = pairs[0]
    share = f"{np.format_float_positional(100 * p, 12, trim='-')}%"
    first, second = (f"in its {direction(record, k)}est {share}" for k in (i, j))
    also = f"so is {names[j]}" if first == second else f"{names[j]} is {second}"
    text = (
        f"When {names[i]} is {first} (1 row in {1 / p:,.0f}), {also} about {chance(told, i, j)}. The record "
        f"shows {_seen(levels, told, i, j)} such rows, and independence would give {share}. "
        f"At 1 row in {1 / levels['p'][told + 1]:,.0f} it is {chance(told + 1, i, j)}."
    )
    lows = levels["low"][told][pairs[:, 0], pairs[:, 1]]
    weak = int(np.sum(lows <= p))
    if len(pairs) == 1:
        doubt = f" At 1 row in {1 / p:,.0f}, they may go together no more often than by chance."
        return text + doubt * weak
    i, j = pairs[-1]
    text += (
        f" That is the strongest pair at 1 row in {1 / p:,.0f}; for the weakest, {names[i]} and {names[j]}, "
        f"it is {chance(told, i, j)}."
    )
    doubt = f" Of the {len(pairs):,} pairs, {weak:,} may go together no more often than by chance."
    return text + doubt * bool(weak)


def _about_the_table(record: Record, pairs: np.ndarray, shown: list[Pair]) -> str:
    names, levels = record["columns"], record["chi_at_levels"]
    notes = []
    if any((levels["observed"][:, i, j].round(1) % 1).any() for i, j in shown):
        notes.append("A count has a fraction where tied values share the rows at the level.")
    highs = levels["high"][0][pairs[:, 0], pairs[:, 1]]
    if len(pairs) and highs.min() < levels["p"][0] / 2:
        i, j = pairs[highs.argmin()]
        notes.append(
            f"The extremes of {names[i]} and {names[j]} avoid each other. To ask about high values of one "
            "with low values of the other, name only that other in --lower."
        )
    return " ".join(notes)


def _seen(levels: Record, level: int, i: int, j: int) -> str:
    observed = f"{levels['observed'][level, i, j]:,.1f}".removesuffix(".0")  # ties give fractions
    return f"{observed} of {levels['n'][level, i, j]:,.0f}"


def _at_levels(record: Record, pairs: list[Pair]) -> str:
    names, levels = record["columns"], record["chi_at_levels"]

    def cells(level: int, i: int, j: int) -> tuple[str, str]:
        if math.isnan(levels["estimate"][level, i, j]):
            return "-", "-"
        estimate, low, high = percents(*(levels[key][level, i, j] for key in _LIMITS))
        seen = _seen(levels, level, i, j).replace(" of ", "/") if levels["n"][level, i, j] else "-"
        return f"{estimate} ({low[:-1]}-{high[:-1].lstrip('<')})", seen

    header = [text for p in levels["p"] for text in (f"1 in {1 / p:,.0f}", "seen")]
    rows = [
        [names[i], names[j], *(cell for level in range(len(levels["p"])) for cell in cells(level, i, j))]
        for i, j in pairs
    ]
    return format_table(["pair", "", *header], rows)


def _of_the_limit(record: Record, pairs: list[Pair]) -> list[str]:
    names, chi, shared = record["columns"], record["chi"], record["shared_rows"]
    blocks = record["block_length"]
    resampling = (
        f"from {record['n_resamples']:,} {record['resampler']} resamples, seed {record['seed']}; "
        + (f"in blocks of {count(blocks, 'row')}" if blocks > 1 else "rows taken as independent")
    )
    assumption = (
        "that the dependence has settled by the edge of the data"
        if record["correction"] == "extrapolate"
        else "that the dependence stays as it is among the k most extreme values"
    )
    assumption += (
        ", which no sample can prove; the stated levels let it go on changing, so the two can differ"
    )
    facts = [("Assumes", assumption), tail_fact(record)]
    table = format_table(
        ("pair", "", "chi", "low", "high", *["rows"] * (shared is not None)),
        [
            (names[i], names[j], *(_figure(chi[key][i, j]) for key in _LIMITS))
            + (() if shared is None else (f"{shared[i, j]:,}",))
            for i, j in pairs
        ],
    )
    return [
        "The limit of chi, for ever rarer levels\n"
        + page.facts([*facts, ("Intervals", f"{100 * record['confidence_level']:g}%, {resampling}")])
        + f"\n{page.indent(table)}",
        _of_all(record["extremal_coefficient"], len(names)),
    ]


def _of_all(whole: Record, d: int) -> str:
    if whole["estimate"] is None:
        return "Extremal coefficient: too few rows have a value in every column"
    table = page.indent(format_table(_LIMITS, [[_figure(whole[key]) for key in _LIMITS]]))
    meaning = page.fill(
        f"In the limit, the {d} variables act like about {whole['estimate']:.1f} independent ones: a rare "
        f"level is passed in at least one of them {whole['estimate']:.1f} times as often as in any one."
    )
    heading = f"Extremal coefficient in the limit (1: always extreme together; {d}: independent extremes)"
    return "\n".join([heading, table, *[meaning] * (d > 2)])


def _figure(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.3f}"
