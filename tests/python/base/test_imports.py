"""Start-up stays quick only while the heavy packages wait until they are used."""

from pathlib import Path

import pytest

GUSTS = Path(__file__).parents[3] / "examples" / "gusts.csv"
HEAVY = ["scipy", "matplotlib", "tqdm", "openpyxl", "xarray"]


@pytest.mark.parametrize(
    ("work", "spared"),
    [
        ("import betatail._cli.parser", [*HEAVY, "pandas", "pyarrow"]),
        (f"from betatail._cli import main; assert main(['estimate', {str(GUSTS)!r}, '--json']) == 0", HEAVY),
    ],
    ids=["import", "estimate"],
)
def test_nothing_heavy_is_imported_unasked(run_python, work, spared):
    run_python(f"import sys\n{work}\nloaded = sys.modules.keys() & {spared}\nassert not loaded, loaded")
