"""From the options for other conditions to a JointTail, and the "conditions" part of the record."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

import betatail as bt
from betatail._base.warning import silenced
from betatail._cli.conditions import covariates_file
from betatail._cli.record import Record
from betatail._files.complete import usable
from betatail._files.dataset import Dataset
from betatail._files.errors import InputError, quote
from betatail._files.variables.selection import split_names, suggest
from betatail._interface import conditions

_NAMING_VARIABLES = ("above", "below", "weights", "given_above", "given_below")


def split_covariates(arguments: Namespace, data: Dataset) -> tuple[Dataset, Any]:
    """The variables alone, and a frame of the covariates or None."""
    if not arguments.covariates:
        return data, None
    if file := covariates_file(arguments):
        with silenced("wander"):  # A covariate is meant to.
            return data, bt.read(file)
    names = _columns("--covariates", arguments.covariates, data.meanings)
    kept = [name for name in data.columns if name not in names]
    levelled = [word for flag in _NAMING_VARIABLES for word, _ in getattr(arguments, flag, [])]
    if not kept or any(set(data.meanings.get(word, [])) & set(names) for word in levelled):
        raise InputError("--covariates: a column cannot be both a covariate and a variable; name others")
    meanings = {word: [name for name in meant if name in kept] for word, meant in data.meanings.items()}
    variables = replace(
        data,
        values=data.values[:, np.isin(data.columns, kept)],
        columns=kept,
        meanings={word: meant for word, meant in meanings.items() if meant},
    )
    return variables, data.frame()[names]


def joint_under(
    arguments: Namespace, data: Dataset, names: list[str], covariates: Any, **options: Any
) -> bt.JointTail:
    """Of the variables with these `names`."""
    meanings = {word: meant for word, meant in data.meanings.items() if set(meant) <= set(names)}
    trend = arguments.trend is not None and (_columns("--trend", arguments.trend, meanings) or True)
    joint = bt.JointTail(data.frame()[names], trend=trend, covariates=covariates, **options)
    fitted = {str(name): [str(name)] for name in conditions.covariate_names(joint)}
    stated = {
        "date": arguments.date,
        "covariates": by_name("--at", arguments.at, fitted),
        "months": arguments.months and [month for run in arguments.months for month in run],
        "shift": by_name("--shift", arguments.shift, meanings),
        "scale": by_name("--scale", arguments.scale, meanings),
    }
    return joint.under(**stated) if any(stated.values()) else joint


def moved(joint: bt.JointTail, data: Dataset, *, keep_gaps: bool) -> tuple[Dataset, Dataset]:
    """The data under the joint's conditions: their complete rows, unless `keep_gaps`, and all of them."""
    values = np.column_stack([conditions.values_under(joint, j) for j in range(joint.d)])
    kept = ~np.isnan(values).all(axis=1)
    whole = replace(data, values=values[kept], dates=None if data.dates is None else data.dates[kept])
    return usable(whole, keep_gaps=keep_gaps), whole


def conditions_record(joint: bt.JointTail) -> Record | None:
    if not (text := conditions.in_brief(joint)):
        return None
    now = conditions.conditions_of(joint)
    return {
        "text": text,
        "date": None if now.date is None else str(conditions.date_of(now.date)),
        "covariates": dict(zip(conditions.covariate_names(joint), now.covariates, strict=True)),
        "months": now.months or None,
        "shift": dict(zip(joint.columns, now.shift, strict=True)),
        "scale": dict(zip(joint.columns, now.scale, strict=True)),
        "effects": _effects(joint),
    }


def _effects(joint: bt.JointTail) -> list[Record]:
    """The changes in the 10-year levels are null where the record has no years."""
    try:
        with silenced():
            found = joint.effects()
        numbers = np.stack([found.estimate, *found.confidence_interval], axis=-1)
    except ValueError:
        numbers = None
    return [
        {"column": name, "driver": driver, "form": conditions.form_of(joint, j)}
        | dict(
            zip(("estimate", "low", "high"), [None] * 3 if numbers is None else numbers[j, a], strict=True)
        )
        for j, name in enumerate(joint.columns)
        for a, driver in enumerate(conditions.driver_names(joint))
        if j in joint._settings["trend"] or a >= bool(joint._settings["trend"])
    ]


def _columns(flag: str, words: Sequence[str], meanings: Mapping[str, list[str]]) -> list[str]:
    names = []
    for word in split_names(list(words), meanings):
        if word not in meanings:
            known = list(dict.fromkeys(name for meant in meanings.values() for name in meant))
            raise InputError(
                f"{flag}: there is no column {quote(word)} among those used; {suggest(word, known)}"
            )
        names += meanings[word]
    return list(dict.fromkeys(names))


def by_name(
    flag: str, pairs: list[tuple[str, float]], meanings: Mapping[str, list[str]]
) -> dict[str, float] | None:
    found: dict[str, float] = {}
    for word, value in pairs:
        for name in _columns(flag, [word], meanings):
            if name in found:
                raise InputError(f"{flag}: {quote(name)} has a value already; give each one only")
            found[name] = value
    return found or None
