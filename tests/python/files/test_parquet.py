"""Parquet files."""

import decimal
import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from betatail._files import limits
from betatail._files.errors import InputError

ROWS = [[1.234, 5], [987, 2.5], [12, -1], [3, 40]]


def parquet(table):
    file = io.BytesIO()
    pq.write_table(table, file)
    return file.getvalue()


def test_parquet_from_pandas(read):
    frame = pd.DataFrame(ROWS, columns=["a", "b"], index=pd.Index([9, 4, 7, 1], name="key"))
    frame = frame.assign(day=pd.date_range("2020", periods=4), site=pd.Categorical(list("xyxy")), wet=True)
    data = read(parquet(pa.Table.from_pandas(frame)))
    assert (data.columns, data.values.tolist()) == (["a", "b"], ROWS)
    reasons = {column.name: column.reason for column in data.origins[0].skipped_columns}
    assert reasons == {"day": "date", "site": "text", "wet": "text", "key": "index"}


def test_parquet_types(read):
    table = {
        "whole": [1, 7, None, 4, -999, 2],
        "single": np.float32([1.5, 2, 3, np.nan, 5, 0]),
        "exact": [decimal.Decimal(text) for text in ("1.234", "2", "3", "4", "5", "9")],
        "text": ["1,5", "2", "3", "4", "5", "7"],
        "lists": [[1]] * 6,
        "nothing": [None] * 6,
    }
    data = read(parquet(pa.table(table)), na=["-999"])
    assert data.values.tolist() == [[1, 1.5, 1.234, 1.5], [7, 2, 2, 2], [2, 0, 9, 7]]


def test_damage_and_size(read, monkeypatch):
    content = parquet(pa.table({"a": [1, 5], "b": [4, 2]}))
    for damaged in (content[:-30], content[:100] + content[400:]):
        with pytest.raises(InputError, match="damaged"):
            read(damaged)
    monkeypatch.setattr(limits, "MAX_CELLS", 3)
    with pytest.raises(InputError, match="limit of 3 cells"):
        read(content)


@pytest.mark.parametrize("metadata", [True, False])
def test_periods_times_and_an_unnamed_index_are_no_variables(frame_of, metadata):
    months = pd.period_range("2020-01", periods=4, freq="M")
    zoned = pd.date_range("2020-01-01 09:00", periods=4, freq="h", tz="Asia/Tokyo")
    for when, dates in ((months, months.to_timestamp()), (zoned, zoned.tz_convert(None))):
        table = pa.Table.from_pandas(pd.DataFrame(ROWS, [9, 4, 7, 1], ["a", "b"]).assign(when=when))
        frame = frame_of(parquet(table if metadata else table.replace_schema_metadata()))
        assert (list(frame), list(frame.index)) == (["a", "b"], list(dates))


def test_periods_in_a_process_where_pandas_has_not_met_them(run_python, tmp_path):
    pd.DataFrame(ROWS, pd.period_range("2020", periods=4, freq="Q"), ["a", "b"]).to_parquet(tmp_path / "x")
    script = f"import betatail as bt; f = bt.read({str(tmp_path / 'x')!r}); print(*f, f.index[1].date())"
    assert run_python(script).stdout == "a b 2020-04-01\n"


def test_early_periods_and_a_zone_that_is_an_offset(frame_of):
    frame = pd.DataFrame(ROWS, pd.period_range("1500", periods=4, freq="M"), ["a", "b"])
    assert [(day.year, day.month) for day in frame_of(frame.to_parquet()).index] == [
        (1500, m) for m in (1, 2, 3, 4)
    ]
    for step, shift in (("h", "5.5h"), ("D", "0h")):  # Midnights stand for their days.
        local = pd.date_range("2020", periods=4, freq=step)
        found = frame_of(frame.set_axis(local.tz_localize("+05:30")).to_parquet())
        assert list(found.index) == list(local - pd.Timedelta(shift))
