"""Ranks and pseudo-observations."""

from __future__ import annotations

from typing import Any

from betatail import _core
from betatail._base.checks import FloatArray, Rng
from betatail._tables.columns import rank_settings, read_table


def _rank(data: Any, settings: dict[str, Any], *, scaled: bool) -> FloatArray:
    table = read_table(data)
    result = _core.ranks(table.columns, settings, scaled)
    return result[:, 0] if table.is_vector else result


def ranks(data: Any, *, ties: str = "average", nan_policy: str = "raise", rng: Rng = None) -> FloatArray:
    """Ranks within each column, from 1 for the smallest value.

    Parameters
    ----------
    data : array_like or DataFrame, shape (n,) or (n, d)
        Real numbers of any type. Infinities rank, and integers of any size rank exactly.
    ties : {"average", "min", "max", "ordinal", "random", "raise", "spread"}
        The first four are those of `scipy.stats.rankdata`. "spread" gives the average.
    nan_policy : {"raise", "omit"}
        "omit" leaves out of the result each row that has a NaN, an NA or a masked entry.
    rng : int or numpy.random.Generator, optional
        For ``ties="random"``.

    Returns
    -------
    ndarray of float64

    Examples
    --------
    >>> import betatail as bt
    >>> bt.ranks([3.5, 1.0, 3.5, 2.0])
    array([3.5, 1. , 3.5, 2. ])
    """
    return _rank(data, rank_settings(ties, nan_policy, rng), scaled=False)


def pseudo_observations(
    data: Any, *, ties: str = "average", nan_policy: str = "raise", rng: Rng = None
) -> FloatArray:
    """The data on the scale of a copula: `ranks`, with the same arguments, over n + 1.

    Examples
    --------
    >>> import betatail as bt
    >>> bt.pseudo_observations([30, 10, 20])
    array([0.75, 0.25, 0.5 ])
    """
    return _rank(data, rank_settings(ties, nan_policy, rng), scaled=True)
