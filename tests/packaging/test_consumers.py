"""C++ and C projects outside the checkout build on the library, and get the numbers that Python gets."""

import re
import shlex
import shutil
import subprocess
import warnings

import numpy as np
import pytest
from commands import ROOT, build, configure, manual_blocks, project, run

import betatail as bt

K, SEED = 40, 12345

# The library's build must manage without any of these.
NO_PYTHON = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("Python", "Python3", "pybind11", "Boost")]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installation that was moved, and whose sources and build are gone."""
    folder = tmp_path_factory.mktemp("library")
    source = folder / "source"
    for name in ("cmake", "cpp"):
        shutil.copytree(ROOT / name, source / name)
    shutil.copy(ROOT / "CMakeLists.txt", source)
    build(source, source / "build", "-DBUILD_TESTING=OFF", "-DCMAKE_INSTALL_LIBDIR=lib", *NO_PYTHON)
    run("cmake", "--install", source / "build", "--prefix", folder / "first", cwd=folder)
    shutil.rmtree(source)
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="module")
def data():
    return np.round(np.random.default_rng(0).standard_t(3, (600, 2)).cumsum(axis=1), 2)  # with ties


def copy_example(name, tmp_path):
    return shutil.copytree(ROOT / "examples" / name, tmp_path / name)


def check_example(program, data):
    def call(k):
        text = "\n".join(f"{x} {y}" for x, y in data.tolist())
        return subprocess.run([program, str(k), str(SEED)], input=text, capture_output=True, text=True)

    done = call(K)
    assert done.returncode == 0, done.stderr
    result = bt.EmpiricalTail(data, K).bootstrap("chi", rng=SEED)
    expected = [result.estimate, result.standard_error, *result.confidence_interval]
    assert [float(word) for word in done.stdout.split()[1::2]] == [matrix[0, 1] for matrix in expected]

    refused = call(601)
    assert refused.returncode == 1
    assert "k must be" in refused.stderr


def test_cpp_example_through_find_package(prefix, data, tmp_path):
    folder = build(copy_example("cpp", tmp_path), tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    check_example(folder / "tail_interval", data)
    assert {"-fopenmp", "-ffp-contract=off"} <= set(run("ninja", "-t", "commands", cwd=folder).split())


def test_find_package_checks_the_version_and_explains_a_missing_eigen(prefix, tmp_path):
    cmake = "project(user LANGUAGES CXX)\nfind_package(betatail ${wanted} CONFIG REQUIRED)\n"
    user = project(tmp_path, cmake, {})
    configure(user, user / "build", f"-DCMAKE_PREFIX_PATH={prefix}", f"-Dwanted={bt.__version__}")
    with pytest.raises(AssertionError, match=r"requested\s+version"):
        configure(user, user / "build", "-Dwanted=99")
    with pytest.raises(AssertionError, match="betatail needs Eigen"):
        options = [f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON"]
        configure(user, user / "other", *options)


@pytest.mark.parametrize(("version", "serves"), [("3.3.9", False), ("3.4.0", True), ("5.0.1", True)])
def test_find_package_wants_a_recent_eigen(prefix, tmp_path, version, serves):
    cmake = """
        project(user LANGUAGES CXX)
        include(CMakePackageConfigHelpers)
        set(eigen "${CMAKE_BINARY_DIR}/eigen")
        file(WRITE "${eigen}/Eigen3Config.cmake" "add_library(Eigen3::Eigen INTERFACE IMPORTED)")
        write_basic_package_version_file(
          "${eigen}/Eigen3ConfigVersion.cmake" VERSION ${version} COMPATIBILITY SameMajorVersion)
        set(CMAKE_PREFIX_PATH "${eigen}")
        set(CMAKE_FIND_USE_CMAKE_SYSTEM_PATH OFF)
        set(CMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH OFF)
        find_package(betatail CONFIG QUIET)
        message(STATUS "found: ${betatail_FOUND}")
        """
    user = project(tmp_path, cmake, {})
    options = [f"-Dbetatail_DIR={prefix}/lib/cmake/betatail", f"-Dversion={version}", "-DBETATAIL_OPENMP=OFF"]
    assert f"found: {int(serves)}" in configure(user, user / "build", *options, CMAKE_PREFIX_PATH=None)


@pytest.mark.parametrize(
    "lines",
    [
        f'add_subdirectory("{ROOT}" betatail)',
        "include(FetchContent)\n"
        f'FetchContent_Declare(betatail GIT_REPOSITORY "{ROOT.as_uri()}" GIT_TAG COMMIT)\n'
        "FetchContent_MakeAvailable(betatail)",
    ],
    ids=["add_subdirectory", "FetchContent"],
)
def test_a_parent_project_gets_the_target_and_nothing_else(lines, tmp_path):
    cmake = f"""
        project(user LANGUAGES CXX)
        include(CTest)
        {lines.replace("COMMIT", run("git", "rev-parse", "HEAD", cwd=ROOT).strip())}
        add_executable(user user.cpp)
        target_link_libraries(user PRIVATE betatail::betatail)
        """
    code = """
        #include <betatail/ranks.hpp>
        #include <cstdio>
        int main() { std::printf("%g", betatail::ranks(Eigen::Vector3d(5, 9, 5))(0)); }
        """
    user = project(tmp_path, cmake, {"user.cpp": code})
    folder = build(user, user / "build")
    assert run(folder / "user", cwd=user) == "1.5"
    assert [path.name for path in folder.rglob("*.o")] == ["user.cpp.o"]
    assert "Total Tests: 0" in run("ctest", "-N", cwd=folder)
    run("cmake", "--install", folder, "--prefix", tmp_path / "installed", cwd=user)
    assert not (tmp_path / "installed").exists()


def test_each_public_header_compiles_alone_and_links_twice(prefix, tmp_path):
    headers = [path.relative_to(prefix / "include") for path in sorted(prefix.rglob("*.hpp"))]
    assert len(headers) == len(list((ROOT / "cpp/include").rglob("*.hpp")))
    # A public header comes after the macros of <windows.h>. The private ones come in through them.
    macros = "".join(f"#define {name} !\n" for name in ("near", "far", "small", "min(a, b)", "max(a, b)"))
    files = {
        f"unit{i}.cpp": macros + f"#include <{header}>\n" * 2
        for i, header in enumerate(headers)
        if len(header.parts) == 2
    }
    # The unit of betatail.hpp is each header's second, and its own second is main.cpp.
    files["main.cpp"] = "#include <betatail/betatail.hpp>\nint main() {}\n"
    # Eigen is parsed once.
    cmake = f"""
        project(user LANGUAGES CXX)
        find_package(betatail CONFIG REQUIRED)
        add_executable(user {" ".join(files)})
        target_link_libraries(user PRIVATE betatail::betatail)
        target_precompile_headers(user PRIVATE <Eigen/Core>)
        """
    user = project(tmp_path, cmake, files)
    run(build(user, user / "build", f"-DCMAKE_PREFIX_PATH={prefix}", CXX="clang++") / "user", cwd=user)


def compile_c(prefix, source, program):
    variables = {"cwd": program.parent, "PKG_CONFIG_PATH": prefix / "lib/pkgconfig"}
    assert run("pkg-config", "--modversion", "betatail", **variables).strip() == bt.__version__
    flags = shlex.split(run("pkg-config", "--cflags", "--libs", "betatail", **variables))
    strict = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror"]
    run("cc", *strict, source, *flags, f"-Wl,-rpath,{prefix}/lib", "-o", program, **variables)
    return program


def test_c_example_through_pkg_config(prefix, data, tmp_path):
    check_example(compile_c(prefix, copy_example("c", tmp_path) / "main.c", tmp_path / "program"), data)


def test_c_example_through_cmake_needs_no_eigen(prefix, data, tmp_path):
    folder = build(copy_example("c", tmp_path), tmp_path / "build", CMAKE_PREFIX_PATH=prefix)
    check_example(folder / "tail_interval", data)


def test_a_program_built_against_the_released_header_runs_on_this_library(prefix, data, tmp_path):
    released = ROOT / "tests/packaging/released"
    declared = re.findall(r"^BETATAIL_API [^(]*?(\w+)\(", (released / "betatail.h").read_text(), re.M)
    assert [name for name in declared if f"{name}(" not in (released / "program.c").read_text()] == []
    # By the name under which the released library was loaded.
    library = [f"-L{prefix}/lib", "-l:libbetatail_c.so.0", f"-Wl,-rpath,{prefix}/lib"]
    run("cc", "-std=c99", released / "program.c", *library, "-o", "program", cwd=tmp_path)
    text = " ".join(map(str, data.ravel().tolist()))
    done = subprocess.run(tmp_path / "program", input=text, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    def resampled(estimator, *statistic):
        options = {"resampler": "multiplier", "method": "basic", "block_length": 4, "confidence_level": 0.8}
        result = estimator.bootstrap(*statistic, n_resamples=5, rng=7, **options)
        return [result.confidence_interval.low, *result.bootstrap_distribution]

    x, correction = [0.7, 0.4], bt.Correction("beirlant", tau=3, k_rho=500)
    tail = bt.EmpiricalTail(data[:, ::-1], 40, side="lower", ties="max", correction=correction)
    copula = bt.EmpiricalCopula(data, smoothing="checkerboard")
    with warnings.catch_warnings(action="ignore", category=bt.BetatailWarning):
        expected = {
            "tail": [40, tail.stdf(x)],
            "tail_bootstrap": resampled(tail, "tail_copula", x),
            "tail_function": resampled(tail, lambda replicate: replicate.extremal_coefficient()),
            "sample": copula.sample(3, rng=9),
            "copula_bootstrap": resampled(copula, "cdf", x),
            "copula_function": resampled(copula, lambda replicate: replicate.cdf(x)),
            "ranks": bt.ranks(data, ties="min"),
            "pseudo_observations": bt.pseudo_observations(data),
            "beta": [bt.betainc(2, 3, 0.2), bt.betaincc(2, 3, 0.2)],
        }
    printed = {name: list(map(float, words)) for name, *words in map(str.split, done.stdout.splitlines())}
    assert printed == {name: np.ravel(values).tolist() for name, values in expected.items()}


def test_c_library_exports_what_its_header_declares_and_no_more(prefix):
    listing = run("nm", "--dynamic", "--defined-only", "lib/libbetatail_c.so", cwd=prefix)
    declared = re.findall(r"^BETATAIL_API [^(]*?(\w+)\(", (prefix / "include/betatail.h").read_text(), re.M)
    assert "betatail_tail_create" in declared
    assert sorted(line.split()[-1] for line in listing.splitlines()) == sorted(declared)


def as_program(code):
    includes = re.findall(r"^#include.*\n", code, re.M)
    return "".join(includes) + "int main(void) {\n" + re.sub(r"^#include.*\n", "", code, flags=re.M) + "}\n"


def test_cpp_and_c_in_the_manual_run(prefix, tmp_path):
    example = copy_example("cpp", tmp_path)
    (example / "main.cpp").write_text(as_program(manual_blocks("cpp")))
    run(build(example, tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}") / "tail_interval", cwd=tmp_path)
    (tmp_path / "manual.c").write_text(as_program(manual_blocks("c")))
    run(compile_c(prefix, "manual.c", tmp_path / "manual"), cwd=tmp_path)
