"""C++, C and R projects outside the checkout build on the library, and get the numbers that Python gets."""

import re
import shlex
import shutil
import subprocess

import numpy as np
import pytest
from commands import ROOT, build, configure, project, run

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


def test_each_header_compiles_alone_and_links_twice(prefix, tmp_path):
    headers = [path.relative_to(prefix / "include") for path in sorted(prefix.rglob("*.hpp"))]
    assert len(headers) == len(list((ROOT / "cpp/include").rglob("*.hpp")))
    # The unit of betatail.hpp is each header's second, and its own second is main.cpp.
    files = {f"unit{i}.cpp": f"#include <{header}>\n" * 2 for i, header in enumerate(headers)}
    files["main.cpp"] = "#include <betatail/betatail.hpp>\nint main() {}\n"
    cmake = f"""
        project(user LANGUAGES CXX)
        find_package(betatail CONFIG REQUIRED)
        add_executable(user {" ".join(files)})
        target_link_libraries(user PRIVATE betatail::betatail)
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


def test_c_library_exports_what_its_header_declares_and_no_more(prefix):
    listing = run("nm", "--dynamic", "--defined-only", "lib/libbetatail_c.so", cwd=prefix)
    declared = re.findall(r"^BETATAIL_API [^(]*?(\w+)\(", (prefix / "include/betatail.h").read_text(), re.M)
    assert "betatail_tail_create" in declared
    assert sorted(line.split()[-1] for line in listing.splitlines()) == sorted(declared)


def manual_blocks(language):
    text = (ROOT / "docs/cpp-and-c.md").read_text("utf-8")
    blocks = re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)
    assert blocks
    return "".join(blocks)


def as_program(code):
    includes = re.findall(r"^#include.*\n", code, re.M)
    return "".join(includes) + "int main(void) {\n" + re.sub(r"^#include.*\n", "", code, flags=re.M) + "}\n"


def test_cpp_and_c_in_the_manual_run(prefix, tmp_path):
    example = copy_example("cpp", tmp_path)
    (example / "main.cpp").write_text(as_program(manual_blocks("cpp")))
    run(build(example, tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}") / "tail_interval", cwd=tmp_path)
    (tmp_path / "manual.c").write_text(as_program(manual_blocks("c")))
    run(compile_c(prefix, "manual.c", tmp_path / "manual"), cwd=tmp_path)


@pytest.fixture(scope="module")
def r(prefix, data, tmp_path_factory):
    """Runs R code with the package loaded, and `data` defined."""
    folder = tmp_path_factory.mktemp("r")
    (folder / "library").mkdir()
    variables = {"cwd": folder, "PKG_CONFIG_PATH": prefix / "lib/pkgconfig", "R_LIBS": folder / "library"}
    run("R", "CMD", "INSTALL", "--library=library", copy_example("r", folder), **variables)
    data.tofile(folder / "data.bin")  # R does not always read decimals to the nearest double

    def evaluate(code):
        (folder / "script.R").write_text(
            "library(betatail)\noptions(warn = 2)\n"
            f"data <- matrix(readBin('data.bin', 'double', {data.size}), ncol = 2, byrow = TRUE)\n"
            f"put <- function(values) cat(sprintf('%.17g', unlist(values)), '')\n{code}\n"
        )
        return run("Rscript", "--vanilla", "script.R", **variables)

    return evaluate


def numbers(text):
    return [float(word) for word in text.split()]


def flattened(result):
    parts = [result.estimate, result.standard_error, *result.confidence_interval, *result.simultaneous_band]
    return np.concatenate([np.ravel(part) for part in [*parts, result.bootstrap_distribution.T]]).tolist()


def test_r_gets_the_numbers_of_python(r, data):
    tail = bt.EmpiricalTail(data, K)
    assert numbers(r(f"put(tail_estimate(data.frame(data), {K}, 'chi'))")) == tail.chi().ravel().tolist()
    assert numbers(r(f"put(tail_bootstrap(data, {K}, 'chi', seed = {SEED})[1:7])")) == flattened(
        tail.bootstrap("chi", rng=SEED)
    )
    automatic = bt.EmpiricalTail(data)
    printed = r("value <- tail_estimate(data, x = c(1, 1)); put(c(value, attr(value, 'k')))")
    assert numbers(printed) == [automatic.stdf([1, 1]), automatic.k]


def test_r_passes_its_options_on(r, data):
    tail = bt.EmpiricalTail(data, K, side="lower", smoothing="none", offset=1, ties="max")
    options = {
        "n_resamples": 50,
        "resampler": "multiplier",
        "block_length": 5,
        "confidence_level": 0.75,
        "method": "basic",
    }
    expected = tail.bootstrap("tail_copula", [[1, 0.5], [2, 1]], rng=SEED, **options)
    printed = r(
        f"put(tail_bootstrap(rbind(data, NA), {K}, 'tail_copula', rbind(c(1, 0.5), c(2, 1)), side = 'lower', "
        f"smoothing = 'none', offset = 1, ties = 'max', nan_policy = 'omit', seed = {SEED}, "
        + ", ".join(f"{name} = {value!r}" for name, value in options.items())
        + ")[1:7])"
    )
    assert numbers(printed) == flattened(expected)


def test_r_turns_failures_into_conditions(r):
    failures = {
        "tail_estimate(data, 601, 'chi')": "k must be in",
        "tail_estimate(data, -1, 'chi')": "k must be positive",
        "tail_estimate(rbind(data, NA), 40, 'chi')": "missing values",
        "tail_estimate(iris, 40, 'chi')": "numbers only",
        "tail_estimate(data, 40, x = c(1, 1, 1))": "x must have 2 columns",
        "tail_estimate(data, 40)": "needs points",
        "tail_estimate(data, 40, 'chi', side = 'up')": "side must be one of",
        "tail_estimate(data, 40, 'chi', smoothing = 'none', offset = 2)": "offset must be",
        "tail_bootstrap(data, 40, 'chi', confidence_level = 95)": "confidence_level must be",
        "tail_bootstrap(data, 40, 'chi', n_resamples = 1e13)": "n_resamples must be",
    }
    printed = r("\n".join(f"writeLines(tryCatch({call}, error = conditionMessage))" for call in failures))
    for line, expected in zip(printed.splitlines(), failures.values(), strict=True):
        assert expected in line
    fallback = "tail_estimate(cbind(1:500, 1:500), 20, 'chi', correction = 'fougeres')"
    assert "rho" in r(f"writeLines(tryCatch({fallback}, warning = conditionMessage))")


def test_r_warns_of_doubts_by_kind(r):
    call = "tail_bootstrap(data, 5, 'chi')"
    assert r(f"writeLines(tryCatch({call}, betatail_warning = function(w) w$kind))").split() == ["few"]


def test_r_in_the_manual_and_the_help_runs(r):
    assert "DAX" in r("example(tail_estimate)")
    assert r(manual_blocks("r"))
