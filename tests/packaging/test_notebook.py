"""The example notebook, run in a real kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
AWKWARD = 'bt.JointTail(gusts["harbour"].rename("<b>$x$</b>")).return_level(10)'


def test_every_cell_runs_quietly_and_shows_a_table_a_number_or_a_picture(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(EXAMPLES / "notebook.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(AWKWARD))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(EXAMPLES)}}).execute()

    shown = {}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            (output,) = cell.outputs  # A warning would be a second one.
            shown[cell.source.splitlines()[-1]] = output.data
    for line, data in shown.items():
        if line.startswith("float("):
            assert 5 < float(data["text/plain"]) < 50
        elif line.startswith("ax = "):
            assert len(data["image/png"]) > 10_000
        else:
            assert "<table" in data["text/html"] or "xr-wrap" in data["text/html"], line
    assert "<td>severe</td>" in shown["periods"]["text/html"]
    assert "&lt;b&gt;" in shown[AWKWARD]["text/html"]
    assert "<b>" not in shown[AWKWARD]["text/html"]
