"""The beta smoother of any estimator of the stable tail dependence function."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import public
from betatail._base.warning import silenced

Pilot: TypeAlias = Callable[[FloatArray], ArrayLike]

_NEGLECTED_TAIL = 1e-14
_MAX_EXACT_TERMS = 2**22
_SOBOL_POINTS = 2**17
_BLOCK_NUMBERS = 2**19  # coordinates in one call of the pilot
_MAX_VARIABLES = 20_000  # Sobol' direction numbers end soon after
_MAX_MEAN = 1e9


class _Window(NamedTuple):
    """The law of one coordinate, Binomial(n, k x / n) / k, without its negligible tails."""

    nodes: FloatArray
    weights: FloatArray


@public
def beta_smooth(pilot: Pilot, x: ArrayLike, *, n: int, k: float) -> Any:
    """Smooth any estimator of the stable tail dependence function as the empirical beta copula does.

    The result is the mean of ``pilot(S / k)``, where the ``S[j]`` are independent and binomial with
    ``n`` trials and mean ``k * x[j]`` (Kiriliouk, Segers and Tafakori, 2018, Extremes 21).

    Parameters
    ----------
    pilot : callable
        Takes an array of shape (m, d) of points in ``[0, n / k]**d``, the origin and the faces
        included, and returns their m finite values. It is called on a few megabytes at a time.
    x : array_like, shape (..., d)
        Points in ``[0, n / k]**d``, with ``k * x`` at most 1e9 and d at most 20,000.
    n : int
        The sample size behind the pilot.
    k : float
        Its number of extremes, in (0, n].

    Returns
    -------
    float or ndarray, shape (...)
        Each value depends on its own point alone, and is the same at every call.

    Notes
    -----
    Each ``S[j]`` is confined to a window of about ``15 * sqrt(k * x[j])`` values, or to one value if
    ``x[j]`` is 0 or ``n / k``. The rule depends on the product of the windows' sizes.

    - Up to 2**22, the pilot is summed over all of them, to a relative error of about 1e-13. With
      every ``k * x[j]`` equal, that holds up to 17,000 in two dimensions, 110 in three and 9 in four.
    - Beyond, it is averaged over 2**17 fixed Sobol' points, and the error that these make along each
      axis through the mode is summed exactly and taken off. Margins, sums of functions of one
      coordinate and the limit of tiny x therefore stay exact. With the unsmoothed estimator as
      pilot and up to 60 variables, the measured relative error is below 1e-4 where ``k * x`` is
      mostly above 1, and below 1e-3 elsewhere. That is far less than its sampling error.

    `EmpiricalTail` smooths its own estimators in closed form, which is exact and much faster.

    Examples
    --------
    Smoothing the unsmoothed estimator gives the beta estimator.

    >>> import betatail as bt
    >>> import numpy as np
    >>> data = np.random.default_rng(0).normal(size=(500, 2))
    >>> rough = bt.EmpiricalTail(data, k=30, smoothing="none")
    >>> smoothed = bt.beta_smooth(rough.stdf, [1, 0.5], n=500, k=30)
    >>> abs(smoothed - bt.EmpiricalTail(data, k=30).stdf([1, 0.5])) < 1e-12
    True

    It rounds off the ridge of complete dependence, which is the smoother's bias at its worst.

    >>> round(bt.beta_smooth(lambda y: y.max(axis=1), [1, 1], n=500, k=30), 3)
    1.1
    """
    if not callable(pilot):
        raise TypeError(f"pilot must be a function of points, such as tail.stdf, got {checks.show(pilot)}")
    n = checks.integer("n", n, minimum=1)
    if n > 2**53:
        raise ValueError(f"n must be at most 2**53, got {checks.show(n)}")
    k = checks.real("k", k)
    if not (0 < k <= n and math.isfinite(n / k)):
        raise ValueError(f"k must lie in (0, n] = (0, {n}] and keep n/k finite, got {k}")
    points, shape = _checked_points(x, n, k)
    with silenced("sparse"):  # the far ends of a window have next to no weight
        values = [_smooth_at(pilot, [_window(value, n, k) for value in point.tolist()]) for point in points]
    return checks.shaped(np.array(values, dtype=np.float64), shape)


def _checked_points(x: ArrayLike, n: int, k: float) -> tuple[FloatArray, tuple[int, ...]]:
    array = checks.real_array("x", x)
    if array.ndim == 0 or not 1 <= array.shape[-1] <= _MAX_VARIABLES:
        raise ValueError(
            f"x must have from 1 to {_MAX_VARIABLES:,} coordinates on its last axis, got shape {array.shape}"
        )
    points, shape = checks.points("x", array, array.shape[-1])
    largest = float(points.max(initial=0))
    if largest > n / k * (1 + 1e-15):  # n / k, however the caller rounded it
        raise ValueError(f"x must be at most n/k = {n / k}, got {largest}; use a smaller x or a smaller k")
    if k * largest > _MAX_MEAN:
        raise ValueError(f"k * x must be at most {_MAX_MEAN:g}, got {k * largest}; use a smaller x or k")
    return points, shape


def _window(x: float, n: int, k: float) -> _Window:
    mean = k * x
    if mean == 0 or mean >= n or x >= n / k:
        return _Window(np.array([0.0 if mean == 0 else n / k]), np.ones(1))
    mode = min(math.floor(mean + mean / n), n)
    reach = math.ceil(9 * math.sqrt(mean * (1 - mean / n))) + 30  # by Bernstein's inequality, e^-40 is left
    counts = np.arange(max(mode - reach, 0), min(mode + reach, n) + 1, dtype=np.float64)

    # Ratios of neighbours, multiplied from the mode outwards, so that nothing that matters underflows.
    ratios = (n - counts[:-1]) / (n - mean) * mean / counts[1:]
    below = mode - int(counts[0])
    weights = np.concatenate([np.cumprod(1 / ratios[:below][::-1])[::-1], [1], np.cumprod(ratios[below:])])
    weights /= weights.sum()

    # For tiny x the result is as small as the mean, and so must be what is neglected.
    smaller_tail = np.minimum(np.cumsum(weights), np.cumsum(weights[::-1])[::-1])
    kept = smaller_tail > _NEGLECTED_TAIL * min(mean, 1)
    return _Window(counts[kept] / k, weights[kept] / weights[kept].sum())


def _smooth_at(pilot: Pilot, windows: list[_Window]) -> float:
    mode = np.array([window.nodes[window.weights.argmax()] for window in windows])
    varying = {j: window for j, window in enumerate(windows) if len(window.nodes) > 1}
    terms = math.prod(len(window.nodes) for window in varying.values())
    if terms <= _MAX_EXACT_TERMS:
        return _exact_sum(pilot, mode, varying, terms)
    return _sobol_mean(pilot, mode, varying)


def _block_rows(d: int) -> int:
    """How many points go to the pilot at once: a power of two, which divides the Sobol' points."""
    return min(1 << ((_BLOCK_NUMBERS // d).bit_length() - 1), _SOBOL_POINTS)


def _exact_sum(pilot: Pilot, mode: FloatArray, varying: dict[int, _Window], terms: int) -> float:
    """The weighted sum of the pilot over the product of the windows, other coordinates at the mode."""
    rows = _block_rows(len(mode))
    sums = []
    for start in range(0, terms, rows):
        rest = np.arange(start, min(start + rows, terms), dtype=np.uint32)
        points = np.tile(mode, (len(rest), 1))
        weights = np.ones(len(rest))
        for j, window in varying.items():
            rest, index = np.divmod(rest, np.uint32(len(window.nodes)))
            points[:, j] = window.nodes[index]
            weights *= window.weights[index]
        sums.append(np.sum(weights * _evaluate(pilot, points)))
    return math.fsum(sums)


def _sobol_mean(pilot: Pilot, mode: FloatArray, varying: dict[int, _Window]) -> float:
    from scipy.stats import qmc  # slow to import, and seldom needed

    # For small x nearly all mass is at the lowest corner, which would waste the points. So the corner is
    # taken apart, and one more Sobol' coordinate picks the first variable that leaves it.
    stays = np.array([window.weights[0] for window in varying.values()])
    leaves = np.array([window.weights[1:].sum() for window in varying.values()])
    left_by = np.cumsum(np.cumprod([1, *stays[:-1]]) * leaves)
    share = left_by[-1] / _SOBOL_POINTS
    corner = mode.copy()
    corner[list(varying)] = [window.nodes[0] for window in varying.values()]
    sums = [stays.prod() * _evaluate(pilot, corner[np.newaxis])[0]]

    engine = qmc.Sobol(len(varying) + 1, scramble=False)
    edges = {j: np.cumsum(window.weights)[:-1] for j, window in varying.items()}
    hits = {j: np.zeros(len(window.nodes)) for j, window in varying.items()}
    rows = _block_rows(len(mode))
    for _ in range(_SOBOL_POINTS // rows):
        uniforms = engine.random(rows).T + 0.5 / _SOBOL_POINTS  # from the cells' corners to their centres
        first = np.searchsorted(left_by[:-1] / left_by[-1], uniforms[-1])
        points = np.tile(mode, (rows, 1))
        for place, (j, window) in enumerate(varying.items()):
            level = np.where(first == place, 1 - leaves[place] * (1 - uniforms[place]), uniforms[place])
            index = np.searchsorted(edges[j], level, side="right") * (first <= place)
            points[:, j] = window.nodes[index]
            hits[j] += np.bincount(index, minlength=len(window.nodes))
        sums.append(share * np.sum(_evaluate(pilot, points)))

    # What the points miss of each margin is made up along the axis through the mode.
    for j, window in varying.items():
        missed = window.weights - share * hits[j]
        missed[0] = -missed[1:].sum()
        sums.append(_exact_sum(pilot, mode, {j: _Window(window.nodes, missed)}, len(missed)))
    return math.fsum(sums)


def _evaluate(pilot: Pilot, points: FloatArray) -> FloatArray:
    values = checks.real_array("the result of pilot", pilot(points))
    if values.shape != (len(points),):
        raise ValueError(
            f"pilot must return one value for each row, shape {(len(points),)} for points of shape "
            f"{points.shape}, got shape {values.shape}; reduce over the last axis only"
        )
    finite = np.isfinite(values)
    if not finite.all():
        row = finite.argmin()
        raise ValueError(
            f"pilot must be finite on all of [0, n/k]^d, got {values[row]} at "
            f"{checks.show(points[row].tolist())}; define it there too"
        )
    return values
