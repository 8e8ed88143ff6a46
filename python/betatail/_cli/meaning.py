"""What the numbers of a record mean, in plain sentences."""

from __future__ import annotations

import numpy as np

from betatail._cli.record import Record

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


def of_estimate(record: Record, pairs: list[tuple[int, int]]) -> list[str]:
    """`pairs` runs from the strongest to the weakest."""
    names, chi, d = record["columns"], record["chi"], len(record["columns"])
    extreme = f"extremely {'high' if record['side'] == 'upper' else 'low'}"

    def chance(pair: tuple[int, int]) -> str:
        return f"{chi['estimate'][pair]:.0%} of the time ({chi['low'][pair]:.0%} to {chi['high'][pair]:.0%})"

    i, j = pairs[0]
    text = f"When {names[i]} is {extreme}, so is {names[j]} about {chance(pairs[0])}."
    open_pairs = sum(chi["low"][pair] <= 0 for pair in pairs)
    if d == 2:
        return [text + " The data do not rule out that their extremes are independent." * bool(open_pairs)]
    i, j = pairs[-1]
    text += (
        f" That is the strongest pair; for the weakest, {names[i]} and {names[j]}, it is {chance(pairs[-1])}."
    )
    if open_pairs:
        text += (
            f" For {open_pairs:,} of the {len(pairs):,} pairs, the data do not rule out independent extremes."
        )
    whole = record["extremal_coefficient"]["estimate"]
    return [
        f"In their extremes, the {d} variables act like about {whole:.1f} independent ones: a rare level is "
        f"passed in at least one of them {whole:.1f} times as often as in any single one.",
        text,
    ]


def of_fit(record: Record) -> list[str]:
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


def caveat(record: Record) -> str:
    """The doubts so grave that the sentences above would mislead without them."""
    if any(warning.startswith(("Too few extremes", "Too few distinct")) for warning in record["warnings"]):
        return "There are too few extremes for these figures to be trusted. "
    if any(warning.startswith("Too many extremes") for warning in record["warnings"]):
        return "With so large a k, these figures describe ordinary values more than extremes. "
    if any(warning.startswith("Dependence fades") for warning in record["warnings"]):
        return "Dependence fades in the far tail, so these figures may overstate it for rarer events. "
    return ""
