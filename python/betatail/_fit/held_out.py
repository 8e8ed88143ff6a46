"""`compare`: families ranked by how well a fit to half of the rows predicts the other half."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._base.warning import silenced, warn_of
from betatail._estimator.correction import Correction
from betatail._estimator.empirical import compiled, is_pairwise, ranks_of, threads_of
from betatail._fit import arguments
from betatail._fit.comparison import Comparison
from betatail._fit.estimate import describe, estimate
from betatail._fit.evidence import Evidence, settled_length
from betatail._fit.families import family_of
from betatail._fit.points import common_points
from betatail._fit.search import search
from betatail._interface.tail import EmpiricalTail
from betatail._models import AsymmetricLogistic, BrownResnick, MaxLinear, Model
from betatail._result.doubts import doubts

_SPLITS = 10
_SPLITS_FOR_LARGE_MODELS = 5
_FEWEST_ROWS = 20


def compare(
    tail: EmpiricalTail, models: Iterable[Model] | Mapping[str, Model], *, rng: Rng = None
) -> Comparison:
    """Rank families of models on held-out rows, so that more parameters do not win by themselves.

    Each is fitted by least squares to a random half of the rows, and scored by its mean square distance
    from the stdf of the other half, at points common to all. That is repeated 20 times, or 10 with over 100
    parameters. Rows whose extremes cluster in time stay together, and the fits allow for them.

    Parameters
    ----------
    tail : EmpiricalTail
    models : list of models, or a mapping from labels to models
        At least two, as for `fit`.
    rng : int, numpy.random.Generator or None, optional
        Seeds the halves, and any bootstrap of the fits.

    Returns
    -------
    Comparison
        Print it.

    Warns
    -----
    BetatailWarning
        As `fit` does for the best model.

    Examples
    --------
    >>> import betatail as bt
    >>> tail = bt.EmpiricalTail(bt.Logistic(0.5).sample(5000, rng=1), k=250)
    >>> ranking = bt.compare(tail, [bt.MaxLinear([[0.7, 0.3], [0.3, 0.7]]), bt.Logistic(0.7)], rng=0)
    >>> type(ranking.best.model).__name__
    'Logistic'
    """
    return compare_in_blocks(tail, models, "auto", checks.seed(rng))


def compare_in_blocks(tail: EmpiricalTail, models: object, block_length: object, seed: int) -> Comparison:
    """`block_length` is that of the fits. The halves keep clusters together in any case."""
    starts = _labelled(arguments.checked_tail(tail), models)
    if tail.n < _FEWEST_ROWS:
        raise ValueError(
            f"tail has {tail.n} rows, too few to hold out half; at least {_FEWEST_ROWS} are needed"
        )
    points = arguments.checked_size(arguments.with_values(tail, common_points(list(starts.values()))))
    evidence = Evidence.at_points(tail, points, block_length, seed)
    of_data = doubts(tail, evidence.block_length, fit=True)
    fits = {label: estimate(evidence, start, "identity", of_data) for label, start in starts.items()}
    # Each search on a half begins at the fit to all rows, which picks the valley and no more.
    families = [family_of(result.model, evidence.target) for result, _ in fits.values()]
    splits = _SPLITS if max(len(family.names) for family in families) <= 100 else _SPLITS_FOR_LARGE_MODELS
    length = min(max(evidence.block_length, settled_length(tail, "auto")), tail.n // 4)
    scores = []
    for training, held_out in _halves(tail, points, splits, length, seed):
        found = (search(family, training, None, [next(family.starts())], 1e-5) for family in families)
        values = (family.values(best.position) for family, best in zip(families, found, strict=True))
        scores.append([np.mean((predicted - held_out) ** 2) for predicted in values])
    comparison = Comparison._make(
        {label: result for label, (result, _) in fits.items()}, np.array(scores), describe(evidence)
    )
    warn_of(fits[comparison._best][1])
    return comparison


def _labelled(tail: EmpiricalTail, models: object) -> dict[str, Model]:
    if isinstance(models, str) or not isinstance(models, Iterable):
        raise TypeError(f"models must be a list of models with starting values, got {checks.show(models)}")
    given = models.values() if isinstance(models, Mapping) else models
    starts = [arguments.model_for(tail, model) for model in given]
    if len(starts) < 2:
        raise ValueError(f"models must hold at least 2 models, got {len(starts)}; for one, use fit")
    if isinstance(models, Mapping):
        labels = [str(label) for label in models]
    else:
        labels = _told_apart([type(model).__name__ for model in starts], [_size(model) for model in starts])
    labels = _told_apart(labels, [f" [{i}]" for i in range(len(starts))])
    return dict(zip(labels, starts, strict=True))


def _told_apart(labels: Sequence[str], details: Sequence[str]) -> list[str]:
    uses = Counter(labels)
    return [label + detail * (uses[label] > 1) for label, detail in zip(labels, details, strict=True)]


def _size(model: Model) -> str:
    if isinstance(model, MaxLinear):
        return f", {model._coefficients.shape[1]} factors"
    if isinstance(model, AsymmetricLogistic):
        return f", {len(model._theta)} parts"
    return ", anisotropic" * (isinstance(model, BrownResnick) and "angle" in model.params)


def _halves(
    tail: EmpiricalTail, points: FloatArray, splits: int, length: int, seed: int
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """The stdf of each half of the blocks, ranked by itself, with that of the other half."""
    ranks, generator = ranks_of(tail), np.random.default_rng(seed)
    for _ in range(splits):
        block = (np.arange(len(ranks)) + generator.integers(length)) // length
        # One of each two neighbours, so that a season or a trend falls evenly on the halves.
        chosen = generator.integers(2, size=block[-1] // 2 + 1)[block // 2] == block % 2
        first, second = (_stdf_of_rows(tail, ranks[rows], points, seed) for rows in (chosen, ~chosen))
        yield first, second
        yield second, first


def _stdf_of_rows(tail: EmpiricalTail, ranks: FloatArray, points: FloatArray, seed: int) -> FloatArray:
    share, correction, settings = len(ranks) / tail.n, tail.correction, compiled(tail).settings()
    if isinstance(correction, Correction) and "k_rho" in (tuning := dict(correction._tuning)):
        k_rho = max(2, min(tuning["k_rho"] * share, len(ranks)))
        correction = Correction(correction.name, **tuning | {"k_rho": k_rho})
    try:
        with silenced():
            return np.asarray(
                EmpiricalTail(
                    ranks,
                    min(tail.k * share, len(ranks)),
                    side=tail.side,
                    smoothing=tail.smoothing,
                    offset=settings["offset"],
                    correction=correction,
                    ties=settings["ties"],
                    nan_policy="pairwise" if is_pairwise(tail) else "raise",
                    rng=seed,
                    workers=threads_of(tail) or None,
                ).stdf(points)
            )
    except ValueError as error:
        raise ValueError(
            f"models cannot be compared, as half of the rows give no estimate: {error}"
        ) from None
