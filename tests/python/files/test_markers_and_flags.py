"""Markers that a file declares, columns of quality flags, and letters after numbers."""

import numpy as np
import pandas as pd
import pytest
from small_tables import DAILY, assert_same

GAPS = DAILY.mask(DAILY > 35)
FLAGS = np.where(np.arange(60) % 12 == 5, 1, 0)


@pytest.mark.parametrize(
    ("line", "marker"),
    [
        ("# missing values are indicated by -999.000", "-999"),
        ("FILE FORMAT (MISSING VALUE CODE IS -9999):", "-9999"),
        ("# NULL VALUE -99.9999", "-99.9999"),
        ("NODATA_value,-32768", "-32768"),
        ("_FillValue = 1e+20", "1e+20"),
        ("Missing data: -1", "-1"),
        ("# Missing value: 255", "255"),
        ("# -77 = no data", "-77"),
        ("# missing: -32768, -77", "-77"),
        ("# Gaps are denoted by the value -1.", "-1"),
        ("# Days that are missing from the archive hold 999.9.", "999.9"),
        ("# T = trace, M = missing", "M"),
        ('Missing values are shown as "---"', "---"),
        ("[Settings]\nNoData=-5\n[Data]", "-5"),
    ],
)
def test_a_declared_marker_is_missing(frame_of, line, marker):
    frame = frame_of(f"{line}\n{GAPS.to_csv(na_rep=marker)}")
    assert_same(frame, GAPS)
    assert frame.attrs == {}


@pytest.mark.parametrize(
    "line",
    [
        "Missing values: 9",
        "flag: 0 = valid, 9 = missing",
        "No missing data. Longitude -3",
        "Fillmore gauge -3",
    ],
)
def test_counts_legends_and_neighbours_are_no_markers(frame_of, line):
    values = DAILY.round() - 10
    assert values.isin([9]).any(axis=None) and values.isin([-3]).any(axis=None)
    assert_same(frame_of(f"# {line}\n{values.to_csv()}"), values)


def test_the_next_explanation_is_no_marker(frame_of):
    with pytest.raises(ValueError, match="holds 'T', which is not a number"):
        frame_of("# M = missing, T = trace\n" + GAPS.to_csv(na_rep="T"))


def test_a_declared_marker_can_be_for_one_column(frame_of):
    values = GAPS.assign(wind=DAILY.wind.round() + 990)
    content = values.to_csv(na_rep="999")
    assert_same(frame_of("# rain: 999 if missing\n" + content), values)
    assert "na={'rain': '999'}" in frame_of("# missing: 999\n" + content).attrs["marker"]
    assert_same(frame_of("# missing: 999\n" + content, na={"rain": 999}), values)


def test_a_declaration_holds_for_every_station_of_a_download(frame_of):
    table = GAPS.to_csv(na_rep="-999")
    frame = frame_of(f"# missing: -999\nStation: A\n{table}\nStation: B\n{table}")
    assert_same(frame, GAPS.add_suffix(" A").join(GAPS.add_suffix(" B")))


@pytest.mark.parametrize("name", ["Q_rain", "rain_qc", "Quality", "flag", "QN_3"])
def test_quality_flags_are_returned_but_are_no_default_variable(frame_of, read, name):
    content = DAILY.assign(**{name: FLAGS}, SOUID=[7] * 40 + [12] * 20)
    frame = frame_of(content)
    assert_same(frame, content)
    assert "were kept (5 with" in frame.attrs["flagged"]
    data = read(content.to_csv(), measurements_only=True)
    assert data.columns == ["rain", "wind"]
    assert [(s.name, s.reason) for s in data.origins[0].skipped_columns[1:]] == [
        (name, "quality"),
        ("SOUID", "identifier"),
    ]
    assert read(content.to_csv(), measurements_only=True, columns=["rain", name]).columns == ["rain", name]


def test_flags_in_words_and_in_a_long_table(frame_of, read):
    assert "(5 with" in frame_of(DAILY.assign(flow_cd=np.where(FLAGS, "P", "A"))).attrs["flagged"]
    long = pd.concat(dict.fromkeys("NS", DAILY[["rain"]].assign(qc=FLAGS)), names=["site"]).to_csv()
    assert read(long, by="site", measurements_only=True).columns == ["N", "S"]
    assert read(long, by="site", measurements_only=True, columns=["rain N", "qc S"]).columns == [
        "rain N",
        "qc S",
    ]


def test_measurements_with_such_names_stay(read):
    whole = DAILY.round().to_numpy()
    frame = pd.DataFrame(
        {"Q_Rhein": whole[:, 0], "HUMID": whole[:, 1], "quality": whole[:, 0] % 6, "Q": FLAGS * 3}
    )
    data = read(frame, measurements_only=True)
    assert (data.columns, data.notes) == (list(frame), [])


LETTERS = np.array(["T", "", "", "M", "", " E", "", "", "TM", ""] * 6)


@pytest.mark.parametrize("form", [{}, {"sep": ";"}, {"index": False}])
def test_letters_after_numbers(frame_of, form):
    content = (
        DAILY.astype(str)
        .add(LETTERS, axis=0)
        .assign(seat=[f"{i}{'ABC'[i % 3]}" for i in range(60)])
        .to_csv(**form)
    )
    content = content.replace(".", ",") if "sep" in form else content
    with pytest.raises(ValueError, match=r"T \(6\), M \(6\), E \(6\), TM \(6\).*flags='keep'"):
        frame_of(content)
    np.testing.assert_array_equal(frame_of(content, flags="keep"), DAILY)
    for letters, gone in (("M", ["M", "TM"]), ("E,T", ["T", " E", "TM"])):
        expected = np.where(np.isin(LETTERS, gone)[:, None], np.nan, DAILY)
        np.testing.assert_array_equal(frame_of(content, flags=letters), expected)


def test_a_letter_in_the_wrong_case_is_pointed_out(frame_of):
    content = DAILY.to_csv(index=False).replace("\n", "\n3.5,4.5E\n", 1)
    assert (
        "has the letters e, but some have E, and were kept" in frame_of(content, flags="e").attrs["flagged"]
    )


def test_letters_in_the_first_row_and_a_row_of_units(frame_of):
    content = DAILY.to_csv(index=False)
    frame = frame_of(content.replace("\n", "\n3T,4.5T\n1,M\n", 1), flags="M")
    np.testing.assert_array_equal(frame, [[3, 4.5], [1, np.nan], *DAILY.to_numpy()])
    np.testing.assert_array_equal(frame_of(content.replace("\n", "\n0.1mm,0.1m/s\n", 1)), DAILY)


def test_a_letter_after_every_number(frame_of):
    content = DAILY.assign(wind=DAILY.wind.astype(str) + "A")
    assert "A (60). Give flags='keep'" in frame_of(content).attrs["columns"]
    with pytest.raises(ValueError, match=r"A \(60\). Give flags='keep'"):
        frame_of(content, columns="wind")
    assert_same(frame_of(content, flags="keep"), DAILY)
