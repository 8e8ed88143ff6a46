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
from betatail._fit.comparison import COLUMNS, ranking_table

_PARAMETERS = {
    "logistic": "theta runs from 0 (always extreme together) to 1 (independent), alike for all pairs",
    "asymmetric-logistic": "a weight is the share of a variable's extremes that come from the common part, "
    "and theta runs from 0 (always extreme together there) to 1 (independent)",
    "extremal-t": "a correlation of 1 means always extreme together, and the larger df is, the weaker all "
    "pairs are",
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
    blocks = record.get("block_length", 1)
    rows = f"in blocks of {blocks:,}" if blocks > 1 else "taken as independent"
    resampled = record["correction"] or blocks > 1 or record["shared_rows"] is not None
    seed = f"; seed {record['seed']}" if resampled or "comparison" in record else ""
    method = " by the M-estimator" * ("method" in record)
    facts.append(("Model", f"{record['model']}{method}, with {record['weights']} weights; rows {rows}{seed}"))
    test = record["goodness_of_fit"]
    return page.join(
        page.facts(facts),
        *_ranking(record),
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


def _ranking(record: Record) -> list[str]:
    if "comparison" not in record:
        return []
    verdict = (
        "The score is the mean square error on held-out rows, and the excess is that less the lowest score. "
        f"The simplest model whose excess is within its standard error is {record['model']}:"
    )
    rows = [tuple(entry[column] for column in COLUMNS) for entry in record["comparison"]]
    return [page.indent(ranking_table(rows)), page.fill(verdict)]


def _label(record: Record, name: str, place: tuple[int, ...]) -> str | None:
    """None for an entry that the others determine."""
    names = record["columns"]
    if name in ("variogram", "correlation"):
        return f"{name}[{names[place[0]]}, {names[place[1]]}]" if place[0] < place[1] else None
    if name == "coefficients":
        return f"{name}[{names[place[0]]}, factor {place[1] + 1}]"
    if place and place[-1] > 0:  # the parts that each variable has alone
        return None
    return f"weight[{names[place[0]]}]" if name == "weights" else name


def _parameters(record: Record) -> str:
    rows = []
    # A single number would be lost below a long matrix.
    for name, value in sorted(record["params"].items(), key=lambda item: np.ndim(item[1])):
        for place in np.ndindex(np.shape(value)):
            if (label := _label(record, name, place)) is None:
                continue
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
    i, j = (int(index[np.nanargmax(gaps)]) for index in pairs)
    closeness = f"for {names[i]} and {names[j]} is {model[i, j]:.2f}, against {data[i, j]:.2f} in the data."
    if len(names) > 2:
        closeness = (
            f"differs from the data's by {np.nanmean(gaps):.2f} on average; at worst, its value {closeness}"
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
