"""Writes the pickles of the current format version, which every later release must open.

Run it once for each new format version, and keep the files of the earlier ones.
"""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import betatail as bt
from betatail._base.frozen import FORMAT_VERSION


def storms():
    """Twenty years of weeks, with a gap."""
    values = np.round(np.log(bt.Logistic(0.6).sample(1044, rng=0)), 2)
    values[100:130, 0] = np.nan
    return pd.DataFrame(values, pd.date_range("1990", periods=1044, freq="7D"), ["rain", "surge"])


def joints():
    """By name: the data and the options of a JointTail."""
    frame = storms()
    plain = {"episode_gap": 2, "thresholds": {"rain": 2, "surge": 1.5}}
    hours = frame.set_axis(pd.date_range("1990", periods=1044, freq="h"))
    return {
        "dated": (frame[::-1] * [1, -1], {"side": {"surge": "lower"}, "confidence_level": 0.8}),
        "given year": (frame, {"per_year": 20, **plain}),
        "undated": (frame.to_numpy(), {"per_year": 52, "block_length": 3}),
        "two steps": (frame.assign(surge=frame["surge"][::2]), plain),
        "blank season": (frame[frame.index.month > 6].reindex(frame.index), plain),
        "changing step": (hours[(hours.index.hour == 0) | (hours.index.day < 5)], {}),
        **({"lag": (frame, {"within": "14D", "episode_gap": "21D"})} if FORMAT_VERSION > 1 else {}),
    }


def under_conditions():
    frame = storms()
    joint = bt.JointTail(frame, trend=["surge"], covariates=np.cos(np.arange(len(frame))))
    return joint.under(date="2015", covariates={0: 0.5}, months=[12, 1, 2], shift={"surge": 0.3})


def joint_objects():
    joint = bt.JointTail(storms(), thresholds={"rain": 2})
    return {
        **{f"joint, {name}": bt.JointTail(data, **options) for name, (data, options) in joints().items()},
        "joint under conditions": under_conditions(),
        "period": joint.return_period({"rain": [3, 4], "surge": 3}),
        "levels": joint.return_level([5, 50]),
        "margin": joint.margins["rain"],
        **(
            {"check": joint.check(), "response": joint.response({"rain": 1, "surge": 2}, given={"rain": 1})}
            if FORMAT_VERSION > 1
            else {}
        ),
    }


def objects():
    data = np.round(bt.Logistic(0.6, d=3).sample(60, rng=0), 1)
    named = np.rec.fromarrays(data.T, names=["rain", "wind", "surge"])
    tail = bt.EmpiricalTail(named, 15)
    copula = bt.EmpiricalCopula(data, smoothing="checkerboard", ties="average")
    sites = [[0, 0], [1, 0], [0, 2]]
    return {
        "tail": tail,
        "view": tail.with_k(9.5).select(["surge", "rain"]),
        "unsmoothed": bt.EmpiricalTail(
            data, 15, side="lower", smoothing="none", offset=1, ties="random", rng=3
        ),
        "corrected": bt.EmpiricalTail(data, 15, correction=bt.Correction("beirlant", tau=3)),
        "automatic": bt.EmpiricalTail(data),
        "copula": copula,
        "chi result": tail.bootstrap("chi", n_resamples=5, rng=0),
        "cdf result": copula.bootstrap(
            "cdf", [[0.5, 0.6, 0.7]], n_resamples=5, resampler="multiplier", rng=0
        ),
        "callable result": tail.bootstrap(bt.EmpiricalTail.extremal_coefficient, n_resamples=5, rng=0),
        "logistic": bt.Logistic(0.6, d=3),
        "max-linear": bt.MaxLinear([[0.3, 0.7], [0.8, 0.2]]),
        "brown-resnick": bt.BrownResnick(sites, 1.2, 0.8, angle=0.3, ratio=1.5),
        "husler-reiss": bt.HuslerReiss([[0, 1.5], [1.5, 0]]),
        "clayton": bt.Clayton(2),
        "fit": bt.fit(tail, bt.Logistic(0.5, d=3), rng=0),
        **joint_objects(),
    }


def answers(item):
    """What an object says through its public interface: a list of labels, and a list of numbers."""
    labels = [type(item).__name__, *getattr(item, "columns", [])]
    if isinstance(item, bt.BootstrapResult):
        labels += item.to_frame().index.tolist()
        values = [item.to_frame(), item.bootstrap_distribution, item.covariance, item.confidence_level]
    elif isinstance(item, bt.FitResult):
        labels += [*item.params, item.converged, bool(item.at_boundary)]
        values = [*item.params.values(), *item.standard_error.values(), item.covariance, item.model.chi()]
        values.append(item.goodness_of_fit.pvalue)
    elif isinstance(item, bt.JointTail):
        values = [item.n, item.d]
    elif isinstance(item, bt.Estimate):
        labels += [repr(item), *item.to_frame().index]
        values = [item.to_frame(), item.confidence_level]
    elif isinstance(item, bt.Check):
        labels += [repr(item), item.passed, *item.to_frame().index]
        values = [item.to_frame().astype(float)]
    elif isinstance(item, bt.Response):
        labels.append(repr(item))
        values = [item.mean().n]
    elif isinstance(item, bt.Margin):
        values = [item.threshold, item.scale, item.shape, item.exceedances]
    elif isinstance(item, bt.EmpiricalCopula):
        values = [item.n, item.cdf(np.linspace(0.41, 0.9, item.d))]
    else:
        x = np.linspace(0.41, 0.9, item.d)
        values = [item.stdf(x), item.tail_copula(x), item.chi()]
        values += [item.n, item.k] if isinstance(item, bt.EmpiricalTail) else item.params.values()
    return labels, np.concatenate(values, axis=None).tolist()


if __name__ == "__main__":
    warnings.simplefilter("ignore", bt.BetatailWarning)
    stored = {name: (pickle.dumps(item, protocol=4), answers(item)) for name, item in objects().items()}
    Path(__file__).with_name(f"format_{FORMAT_VERSION}.pickle").write_bytes(pickle.dumps(stored, protocol=4))
