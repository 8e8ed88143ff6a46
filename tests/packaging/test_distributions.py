"""The sdist, the wheel and a git URL each install into a new environment outside the checkout, and work."""

import email
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest
import tomllib
from commands import ROOT, build, configure, project, run

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSION = re.search(r'BETATAIL_VERSION "(.+)"', (ROOT / "cpp/include/betatail/version.hpp").read_text())[1]
PYTHONS = [line.split()[-1] for line in PROJECT["classifiers"] if re.search(r"Python :: 3\.\d+$", line)]

# Builds take Eigen from their requirements, not from the tools of these tests.
ALONE = {"CMAKE_PREFIX_PATH": None, "PYTHONPATH": None}

# The reader has a run of its own on the oldest versions. The others spend minutes on the core's statistics,
# which no version changes.
NOT_ON_THE_OLDEST = ["files/", "test_laws_of_probability", "test_joint_beyond", "test_margin_method"]
NOT_ON_THE_OLDEST += ["test_dependence_method", "test_automatic", "test_fit_inference", "test_resamplers"]

SEEDED = """
import numpy as np, betatail as bt
data = np.random.RandomState(0).random_sample((500, 3)).cumsum(axis=1)
print(bt.EmpiricalTail(data, 40).bootstrap("chi", n_resamples=50, rng=1).bootstrap_distribution.tolist())
"""

BESIDE_SCIKIT_LEARN = """
import {}, {}, numpy as np, threadpoolctl, warnings
warnings.filterwarnings("ignore", "Could not find the number of physical cores")  # joblib needs a PATH
data = np.random.default_rng(0).random((20000, 2))
draws = []
for threads in (2, 1):
    with threadpoolctl.threadpool_limits(threads):
        sklearn.cluster.KMeans(3, n_init=1, random_state=0).fit(data)
        draws.append(betatail.EmpiricalTail(data, 500).bootstrap("chi", rng=0).bootstrap_distribution)
assert np.array_equal(*draws)
print(*(pool["filepath"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "openmp"))
"""


