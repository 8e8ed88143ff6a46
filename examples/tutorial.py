"""Run the tutorials, commands included, and fail if they print other than what their pages show.

Usage: python examples/tutorial.py [FOLDER FOR THE PICTURES]
"""

from __future__ import annotations

import doctest
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import matplotlib
from PIL import Image

PAGES = [Path(__file__).resolve().parents[1] / "docs" / name for name in ("tutorial.md", "return-periods.md")]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_command(transcript: str) -> bool:
    command, _, shown = transcript.removeprefix("$ ").partition("\n")
    run = subprocess.run([sys.executable, "-m", *shlex.split(command)], capture_output=True, text=True)
    printed = run.stdout + run.stderr
    agrees = run.returncode == 0 and doctest.OutputChecker().check_output(f"...{shown}", printed, FLAGS)
    if not agrees:
        print(f"$ {command}\nExpected:\n{shown}Got:\n{printed}")
    return agrees


def run_python(code: str, namespace: dict[str, Any]) -> bool:
    if not code.startswith(">>>"):
        exec(code, namespace)
        return True
    session = doctest.DocTestParser().get_doctest(code, namespace, "the page", None, None)
    failed = doctest.DocTestRunner(optionflags=FLAGS).run(session, clear_globs=False).failed
    namespace.update(session.globs)
    return not failed


def main() -> int:
    matplotlib.use("agg")
    home = Path.cwd()
    namespace: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        agreed = [
            run_command(text) if language == "console" else run_python(text, namespace)
            for page in PAGES
            for language, text in BLOCK.findall(page.read_text(encoding="utf-8"))
        ]
        os.chdir(home)
        for path in Path(scratch).glob("*.png") if len(sys.argv) > 1 else ():
            with Image.open(path) as picture:
                picture.thumbnail((900, 1100), Image.Resampling.LANCZOS)
                small = picture.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
                small.save(Path(sys.argv[1], f"tutorial-{path.name}"), optimize=True)
    print(f"{sum(agreed)} of {len(agreed)} blocks agree with the pages")
    return int(not all(agreed))


if __name__ == "__main__":
    sys.exit(main())
