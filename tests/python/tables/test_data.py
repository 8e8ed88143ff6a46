"""Every kind of table ranks as its values do."""

import array
import collections
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from oracles import dependent
from scipy import stats

import betatail as bt

VALUES = dependent(40, 3, levels=25)
RANKS = stats.rankdata(VALUES, axis=0)
NAMES = ["a", "b", "c"]
GAPS = np.zeros((40, 3), bool)
GAPS[[3, 9, 9], [1, 1, 2]] = True


def unaligned(values):
    buffer = np.zeros(values.size * 8 + 1, np.uint8)[1:].view(np.float64).reshape(values.shape)
    buffer[:] = values
    return buffer


def read_only(values):
    values = values.astype(float)
    values.flags.writeable = False
    return values


class ArrayLike:
    def __array__(self, dtype=None, copy=None):
        return VALUES


def frame(values=VALUES):
    return pd.DataFrame(values, columns=NAMES)


def polars_frame(values=VALUES):
    return pl.DataFrame(values, schema=NAMES, orient="row")


def polars_with_gaps(dtype):
    return pl.DataFrame(np.where(GAPS, None, VALUES).tolist(), schema=NAMES, orient="row").cast(dtype)


UNNAMED = {
    "lists": lambda: VALUES.tolist(),
    "tuples": lambda: tuple(map(tuple, VALUES)),
    "list of arrays": lambda: list(VALUES),
    "deque": lambda: collections.deque(VALUES.tolist()),
    "fortran": lambda: np.asfortranarray(VALUES, float),
    "strided": lambda: np.repeat(np.repeat(VALUES, 2, 0), 3, 1).astype(np.float32)[::2, ::3],
    "reversed": lambda: VALUES[::-1, ::-1].astype(float, order="C")[::-1, ::-1],
    "unaligned": lambda: unaligned(VALUES),
    "read-only": lambda: read_only(VALUES),
    "matrix": lambda: VALUES.view(np.matrix),
    "nothing masked": lambda: np.ma.array(VALUES),
    "memoryview": lambda: memoryview(VALUES),
    "__array__": ArrayLike,
    "fractions": lambda: [[Fraction(int(v), 3) for v in row] for row in VALUES],
    "decimals": lambda: [[Decimal(int(v)) / 7 for v in row] for row in VALUES],
}
NAMED = {
    "pandas": frame,
    "pandas, odd index": lambda: frame().set_axis([5] * 40),
    "pandas, mixed": lambda: frame().astype({"a": "uint8", "b": "float32", "c": object}),
    "pandas, nullable": lambda: frame().astype({"a": "UInt8", "b": "Float32", "c": "Int64"}),
    "pandas, arrow": lambda: frame().astype({"a": "int16[pyarrow]", "b": "double[pyarrow]"}),
    "pandas, sparse": lambda: frame().astype(pd.SparseDtype(float, 0)),
    "pandas, ordered": lambda: frame(-VALUES).astype(pd.CategoricalDtype(range(0, -30, -1), ordered=True)),
    "polars": polars_frame,
    "polars, mixed": lambda: polars_frame().cast({"a": pl.UInt8, "b": pl.Float32, "c": pl.Decimal(10, 2)}),
    "polars, chunks": lambda: pl.concat([polars_frame(VALUES[:9]), polars_frame(VALUES[9:])], rechunk=False),
    "records": lambda: np.rec.fromarrays(VALUES.T, names=NAMES, formats="u1,>f8,i4"),
}
WITH_GAPS = {
    "nan": lambda: np.where(GAPS, np.nan, VALUES),
    "negative nan": lambda: np.where(GAPS, -np.nan, VALUES).astype(np.float32),
    "longdouble": lambda: np.where(GAPS, np.nan, VALUES).astype(np.longdouble),
    "none": lambda: np.where(GAPS, None, VALUES).tolist(),
    "masked": lambda: np.ma.array(VALUES, mask=GAPS),
    "masked, fortran": lambda: np.ma.array(np.asfortranarray(VALUES, float), mask=GAPS),
    "masked rows": lambda: list(np.ma.array(VALUES, mask=GAPS)),
    "masked entries": lambda: [list(row) for row in np.ma.array(VALUES, mask=GAPS)],
    "masked text": lambda: np.ma.array(np.where(GAPS, "?", VALUES.astype(object)), mask=GAPS),
    "pandas, nan": lambda: frame().mask(GAPS),
    "pandas, NA": lambda: frame().astype("Int64").mask(GAPS),
    "pandas, NA in objects": lambda: frame().astype("Int64").mask(GAPS).astype(object),
    "pandas, arrow": lambda: frame().astype("int64[pyarrow]").mask(GAPS),
    "pandas, ordered": lambda: frame().astype(pd.CategoricalDtype(range(30), ordered=True)).mask(GAPS),
    "polars, null": lambda: polars_with_gaps(pl.Int32),
    "polars, decimal": lambda: polars_with_gaps(pl.Decimal(10, 2)),
    "polars, nan": lambda: polars_frame(np.where(GAPS, np.nan, VALUES)),
}


