"""The record of `betatail probability`, in plain words."""

from __future__ import annotations

import math
from collections.abc import Callable

from betatail._base.durations import duration_text, seconds_in
from betatail._cli import figures, page
from betatail._cli.conditions.report import condition_facts
from betatail._cli.figures import counted
from betatail._cli.reading.report import input_facts
from betatail._cli.record import Record
from betatail._files.errors import listing
from betatail._interface.titles import of_groups


def report(record: Record) -> str:
    facts = [
        ("Event", _event(record)),
        *condition_facts(record),
        ("Chance", _chance(record)),
        ("How often", _how_often(record)),
    ]
    if record["no_period"] is None:
        facts += [
            ("In 1 year", _within(record["in_one_year"])),
            ("In 50", _within(record["in_fifty_years"])),
        ]
    facts.append(("Record", _seen(record)))
    if len(record["columns"]) > 1:
        facts.append(("Unrelated", _if_independent(record)))
    if record["unrelated_groups"]:
        facts.append(("Groups", of_groups(record["unrelated_groups"])))
    notes = []
    if record["no_period"] is None:
        gap, seconds = record["episode_gap"], record["episode_gap_seconds"]
        notes.append(f"A year is {record['per_year']:,.5g} rows.")
        quiet = duration_text(seconds) if seconds else counted(gap, "row")
        notes.append(
            f"An episode ends after {quiet} without the event."
            if gap
            else "Each row with the event is an episode."
        )
    source = input_facts({**record, "n": record["input"]["rows"]})
    return page.join(page.facts(source), page.facts(facts), figures.footnote(record, *notes))


def headline(record: Record) -> list[str]:
    """The event and its answer, for a picture."""
    holds = f", for {record['conditions']['text']}" if record["conditions"] else ""
    return [_event(record) + holds, _chance(record) if record["no_period"] else _how_often(record)]


def _event(record: Record) -> str:
    form = ",.4g" if record["marginal_period"] else ",.12g"

    def beyond(name: str) -> str:
        level = format(float(format(record["levels"][name], form).replace(",", "")), ",.12g")
        side = "above" if record["sides"][name] == "upper" else "below"
        return f"{name} {'at' if name in record['at_cap'] else side} {level}"

    others = [beyond(name) for name in record["columns"] if name not in record["given"]]
    if len(others) <= 2:
        text = (" and " if record["at_least"] == len(others) else " or ").join(others)
    else:
        how_many = "all" if record["at_least"] == len(others) else f"at least {record['at_least']}"
        text = f"{how_many} of {listing(others, 8)}"
    if record["given"]:
        text += f", given {listing(map(beyond, record['given']), 8)}"
    if record["within"] and (record["given"] or record["at_least"] > 1):
        seconds = seconds_in(record["within"])
        text += f", within {counted(record['within'], 'row') if seconds is None else duration_text(seconds)}"
    if record["marginal_period"]:
        own = "their own {:,g}-year levels" if len(record["columns"]) > 1 else "its own {:,g}-year level"
        text += f" ({own.format(record['marginal_period'])})"
    return text


def _figure(value: float) -> str:
    """Three digits, with an exponent only where they would drown in zeros."""
    return f"{float(f'{value:.3g}'):,.10g}" if 1e-4 <= value < 1e9 else f"{value:.2g}"


def _percent(chance: float) -> str:
    if chance >= 0.9995:
        return "over 99.9%"
    if chance < 1e-6:
        return "under 0.0001%"
    return f"{_figure(100 * chance) if chance > 0.1 else _figure(float(f'{100 * chance:.2g}'))}%"


def _with_interval(values: Record, shown: Callable[[float], str], unit: str = "") -> str:
    estimate, low, high = (shown(values[key]) for key in ("estimate", "low", "high"))
    limits = f"{low} or more" if math.isinf(values["high"]) else f"{low} to {high}"
    return f"{estimate}{unit}" + f" ({limits})" * (low != high)


def _within(chance: Record) -> str:
    if chance["estimate"] < 1e-6 <= chance["high"]:
        return f"up to {_percent(chance['high'])}"
    return _with_interval(chance, _percent)


def _chance(record: Record) -> str:
    chance = record["probability"]
    rows = "such rows" if record["given"] else "rows"
    if chance["estimate"] == 0:
        return f"too small to estimate; up to {_figure(chance['high'])} a row"
    text = _with_interval(chance, _figure, " on such a row" if record["given"] else " a row")
    return text + f", or 1 in {_figure(1 / chance['estimate'])} {rows}" * bool(chance["estimate"] < 0.5)


def _how_often(record: Record) -> str:
    period = record["return_period"]
    if record["no_period"] is not None:
        return f"not stated: {record['no_period']}"
    if math.isinf(period["estimate"]):
        return f"too seldom to estimate; at most once in {_figure(period['low'])} years"
    text = f"once in {_with_interval(period, _figure, ' years')}"
    return text + f", or {_figure(1 / period['estimate'])} times a year" * bool(period["estimate"] < 0.67)


def _seen(record: Record) -> str:
    rows = f"{counted(record['n'], 'row')}{' that meet the condition' * bool(record['given'])}"
    text = f"{round(record['observed'], 1):,.12g} of {rows}"
    if record["no_period"] is not None:
        return text
    years = _figure(record["years"])
    return f"{text}: {counted(record['episodes'], 'episode')} in {years} years"


def _if_independent(record: Record) -> str:
    alone, together = record["independent_probability"], record["probability"]["estimate"]
    if alone == 0:
        return "too small to estimate for independent variables"
    text = f"independent variables would give {_figure(alone)} a row"
    if together == 0 or 0.9 < together / alone < 1.1:
        return text
    ratio = _figure(float(f"{max(together / alone, alone / together):.2g}"))
    return f"{text}; the event is {ratio} times {'likelier' if together > alone else 'rarer'} than that"
