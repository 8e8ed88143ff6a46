"""The R package builds by itself, passes R's checks, and gets the numbers that Python gets."""

import os
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import ROOT, manual_blocks, run

import betatail as bt

K, SEED = 40, 12345
NO_DOUBTS = "globalCallingHandlers(betatail_warning = function(doubt) invokeRestart('muffleWarning'))\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds the package's tarball, and in betatail.Rcheck what R CMD check installed from it."""
    folder = tmp_path_factory.mktemp("r")
    # Less optimisation than R's own, and no debugging symbols, since both slow the compiler.
    (folder / "Makevars").write_text("CXX17FLAGS = -O1\nCFLAGS = -O2 -Wall -Wextra -pedantic -Werror\n")
    # An empty local repository keeps the check off the network.
    (folder / "profile").write_text(f"options(repos = c(CRAN = '{folder.as_uri()}'))\n")
    (folder / "src/contrib").mkdir(parents=True)
    (folder / "src/contrib/PACKAGES").touch()
    variables = {
        "R_MAKEVARS_USER": folder / "Makevars",
        "R_PROFILE_USER": folder / "profile",
        "_R_CHECK_XREFS_REPOSITORIES_": folder.as_uri(),
        **{f"_R_CHECK_{name}_": "false" for name in ("CRAN_INCOMING", "ORPHANED", "SYSTEM_CLOCK")},
    }
    run("R", "CMD", "build", ROOT / "r", cwd=folder, **variables)
    check = f"R CMD check --no-manual betatail_{bt.__version__}.tar.gz"
    run("sh", "-c", f"{check} || ! cat betatail.Rcheck/00install.out", cwd=folder, **variables)
    return folder


def test_r_cmd_check_has_nothing_to_say(folder):
    report = (folder / "betatail.Rcheck/00check.log").read_text()
    assert "Status: OK" in report, report


def test_the_tarball_holds_the_core_and_no_products(folder):
    with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
        files = {member.name for member in archive if member.isfile()}
    assert "betatail/src/core/include/betatail/joint_tail.hpp" in files
    assert [name for name in files if name.endswith((".o", ".so", "Makevars")) or "/eigen/" in name] == []


def test_a_clone_without_links_finds_the_core_and_takes_a_named_eigen(tmp_path):
    package = shutil.copytree(ROOT / "r", tmp_path / "r", ignore=shutil.ignore_patterns("core", "eigen"))
    with pytest.raises(AssertionError, match="sources are missing"):
        run("./configure", cwd=package)
    shutil.copytree(ROOT / "cpp", tmp_path / "cpp")
    with pytest.raises(AssertionError, match="no Eigen 3.4"):
        run("./configure", cwd=package, EIGEN3_INCLUDE_DIR=tmp_path)
    eigen = Path(os.environ["CMAKE_PREFIX_PATH"]) / "cmeel.prefix/include/eigen3"
    run("./configure", cwd=package, EIGEN3_INCLUDE_DIR=eigen)
    assert f'-I../../cpp/c_api -isystem "{eigen.resolve()}"' in (package / "src/Makevars").read_text()


def test_configure_says_what_it_fetches_and_can_be_told_not_to(folder, tmp_path):
    log = (folder / "betatail.Rcheck/00install.out").read_text()
    if '-isystem "eigen"' not in log:
        pytest.skip("this system has Eigen")
    assert "pip fetches" in log
    package = shutil.copytree(ROOT / "r", tmp_path / "r", ignore=shutil.ignore_patterns("eigen"))
    with pytest.raises(AssertionError, match="needs the headers of Eigen"):
        run("./configure", "--no-download", cwd=package)


@pytest.fixture(scope="module")
def data():
    return np.round(np.random.default_rng(0).standard_t(3, (600, 2)).cumsum(axis=1), 2)  # with ties


@pytest.fixture(scope="module")
def r(folder, data):
    """Runs R code with the package loaded, and `data` defined."""
    data.tofile(folder / "data.bin")  # R does not always read decimals to the nearest double

    def evaluate(code):
        (folder / "script.R").write_text(
            "library(betatail)\noptions(warn = 2)\n"
            f"data <- matrix(readBin('data.bin', 'double', {data.size}), ncol = 2, byrow = TRUE)\n"
            f"put <- function(values) cat(sprintf('%.17g', unlist(values)), '')\n{code}\n"
        )
        return run("Rscript", "--vanilla", "script.R", cwd=folder, R_LIBS=folder / "betatail.Rcheck")

    return evaluate


def numbers(text):
    return [float(word) for word in text.split()]


def flattened(result):
    parts = [result.estimate, result.standard_error, *result.confidence_interval, *result.simultaneous_band]
    return np.concatenate([np.ravel(part) for part in [*parts, result.bootstrap_distribution.T]]).tolist()


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
def test_r_gets_the_numbers_of_python(r, data):
    tail = bt.EmpiricalTail(data, K)
    assert numbers(r(f"put(tail_estimate(data.frame(data), {K}, 'chi'))")) == tail.chi().ravel().tolist()
    assert numbers(r(f"put(tail_bootstrap(data, {K}, 'chi', seed = {SEED})[1:7])")) == flattened(
        tail.bootstrap("chi", rng=SEED)
    )
    automatic = bt.EmpiricalTail(data)
    printed = r(NO_DOUBTS + "value <- tail_estimate(data, x = c(1, 1)); put(c(value, attr(value, 'k')))")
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


