"""The record of `betatail response`, in plain words."""

from __future__ import annotations

import math

from betatail._cli import figures, page
from betatail._cli.figures import counted, figure, with_limits
from betatail._cli.reading.sources import file_label
from betatail._cli.record import Record
from betatail._files.errors import listing
from betatail._result.check import Check

_MOST_ACROSS = 3  # variables, or else design events, side by side


def report(record: Record, check: Check | None) -> str:
    facts = [("Response", _response(record)), *_table_facts(record["table"])]
    means = (
        [("Mean", f"{with_limits(record['mean'])} a row{_rests(record['mean'])}")] if record["mean"] else []
    )
    means += [("Shortfall", _shortfall(record, answer)) for answer in record["shortfalls"]]
    means += [("Layer", _layer(answer)) for answer in record["layers"]]
    episodes = "" if record["years"] is None else figures.of_episodes(record, "short of the level")
    rows = f"The record has {counted(record['n'], 'row')}{' under the condition' * bool(record['given'])}."
    return page.join(
        figures.source(record),
        page.facts(facts),
        *_return_levels(record),
        *(page.facts(_level_facts(record, answer)) for answer in record["levels"]),
        page.facts(means),
        "" if check is None else str(check),
        figures.footnote(record, episodes or rows),
    )


def headline(record: Record) -> list[str]:
    """The response and its rarest answer, for a picture."""
    lines = [_response(record)]
    for answer in record["return_levels"][-1:]:
        lines.append(f"The {level_of(answer)} is {with_limits(answer)}")
    for answer in record["levels"][-1:] * (len(lines) == 1):
        said = dict(_level_facts(record, answer))
        lines.append(f"{said['Level']}: {said['Chance' if answer['no_period'] else 'How often']}")
    return lines


def level_of(answer: Record) -> str:
    return f"level of {_rarity(answer)}" if answer["period"] is None else f"{answer['period']:,g}-year level"


def _rarity(answer: Record) -> str:
    return f"chance {answer['p']:g}" if answer["period"] is None else counted(answer["period"], "year")


def _beyond(side: str) -> str:
    return "above" if side == "upper" else "below"


def _response(record: Record) -> str:
    text: str = record["response"] + ", at its low end" * (record["side"] == "lower")
    given = [
        f"{name} {_beyond(record['sides'][name])} {level:,.12g}" for name, level in record["given"].items()
    ]
    return text + f", given {listing(given, 8)}" * bool(given)


def _table_facts(table: Record | None) -> list[tuple[str, str]]:
    if table is None:
        return []
    layout = f"on a grid of {' by '.join(map(str, table['grid']))}" if table["grid"] else "on no full grid"
    ranges = listing(
        f"{name} from {low:,.6g} to {high:,.6g}" for name, (low, high) in table["ranges"].items()
    )
    slope = "its slope there" if table["grid"] else "the slopes of the plane that fits all the runs"
    rule = (
        "keeps its value at the edge" if table["beyond"] == "hold" else f"goes on from the edge with {slope}"
    )
    outside = f"The record has {counted(table['rows_outside'], 'row')} outside the table."
    return [
        ("Table", f"{file_label(table['file'])}: {table['runs']:,} runs {layout}, with {ranges}"),
        ("Edge", f"Between runs the response is linear. Beyond them it {rule}. {outside}"),
    ]


def _rests(answer: Record) -> str:
    words = {None: "", "estimate": " [beyond the table]", "interval": " [interval beyond the table]"}
    return words[answer.get("rests_on_rule")]


def _return_levels(record: Record) -> list[str]:
    answers, names = record["return_levels"], record["columns"]
    rows = [
        [
            _rarity(answer),
            with_limits(answer) + _rests(answer),
            counted(answer["observed"], "row" if answer["period"] is None else "episode"),
        ]
        for answer in answers
    ]
    tables = [
        figures.table("Return levels", ["", "level", f"{_beyond(record['side'])} it in the record"], rows)
    ]
    if len(names) == 1 and record["weights"] == {names[0]: 1}:
        return tables
    title = "Design events: the variables' typical values at each of those levels"
    cells = [[with_limits(answer["design_event"][name]) for name in names] for answer in answers]
    heads = [_rarity(answer) for answer in answers]
    if len(names) > _MOST_ACROSS >= len(answers):
        heads, names, cells = names, heads, [list(column) for column in zip(*cells, strict=True)]
    rows = [[head, *row] for head, row in zip(heads, cells, strict=False)]
    return [*tables, figures.table(title, ["", *names], rows)]


def _level_facts(record: Record, answer: Record) -> list[tuple[str, str]]:
    chance, period = answer["probability"], answer["return_period"]
    seen = f"{answer['observed']:,} of {counted(record['n'], 'row')}"
    if answer["no_period"]:
        how_often = f"not stated: {answer['no_period']}"
    else:
        seen += f": {counted(answer['episodes'], 'episode')} in {figure(record['years'])} years"
        how_often = f"once in {with_limits(period, ' years')}"
        if math.isinf(period["estimate"]):
            how_often = f"too seldom to estimate; at most once in {figure(period['low'])} years"
    unseen = f"too small to estimate; up to {figure(chance['high'])} a row"
    return [
        ("Level", f"{_beyond(record['side'])} {answer['level']:,.12g}{_rests(answer)}"),
        ("Chance", with_limits(chance, " a row") if chance["estimate"] else unseen),
        ("How often", how_often),
        ("Record", seen),
    ]


def _shortfall(record: Record, answer: Record) -> str:
    end = "highest" if record["side"] == "upper" else "lowest"
    return f"{with_limits(answer)}, the mean of the {end} {100 * answer['p']:.6g}% of rows{_rests(answer)}"


def _layer(answer: Record) -> str:
    a_year = f", or {with_limits(answer['a_year'], ' a year')}" if answer["a_year"] else ""
    return (
        f"from {answer['from']:,.12g} to {answer['to']:,.12g} pays {with_limits(answer, ' a row')}{a_year}"
        f"{_rests(answer)}; the record reaches it in {counted(answer['observed'], 'row')}"
    )
