import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from oracles import dependent

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

AWKWARD = [
    ["low", "estimate", "first"],
    ["a", "a", "b"],
    [2, 0, 1],
    [0.123456, 0.123457, np.nan],
    [None, "", " "],
    [("x", 1), ("x", 2), ("y", 1)],
    list(pd.date_range("2020-01-01", periods=3)),
    ["风速", "débit", "{0} %s $x$ <b>"],
    ["two\nlines", "\x1b[31mred\x00", "\u202emirror"],
]
REQUESTS = [
    ("chi",),
    ("extremal_coefficient",),
    ("stdf", [1, 0.5, 0.25]),
    ("tail_copula", np.ones((2, 2, 3))),
]


def result_of(*arguments, names=("rain", "wind", "surge")):
    frame = pd.DataFrame(dependent(100, len(names)), columns=pd.Index(names, dtype=object))
    return bt.EmpiricalTail(frame, 20).bootstrap(*arguments, n_resamples=11, rng=0)


@pytest.mark.parametrize(
    ("arguments", "shape"),
    [
        (("stdf", [1, 1, 1]), ()),
        (("stdf", [[1, 1, 1]]), (1,)),
        (("pickands", np.full((2, 4, 3), 1 / 3)), (2, 4)),
        (("stdf", np.empty((0, 3))), (0,)),
        (("extremal_coefficient",), ()),
        (("chi",), (3, 3)),
        ((lambda t: t.stdf([1, 1, 1]),), ()),
        ((lambda t: t.stdf([1, 1, 1]) > 1.6,), ()),
        ((lambda t: t.chi()[:2].T,), (3, 2)),
        ((lambda t: [],), (0,)),
    ],
)
def test_shapes(arguments, shape):
    result = result_of(*arguments)
    for value in (
        result.estimate,
        result.standard_error,
        *result.confidence_interval,
        *result.simultaneous_band,
    ):
        assert np.shape(value) == shape
        assert type(value) is (np.ndarray if shape else float)
    assert result.confidence_interval._fields == result.simultaneous_band._fields == ("low", "high")
    assert result.bootstrap_distribution.shape == (*shape, 11)
    size = int(np.prod(shape))
    assert result.covariance.shape == (size, size)
    assert len(result.to_frame()) == (3 if arguments[0] == "chi" else size)
    assert "estimate" in str(result)


def test_a_result_is_immutable_and_owns_its_arrays():
    x, returned = np.ones((2, 3)), np.zeros(2)

    def reuse_one_array(tail):
        returned[:] = tail.stdf(x)
        return returned

    for result in (result_of("stdf", x), result_of(reuse_one_array)):
        text, frame = str(result), result.to_frame()
        assert result.estimate[0] == result_of("extremal_coefficient").estimate
        for values in (result.estimate, result.bootstrap_distribution, *result.confidence_interval):
            with pytest.raises(ValueError, match="read-only"):
                values[0] = 0
        with pytest.raises(AttributeError, match="immutable"):
            result.estimate = 0
        x[:], returned[:], frame.iloc[:] = 0.5, 0, 0
        assert str(result) == text
        x[:] = 1


def test_chi_has_a_row_for_each_pair():
    result = result_of("chi")
    frame = result.to_frame()
    assert frame.index.tolist() == [("rain", "wind"), ("rain", "surge"), ("wind", "surge")]
    values = [result.estimate, result.standard_error, *result.confidence_interval, *result.simultaneous_band]
    assert_array_equal(frame.loc[("rain", "surge")], [v[0, 2] for v in values])
    lines = str(result).splitlines()
    assert lines[-1].split() == ["wind", "surge", *(f"{v[1, 2]:.4f}" for v in values[:4])]
    assert all(part in str(result) for part in ("chi", "n = 100", "k = 20", "95%", "bias-aware", "11 beta"))


def test_points_label_their_rows():
    result = result_of("stdf", [[1, 0.5, 0], [2, 1, 1]])
    frame = result.to_frame()
    assert frame.index.names == ["rain", "wind", "surge"]
    assert frame.index.tolist() == [(1, 0.5, 0), (2, 1, 1)]
    assert_array_equal(frame["estimate"], result.estimate)
    assert str(result).splitlines()[-2].split()[:4] == ["1", "0.5", "0", f"{result.estimate[0]:.4f}"]


def test_polars_names_reach_a_copulas_result():
    copula = bt.EmpiricalCopula(pl.DataFrame(dependent(50, 2), schema=["p", "q"]))
    assert copula.bootstrap("cdf", [0.5, 0.5], n_resamples=5).to_frame().index.names == ["p", "q"]


@pytest.mark.parametrize("names", AWKWARD, ids=ascii)
def test_awkward_names(names):
    for arguments in REQUESTS:
        result = result_of(*arguments, names=names)
        assert all(line.isprintable() for line in str(result).split("\n"))
        assert len(str(result).splitlines()) == 3 + len(result.to_frame())
        assert list(result.to_frame().columns[:2]) == ["estimate", "standard_error"]
    assert str(result.to_frame().index.names[0]) == str(names[0])
    assert str(result_of("chi", names=names).to_frame().index[0][1]) == str(names[1])


def test_a_name_that_is_no_unicode_can_be_printed():
    records = np.rec.fromarrays(dependent(50, 2).T, names=["bad\udcff", "b"])
    assert b"bad\\udcff" in str(bt.EmpiricalTail(records, 10).bootstrap("chi", n_resamples=5)).encode()


def test_names_that_are_numbers_print_in_full():
    assert "0.123456  0.123457" in str(result_of("chi", names=[0.123456, 0.123457]))


def test_wide_characters_stay_aligned():
    _, _, header, *rows = str(result_of("chi", names=["风速风速", "e\u0301", "x"])).splitlines()
    assert [len(row) - len(header) for row in rows] == [-3, -4, 1]


def test_long_results_print_briefly_and_frames_have_everything():
    names = [f"v{j}" for j in range(30)]
    for arguments, rows in [
        (("chi",), 435),
        (("stdf", np.ones((500, 30))), 500),
        (("extremal_coefficient",), 1),
    ]:
        result = result_of(*arguments, names=names)
        lines = str(result).splitlines()
        assert len(lines) <= 50
        assert max(map(len, lines)) <= 100
        assert len(result.to_frame()) == rows


def test_tiny_values_do_not_print_as_zero():
    assert "e-09" in str(result_of("stdf", [1e-9, 1e-9, 0])).splitlines()[-1].split()[3]


def test_a_level_near_one_does_not_print_as_certainty():
    tail = bt.EmpiricalTail(dependent(100, 2), 20)
    assert "99.99999%" in str(tail.bootstrap("chi", confidence_level=0.9999999, n_resamples=5))


def test_only_frames_need_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    result = bt.EmpiricalTail(dependent(100, 2).tolist(), 20).bootstrap("chi", n_resamples=5)
    assert "estimate" in str(result)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_frame()
