"""The questions that the options put to a response, and its answers as records."""

from __future__ import annotations

import math
from argparse import Namespace

import betatail as bt
from betatail._cli.asking import count, interval
from betatail._cli.record import Record
from betatail._interface.response import Response

_USUAL: tuple[list[float], list[float]] = [10.0, 100.0], []


def answers(response: Response, arguments: Namespace, no_period: str | None) -> Record:
    """`no_period` is the reason, if the response has no periods at all."""
    periods, chances, levels = arguments.period, arguments.p, arguments.levels_above + arguments.levels_below
    if not (periods or chances or levels or arguments.shortfall or arguments.mean or arguments.layer):
        periods, chances = ([], [0.05, 0.01] if response._given else [0.01, 0.001]) if no_period else _USUAL
    return {
        "return_levels": _return_levels(response, "period", periods) + _return_levels(response, "p", chances),
        "levels": [_at_level(response, level, no_period) for level in levels],
        "shortfalls": [{"p": p, **_counted(response.shortfall(p))} for p in arguments.shortfall],
        "mean": _counted(response.mean()) if arguments.mean else None,
        "layers": [_layer(response, low, high, no_period) for low, high in arguments.layer],
    }


def _counted(found: bt.Estimate) -> Record:
    return {**interval(found), "observed": count(found.observed)}


def _return_levels(response: Response, argument: str, rarities: list[float]) -> list[Record]:
    """They are asked for together, so that only the rarest brings its warnings."""
    if not rarities:
        return []
    levels, events = (ask(**{argument: rarities}) for ask in (response.return_level, response.design_event))
    return [
        {"period": None, "p": None, argument: rarity, **interval(levels, i)}
        | {"observed": count(levels.observed[i])}
        | {"design_event": {name: interval(events, (i, j)) for j, name in enumerate(response._joint.columns)}}
        for i, rarity in enumerate(rarities)
    ]


def _at_level(response: Response, level: float, no_period: str | None) -> Record:
    chance = response.probability(level)
    found = {"level": level, "probability": interval(chance), "observed": count(chance.observed)}
    if no_period is None:
        try:
            period = response.return_period(level)
        except ValueError as error:  # Its episodes merge.
            no_period = str(error).partition("; ask for its probability")[0]
        else:
            return found | {
                "return_period": interval(period),
                "episodes": count(period.observed),
                "no_period": None,
            }
    unknown = dict.fromkeys(("estimate", "low", "high"), math.nan)
    return found | {"return_period": unknown, "episodes": None, "no_period": no_period}


def _layer(response: Response, low: float, high: float, no_period: str | None) -> Record:
    paid = response.layer(low, high)
    rows = None if no_period else paid.n / paid.years
    a_year = rows and {key: rows * value for key, value in interval(paid).items()}
    return {"from": low, "to": high, **_counted(paid), "a_year": a_year}
