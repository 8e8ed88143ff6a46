"""Daily series with Gumbel margins and logistic dependence, whose chances have a closed form."""

import numpy as np
import pandas as pd

import betatail as bt

THETA = 0.5
YEAR = 365.25


def record(years=20, memory=0.0, seed=0):
    """An episode has 1 / (1 - memory) rows on average."""
    n = round(years * YEAR)
    values = np.log(bt.Logistic(THETA).sample(n, rng=seed))
    if memory:
        decay = np.arange(n)[:, None] * np.log(memory)
        values = np.maximum.accumulate(values + np.log1p(-memory) - decay) + decay
    return pd.DataFrame(values, pd.date_range("1980", periods=n), ["rain", "surge"])


def chance_of_both(x, y):
    either = (np.exp(-x / THETA) + np.exp(-y / THETA)) ** THETA
    return np.expm1(-either) - np.expm1(-np.exp(-x)) - np.expm1(-np.exp(-y))


def numbers(found):
    return np.array([found.estimate, *found.confidence_interval, found.observed, found.n])
