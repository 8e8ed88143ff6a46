"""Several tables in one file."""

import pandas as pd
import pytest
from small_tables import DAILY, assert_same

OTHER = (DAILY * 3).round()
FIRST, SECOND = DAILY.to_csv(), OTHER.to_csv()
BARE = OTHER.to_csv(header=False)
WIDE = DAILY.add_suffix(" A1").join(OTHER.add_suffix(" B2"))


@pytest.mark.parametrize(
    ("content", "second"),
    [
        (f"Means\n{FIRST}\nCounts\n{SECOND}", OTHER),
        (f"{FIRST}Counts\n{SECOND}", OTHER),
        (FIRST + SECOND, OTHER),
        (f"{FIRST}\n\nCounts\n{BARE}", OTHER),
        (f"{FIRST}# Counts\n{BARE}", OTHER),
        (f"{FIRST}\nUnit,mm\nYear,2019\n{SECOND}", OTHER),
        (FIRST + OTHER.add_prefix("x").to_csv(), OTHER.add_prefix("x")),
        (f"{FIRST}\n{OTHER.assign(snow=DAILY.rain).to_csv()}", OTHER.assign(snow=DAILY.rain)),
        (
            f"{FIRST}\nDeciles\n{OTHER.set_axis(['1', '2'], axis=1).to_csv()}",
            OTHER.set_axis(["1", "2"], axis=1),
        ),
        (
            f"{FIRST}\n{OTHER.add_prefix('x').to_csv(index=False)}",
            OTHER.add_prefix("x").reset_index(drop=True),
        ),
    ],
    ids=range(10),
)
def test_they_are_listed_and_can_be_chosen(frame_of, content, second):
    with pytest.raises(ValueError, match="2 tables, one under another: 1 .*, 2 .*table=1"):
        frame_of(content)
    assert_same(frame_of(content, table=1), DAILY)
    assert_same(frame_of(content, table=2), second)
    with pytest.raises(ValueError, match="more than the 2 tables"):
        frame_of(content, table=3)


@pytest.mark.parametrize(
    "content",
    [
        f"Station: A1\n{FIRST}\nStation: B2\n{SECOND}",
        f"# 2 sites\n# Data for site A1\n{FIRST}# Data for site B2\n{SECOND}",
        f"Station,A1\nHeight,12\n{FIRST}\nStation,B2\nHeight,12\n{SECOND}",
        f"# gauge A1\n{FIRST}# gauge B2\n{BARE}",
        DAILY.assign(site="A1").to_csv() + OTHER.assign(site="B2").to_csv(),
    ],
    ids=range(5),
)
def test_stations_of_one_download_join(frame_of, content):
    assert_same(frame_of(content), WIDE)


def test_a_download_with_field_widths_and_names_of_its_own_for_each_site(frame_of):
    def block(site, series, values):
        rows = "".join(f"USGS\t{site}\t{day:%Y-%m-%d}\t{value}\tA\n" for day, value in values.items())
        names = f"agency_cd\tsite_no\tdatetime\t{series}_00060\t{series}_00060_cd"
        head = f"#\n# Data provided for site {site}\n#   TS  parameter\n#"
        return f"{head}\n{names}\n5s\t15s\t20d\t14n\t10s\n{rows}"

    frame = frame_of(block("01646500", 68478, DAILY.rain) + block("01638500", 68300, DAILY.wind))
    assert_same(frame, DAILY.set_axis(["68478_00060 01646500", "68300_00060 01638500"], axis=1))


@pytest.mark.parametrize(
    "between", ["date,rain,wind\n", "# serviced\n", "\n", "\n2020\ndate,rain,wind\n", "\nNew year\n"]
)
def test_one_table_with_an_interruption(frame_of, between):
    frame = frame_of(DAILY[:22].to_csv() + between + DAILY[22:].to_csv(header=False))
    assert_same(frame.dropna(how="all"), DAILY)


def test_a_small_table_above_or_below_is_left_out_and_named(frame_of):
    small = pd.DataFrame({"latitude": [52.5], "longitude": [13.4], "height": [38]}).to_csv(index=False)
    for content in (f"{small}\n{FIRST}", f"{FIRST}\n{small}"):
        frame = frame_of(content)
        assert_same(frame, DAILY)
        assert "a table of 1 row" in frame.attrs["rows"]
