"""The parts of a report whose figures are in the data's units."""

from __future__ import annotations

import math

from betatail._base.text import format_table
from betatail._cli import page
from betatail._cli.conditions.report import condition_facts
from betatail._cli.reading.report import input_facts
from betatail._cli.record import Record


def figure(value: float, spread: float = math.inf) -> str:
    """Three digits, or as many more as show a difference of a tenth of `spread`, as a pressure needs."""
    if not math.isfinite(value):
        return "unknown" if math.isnan(value) else "infinite" if value > 0 else "minus infinite"
    digits = 3
    if 0 < spread < abs(value):
        digits = min(max(digits, math.floor(math.log10(abs(value))) - math.floor(math.log10(spread)) + 2), 7)
    rounded = float(f"{value:.{digits}g}") + 0
    if not 1e-4 <= abs(rounded) < 1e12:
        return f"{rounded:.{digits}g}"
    # Beside its limits, a figure keeps the zeros at its end.
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    return f"{rounded:,.{decimals}f}" if math.isfinite(spread) else f"{rounded:,.12g}"


def with_limits(values: Record, unit: str = "") -> str:
    spread = values["high"] - values["low"]
    estimate, low, high = (figure(values[key], spread) for key in ("estimate", "low", "high"))
    if low == high:
        return f"{estimate}{unit}"
    if math.isinf(values["low"]) and math.isinf(values["high"]):
        return f"{estimate}{unit} (no limits)"
    limits = f"{low} or more" if math.isinf(values["high"]) else f"{low} to {high}"
    return f"{estimate}{unit} ({f'{high} or less' if math.isinf(values['low']) else limits})"


def counted(number: float, noun: str) -> str:
    return f"{round(number, 1):,.12g} {noun}{'s' * (number != 1)}"


def table(title: str, header: list[str], rows: list[list[str]]) -> str:
    """Nothing if there are no rows. Of many, it shows the first."""
    shown = rows if len(rows) <= page.ALL_ROWS else rows[: page.SOME_ROWS]
    more = f"\n  and {len(rows) - len(shown):,} more, which --json has" * (len(shown) < len(rows))
    return f"{page.fill(title)}\n{page.indent(format_table(header, shown))}{more}" if rows else ""


def source(record: Record) -> str:
    """What was read, and the conditions for which the figures hold."""
    return page.facts(input_facts({**record, "n": record["input"]["rows"]}) + condition_facts(record))


def footnote(record: Record, *more: str) -> str:
    words = [f"In brackets: {100 * record['confidence_level']:g}% intervals.", *more]
    if "wander" in record["warning_kinds"]:
        words.append("The figures are averages over a record that drifts, and may not hold today.")
    # That note stands in for the caveat about prices.
    others = {**record, "warning_kinds": [kind for kind in record["warning_kinds"] if kind != "wander"]}
    return page.join(page.fill(" ".join(filter(None, words))), page.pointer(others))


def of_episodes(record: Record, ending: str) -> str:
    """The record's length, and what ends an episode."""
    gap = record["episode_gap"]
    rule = f"An episode ends after {counted(gap, 'row')} {ending}." if gap else "Each row is an episode."
    return f"The record has {figure(record['years'])} years. {rule}"
