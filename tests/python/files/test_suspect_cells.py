"""Rows, cells and columns that only look like measurements are pointed out, and ordinary ones are not."""

import re

import numpy as np
import pandas as pd
import pytest

from betatail._files.errors import InputError

NAMES = ["Wien", "Linz", "Krems"]
FRAME = pd.DataFrame(np.random.default_rng(0).lognormal(6.6, 0.5, (60, 3)).round(1), columns=NAMES)
DAYS = pd.date_range("2001-01-01", periods=60)
KEYS = {
    "date": DAYS.strftime("%Y-%m-%d"),
    "n": range(1, 61),
    "": range(60),
    "year": range(1950, 2010),
    "t": DAYS.strftime("%Y%m%d"),
}


@pytest.mark.parametrize("key", KEYS)
def test_labelled_rows_are_passed_over_and_named(read, key):
    lines = FRAME.set_axis(KEYS[key]).rename_axis(key).to_csv().splitlines()
    labels = {2: "Area km2", 3: "Elevation", 30: "Jan 2001 Total", 65: "MQ 1991-2020", 66: "HQ100"}
    for line, label in labels.items():
        lines.insert(line - 1, f"{label},30000,31000,32000")
    data = read("\n".join(lines))
    np.testing.assert_array_equal(data.values, FRAME)
    assert (data.origins[0].skipped_lines, data.rows_dropped) == (list(labels), 0)
    assert "'Area km2': lines 2, 3, 30, 65, 66." in data.notes[0]
    assert len(read("\n".join(lines), na=["Area km2"]).values) == 61


@pytest.mark.parametrize(
    "cell", ["5. Mai 2001", "Fri, 5 Jan 01", "Okt-01", "5 déc", "January 5th", "2001-01-05*", "unknown", "?"]
)
def test_a_date_in_another_form_keeps_its_row(read, cell):
    data = read(FRAME.set_axis([*KEYS["date"][:4], cell, *KEYS["date"][5:]]).to_csv())
    assert len(data.values) == 60
    assert all(note.startswith("No date can be read in 1 row, first in row 5") for note in data.notes)
    assert len(data.notes) == np.isnat(data.dates).sum()


def test_ordinary_labels_keep_their_rows(read):
    frame = FRAME.assign(settled=["open", *KEYS["date"][1:]]).set_axis(["Storm", "Max", "May 5"] * 20)
    data = read(frame.to_csv())
    assert (len(data.values), [note.split(",")[0] for note in data.notes]) == (
        60,
        ["No date can be read in 1 row"],
    )


@pytest.mark.parametrize(
    ("fill", "rows"),
    [
        ("99999.9", 1),
        ("32767", 1),
        ("1e20", 1),
        ("9.969209968e36", 2),
        ("-3.4e38", 3),
        ("1.7e308", 1),
        ("88888", 3),
    ],
)
def test_fill_values_are_pointed_out_with_an_option_that_works(read, fill, rows):
    content = FRAME.to_csv(index=False) + f"{fill},700,800\n" * rows
    data = read(content)
    assert len(data.values) == 60 + rows
    (marker,) = re.findall(r"na={'Wien': '(\S+)'}\.$", *data.notes)
    np.testing.assert_array_equal(read(content, na=[f"Wien={marker}"]).values, FRAME)


def test_heavy_tails_caps_and_dry_days_are_no_fill_values(read):
    frame = FRAME.assign(
        loss=[1e6, *FRAME.Wien[1:]],
        capped=FRAME.Linz.clip(upper=1000),
        rain=(FRAME.Krems - 900).clip(lower=0),
        classes=[0, 1, 2, 2, 100, 1] * 10,
    )
    assert read(frame).notes == []


@pytest.mark.parametrize(
    "row", [">5000,>5000,>5000", ">5000,>4000,dry", "1541.9 (est.),700,800", "≥ 5000,700,800"]
)
@pytest.mark.parametrize("line", [2, 30, 62])
def test_a_bound_or_a_remark_is_to_be_corrected(read, row, line):
    lines = FRAME.to_csv(index=False).splitlines()
    lines.insert(line - 1, row)
    with pytest.raises(InputError, match=f"line {line}, column 1.*correct the cell.*one of the extremes"):
        read("\n".join(lines))


def test_bounds_can_be_names_or_detection_limits(read):
    assert read(FRAME.set_axis([">10", ">20", ">30"], axis=1)).columns == [">10", ">20", ">30"]
    content = FRAME.set_axis(KEYS["date"]).to_csv().replace("\n", "\nlimit,<0.1,<0.2,<0.1\n", 1)
    np.testing.assert_array_equal(read(content).values, FRAME)


def test_numbers_with_a_unit_are_not_left_out_in_silence(read):
    frame = FRAME.assign(
        Q=[f"{value} m3/s" for value in FRAME.Wien],
        hour=[f"{i % 24}:00h" for i in range(60)],
        day=DAYS.strftime("%d.%m.%Yr."),
        term=["5 years", "10 years"] * 30,
        seat=[f"{i}{'ABC'[i % 3]}" for i in range(60)],
    )
    unit, day = read(frame).notes
    assert re.search("'Q' was left out.*m3/s .60.", unit)
    assert "'day' looks like dates" in day


def test_a_shuffled_index_is_pointed_out_but_not_a_price_index(read):
    assert "exclude='index'" in read(FRAME.sample(frac=1, random_state=0).reset_index().to_csv()).notes[0]
    assert read(FRAME.rename(columns={"Wien": "index"})).notes == []


def test_a_column_of_totals_is_pointed_out_but_not_a_near_copy(read):
    (warning,) = read(FRAME.assign(All=FRAME.sum(axis=1).round())).notes
    assert re.search("sum of the others.*exclude='All'", warning)
    assert read(FRAME.assign(Linz=FRAME.Wien + 0.1, Krems=FRAME.Krems / 1e4)).notes == []


@pytest.mark.parametrize("form", ["%d%m%Y", "%m%d%Y"])
def test_dates_without_separators_are_left_out(read, form):
    data = read(FRAME.assign(t=DAYS.strftime(form), large=(FRAME.Wien * 1e3 + 2e6).round()))
    assert data.columns == [*NAMES, "large"]
    assert "'t' was left out (looks like dates" in data.notes[0]
