"""The regularised incomplete beta function, with NumPy's broadcasting."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail import _core
from betatail._base import checks


def _broadcast(a: ArrayLike, b: ArrayLike, x: ArrayLike, *, complement: bool) -> Any:
    arrays = [checks.real_array(name, value) for name, value in (("a", a), ("b", b), ("x", x))]
    shapes = [array.shape for array in arrays]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(f"a, b and x must broadcast to one shape, got shapes {shapes}") from None
    checks.require_memory(f"a result of shape {shape}", 8 * math.prod(shape))
    out = np.empty(shape)
    # In chunks, which keeps broadcast arguments small and lets Ctrl-C in.
    # NumPy's stubs lack the documented form of op_flags, a list for each operand.
    operand_flags: Any = [["readonly", "aligned"]] * 3 + [["writeonly"]]
    with np.nditer(
        [*arrays, out],
        flags=["external_loop", "buffered", "zerosize_ok"],
        op_flags=operand_flags,
        buffersize=16384,
    ) as chunks:
        for chunk in chunks:
            _core.incomplete_beta(chunk[0], chunk[1], chunk[2], chunk[3], complement)
    return out if shape else float(out)


def betainc(a: ArrayLike, b: ArrayLike, x: ArrayLike) -> Any:
    """The regularised incomplete beta function: the chance that a Beta(a, b) variable is at most x.

    Parameters
    ----------
    a, b : array_like
        Finite and positive.
    x : array_like
        In [0, 1].

    Returns
    -------
    float or ndarray
        In the shape to which the arguments broadcast.

    Examples
    --------
    >>> import betatail as bt
    >>> round(bt.betainc(2, 3, 0.5), 12)
    0.6875
    """
    return _broadcast(a, b, x, complement=False)


def betaincc(a: ArrayLike, b: ArrayLike, x: ArrayLike) -> Any:
    """``1 - betainc(a, b, x)``, with all its digits also where it is tiny.

    Examples
    --------
    >>> import betatail as bt
    >>> print(f"{bt.betaincc(1, 100, 0.9):.3e}")
    1.000e-100
    """
    return _broadcast(a, b, x, complement=True)
