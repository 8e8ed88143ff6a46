"""The record of a fit as a page for people to read."""

from __future__ import annotations

import math

import numpy as np

from betatail._base.text import format_table
from betatail._cli import page
from betatail._cli.reading.report import input_facts
from betatail._cli.reading.sources import file_label
from betatail._cli.record import Record
from betatail._cli.tail import tail_fact
from betatail._files.errors import count

_PARAMETERS = {
    "logistic": "theta runs from 0 (always extreme together) to 1 (independent), alike for all pairs",
    "clayton": "the larger theta is, the more often low values come together, alike for all pairs",
    "max-linear": "a coefficient is the share of a variable's extremes that one common cause accounts for",
    "husler-reiss": "a variogram of 0 means always extreme together, and a large one independent",
    "brown-resnick": "chi falls to 0.48 at the distance rho{unit}, and the larger alpha is, the more steeply",
}
_ANISOTROPY = (
    ". That range holds in the direction angle (in radians) clockwise from the first axis; across it, the "
    "range is rho / ratio"
)


def report(record: Record) -> str:
    facts = [*input_facts(record), tail_fact(record)]
    if sites := record["locations"]:
        how = f"by the names in {sites['matched_by']}" if sites["matched_by"] else "to the columns by order"
        axes = " and ".join(sites["columns"]) + (", projected to km" if sites["projected"] else "")
        facts.append(("Locations", f"{file_label(sites['file'])}: {axes}; matched {how}"))
    seed = f"; seed {record['seed']}" if record["correction"] else ""
    facts.append(
        ("Model", f"{record['model']}, with {record['weights']} weights; rows taken as independent{seed}")
    )
    test = record["goodness_of_fit"]
    return page.join(
        page.facts(facts),
        _parameters(record),
        "Goodness of fit: "
        + (
            f"chi-square {test['statistic']:.1f} on {count(test['df'], 'degree')} of freedom, "
            + (f"p = {test['pvalue']:.2g}" if test["pvalue"] >= 1e-4 else "p < 0.0001")
            if test
            else "no degrees of freedom are left to test it"
        ),
        *map(page.fill, _meaning(record)),
        page.pointer(record),
    )


def _parameters(record: Record) -> str:
    names, rows = record["columns"], []
    for name, value in record["params"].items():
        for place in np.ndindex(np.shape(value)):
            if name == "variogram" and place[0] >= place[1]:
                continue
            other = place and (names[place[1]] if name == "variogram" else f"factor {place[1] + 1}")
            label = f"{name}[{names[place[0]]}, {other}]" if place else name
            error = float(np.asarray(record["standard_error"][name])[place])
            rows.append(
                (label, float(np.asarray(value)[place]), error if math.isfinite(error) else "unknown")
            )
    table = format_table(("parameter", "estimate", "standard error"), rows[: 3 * page.ALL_ROWS])
    rest = len(rows) - 3 * page.ALL_ROWS
    return page.indent(table + (f"\n... and {rest:,} more (--json has all)" if rest > 0 else ""))


def _meaning(record: Record) -> list[str]:
    names, test, sites = record["columns"], record["goodness_of_fit"], record["locations"]
    unit = " (in km)" if sites and sites["projected"] else " (in the units of the locations)"
    about = _PARAMETERS[record["model"]].format(unit=unit) + _ANISOTROPY * ("angle" in record["params"])

    data, model = record["chi"]["estimate"], record["chi"]["model"]
    pairs = np.triu_indices(len(names), 1)
    gaps = np.abs(model - data)[pairs]
    i, j = (int(index[gaps.argmax()]) for index in pairs)
    closeness = f"for {names[i]} and {names[j]} is {model[i, j]:.2f}, against {data[i, j]:.2f} in the data."
    if len(names) > 2:
        closeness = (
            f"differs from the data's by {gaps.mean():.2f} on average; at worst, its value {closeness}"
        )

    if not record["converged"] or record["at_boundary"]:
        verdict = "The standard errors and the test cannot be relied on for this fit."
    elif not test:
        verdict = (
            "The model has as many parameters as there are estimates to match, so a close fit proves little."
        )
    elif test["pvalue"] < 0.05:
        verdict = "The test rejects the model at the 5% level: take it as a rough summary at best."
    else:
        verdict = "The test does not reject the model at the 5% level."
    return [f"In this model, {about}.", f"{verdict} The model's chi {closeness}"]
