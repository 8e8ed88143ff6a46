"""Running programs as a user would, for the tests of the packages. `.ci/run` installs what they call."""

import os
import re
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def run(*command, cwd, **variables):
    """Return a command's output. A variable set to None is taken out of its environment."""
    words = [str(word) for word in command]
    environment = {name: str(value) for name, value in (os.environ | variables).items() if value is not None}
    done = subprocess.run(
        words, cwd=cwd, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{shlex.join(words)} gave {done.returncode}:\n{done.stdout}\n{done.stderr}"
    return done.stdout


def configure(source, build, *options, **variables):
    # Unoptimised: it compiles in a fraction of the time, and must give the same numbers.
    flags = ["-DCMAKE_BUILD_TYPE=None", "-DCMAKE_COMPILE_WARNING_AS_ERROR=ON"]
    return run("cmake", "-S", source, "-B", build, "-G", "Ninja", *flags, *options, cwd=source, **variables)


def build(source, folder, *options, **variables):
    configure(source, folder, *options, **variables)
    run("cmake", "--build", folder, "--parallel", 1, "--", "-k", 0, cwd=source, **variables)
    return folder


def project(folder, cmake, files):
    """Write a small CMake project."""
    folder.mkdir(exist_ok=True)
    (folder / "CMakeLists.txt").write_text("cmake_minimum_required(VERSION 3.21)\n" + cmake)
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder


def manual_blocks(language):
    text = "\n".join(page.read_text("utf-8") for page in sorted(ROOT.glob("docs/*.md")))
    blocks = re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)
    assert blocks
    return "".join(blocks)
