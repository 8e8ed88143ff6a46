"""Argument checks whose messages name the argument, the value and the remedy."""

from __future__ import annotations

import difflib
import itertools
import math
import numbers
import reprlib
import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from betatail import _core

FloatArray: TypeAlias = NDArray[np.float64]
Rng: TypeAlias = (
    int
    | np.integer[Any]
    | Sequence[int]
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.SeedSequence
    | np.random.RandomState
    | None
)


def show(value: object) -> str:
    """A value as an error message quotes it: short, and without NumPy's wrappers."""
    try:
        return reprlib.repr(value.item() if isinstance(value, np.generic) else value)
    except ValueError:  # Python refuses to print an integer of thousands of digits
        return "a number too long to print"


def _scalar(value: object) -> object:
    return value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value


def real(name: str, value: object) -> float:
    """A finite real number."""
    value = _scalar(value)
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, got {show(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, got {show(value)}")
    return number


def integer(name: str, value: object, *, minimum: int) -> int:
    """A whole number of at least `minimum`."""
    value = _scalar(value)
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, got {show(value)}")
    if int(value) < minimum:
        raise ValueError(f"{name} must be at least {minimum}, got {show(value)}")
    return int(value)


def choice(name: str, value: object, options: Sequence[str]) -> str:
    """One of `options`; a near miss is pointed out."""
    if isinstance(value, str) and value in options:
        return value
    message = f"{name} must be one of {', '.join(map(repr, options))}, got {show(value)}"
    if not isinstance(value, str):
        raise TypeError(message)
    nearest = difflib.get_close_matches(value.lower(), options, n=1)
    raise ValueError(f"{message}; did you mean {nearest[0]!r}?" if nearest else message)


def is_instance(value: object, module: str, *names: str) -> bool:
    """Without importing the module: if nobody has, the value cannot be of its types."""
    return any(isinstance(value, getattr(sys.modules.get(module), name, ())) for name in names)


def loaded(value: Any) -> Any:
    """What a lazy array holds, such as Dask's or a variable of netCDF4. `np.asarray` would lose its mask."""
    if isinstance(value, np.ndarray | np.generic) or is_instance(value, "xarray", "DataArray", "Dataset"):
        return value
    if isinstance(value, list | tuple):
        first = value[0] if value else None
        return (
            [_load(row) for row in value]
            if hasattr(first, "shape") and not isinstance(first, np.ndarray | np.generic)
            else value
        )
    return _load(value)


def _load(value: Any) -> Any:
    if hasattr(type(value), "__dask_graph__"):
        return value.compute()
    return value[...] if hasattr(type(value), "set_auto_mask") and hasattr(value, "shape") else value


def masked_parts(value: object) -> list[Any]:
    """The masked arrays in `value`, which may be nested lists. `np.asarray` would lose their masks."""
    level: list[Any] = [value]
    for _ in range(64):  # NumPy's limit on axes; a list may hold itself
        kinds = set(map(type, level))
        if any(issubclass(kind, np.ma.MaskedArray) for kind in kinds):
            return [part for part in level if isinstance(part, np.ma.MaskedArray)]
        if not kinds or not kinds <= {list, tuple}:
            break
        level = list(itertools.chain.from_iterable(level))
    return []


def real_array(name: str, value: object) -> FloatArray:
    """An array of float64, which may share memory with `value`."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        require_memory(name, value.size * 8)
        return value
    value = loaded(value)
    if any(np.ma.is_masked(part) for part in masked_parts(value)):
        raise ValueError(f"{name} has masked entries; fill or remove them")
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must have rows of equal length, got {show(value)}") from None
    boxed = array.dtype.kind == "O" and all(isinstance(item, numbers.Real) for item in array.flat)
    if array.dtype.kind not in "biuf" and not boxed:
        raise TypeError(f"{name} must hold real numbers, got {show(value)}")
    require_memory(name, array.size * 8)
    try:
        if array.itemsize <= 8:
            return array.astype(np.float64, copy=False)
        with np.errstate(over="raise"):
            return array.astype(np.float64)
    except (OverflowError, FloatingPointError):
        raise ValueError(f"{name} must be finite, got {show(value)}") from None


def points(name: str, value: object, d: int) -> tuple[FloatArray, tuple[int, ...]]:
    """Finite, non-negative points of shape (..., d), as a q x d array and the shape ``...``."""
    array = real_array(name, value)
    if array.ndim == 0 or array.shape[-1] != d:
        raise ValueError(
            f"{name} must have {d} coordinates on its last axis, one for each variable, "
            f"got shape {array.shape}"
        )
    if array.size and not (array.min() >= 0 and array.max() < math.inf):
        where = tuple(np.argwhere(~((array >= 0) & (array < math.inf)))[0])
        entry = f"{name}[{', '.join(map(str, where))}]"
        raise ValueError(f"{name} must be finite and non-negative, got {entry} = {array[where]}")
    return np.ascontiguousarray(array.reshape(-1, d)), array.shape[:-1]


def shaped(values: FloatArray, shape: tuple[int, ...]) -> Any:
    """Flat `values` in the caller's shape: a float if that is ()."""
    return values.reshape(shape) if shape else float(values[0])


def seed(rng: object) -> int:
    """The core's 64-bit seed: an integer that fits as it is, and one draw from anything else."""
    if isinstance(rng, numbers.Integral) and integer("rng", rng, minimum=0) < 2**64:
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(2**64, dtype=np.uint64))
    try:
        generator = np.random.default_rng(rng)  # type: ignore[arg-type]
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be None, a non-negative integer or a numpy.random.Generator, got {show(rng)}"
        ) from None
    return int(generator.integers(2**64, dtype=np.uint64))


def require_memory(request: str, size: float) -> None:
    """Refuse a request for more bytes than the machine has, before any of them is touched."""
    _core.require_memory(request, float(min(size, 1e300)))
