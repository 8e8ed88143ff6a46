"""The steps of a fit whose arguments have been checked: search, weigh, search again, and report."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.terms import either, option
from betatail._base.text import printable
from betatail._base.warning import Doubt, silenced
from betatail._estimator.empirical import is_pairwise, names_of
from betatail._fit.covariance import Noise
from betatail._fit.evidence import Evidence
from betatail._fit.families import family_of
from betatail._fit.families.base import Entry, Family, Solution
from betatail._fit.inference import Linearisation
from betatail._fit.result import FitResult
from betatail._fit.search import Root, search, search_updating
from betatail._fit.targets import Integrals
from betatail._fit.weights import given_root, inverse_root, updating_root
from betatail._interface.tail import EmpiricalTail
from betatail._models import HuslerReiss, Model

# Continuous updating works out the covariance for each parameter at each step.
_MOST_UPDATED = 6


class _Found(NamedTuple):
    solution: Solution
    root: Root
    noise: Noise
    updated: bool = False  # by continuous updating


def estimate(
    evidence: Evidence, model: Model, weights: object, of_data: Sequence[Doubt]
) -> tuple[FitResult, list[Doubt]]:
    """The result, and the doubts about it, which follow those `of_data`."""
    tail, doubts = evidence.tail, list(of_data)
    family = family_of(_better_start(model, tail), evidence.target)
    root = given_root(weights, len(evidence.target))
    solution = search(family, evidence.observed, root, family.starts())
    found = _Found(solution, root, evidence.noise(family.model(solution.position)))
    if isinstance(weights, str) and weights == "optimal":
        if (optimal := _with_optimal_weights(family, evidence, found)) is None:
            message = "the covariance is too singular to give optimal weights, so the identity was used"
            doubts.append(Doubt("singular", message))
        found = optimal or found

    solution, root, noise, updated = found
    fitted, linear = family.model(solution.position), Linearisation(family, solution.position)
    covariance = linear.covariance(noise, root(fitted) if callable(root) else root)
    kinks = family.kink_variance(solution.position, tail.k)
    test = linear.test(evidence.observed - family.values(solution.position), noise, kinks, updated)
    entries = family.entries(fitted.params, tail.columns)
    unseen = [entry.label for entry in entries if not linear.identifies(entry.free)]
    doubts += _doubts(solution, unseen, isinstance(evidence.target, Integrals))
    if not unseen and (loose := family.undetermined(solution.position, covariance)):
        linear.give_up(loose[0])
        labels = _listed([entry.label for entry in entries if not linear.identifies(entry.free)])
        doubts.append(Doubt("unidentified", f"the data do not identify {labels}, as {loose[1]}"))
    result = FitResult._make(
        model=fitted._with_names(names_of(tail) or model._names),
        converged=solution.converged,
        at_boundary=bool(solution.boundary),
        block_length=evidence.block_length,
        _test=None if test is None else tuple(test),
        _doubts=tuple(doubt.message for doubt in doubts),
        _title=f"This is the {type(fitted).__name__} fit to {describe(evidence)}, "
        f"{weights if isinstance(weights, str) else 'given'} weights.",
        **_uncertainty(fitted.params, entries, family.with_curvature(solution.position, covariance), linear),
    )
    return result, doubts


def describe(evidence: Evidence) -> str:
    tail, count = evidence.tail, len(evidence.target)
    targets = "M-estimator on {} pair" if isinstance(evidence.target, Integrals) else "{} point"
    facts = [f"n = {tail.n}", f"k = {tail.k:g}"]
    facts += ["with gaps, pairwise"] * is_pairwise(tail)
    facts += [f"correction {tail.correction}"] * (tail.correction is not None)
    facts += [f"blocks of {evidence.block_length}"] * (evidence.block_length > 1)
    side = f"{tail.side} tail" if isinstance(tail.side, str) else "upper and lower tails"
    return f"the {side}: {', '.join(facts)}, {targets.format(count)}{'s' * (count > 1)}"


def _better_start(model: Model, tail: EmpiricalTail) -> Model:
    if isinstance(model, HuslerReiss):
        try:
            with silenced():
                return HuslerReiss(tail.variogram())
        except ValueError:  # a tail with too few complete rows or distinct extremes has none
            pass
    return model


def _with_optimal_weights(family: Family, evidence: Evidence, first: _Found) -> _Found | None:
    """None if those weights are blind to a parameter."""
    position, k = first.solution.position, evidence.tail.k
    model = family.model(position)
    inverse = inverse_root(first.noise if first.noise.invertible else evidence.other_draws(), k)
    if not Linearisation(family, position).survives(inverse):
        return None
    formula = evidence.formula(model)
    if not (formula and family.smooth and len(family.names) <= _MOST_UPDATED):
        return _Found(search(family, evidence.observed, inverse, [position]), inverse, first.noise)
    solution = search_updating(family, evidence.observed, updating_root(formula, len(inverse)), position)
    noise = formula(family.model(solution.position))
    return _Found(solution, inverse_root(noise, k), noise, True)


def _doubts(solution: Solution, unidentified: Sequence[str], on_squares: bool) -> list[Doubt]:
    doubts, simpler = [], either("a simpler model", "a simpler --model")
    if not solution.converged:
        others = either("other starting values, other points or ", "")
        doubts.append(Doubt("unconverged", f"the fit did not converge; try {others}{simpler}"))
    if solution.boundary:
        message = (
            f"the fit is on the boundary in {_listed(solution.boundary)}, so its standard errors and test "
            "do not hold; the model may not suit the data, or have more parameters than they can settle"
        )
        doubts.append(Doubt("boundary", message))
    if unidentified:
        more = either("add points in other directions or on other pairs, or ", "")
        if on_squares:
            more = f"one integral a pair tells little, so use {option('method', 'least-squares')}, or "
        message = (
            f"{either('the points do', 'the fit does')} not identify {_listed(unidentified)}, so other "
            f"values fit as well; {more}use {simpler}"
        )
        doubts.append(Doubt("unidentified", message))
    return doubts


def _listed(names: Sequence[str]) -> str:
    return printable(" and ".join(names[:3])) + (f" and {len(names) - 3} more" if len(names) > 3 else "")


def _uncertainty(
    params: dict[str, Any], entries: Sequence[Entry], covariance: FloatArray, linear: Linearisation
) -> dict[str, Any]:
    """The result's standard errors, table and covariance: infinite wherever a parameter is not identified."""
    errors = {name: np.zeros(np.shape(value)) for name, value in params.items()}
    rows = []
    for label, name, places, free in entries:
        error = np.sqrt(max(covariance[np.ix_(free, free)].sum(), 0)) if linear.identifies(free) else np.inf
        for place in places:
            errors[name][place] = error
        rows.append((label, float(np.asarray(params[name])[places[0]]), float(error)))
    known = np.array([linear.identifies([i]) for i in range(len(covariance))])
    return {
        "_standard_error": {name: error if error.ndim else float(error) for name, error in errors.items()},
        "_rows": tuple(rows),
        "covariance": np.where(known[:, None] & known, covariance, np.inf),
    }
