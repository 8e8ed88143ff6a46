"""Sets the tuned constants of the margins and of the record, and writes their headers.

Usage: python benchmarks/tune_margins.py [--samples 400] [--write]

periods_study/prior.py chooses the prior of a tail. Then a copy of the library is built in which the constants
are variables, and periods_study/rules.py tunes the others in it. It takes about ten minutes.
"""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HEADERS = [f"cpp/include/betatail/detail/{step}/constants.hpp" for step in ("margins", "record")]


def install_tunable(folder: Path) -> None:
    source = folder / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "r", "tests"))
    variable = r'extern "C" { [[gnu::used, gnu::visibility("default")]] inline double \1 }'
    for header in HEADERS:
        text = re.sub(r"inline constexpr double (.*;)", variable, (source / header).read_text())
        (source / header).write_text(text)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
    subprocess.run([*pip, "--target", folder, source], check=True)
    sys.path.insert(0, str(folder))
    # An editable install would come before the copy.
    sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in type(finder).__module__]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--samples", type=int, default=400)
    parser.add_argument("--write", action="store_true", help="put the constants in their headers")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        install_tunable(Path(folder))
        from periods_study import prior, rules

        warnings.simplefilter("ignore")
        constants = prior.best(arguments.samples)
        constants |= rules.best(arguments.samples // 2, constants)
    print(*(f"{name} = {value:g}" for name, value in constants.items()), sep="\n")
    for header in HEADERS if arguments.write else ():
        text = (ROOT / header).read_text()
        for name, value in constants.items():
            text = re.sub(rf"(double {name} = )[^;]*", rf"\g<1>{value:g}", text)
        (ROOT / header).write_text(text)


if __name__ == "__main__":
    main()
