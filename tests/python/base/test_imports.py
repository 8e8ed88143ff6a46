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


def test_ctrl_c_while_numpy_loads_is_no_import_error(run_python):
    run_python("""
import sys
class Interrupt:
    def find_spec(self, name, *_):
        if name == "numpy":
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupt())
try:
    import betatail
except KeyboardInterrupt:
    sys.exit(0)
sys.exit("not interrupted")
""")