def interpreter(version):
    """That Python, where the PATH or pyenv has it, and otherwise this one."""
    candidates = [
        shutil.which(f"python{version}"),
        *Path.home().glob(f".pyenv/versions/{version}.*/bin/python"),
    ]
    for candidate in filter(None, candidates):
        if subprocess.run([candidate, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return candidate
    return sys.executable


class Environment:
    def __init__(self, folder, python, *requirements, **variables):
        self.folder, self.bin = folder, folder / "env" / "bin"
        run(python, "-m", "venv", "--without-pip", "env", cwd=folder)
        pip = [sys.executable, "-m", "pip", "--python", self.bin / "python"]
        run(*pip, "install", *requirements, cwd=folder, **ALONE, **variables)

    def python(self, *arguments):
        """With nothing on the PATH but the environment: no compiler, no CMake."""
        return run(self.bin / "python", *arguments, cwd=self.folder, PATH=self.bin, **ALONE)

    def check_main_job(self):
        assert Path(self.python("-c", "import betatail; print(betatail.__file__)")).is_relative_to(
            self.folder
        )
        assert re.search(
            r"\d\.\d", self.python("-W", "error", shutil.copy(ROOT / "examples/quickstart.py", self.folder))
        )


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sdist")
    run(sys.executable, "-m", "build", "--sdist", "--outdir", folder, ROOT, cwd=folder, **ALONE)
    return folder / f"betatail-{VERSION}.tar.gz"


@pytest.fixture(scope="module")
def wheel(sdist, tmp_path_factory):
    """Built from the sdist as for a release, but less optimised to save minutes, and repaired."""
    folder = tmp_path_factory.mktemp("wheel")
    pip = [sys.executable, "-m", "pip"]
    run(
        *pip,
        "wheel",
        "--no-deps",
        "--no-cache-dir",
        "-Cbuild-dir=" + str(folder / "build"),
        "-Ccmake.define.CMAKE_CXX_FLAGS_RELEASE=-O1",
        sdist,
        cwd=folder,
        **ALONE,
    )
    assert re.search("^Eigen3_DIR:.*/cmeel.prefix/", (folder / "build/CMakeCache.txt").read_text(), re.M)
    run("auditwheel", "repair", *folder.glob("*.whl"), cwd=folder)
    (repaired,) = folder.glob("wheelhouse/*manylinux*.whl")
    return repaired


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("installed"), sys.executable, "--only-binary=:all:", wheel)


def test_sdist_holds_the_sources_and_no_products(sdist):
    with tarfile.open(sdist) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert {"LICENSE", "CITATION.cff", "CMakeLists.txt", "cpp/c_api/betatail.h"} <= names
    assert [name for name in names if re.search(r"\.(so|o|pyc)$|^(build|\.venv)/", name)] == []


def test_wheel_holds_stubs_headers_and_metadata(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
        metadata = email.message_from_bytes(archive.read(f"betatail-{VERSION}.dist-info/METADATA"))
    wanted = ["py.typed", "_core.pyi", "include/betatail/betatail.hpp", "include/Eigen/Core"]
    assert {f"betatail/{name}" for name in wanted} | {
        f"betatail-{VERSION}.dist-info/licenses/LICENSE"
    } <= names
    assert {name.split("/")[0] for name in names} == {
        "betatail",
        "betatail.libs",
        f"betatail-{VERSION}.dist-info",
    }
    assert metadata["License-Expression"] == "MIT"
    assert set(metadata.get_all("Provides-Extra")) == set(PROJECT["optional-dependencies"])


def test_wheel_runs_without_a_compiler_or_extras(installed):
    installed.check_main_job()
    assert installed.python("-c", "import betatail; print(betatail.__version__)").strip() == VERSION
    assert "usage" in installed.python(installed.bin / "betatail", "--help").lower()
    libraries = installed.python("-c", "import betatail; print(open('/proc/self/maps').read())")
    (openmp,) = set(re.findall(r"\S*libgomp\S*", libraries))
    assert "/betatail.libs/" in openmp


def test_wheel_runs_beside_the_openmp_of_scikit_learn(wheel, tmp_path):
    environment = Environment(tmp_path, sys.executable, wheel, "scikit-learn")
    for order in [("betatail", "sklearn.cluster"), ("sklearn.cluster", "betatail")]:
        runtimes = environment.python("-W", "error", "-c", BESIDE_SCIKIT_LEARN.format(*order))
        assert "/betatail.libs/" in runtimes
        assert "/scikit_learn.libs/" in runtimes


def test_wheel_serves_cpp_projects_that_have_no_eigen(installed, tmp_path):
    cmake_dir, include = installed.python(
        "-c", "import betatail as bt; print(bt.get_cmake_dir(), bt.get_include(), sep='\\n')"
    ).splitlines()
    example = shutil.copytree(ROOT / "examples/cpp", tmp_path / "example")
    options = [f"-Dbetatail_DIR={cmake_dir}", "-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON"]
    assert (build(example, tmp_path / "build", *options, **ALONE) / "tail_interval").exists()
    assert f"{include}/Eigen/Core" in run("c++", "-M", "-I", include, "main.cpp", cwd=example)

    # A project's own Eigen comes first.
    cmake = """
        project(user LANGUAGES CXX)
        find_package(betatail CONFIG REQUIRED)
        add_library(user OBJECT user.cpp)
        target_link_libraries(user PRIVATE betatail::betatail)
        target_compile_options(user PRIVATE -E -H)
        """
    user = project(tmp_path / "user", cmake, {"user.cpp": "#include <betatail/betatail.hpp>\n"})
    configure(user, user / "build", options[0])
    headers = run("cmake", "--build", "build", cwd=user)
    assert "cmeel.prefix/include/eigen3/Eigen/Core" in headers
    assert f"{include}/Eigen" not in headers


def test_sdist_installs_on_the_newest_python_with_clang_and_no_openmp(sdist, installed, tmp_path):
    options = "-DBETATAIL_OPENMP=OFF -DCMAKE_CXX_FLAGS_RELEASE=-O0 -DCMAKE_COMPILE_WARNING_AS_ERROR=ON"
    environment = Environment(tmp_path, interpreter(PYTHONS[-1]), sdist, CXX="clang++", CMAKE_ARGS=options)
    environment.check_main_job()
    assert environment.python("-c", SEEDED) == installed.python("-c", SEEDED)


def test_git_url_installs_and_passes_the_tests_on_the_oldest_versions(installed, tmp_path, capsys):
    declared = PROJECT["dependencies"] + [
        r for extra in PROJECT["optional-dependencies"].values() for r in extra
    ]
    environment = Environment(
        tmp_path,
        interpreter(PYTHONS[0]),
        f"git+{ROOT.as_uri()}",
        *(requirement.replace(">=", "==") for requirement in declared),
        "pyparsing<3.3",  # Later releases of these two warn about the oldest Matplotlib.
        "pillow<11.3",
        f"--group={ROOT}/pyproject.toml:test",
        CMAKE_ARGS="-DCMAKE_CXX_FLAGS_RELEASE=-O1",
    )
    environment.check_main_job()
    assert environment.python("-c", SEEDED) == installed.python("-c", SEEDED)
    left_out = [f"--ignore-glob=*/{name}*" for name in NOT_ON_THE_OLDEST]
    report = environment.python(
        "-m", "pytest", "-q", "-p", "no:cacheprovider", *left_out, ROOT / "tests/python"
    )
    with capsys.disabled():
        print(f"\noldest versions, on {environment.python('-V').strip()}: {report.splitlines()[-1]}")
