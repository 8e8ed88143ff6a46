"""Users' tables as columns that the core can read, in the exact order of their values."""

from __future__ import annotations

import heapq
import itertools
import numbers
import sys
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from betatail import _core
from betatail._base import checks
from betatail._base.checks import Rng, is_instance
from betatail._base.roles import no_measurement, role_of
from betatail._base.text import printable
from betatail._base.warning import warn_of
from betatail._tables.stations import station_columns

Mask: TypeAlias = NDArray[np.bool_] | None

_TIES = ("spread", "average", "min", "max", "ordinal", "random", "raise")
_KIND_NAMES = {"M": "dates", "m": "durations", "c": "complex numbers", "U": "text", "S": "text", "T": "text"}


class Table(NamedTuple):
    columns: list[tuple[NDArray[Any], Mask, str]]  # values, missing, and the name for messages
    names: tuple[Hashable, ...] | None
    is_vector: bool
    coded: dict[
        int, NDArray[Any] | None
    ]  # the columns that hold codes for their order: their numbers, if any
    times: Any = None  # a frame's index, or the layout or the labels of xarray's dimension of time
    days_a_year: float = 365.25  # in the calendar of its dates, as `dated_table` finds it
    indicators: tuple[int, ...] = ()  # the columns of True and False, which no agency's file holds


def rank_settings(ties: object, nan_policy: object, rng: Rng, *, pairwise: bool = False) -> dict[str, Any]:
    """The options that everything which ranks shares."""
    ties = checks.choice("ties", ties, _TIES)
    if not pairwise and isinstance(nan_policy, str) and nan_policy == "pairwise":
        raise ValueError("nan_policy='pairwise' is for EmpiricalTail; pass 'omit'")
    return {
        "ties": ties,
        "nan_policy": checks.choice("nan_policy", nan_policy, ("raise", "omit", *["pairwise"] * pairwise)),
        "seed": checks.seed(rng) if ties == "random" or rng is not None else 0,
    }


def read_table(data: Any) -> Table:
    """Columns of one of the core's four types. Those that already are, are not copied."""
    data = checks.loaded(data)
    if is_instance(data, "pandas", "DataFrame"):
        table = _table([_from_pandas(*item) for item in data.items()], tuple(data.columns))
        return _with_pandas_labels(table, data.index, data.dtypes)
    if is_instance(data, "xarray", "DataArray", "Dataset"):
        columns, names, times = station_columns(data)
        is_vector = getattr(data, "ndim", 2) == len(columns) == 1
        table = _table([(column, None) for column in columns], names, is_vector=is_vector)
        return table._replace(times=times)
    if is_instance(data, "pyarrow", "Table", "RecordBatch"):
        return _from_arrow_table(data)
    if is_instance(data, "pyarrow", "Array", "ChunkedArray"):
        return _table([_from_arrow(data)], None, is_vector=True)
    if is_instance(data, "polars", "DataFrame"):
        return _table([_from_polars(series) for series in data.get_columns()], tuple(data.columns))
    if is_instance(data, "pandas", "Index") or is_instance(data, "pandas.api.extensions", "ExtensionArray"):
        data = sys.modules["pandas"].Series(data)
    if is_instance(data, "pandas", "Series"):
        return _with_pandas_labels(
            _table([_from_pandas(0, data)], None, is_vector=True), data.index, [data.dtype]
        )
    if is_instance(data, "polars", "Series"):
        return _table([_from_polars(data)], None, is_vector=True)

    array = _as_array(data)
    if array.dtype.names and array.ndim == 1:
        return _table([_unmask(array[name]) for name in array.dtype.names], array.dtype.names)
    if array.ndim == 0:
        raise TypeError(f"data must be an array, a list of rows or a data frame, got {checks.show(data)}")
    if array.ndim > 2:
        raise ValueError(
            f"data must have observations in rows and variables in columns, got shape {array.shape}"
        )
    matrix = array[:, np.newaxis] if array.ndim == 1 else array
    _core.check_shape(*matrix.shape)  # before a list of that many columns is built
    return _table([_unmask(column) for column in matrix.T], None, is_vector=array.ndim == 1)


