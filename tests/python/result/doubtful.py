"""Samples with known faults, and the warnings that a call gives."""

import warnings

import numpy as np
import pytest

import betatail as bt

quiet = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


def gaussian(rho, n, rng):
    return np.random.default_rng(rng).multivariate_normal([0, 0], [[1, rho], [rho, 1]], n)


def logistic(n, rng, theta=0.7, d=2):
    return bt.Logistic(theta, d).sample(n, rng=rng)


def moving_maximum(span, n, rng):
    """Its extremal index is 1 / span."""
    return np.lib.stride_tricks.sliding_window_view(logistic(n + span - 1, rng), span, axis=0).max(axis=-1)


def said(action, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action(*arguments, **options)
    assert all(w.category is bt.BetatailWarning and w.filename == __file__ for w in caught)
    return [str(w.message) for w in caught]
