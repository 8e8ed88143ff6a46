"""The arguments of `betatail.read`."""

import io

import pytest
from small_tables import DAILY, assert_same

import betatail as bt


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "data.csv"
    DAILY.to_csv(path)
    with path.open() as text, path.open("rb") as binary:
        for source in (
            path,
            str(path),
            [path],
            tmp_path.glob("*.csv"),
            text,
            binary,
            io.StringIO(DAILY.to_csv()),
        ):
            assert_same(bt.read(source), DAILY)


def test_the_frame_can_be_changed_and_keeps_its_gaps(frame_of):
    frame = frame_of(DAILY.where(DAILY < 30))
    assert_same(frame, DAILY.where(DAILY < 30))
    frame.iloc[0, 0] = -1
    assert frame.iloc[0, 0] == -1


def test_warnings_point_at_the_caller_and_speak_python():
    with pytest.warns(bt.BetatailWarning, match="na={'rain': '-999'}") as caught:
        bt.read(io.StringIO(DAILY.to_csv() + "2021-01-01,-999,3\n"))
    assert [(warning.filename, warning.message.kind) for warning in caught] == [(__file__, "fill")]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"returns": True, "differences": True}, ValueError, "not both"),
        ({"header": 0}, TypeError, "header must be True or False"),
        ({"delimiter": "ab"}, ValueError, "one punctuation mark"),
        ({"decimal": ";"}, ValueError, "'point' or 'comma'"),
        ({"flags": "]"}, ValueError, "flags must be keep, or the letters"),
        ({"table": 0}, ValueError, "at least 1"),
        ({"columns": []}, ValueError, "columns is empty"),
        ({"columns": [None]}, TypeError, "text or a number"),
        ({"na": {"rian": 0}}, ValueError, "nearest are 'rain'"),
        ({"sheet": 1}, ValueError, "is for workbooks"),
    ],
)
def test_wrong_options(frame_of, options, error, message):
    with pytest.raises(error, match=message):
        frame_of(DAILY, **options)


def test_wrong_sources(tmp_path):
    with pytest.raises(TypeError, match="expected a path"):
        bt.read(DAILY)
    for source, message in (([], "no file"), (tmp_path / "absent", "cannot read it"), (["a", "a"], "twice")):
        with pytest.raises(ValueError, match=message):
            bt.read(source)
