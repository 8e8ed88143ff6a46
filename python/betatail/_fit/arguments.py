"""The checks of the tail, the model and the points of a fit."""

from __future__ import annotations

from typing import Any

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.warning import silenced, warn
from betatail._estimator.empirical import is_pairwise, names_of
from betatail._estimator.vocabulary import named_points
from betatail._fit.points import default_points, default_squares, on_pairs
from betatail._interface.tail import EmpiricalTail
from betatail._models import BrownResnick, Clayton, Model
from betatail._models.names import distinct_positions


def checked_tail(tail: object) -> EmpiricalTail:
    if not isinstance(tail, EmpiricalTail):
        raise TypeError(
            f"tail must be an EmpiricalTail, got {type(tail).__name__}; pass EmpiricalTail(data, k)"
        )
    return tail


def model_for(tail: EmpiricalTail, model: object) -> Model:
    """The model with its variables in the order of the tail's."""
    if not isinstance(model, Model):
        raise TypeError(
            f"model must be a model with starting values, such as Logistic(0.5, d={tail.d}), "
            f"got {checks.show(model)}"
        )
    model = in_order_of(tail, model)
    if model.d != tail.d:
        raise ValueError(
            f"model has {model.d} variables but tail has {tail.d}; build the model for {tail.d} variables, "
            "or use tail.select"
        )
    if isinstance(model, Clayton) and tail.side != "lower":
        raise ValueError(
            f"model is Clayton, which describes a lower tail, but tail has side={tail.side!r}; "
            "pass EmpiricalTail(data, k, side='lower')"
        )
    return model


def in_order_of(tail: EmpiricalTail, model: Model) -> Model:
    """Where both have names, the model of the tail's variables."""
    names, own = names_of(tail), model._names
    if names is None or own is None or list(map(repr, names)) == list(map(repr, own)):
        return model
    # A file's header is read as text, and its column of station numbers as integers.
    by_text = {str(label): label for label in own}
    lacking = [name for name in names if name not in set(own) and str(name) not in by_text]
    if not lacking:
        return model.select([by_text.get(str(name), name) for name in names])
    if len(lacking) == tail.d and not isinstance(model, BrownResnick):
        return model._with_names(None)  # a fit to other data, as a start; but locations are no mere start
    if len(lacking) == tail.d and all(isinstance(label, int) for label in own):  # as left by a filter
        warn(
            f"the index of the locations, {checks.show(own)}, names none of the variables, so they were "
            "matched by order; label them like the columns of the data, or pass a plain array",
            kind="names",
        )
        return model._with_names(None)
    raise ValueError(
        f"model has nothing for {checks.show(lacking)}: its variables are {checks.show(own)}; label them "
        "like the columns of the data, or build it from a plain array in their order"
    )


def with_values(tail: EmpiricalTail, defaults: FloatArray) -> FloatArray:
    """Of the default points, each on a pair, those whose pair shares enough rows to have an estimate."""
    if not is_pairwise(tail):
        return defaults
    first, second = np.nonzero(defaults)[1].reshape(-1, 2).T
    with silenced():
        known = ~np.isnan(tail.chi()[first, second])
    return defaults[known] if known.any() else defaults  # of which the tail will say what they lack


def points(tail: EmpiricalTail, model: Model, x: object) -> FloatArray:
    found = (
        with_values(tail, default_points(model))
        if x is None
        else named_points("x", x, names_of(tail), tail.d)[0]
    )
    if not len(found):
        raise ValueError("x must hold at least one point, got none; omit it for the default points")
    return checked_size(found)


def checked_size(found: FloatArray) -> FloatArray:
    checks.require_memory(
        f"a fit at {len(found)} points", 64 * (len(found) + int(np.count_nonzero(found))) ** 2
    )
    return found


def squares(tail: EmpiricalTail, model: Model, x: object) -> FloatArray:
    """A point with two ones for each of the M-estimator's pairs."""
    if x is None:
        x = with_values(tail, default_squares(model))
    elif (pairs := _listed_pairs(x, tail.d)) is not None:
        positions = [distinct_positions(pair, names_of(tail), tail.d, "a pair in x") for pair in pairs]
        x = on_pairs(np.array(positions), np.ones((1, 2)), tail.d)
    used = points(tail, model, x) > 0
    wrong = np.flatnonzero(used.sum(axis=1) != 2)
    if len(wrong):
        raise ValueError(
            f"for the M-estimator, each point of x picks a pair by its two non-zero coordinates, but point "
            f"{wrong[0]} has {used[wrong[0]].sum()}"
        )
    return used.astype(float)


def _listed_pairs(x: Any, d: int) -> list[Any] | None:
    """The rows of `x`, if they are pairs of names or positions and cannot be points on a pair."""
    if not isinstance(x, list | tuple | np.ndarray):
        return None
    rows = np.asarray(x, dtype=object)
    if rows.ndim != 2 or rows.shape[1] != 2 or not len(rows):
        return None
    are_points = d == 2 and not any(isinstance(item, str) or item == 0 for item in rows.flat)
    return None if are_points or any(isinstance(item, float) for item in rows.flat) else list(rows.tolist())
