"""The reasons to doubt an estimate of tail dependence, which the core decides."""

from __future__ import annotations

from collections.abc import Callable
from weakref import WeakKeyDictionary

from betatail import _core
from betatail._base.terms import either
from betatail._base.values import remedies
from betatail._base.warning import Doubt, worded
from betatail._estimator.empirical import Empirical, compiled, threads_of


def _ask_about_levels(record: _core.Doubt) -> str:
    return either(record.remedy, "go by chi at stated levels, or ask `betatail probability` about your event")


_REMEDIES: dict[str, Callable[[_core.Doubt], str]] = dict.fromkeys(("fades", "grows"), _ask_about_levels)

# Outside the objects, so that neither their views nor their pickles carry it.
_reviews: WeakKeyDictionary[Empirical, _core.Review] = WeakKeyDictionary()


def review(tail: Empirical, workers: int | None = None) -> _core.Review:
    """What the core finds in the tail, computed once."""
    found = _reviews.get(tail)
    if found is None:
        found = _reviews[tail] = _core.Review(compiled(tail), threads_of(tail, workers))
    return found


def doubts(tail: Empirical, block_length: int | None = None, *, fit: bool = False) -> list[Doubt]:
    """`block_length` is that of a bootstrap or a `fit`, and None for a bare estimate."""
    return worded(review(tail).doubts(block_length, fit), tail.columns, _REMEDIES | remedies(tail.columns))
