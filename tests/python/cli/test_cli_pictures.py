"""The file that --plot writes."""

import os
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from sample_table import ESTIMATE, FRAME

pytestmark = pytest.mark.usefixtures("folder")


def test_the_picture_is_told_of_dropped_rows_and_warnings(run, monkeypatch):
    told = {}
    monkeypatch.setattr(
        "betatail.plot._summary.summary_figure", lambda *a, **options: told.update(options) or Figure()
    )
    FRAME.assign(n=range(600)).reindex(range(603)).to_csv("data.csv", index=False, na_rep="NA")
    result = run(*ESTIMATE, "--plot", "a.svg", "--json")
    assert (told["rows_dropped"], told["warnings"]) == (3, result["warnings"])
    assert "row counter" in told["warnings"][0]


@pytest.mark.parametrize(("name", "mark"), [("a.png", b"\x89PNG"), ("a.SVG", b"<svg"), ("a.pdf", b"%PDF")])
def test_pictures(run, monkeypatch, name, mark):
    if name != "a.png":  # The page itself is the same, and slow to draw.
        monkeypatch.setattr("betatail.plot._summary.summary_figure", lambda *args, **options: Figure())
    run(*ESTIMATE, "--columns", "1", "3", "--plot", name)
    assert mark in Path(name).read_bytes()[:400]
    assert set(os.listdir()) == {name, "data.csv"}


@pytest.mark.parametrize(
    ("failure", "status"), [(OSError(28, "No space left"), 1), (KeyboardInterrupt(), 130)]
)
def test_a_failed_picture_leaves_the_old_one(run, monkeypatch, failure, status):
    class Failing:
        def savefig(self, file, **options):
            file.write(b"half")
            raise failure

    monkeypatch.setattr("betatail.plot._summary.summary_figure", lambda *args, **options: Failing())
    Path("a.png").write_text("old")
    printed = run(*ESTIMATE, "--plot", "a.png", status=status)
    assert (Path("a.png").read_text(), set(os.listdir())) == ("old", {"a.png", "data.csv"})
    assert ("Extremal coefficient" in printed.out) == (status == 1)


def test_the_input_is_never_overwritten(run):
    os.symlink("data.csv", "link.png")
    assert "is the input file" in run(*ESTIMATE, "--plot", "link.png", status=1).err
