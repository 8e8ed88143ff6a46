"""The 20-year level at the record's end and 30 years on, under a known trend."""

from __future__ import annotations

import numpy as np
import pandas as pd

import betatail as bt
from betatail._interface.conditions import form_of
from conditions_study.worlds import CHANGES, DATES, FRESH, ODD_CHANGES, TUNED, YEARS, Change, World

LATER = {"end": None, "+30": "2050-12-31"}


def scores(world: World, change: Change, samples: int, seed: int) -> dict[str, float]:
    truths = [float(change(world, world.return_level(20), YEARS[-1] + more)) for more in (0, 30)]
    found, plain, forms = [], [], []
    for sample in range(samples):
        values = world.recorded(change(world, world.draw(np.random.default_rng([seed, sample])), YEARS))
        frame = pd.DataFrame({"x": values}, DATES)
        joint = bt.JointTail(frame, trend=True)
        answers = [joint.under(date=date).return_level(20) for date in LATER.values()]
        found.append([[one.estimate[0], *np.ravel(one.confidence_interval)] for one in answers])
        plain.append(bt.JointTail(frame).return_level(20).estimate[0])
        forms.append(form_of(joint, 0))
    row = {"plain bias %": 100 * (np.median(plain) / truths[0] - 1)}
    for name, truth, (estimate, low, high) in zip(LATER, truths, np.transpose(found, (1, 2, 0)), strict=True):
        row[f"bias % {name}"] = 100 * (np.median(estimate) / truth - 1)
        row[f"covers {name}"] = np.mean((low <= truth) & (truth <= high))
        row[f"error / plain {name}"] = np.sqrt(
            np.mean((estimate - truth) ** 2) / np.mean((np.array(plain) - truth) ** 2)
        )
    return row | {"shift": forms.count("shift") / samples, "stretch": forms.count("stretch") / samples}


def table(worlds: dict[str, World], changes: dict[str, Change], samples: int, seed: int) -> pd.DataFrame:
    rows = {
        (kind, name): scores(world, change, samples, seed)
        for kind, change in changes.items()
        for name, world in worlds.items()
    }
    return pd.DataFrame(rows).T.round(2)


def study(samples: int, seed: int) -> None:
    print(f"\nOn fresh laws:\n{table(FRESH, CHANGES, samples, seed)}")
    print(f"\nOn the laws that shaped the method:\n{table(TUNED, CHANGES, samples, seed)}")


def covariate_study(samples: int, seed: int) -> None:
    """The covariate is new each year, and is asked about at two standard deviations."""
    changes = {"none": (0, 0), "shift": (0.3, 0), "stretch": (0, 0.1)}
    world, rows = FRESH["Weibull 2"], {}
    for name, (shift, stretch) in changes.items():
        found = []
        for sample in range(samples):
            rng = np.random.default_rng([seed, sample])
            index = rng.normal(size=50)[DATES.year - 1971]
            values = pd.Series(world.draw(rng) * np.exp(stretch * index) + shift * index, DATES)
            joint = bt.JointTail(values, covariates=index).under(covariates={0: 2})
            level, effect = joint.return_level(20), joint.effects()
            truth = world.return_level(20) * np.exp(2 * stretch) + 2 * shift
            slope = shift + stretch * world.return_level(10) * np.exp(2 * stretch)
            pairs = ((level.confidence_interval, truth), (effect.confidence_interval, slope))
            covered = [(low <= wanted).all() and (wanted <= high).all() for (low, high), wanted in pairs]
            found.append([100 * (level.estimate[0] / truth - 1), *covered])
        rows[name] = [np.median(found, axis=0)[0], *np.mean(found, axis=0)[1:]]
    table = pd.DataFrame(rows, ["bias %", "covers level", "covers effect"]).T
    print(f"\nUnder a covariate:\n{table.round(2)}")


def odd_study(samples: int, seed: int) -> None:
    worlds = {name: (TUNED | FRESH)[name] for name in ("exponential", "Weibull 2", "lognormal, clustered")}
    print(f"\nUnder changes that follow none of the forms:\n{table(worlds, ODD_CHANGES, samples, seed)}")
