"""The conditions for which a `JointTail` answers: as callers state them, and in words."""

from __future__ import annotations

import calendar
import datetime
import numbers
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.text import printable
from betatail._interface.source import Source
from betatail._interface.stored import NO_CONDITIONS

if TYPE_CHECKING:
    from betatail._interface.joint import JointTail

_EPOCH = np.datetime64(0, "s")


class Conditions(NamedTuple):
    """As the core takes and gives them."""

    date: float | None  # in seconds since 1970
    covariates: list[float | None]
    months: list[int]
    shift: list[float]
    scale: list[float]


def conditions_of(joint: JointTail) -> Conditions:
    return Conditions(*joint._compiled.conditions())


def values_under(joint: JointTail, j: int) -> FloatArray:
    """A variable's values, moved to the conditions, in the data's order. Out of season they are NaN."""
    values, times = joint._compiled.column_of(j), joint._source.times()
    if times is not None and joint._compiled.is_dated():
        values[np.argsort(times, kind="stable")] = values.copy()
    return values


def as_plain_record(joint: JointTail) -> tuple[list[Any], dict[str, Any]]:
    """The table and the settings of a model with no effects, whose values are the moved ones."""
    table, settings = joint._source.state["table"], joint._settings
    if not driver_names(joint):
        return table, settings
    moved = [(values_under(joint, j), None, name) for j, (_, _, name) in enumerate(table)]
    months = Conditions(None, [], conditions_of(joint).months, [], [])
    thresholds = [
        given if given is None else joint._compiled.margin(j)[0]
        for j, given in enumerate(settings["thresholds"])
    ]
    return moved, settings | NO_CONDITIONS | {"conditions": tuple(months), "thresholds": thresholds}


def covariate_names(joint: JointTail) -> list[Hashable]:
    return [name for name, _ in joint._settings["covariates"]]


def driver_names(joint: JointTail) -> list[Hashable]:
    return [*["trend"] * bool(joint._settings["trend"]), *covariate_names(joint)]


def read_conditions(
    joint: JointTail, date: Any, covariates: Any, months: Any, shift: Any, scale: Any
) -> Conditions:
    return Conditions(
        None if date is None else seconds_of(date),
        [] if covariates is None else _read_covariates(covariate_names(joint), covariates),
        [] if months is None else _read_months(months),
        _by_variable(joint._source, "shift", shift, 0),
        _by_variable(joint._source, "scale", scale, 1),
    )


def seconds_of(date: Any) -> float:
    """A year or a month stands for its first day, as in pandas."""
    stated = date
    if isinstance(date, numbers.Integral) and not isinstance(date, bool):
        stated = f"{date:04d}"
    elif checks.is_instance(date, "pandas", "Period"):
        stated = date.start_time
    elif hasattr(date, "calendar"):  # A model's month may have a day that the true one lacks.
        stated = np.datetime64(f"{date.year:04d}-{date.month:02d}") + np.timedelta64(date.day - 1, "D")
    if isinstance(stated, datetime.datetime):
        stated = stated.replace(tzinfo=None)
    readable = re.fullmatch(r"\d{4}(-[\d:. T-]+)?", stated) if isinstance(stated, str) else None
    if readable or isinstance(stated, datetime.date | np.datetime64):
        try:
            if not np.isnat(found := np.datetime64(stated, "us")):
                return float((found - _EPOCH) / np.timedelta64(1, "s"))
        except (ValueError, TypeError):
            pass
    raise ValueError(
        f"date must be one year or date, such as '2050' or '2050-07-01', got {checks.show(date)}"
    )


def date_of(seconds: float) -> np.datetime64:
    return _EPOCH + np.timedelta64(round(seconds), "s")


