"""Where the installed package keeps the C++ library."""

from __future__ import annotations

from pathlib import Path

from betatail import _core


def _installed(*parts: str) -> str:
    # Beside the compiled module, which an editable install keeps apart from the Python sources.
    return str(Path(_core.__file__).parent.joinpath(*parts))


def get_include() -> str:
    """Return the folder of the C++ headers, for a compiler's ``-I``.

    It holds ``betatail/betatail.hpp`` and a copy of Eigen.

    Examples
    --------
    >>> import betatail as bt
    >>> flags = ["-std=c++17", "-ffp-contract=off", "-isystem", bt.get_include()]
    """
    return _installed("include")


def get_cmake_dir() -> str:
    """Return the folder in which ``find_package(betatail CONFIG)`` finds the target ``betatail::betatail``.

    The target uses the project's own Eigen if CMake finds one, and otherwise the copy in this package.

    Examples
    --------
    >>> import betatail as bt
    >>> command = ["cmake", "-B", "build", f"-Dbetatail_DIR={bt.get_cmake_dir()}"]
    """
    return _installed("share", "cmake", "betatail")