def assert_same_table(data, columns):
    assert_array_equal(bt.ranks(data), RANKS)
    tail = bt.EmpiricalTail(data, 10)
    assert tail.columns == bt.EmpiricalCopula(data).columns == columns
    assert_array_equal(tail.chi(), bt.EmpiricalTail(RANKS, 10).chi())


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", "bBhHiIlLefdg")
def test_every_real_dtype_in_both_byte_orders(code, order):
    signed = VALUES if code in "BHIL" else VALUES - 12
    assert_same_table(signed.astype(np.dtype(code).newbyteorder(order)), (0, 1, 2))


@pytest.mark.parametrize("kind", UNNAMED)
def test_tables_without_names(kind):
    assert_same_table(UNNAMED[kind](), (0, 1, 2))


@pytest.mark.parametrize("kind", NAMED)
def test_tables_with_names(kind):
    assert_same_table(NAMED[kind](), ("a", "b", "c"))


@pytest.mark.parametrize("kind", WITH_GAPS)
def test_every_kind_of_missing_value(kind):
    data = WITH_GAPS[kind]()
    complete = VALUES[~GAPS.any(axis=1)]
    assert_array_equal(bt.ranks(data, nan_policy="omit"), stats.rankdata(complete, axis=0))
    tail = bt.EmpiricalTail(data, 10, nan_policy="omit")
    assert tail.n == 38
    assert_array_equal(tail.chi(), bt.EmpiricalTail(complete, 10).chi())
    with pytest.raises(ValueError, match=r"missing.* 2 in column (1|'b').*omit"):
        bt.EmpiricalTail(data, 10)


@pytest.mark.parametrize(
    "make", [list, np.array, pd.Series, pl.Series, pd.Index, pd.array, lambda v: array.array("d", v)]
)
@pytest.mark.parametrize("values", [[3, 1, 3], [True, False, True]])
def test_vectors(make, values):
    assert bt.ranks(make(values)).tolist() == [2.5, 1, 2.5]


@pytest.mark.parametrize(
    "increasing",
    [
        [-(2**63), -(2**63) + 1, 2**53, 2**53 + 1, 2**63 - 2, 2**63 - 1],
        np.array([0, 2**63 - 1, 2**63, 2**64 - 2, 2**64 - 1], np.uint64),
        [-1, 2**63, 2**63 + 1],
        [-np.inf, -(10**400), 10**400, 10**400 + 1, np.inf],
        [None, 2**53, 2**53 + 1],
        [0.5, 2.0**53, 2**53 + 1, 2.0**53 + 2],
        [np.float32(0.5), np.int64(2**53), np.uint64(2**53 + 1)],
        [np.float32(0.5), np.int32(2**24), np.int32(2**24 + 1)],
        [2**60, 2**60 + 1, np.ma.masked],
        [Decimal("0.1"), 0.1, Fraction(1, 9)],
        1 + np.arange(4) * np.finfo(np.longdouble).eps,
        [0, np.longdouble(1), 1 + np.finfo(np.longdouble).eps, Fraction(3, 2), Decimal(2)],
        pd.Series([2**62, 2**62 + 1, None], dtype="Int64"),
        pd.array([2**62, 2**62 + 1, None], dtype="Int64"),
        pd.Index([2**62, 2**62 + 1, None], dtype="Int64"),
        pd.Series([2**63, 2**63 + 1, None], dtype="uint64[pyarrow]"),
        pl.Series([2**62, 2**62 + 1, None]),
        pl.Series([2**100, 2**100 + 1], dtype=pl.Int128),
    ],
    ids=lambda values: type(values).__name__,
)
def test_numbers_that_float64_would_tie_rank_exactly(increasing):
    ranks = bt.ranks(increasing[::-1], nan_policy="omit")
    assert len(ranks) >= 2
    assert ranks.tolist() == list(range(len(ranks), 0, -1))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, lambda c: list(zip(*c.values(), strict=True))])
def test_large_integers_beside_a_column_of_floats(make):
    data = make({"id": [2**60 + 1, 2**60, 2**60 + 2], "value": [0.5, 0.7, 0.6]})
    assert bt.ranks(data).tolist() == [[2, 1], [1, 3], [3, 2]]


def test_a_long_column_of_large_integers():
    offsets = np.random.default_rng(0).integers(50_000, size=120_000)
    assert_array_equal(bt.ranks(offsets.astype(object) + 2**70), stats.rankdata(offsets))


def test_the_callers_data_are_left_alone():
    data = np.ma.array(VALUES.astype(float), mask=GAPS.copy())
    x = np.ones((2, 3))
    bt.EmpiricalTail(data, 10, nan_policy="omit", side="lower").stdf(x)
    assert_array_equal(data.data, VALUES)
    assert_array_equal(data.mask, GAPS)
    assert data.flags.writeable
    assert x.flags.writeable