def _read_covariates(names: Sequence[Hashable], stated: Any) -> list[float | None]:
    if not names:
        raise ValueError("covariates have no effect unless they were fitted; give their record to JointTail")
    if not (isinstance(stated, Mapping) or checks.is_instance(stated, "pandas", "Series")):
        raise TypeError(f"covariates must map names to values, got {checks.show(stated)}")
    values = dict(stated.items())
    if unknown := [name for name in values if name not in names]:
        raise ValueError(
            f"covariates has {checks.show(unknown[0])}, but those fitted are {checks.show(names)}"
        )
    return [checks.real(f"covariate {name!r}", values[name]) if name in values else None for name in names]


def _read_months(months: Any) -> list[int]:
    listed = (
        list(months) if isinstance(months, Iterable) and not isinstance(months, str | bytes) else [months]
    )
    if not listed:
        raise ValueError("months names no month; give some from 1 to 12")
    return [min(checks.integer("months", month, minimum=1), 10**6) for month in listed]


def _by_variable(source: Source, argument: str, value: Any, none: float) -> list[float]:
    if value is None:
        return []
    named = source.named(argument, value)
    if named is None:
        raise TypeError(f"{argument} must map names to values, got {checks.show(value)}")
    source.require_units(named)
    return [checks.real(argument, named[j]) if j in named else none for j in range(len(source.columns))]


def form_of(joint: JointTail, j: int) -> str | None:
    """How the data chose to move a variable: "shift", "stretch" or "shift and stretch"."""
    shifts, stretches, _ = joint._compiled.effect_form(j)
    return " and ".join(["shift"] * shifts + ["stretch"] * stretches) or None


def in_brief(joint: JointTail, *, date: bool = True) -> str:
    """Such as "2050-01-01; events in June to August only". Empty for the record as it is."""
    now, parts = conditions_of(joint), []
    if date and joint._settings["trend"]:
        parts.append("the record's last row" if now.date is None else str(date_of(now.date).astype("M8[D]")))
    stated = dict(zip(map(printable, covariate_names(joint)), now.covariates, strict=True))
    parts += [f"{name} = {value:g}" for name, value in stated.items() if value is not None]
    if averaged := [name for name, value in stated.items() if value is None]:
        parts.append(f"the record's own mix of {_listed(averaged)}")
    if now.months:
        parts.append(f"events in {_months_text(now.months)} only")
    changes = [
        _name(joint, j)
        + f" times {scale:g}" * (scale != 1)
        + f" {'plus' if shift > 0 else 'minus'} {abs(shift):g}" * (shift != 0)
        for j, (shift, scale) in enumerate(zip(now.shift, now.scale, strict=True))
        if (shift, scale) != (0, 1)
    ]
    return "; ".join(parts + [_listed(changes)] * bool(changes))


def of_forms(joint: JointTail) -> str:
    """Such as "a shift of sea and a stretch of rain". Empty without effects."""
    groups: dict[str, list[str]] = {}
    for j in range(joint.d):
        if form := form_of(joint, j):
            beyond = joint._compiled.effect_form(j)[2]
            where = f" beyond {beyond:.3g}" if beyond and form == "stretch" else ""
            groups.setdefault(form, []).append(_name(joint, j) + where)
    return ", and ".join(f"a {form} of {_listed(names)}" for form, names in groups.items())


def title_lines(joint: JointTail) -> str:
    """What to add to a result's title, each line after a line break."""
    brief, forms = in_brief(joint), of_forms(joint)
    lines = f"\nThis holds for {brief}." * bool(brief)
    return lines + f"\nCounts are of the record moved to those conditions, by {forms}." * bool(forms)


def _name(joint: JointTail, j: int) -> str:
    return f"column {j}" if joint._source.names is None else printable(joint.columns[j])


def _listed(words: Sequence[str]) -> str:
    words = words if len(words) <= 6 else [*words[:5], f"{len(words) - 5} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def _months_text(months: Sequence[int]) -> str:
    runs = []
    for first in (month for month in months if (month - 2) % 12 + 1 not in months):
        last = first
        while last % 12 + 1 in months:
            last = last % 12 + 1
        runs.append(calendar.month_name[first] + f" to {calendar.month_name[last]}" * (last != first))
    return _listed(runs)
