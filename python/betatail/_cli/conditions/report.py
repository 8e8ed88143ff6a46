"""The "conditions" part of a record, in plain words."""

from __future__ import annotations

from betatail._cli.record import Record

_MOST_EFFECTS = 8


def condition_facts(record: Record) -> list[tuple[str, str]]:
    stated = record["conditions"]
    if stated is None:
        return []
    facts = [("Holds for", stated["text"])]
    facts += [("Effect", _effect(effect)) for effect in stated["effects"][:_MOST_EFFECTS]]
    if (more := len(stated["effects"]) - _MOST_EFFECTS) > 0:
        facts.append(("Effect", f"{more:,} more, which --json has"))
    return facts + [("Counts", "are of the record moved to those conditions")] * bool(stated["effects"])


def _effect(effect: Record) -> str:
    trend = effect["driver"] == "trend"
    text = f"a {effect['form']} of {effect['column']} with {'time' if trend else effect['driver']}"
    if effect["estimate"] is None:
        return text
    estimate, low, high = (f"{effect[key]:+.3g}" for key in ("estimate", "low", "high"))
    return f"{text}: {estimate} a {'year' if trend else 'unit'} ({low} to {high}) in its 10-year level"