def check_roles(table: Table) -> Table:
    """Warn of identifiers, quality flags and positions among the variables."""
    for j, (name, (values, missing, _)) in enumerate(zip(table.names or (), table.columns, strict=False)):
        if j not in table.indicators and (role := role_of(name, values, missing)):
            warn_of([no_measurement(name, role)])
    return table


def _as_array(data: Any) -> NDArray[Any]:
    if isinstance(data, np.ma.MaskedArray):
        return np.ma.masked_array(np.asarray(data.data), data.mask)  # np.matrix has no 1-D columns
    if not isinstance(data, list | tuple):
        array = np.asanyarray(data)
        return _as_array(array) if isinstance(array, np.ma.MaskedArray) else np.asarray(array)
    try:
        masked = checks.masked_parts(data)
        if any(part.ndim for part in masked):
            return np.ma.stack(data)
        if masked:  # single entries, which NumPy would turn into NaN with a warning
            return np.array(data, dtype=object)
        array = np.asarray(data)
    except ValueError:
        raise ValueError(f"data must have rows of equal length, got {checks.show(data)}") from None
    # NumPy rounds large integers that stand beside floats, and turns numbers beside text into text.
    if array.dtype.kind in "US" or (array.dtype.kind == "f" and (np.abs(array) >= np.float64(2**53)).any()):
        return np.array(data, dtype=object)
    return array


def _unmask(column: NDArray[Any]) -> tuple[NDArray[Any], Mask]:
    if isinstance(column, np.ma.MaskedArray):
        return column.data, np.ma.getmaskarray(column)
    return column, None


def _from_pandas(name: Hashable, series: Any) -> tuple[NDArray[Any], Mask]:
    if isinstance(series.dtype, np.dtype):
        return series.to_numpy(), None
    if series.dtype.name == "category" and series.cat.ordered:
        return series.cat.codes.to_numpy(), series.isna().to_numpy()
    if series.dtype.name == "category":
        raise _not_numbers(repr(name), "unordered categories")
    # Through float64, which is pandas' default for a column with NA, large integers would be rounded.
    storage = getattr(series.dtype, "numpy_dtype", np.dtype(object))
    if storage.kind in "biuf":
        return series.to_numpy(dtype=storage, na_value=storage.type(0)), series.isna().to_numpy()
    return series.to_numpy(dtype=object), series.isna().to_numpy()


def _with_pandas_labels(table: Table, index: Any, kinds: Iterable[Any]) -> Table:
    categories = {j: None for j, kind in enumerate(kinds) if kind.name == "category"}
    return table._replace(times=index, coded=table.coded | categories)


def _from_polars(series: Any) -> tuple[NDArray[Any], Mask]:
    missing = series.is_null().to_numpy() if series.null_count() else None
    if series.dtype.is_float() or (series.dtype.is_integer() and "128" not in str(series.dtype)):
        return series.fill_null(0).to_numpy(), missing
    return np.fromiter(series.to_list(), dtype=object, count=len(series)), missing


def _from_arrow_table(table: Any) -> Table:
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    kept = [
        (name, column)
        for name, column in zip(table.column_names, table.columns, strict=True)
        if name not in index
    ]
    return _table([_from_arrow(column) for _, column in kept], tuple(name for name, _ in kept))


def _from_arrow(column: Any) -> tuple[NDArray[Any], Mask]:
    types = sys.modules["pyarrow"].types
    missing = np.asarray(column.is_null()) if column.null_count else None
    if types.is_integer(column.type):  # with nulls, NumPy would get them as floats
        return np.asarray(column.fill_null(0)), missing
    if types.is_floating(column.type) or types.is_temporal(column.type):
        return np.asarray(column), missing
    return np.fromiter(column.to_pylist(), dtype=object, count=len(column)), missing


