import runpy
from pathlib import Path

import betatail as bt

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_reference_matches_the_docstrings():
    rendered = runpy.run_path(str(DOCS / "make_api.py"))["render"]()
    assert (DOCS / "api.md").read_text("utf-8") == rendered, "run ./run python docs/make_api.py"
    assert [name for name in bt.__all__ if f"### `{name}" not in rendered] == []
