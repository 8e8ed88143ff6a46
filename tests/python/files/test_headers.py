"""Names in comments, beside legends and units, and in several rows."""

import pandas as pd
import pytest
from small_tables import DAILY, assert_same

BODY = DAILY.to_csv(header=False)


@pytest.mark.parametrize("delimiter", ",\t")
@pytest.mark.parametrize(
    "head",
    [
        "#date,rain,wind\n#-,mm,m/s\n",
        "# date,rain,wind\n# [day],[mm],[knots]\n#\n",
        "# made today,by hand,twice\n# date,rain,wind\n#\n\n",
        "# date,rain,wind\n# ----------\n",
        "# date,rain,wind\n# 10d,6n,6n\n",
        "# date,rain,wind\n10d,6n,6n\n",
        "SKY = cover (0=clear,8=covered,9=unseen)\n# date,rain,wind\n",
        "rain: daily,in mm,checked\nwind: gusts\n\n# date,rain,wind\n",
        "Rain,wind,and dates\n\n# date,rain,wind\n",
        "date,rain,wind\n#\n",
        "date,rain,wind\n# checked,twice,today\n",
        "date,rain,wind\n10d,6n,6n\n",
        "date,rain,wind\n10,6,6\n",
        "date,rain,wind\n----,----,----\n",
    ],
)
def test_the_names_are_found(frame_of, head, delimiter):
    assert_same(frame_of((head + BODY).replace(",", delimiter)), DAILY)


@pytest.mark.parametrize(
    ("head", "names"),
    [
        ("site,N,N,S,S\ndate,rain,wind,rain,wind\n", "N rain|N wind|S rain|S wind"),
        (",N,,S,\ndate,rain,wind,rain,wind\n,mm,m/s,mm,m/s\n", "N rain|N wind|S rain|S wind"),
        ("Title\n,2019,2019,2020,2020\ndate,a,b,a,b\n", "2019 a|2019 b|2020 a|2020 b"),
        (",x,x,y,y\n,p,q,p,q\n,u,u,u,v\ndate,,,,\n", "x p u|x q u|y p u|y q v"),
        ("date,N,N,S,S\n,mm,m/s,mm,m/s\n", "N mm|N m/s|S mm|S m/s"),
        ("#site,N,N,S,S\n#date,a,b,a,b\n", "N a|N b|S a|S b"),
    ],
)
def test_rows_of_names_are_joined_where_names_repeat(frame_of, head, names):
    wide = pd.concat([DAILY, DAILY + 1], axis=1).set_axis(names.split("|"), axis=1)
    assert_same(frame_of(head + wide.to_csv(header=False)), wide)


def test_a_label_with_a_number_frees_no_variable(frame_of):
    whole = DAILY.round().astype(int).add(100).set_axis([f"Week {i % 52 + 1}" for i in range(60)])
    assert_same(frame_of(whole), whole.reset_index(drop=True))


def test_a_long_note_in_an_unused_column(frame_of):
    assert_same(frame_of(DAILY.assign(note=["long, " * 50_000, *["short"] * 59])), DAILY)


@pytest.mark.parametrize(("above", "below"), [(" ", "\t"), (" ", ","), (",", " "), ("\t", ";"), (", ", "\t")])
def test_a_header_spaced_differently_from_its_rows(frame_of, above, below):
    assert_same(frame_of(above.join(["date", "rain", "wind"]) + "\n" + BODY.replace(",", below)), DAILY)


@pytest.mark.parametrize(
    "head",
    [
        "Daily rain totals\n",
        "step=1d,unit=mm,zone=UTC\n",
        "Station: Aa,Unit: mm,Datum: chart\n",
        "[Details]\nYear Type,Water Year,Oct\n[End]\n[Rejected]\n1975,1975\n1977,1977\n1980,1981\n[Values]\n",
        "[Gauge]\n1,2.5,3\n[Values]\n",
    ],
)
def test_settings_are_neither_names_nor_data(frame_of, head):
    tail = "[End]\n[Checks]\n7,8,9\n" * head.startswith("[")
    frame = frame_of(head + BODY + tail)
    assert_same(frame, DAILY.set_axis(["column 2", "column 3"], axis=1))
    assert frame.attrs == {}


def test_names_with_equals_signs_and_sections_that_are_tables(frame_of):
    assert list(frame_of(DAILY.set_axis(["T=10", "T=50"], axis=1).to_csv(index=False))) == ["T=10", "T=50"]
    assert_same(frame_of(f"[Header]\ndate,rain,wind\n[Data]\n{BODY}"), DAILY)
    content = f"[Station A]\n{DAILY.to_csv()}[Station B]\n{DAILY[:9].to_csv()}"
    assert frame_of(content).count().tolist() == [60, 60, 9, 9]


def test_the_option_makes_a_lone_word_the_name_of_a_lone_column(frame_of):
    assert frame_of("load\n8.5\n4.25\n11.5\n", header=True).to_dict("list") == {"load": [8.5, 4.25, 11.5]}


def test_a_repeated_header_and_a_total_are_both_left_out(read):
    data = read("a,b\n1.5,2\n3.5,1\na,b\n2.5,7\n0.5,4\nTotal,14\n")
    assert data.values.tolist() == [[1.5, 2], [3.5, 1], [2.5, 7], [0.5, 4]]
    assert [note.rpartition(" ")[2] for note in data.notes] == ["4.", "7."]