def _table(
    columns: Sequence[tuple[NDArray[Any], Mask]],
    names: tuple[Hashable, ...] | None,
    *,
    is_vector: bool = False,
) -> Table:
    converted = []
    coded: dict[int, NDArray[Any] | None] = {}
    for j, (values, missing) in enumerate(columns):
        # The core takes UTF-8 up to the first NUL, and a name may hold anything.
        name = "" if names is None else printable(names[j])
        raw = values
        values, missing = _convert(values, missing, f"'{name}'" if name else str(j))
        if raw.dtype.kind in "Of" and values.dtype.kind == "i":
            coded[j] = raw
        converted.append((values, None if missing is None else np.ascontiguousarray(missing), name))
    indicators = tuple(j for j, (values, _) in enumerate(columns) if values.dtype.kind == "b")
    return Table(converted, names, is_vector, coded, indicators=indicators)


def _convert(values: NDArray[Any], missing: Mask, label: str) -> tuple[NDArray[Any], Mask]:
    kind, size = values.dtype.kind, values.dtype.itemsize
    if kind == "O":
        floats = _exact_floats(values)
        return _from_objects(values, missing, label) if floats is None else (floats, missing)
    if kind not in "biuf":
        raise _not_numbers(label, _KIND_NAMES.get(kind, str(values.dtype)))
    if kind == "f" and size > 8:  # extended precision, which float64 would round into ties
        nan = np.isnan(values)
        return np.unique(values, return_inverse=True)[1].astype(
            np.int64
        ), nan if missing is None else nan | missing
    if kind == "f":
        return values.astype(np.float64 if size == 8 else np.float32, copy=False), missing
    return values.astype(np.uint64 if kind == "u" else np.int64, copy=False), missing


def _exact_floats(values: NDArray[Any]) -> NDArray[np.float64] | None:
    """The common case of objects, far faster than the general one. None becomes NaN."""
    kinds = set(map(type, values))
    if not kinds <= {float, np.float64, int, bool, type(None)}:
        return None
    try:
        floats = values.astype(np.float64)
    except OverflowError:
        return None
    return None if int in kinds and (np.isfinite(floats) & (np.abs(floats) >= 2**53)).any() else floats


def _from_objects(values: NDArray[Any], missing: Mask, label: str) -> tuple[NDArray[Any], Mask]:
    """Codes in the order of the values. Python compares int, float, Fraction and Decimal exactly."""
    pandas_na = getattr(sys.modules.get("pandas"), "NA", None)
    present: dict[int, Any] = {}
    for i, value in enumerate(values):
        if (
            value is None
            or value is pandas_na
            or value is np.ma.masked
            or (missing is not None and missing[i])
        ):
            continue
        if isinstance(value, np.timedelta64) or not isinstance(value, numbers.Real | Decimal | np.bool_):
            raise _not_numbers(label, f"{checks.show(value)} ({type(value).__name__}) in row {i}")
        number = _exact(value) if isinstance(value, np.generic) else value
        if not (number.is_nan() if isinstance(number, Decimal) else number != number):
            present[i] = number
    rows, number_in = list(present), present.__getitem__
    # In pieces, because Ctrl-C cannot stop a sort.
    pieces = [sorted(rows[i : i + 100_000], key=number_in) for i in range(0, len(rows), 100_000)]
    codes = np.full(len(values), -1, dtype=np.int64)
    for code, (_, tied) in enumerate(itertools.groupby(heapq.merge(*pieces, key=number_in), number_in)):
        for i in tied:
            codes[i] = code
    return codes, codes < 0


def _exact(value: Any) -> Any:
    """A NumPy scalar as one of Python's numbers, which have no extended precision."""
    if isinstance(value, np.longdouble):
        return Fraction(*value.as_integer_ratio()) if np.isfinite(value) else float(value)
    return value.item()


def _not_numbers(label: str, found: str) -> TypeError:
    return TypeError(
        f"data must hold real numbers, but column {label} holds {found}; drop or convert that column"
    )