@pytest.mark.parametrize(("step", "every"), [("week", "7D"), ("month", "MS")])
def test_r_gets_the_joint_answers_and_the_warnings_of_python(r, data, step, every, recwarn):
    frame = pd.DataFrame(
        {"a": data[:, 0], "b": -data[:, 1]}, pd.date_range("1970-01-01", periods=600, freq=every)
    )
    frame.iloc[:30, 0] = np.nan
    options = {"episode_gap": 2, "block_length": 3, "confidence_level": 0.75}
    joint = bt.JointTail(frame.drop(frame.index[99:104]), side={"b": "lower"}, thresholds={"a": 1}, **options)
    questions = {
        "joint_probability(joint, c(b = -4, a = 3), given = 'b')": lambda: joint.probability(
            {"b": -4, "a": 3}, given=["b"]
        ),
        "joint_probability(joint, p = 1e-6, at_least = 1)": lambda: joint.probability(p=1e-6, at_least=1),
        "return_period(joint, marginal_period = c(5, 20))": lambda: joint.return_period(
            marginal_period=[5, 20]
        ),
        "return_level(joint, c(5, 20))": lambda: joint.return_level([5, 20]),
        "return_curve(joint, c('b', 'a'), 10)": lambda: joint.return_curve(["b", "a"], 10),
        "joint_chi(joint, c(0.125, 0.0625))": lambda: joint.chi([0.125, 0.0625]),
    }
    printed = r(
        f"""
        frame <- data.frame(day = seq(as.Date('1970-01-01'), by = '{step}', length.out = 600),
                            a = replace(data[, 1], 1:30, NA), b = -data[, 2])
        joint <- joint_tail(frame[-(100:104), ], side = c(b = 'lower'), thresholds = c(a = 1),
                            {", ".join(f"{name} = {value}" for name, value in options.items())})
        show <- function(call) {{
          found <- withCallingHandlers(call, betatail_warning = function(doubt) {{
            cat(doubt$kind, '')
            invokeRestart('muffleWarning')
          }})
          cat('|')
          put(found[c('estimate', 'low', 'high', 'observed', 'n')])
          cat('\\n')
        }}
        """
        + "\n".join(f"show({call})" for call in questions)
    )
    for line, ask in zip(printed.splitlines(), questions.values(), strict=True):
        recwarn.clear()
        expected = ask().to_frame()[["estimate", "low", "high", "observed", "n"]]
        kinds, values = line.split("|")
        assert numbers(values) == expected.to_numpy().T.ravel().tolist()
        assert set(kinds.split()) == {warning.message.kind for warning in recwarn}


@pytest.mark.parametrize("gap", [0, 2])
def test_r_draws_the_rows_and_years_of_python(r, data, gap):
    frame = pd.DataFrame({"a": data[:, 0], "b": -data[:, 1]}, pd.date_range("1970", periods=600, freq="7D"))
    frame.iloc[:30, 0] = np.nan
    joint = bt.JointTail(frame, side={"b": "lower"}, episode_gap=gap)
    draws = {
        f"joint_sample(joint, 1500, seed = {SEED})": joint.sample(1500, rng=SEED),
        "joint_sample(joint, 50, c(b = -8, a = 3), 2^53)": joint.sample(
            50, given={"b": -8, "a": 3}, rng=2**53
        ),
        f"joint_event_set(joint, 300, {SEED})": joint.event_set(300, rng=SEED).reset_index(),
    }
    printed = r(
        f"""
        frame <- data.frame(day = as.Date('1970-01-01') + 7 * 0:599,
                            a = replace(data[, 1], 1:30, NA), b = -data[, 2])
        joint <- joint_tail(frame, side = c(b = 'lower'), episode_gap = {gap})
        """
        + "\n".join(f"put({call}); writeLines('')" for call in draws)
    )
    for line, expected in zip(printed.splitlines(), draws.values(), strict=True):
        assert numbers(line) == expected.to_numpy().T.ravel().tolist()


@pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")
def test_r_gets_the_calendar_of_python(r):
    days, hours = (
        pd.date_range("1990", periods=3000),
        pd.date_range("1990", periods=30_000, freq="h", tz="UTC"),
    )
    calendars = {
        "weekdays": days[days.day_of_week < 5],
        "winters": days[days.month.isin([12, 1, 2])],
        "local midnights": days[days.day_of_week < 5].tz_localize("Europe/Paris"),
        "office hours": hours.tz_convert("Europe/Paris")[(hours.hour > 8) & (hours.hour < 17)],
    }
    for name, dates in calendars.items():
        seconds = (dates - pd.Timestamp(0, tz=dates.tz and "UTC")).total_seconds()
        clock = (
            "as.POSIXct(x, 'Europe/Paris', origin = '1970-01-01')"
            if dates.tz
            else "as.Date('1970-01-01') + x / 86400"
        )
        listed = ",\n".join(f"{second:.0f}" for second in seconds)
        printed = r(f"x <- c({listed})\nput(joint_tail(data.frame(day = {clock}, y = sin(x)))$per_year)")
        assert numbers(printed) == [bt.JointTail(pd.Series(np.sin(seconds), dates)).per_year], name


def test_r_in_the_manual_and_the_example_runs(r):
    assert "DAX" in r(NO_DOUBTS + manual_blocks("r"))
    assert "between episodes" in r(NO_DOUBTS + (ROOT / "examples/r/joint_losses.R").read_text())
