"""The reasons to doubt an estimate of tail dependence, in plain words."""

from __future__ import annotations

import reprlib
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from betatail import _core
from betatail._base.text import printable
from betatail._estimator.empirical import Empirical, core_workers

if TYPE_CHECKING:
    from betatail._core import _Screening

_FEWEST_ROWS = 100
_FEWEST_EXTREMES = 10
_FEWEST_CLUSTERS = 3
_FEWEST_BLOCKS = 8

# Outside the objects, so that neither their views nor their pickles carry it.
_screenings: WeakKeyDictionary[Empirical, _Screening] = WeakKeyDictionary()


def screening(tail: Empirical, workers: int | None = None) -> _Screening:
    """What the core finds in the tail, computed once."""
    found = _screenings.get(tail)
    if found is None:
        threads = tail._workers if workers is None else core_workers(workers)
        found = _screenings[tail] = _core.screen(tail._core, threads)
    return found


def doubts(tail: Empirical, block_length: int | None = None) -> list[str]:
    """A message for each doubt. `block_length` is that of a bootstrap, and None where there is none."""
    # The other checks would only add noise to this one.
    if tail.n < _FEWEST_ROWS:
        return [
            f"too few extremes: {tail.n} rows are too few to show a tail, so neither the estimate nor its "
            f"interval can be trusted; use at least {_FEWEST_ROWS} rows, and better a thousand"
        ]
    found = screening(tail)
    messages = [_few_or_many(tail), _tied(tail, found), _fading(tail, found), _oversmoothed(tail, found)]
    if block_length is not None:
        messages.append(_in_time(tail, found, block_length))
    return [message for message in messages if message is not None]


def _name(label: Hashable) -> str:
    return repr(label[:60]) if isinstance(label, str) else printable(reprlib.repr(label))


def _columns(tail: Empirical, positions: Sequence[int]) -> str:
    names = [_name(tail.columns[j]) for j in positions[:4]]
    if len(positions) == 1:
        return f"column {names[0]}"
    last = names[-1] if len(positions) <= 4 else f"{len(positions) - 3} more"
    return f"columns {', '.join(names[:-1])} and {last}"


def _few_or_many(tail: Empirical) -> str | None:
    k = tail._settings["k"]
    if k > tail.n / 4:
        return (
            f"too many extremes: k = {k:g} of {tail.n} rows reaches into the body of the data, where even "
            "independent variables are often extreme together; take a smaller k, or leave k out"
        )
    if k >= _FEWEST_EXTREMES:
        return None
    return (
        f"too few extremes: k = {k:g} of {tail.n} rows is too few for the estimate or its interval to be "
        f"trusted; take k of at least {_FEWEST_EXTREMES}, or leave k out"
    )


def _tied(tail: Empirical, found: _Screening) -> str | None:
    if not found["tied"] or tail._settings["k"] < _FEWEST_EXTREMES:
        return None
    return (
        "too few distinct extremes: one tied value fills most of the tail of "
        f"{_columns(tail, found['tied'])}, so the data do not say which rows are the extreme ones, and the "
        "answer depends on the rule for ties; use values that are not rounded or capped, or a k at which "
        "that value ends"
    )


def _fading(tail: Empirical, found: _Screening) -> str | None:
    if found["fading_pairs"] == 0:
        return None
    first, second, near_chi, far_chi = found["fading"]
    others = found["fading_pairs"] - 1
    more = f", and likewise for at least {others} other pair{'s' if others > 1 else ''}" if others else ""
    return (
        f"dependence fades in the far tail: for {_columns(tail, (first, second))}, chi falls from about "
        f"{near_chi:.2f} among the {found['near_depth']} most extreme rows to {far_chi:.2f} among the "
        f"{found['far_depth']} most extreme{more}. They may be asymptotically independent, and then the "
        "estimate and its interval overstate the tail dependence; take them as an upper bound for rarer "
        "events, and see eta in diagnostics()"
    )


def _oversmoothed(tail: Empirical, found: _Screening) -> str | None:
    if found["oversmoothed"] is None or tail._settings["k"] < _FEWEST_EXTREMES:
        return None
    first, second, depth, chi, bias = found["oversmoothed"]
    return (
        f"smoothing bias under very strong dependence: {_columns(tail, (first, second))} are nearly always "
        f"extreme together (chi about {chi:.2f} among the {depth} most extreme rows), and smoothing takes "
        f'about {bias:.2g} off such a chi, which rivals its standard error; use smoothing="none" or a '
        "larger k"
    )


def _in_time(tail: Empirical, found: _Screening, block_length: int) -> str | None:
    if found["sorted_by"] >= 0:
        return (
            f"the rows are sorted by {_columns(tail, [found['sorted_by']])}, so clustering of extremes in "
            "time cannot be checked, and blocks of rows mean nothing. For independent observations the "
            "interval without blocks stands; for a time series, put the rows in order of time and remove "
            "any trend"
        )
    if tail.n < _FEWEST_BLOCKS * block_length:
        return (
            f"too few blocks: {tail.n} rows make only {tail.n // block_length} blocks of {block_length}, too "
            'few for the interval to be trusted; use shorter ones, or block_length="auto"'
        )
    if not found["clustered"]:
        return None
    own = [j for j in found["clustered"] if j < tail.d]
    which = f"the extremes of {_columns(tail, own)}" if own else "the joint extremes"
    if block_length == 1:
        return (
            f"clustered extremes: {which} come in clusters in time, but the resampler takes the rows to be "
            'independent, so the interval may be too narrow; use resampler="multiplier", block_length="auto"'
        )
    if block_length < 3 * found["memory"]:
        remedy = 'use block_length="auto"' if 50 * found["memory"] < tail.n else "use a longer series"
        return (
            f"clustered extremes: {which} come in clusters too long for blocks of {block_length} rows, so "
            f"the interval may be too narrow; {remedy}, and remove any trend or season"
        )
    clusters = tail._settings["k"] / found["inflation"]
    if clusters < _FEWEST_CLUSTERS:
        return (
            f"too few extremes: {which} come in clusters that make them worth about {max(1, clusters):.0f} "
            "independent ones, too few for the interval to be trusted; take a larger k, or a longer series"
        )
    return None
