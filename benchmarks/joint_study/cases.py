"""Questions with a known answer: a way to draw a sample, the levels, and the true chance."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Sampler: TypeAlias = Callable[[int, np.random.Generator], Array]

SIZES = [(1000, 1e-2), (1000, 1e-3), (10_000, 1e-3), (10_000, 1e-4)]


class Event(NamedTuple):
    ratios: Sequence[float] = (1, 1)  # each variable's p, as a multiple of the least
    at_least: int | None = None
    given: Sequence[int] = ()

    def share_of(self, beyond: NDArray[np.bool_]) -> tuple[int, int]:
        """The rows that show it, and those that could."""
        others = np.delete(beyond[beyond[:, list(self.given)].all(axis=1)], self.given, axis=1)
        return int(np.sum(others.sum(axis=1) >= (self.at_least or others.shape[1]))), len(others)


class Case(NamedTuple):
    name: str
    draw: Callable[[np.random.Generator], Array]
    p: Array
    event: Event
    truth: float
    slack: float = 0  # how far the truth itself is uncertain


def depths(data: Array, rng: np.random.Generator) -> NDArray[np.intp]:
    """Ranks from the top, with ties broken at random."""
    return np.column_stack([np.lexsort((rng.random(len(data)), -c)).argsort() + 1 for c in data.T])


def simulated(
    sampler: Sampler, event: Event, leasts: Sequence[float], batches: int = 10
) -> dict[float, float]:
    rng, counts = np.random.default_rng(0), np.zeros((len(leasts), 2))
    for _ in range(batches):
        data = sampler(2_000_000, rng).astype(float)
        data += 1e-7 * rng.random(data.shape)  # breaks the ties of counts
        levels = [np.quantile(c, 1 - r * np.array(leasts)) for c, r in zip(data.T, event.ratios, strict=True)]
        counts += [event.share_of(data > level) for level in np.transpose(levels)]
    return dict(zip(leasts, counts[:, 0] / counts[:, 1], strict=True))


def of_laws(
    laws: Mapping[str, tuple[Sampler, Event]], sizes: Sequence[tuple[int, float]] = SIZES
) -> Iterator[Case]:
    """The truth is counted in 20 million rows."""
    for name, (sampler, event) in laws.items():
        truths = simulated(sampler, event, sorted({least for _, least in sizes}))
        for n, least in sizes:
            p = least * np.array(event.ratios, float)
            yield Case(
                f"{name}; {least:g}; n = {n}", lambda r, n=n, s=sampler: s(n, r), p, event, truths[least]
            )


def of_records(records: Mapping[str, pd.DataFrame]) -> Iterator[Case]:
    """The truth is the whole record's count, give or take one event. A sample is a small random part."""
    for name, frame in records.items():
        data = frame.dropna().to_numpy(float)
        rows, d = data.shape
        n, least = (2000, 1e-3) if rows > 1e5 else (1000, 5e-3) if rows > 1e4 else (500, 1e-2)
        truth = np.mean(np.all(depths(data, np.random.default_rng(0)) <= round(least * rows), axis=1))
        yield Case(
            f"{name}; {least:g}; n = {n}",
            lambda r, n=n, data=data: data[r.choice(len(data), n, replace=False)],
            np.full(d, least),
            Event([1] * d),
            float(truth),
            1 / rows,
        )


def pairs_of(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {f"{a} and {b}": frame[[a, b]] for a, b in itertools.combinations(frame.columns, 2)}
