"""Tuning constants in the real core, of which a copy is built that has them as variables.

A constant moves to a neighbouring value if that lowers the mean loss by three standard errors, and meets all
the goals. So one that the cases cannot tell from its neighbours stays where it was first put, by hand.
"""

from __future__ import annotations

import argparse
import ctypes
import importlib
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
HEADERS = sorted(path.relative_to(ROOT) for path in ROOT.glob("cpp/include/betatail/detail/*/*constants.hpp"))
Loss = tuple[list[float], float]  # an entry for each sample, and by how much the goals are missed


def install(folder: Path) -> None:
    source = folder / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "r", "tests"))
    variable = r'extern "C" { [[gnu::used, gnu::visibility("default")]] inline double \1 }'
    for header in HEADERS:
        text = re.sub(r"inline constexpr double (.*;)", variable, (source / header).read_text())
        (source / header).write_text(text)
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", folder, source], check=True
    )
    sys.path.insert(0, str(folder))
    # An editable install would come before the copy.
    sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in type(finder).__module__]


def tuned(
    constants: Mapping[str, tuple[Callable[[int], Loss], list[float]]], samples: int
) -> dict[str, float]:
    core = ctypes.CDLL(importlib.import_module("betatail._core").__file__)
    variables = {name: ctypes.c_double.in_dll(core, name) for name in constants}
    so_far = {}
    for name, (loss, values) in constants.items():
        start = best = variables[name].value
        losses, missed = so_far[loss] = so_far.get(loss) or loss(samples)
        gain = 0.0
        for value in [v for v in values if v < start][-1:] + [v for v in values if v > start][:1]:
            variables[name].value = value
            found = loss(samples)
            changes = np.subtract(found[0], losses)
            error = changes.std() / np.sqrt(len(changes))
            print(
                f"{name} from {start:g} to {value:g}: loss {changes.mean():+.3f} +- {error:.3f}, "
                f"and the goals are missed by {found[1]:.3f} for {missed:.3f}",
                flush=True,
            )
            if changes.mean() + 3 * error < gain and found[1] == 0:
                best, gain, so_far[loss] = value, changes.mean() + 3 * error, found
        variables[name].value = best
    return {name: variable.value for name, variable in variables.items()}


def main(cases: str, samples: int, about: str | None) -> None:
    """`cases` names a module with CONSTANTS. It is imported once the copy is in place."""
    parser = argparse.ArgumentParser(description=about, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=samples)
    parser.add_argument("--write", action="store_true", help="put the constants in their headers")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        install(Path(folder))
        constants = tuned(importlib.import_module(cases).CONSTANTS, arguments.samples)
    print(*(f"{name} = {value:g}" for name, value in constants.items()), sep="\n")
    for header in HEADERS if arguments.write else ():
        text = (ROOT / header).read_text()
        for name, value in constants.items():
            text = re.sub(rf"(double {name} = )[^;]*", rf"\g<1>{value:g}", text)
        (ROOT / header).write_text(text)
