import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

# Doctest would import each conftest.py again, and find their names to clash.
collect_ignore_glob = ["*conftest.py"]


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and of other programs' results, which are not ours to distribute."""
    folder = Path(__file__).resolve().parents[3] / "shared"
    if not (folder / "reference").is_dir():
        pytest.skip("the reference data are not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def r_numbers():
    """What R's packages return on simulated data, as stored/make_r_numbers.R writes it."""
    return json.loads((Path(__file__).parent / "stored" / "r_numbers.json").read_text())


@pytest.fixture(scope="session")
def run_python():
    """Runs a script that may import `oracles` in a new interpreter. A hang ends in a timeout."""

    def run(script, *, stderr=subprocess.PIPE, **environment):
        path = os.pathsep.join(filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")]))
        process = subprocess.run(
            [sys.executable, "-c", textwrap.dedent(script)],
            env={**os.environ, "PYTHONPATH": path, **environment},
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
            timeout=300,
        )
        assert process.returncode == 0, process.stderr
        return process

    return run
