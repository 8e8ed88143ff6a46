"""Reproduce Figure 1, Figure 2 and Table 1 of Kiriliouk, Segers and Tafakori (2018, Extremes 21).

It writes the figures, a CSV file for each experiment, and results.md with all the numbers as tables.
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from paper import study, tables


def reproduce(executor: Executor, output: str | Path, *, small: bool = False) -> None:
    """Write the results to the folder `output`. The executor's workers must be able to import `paper`."""
    from paper import figures  # here, so that spawned workers do not load Matplotlib

    output = Path(output)
    output.mkdir(parents=True, exist_ok=True)
    experiments = study.SMALL if small else study.FULL
    results = study.run(executor, experiments)

    sizes = ", ".join(f"{experiment.samples:,} for {experiment.name}" for experiment in experiments)
    pages = [
        f"# Results\n\nSamples of each model: {sizes}. ± is one Monte Carlo standard error.\n"
        "A difference is beta less the other method, on the same samples.\n"
    ]
    for name, numbers in results.items():
        tables.write_csv(name, numbers, output / f"{name}.csv")
        pages.append(tables.markdown(name, numbers))
    (output / "results.md").write_text("\n".join(pages), encoding="utf-8")
    figures.draw_figure1(results["figure1"], output / "figure1.png")
    figures.draw_figure2(results["figure2"], output / "figure2.png")


def process_pool() -> ProcessPoolExecutor:
    """A process for each core that this one may use, and a thread in each."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    return ProcessPoolExecutor(cores, multiprocessing.get_context("spawn"))


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """The user's cluster, which needs only betatail: the code of the experiments is sent to it."""
    from distributed import Client

    with Client(address) as client, tempfile.TemporaryDirectory() as folder:
        client.upload_file(
            shutil.make_archive(f"{folder}/betatail_paper", "zip", Path(__file__).parent, "paper")
        )
        yield client.get_executor(pure=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="a few percent of the samples, as a quick check")
    parser.add_argument(
        "--output", metavar="DIR", type=Path, default="build/paper", help="default: %(default)s"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="your Dask scheduler; default: a process pool")
    options = parser.parse_args()
    try:
        options.output.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=options.output).close()
    except OSError as error:
        parser.error(f"--output must be a folder that can be written, got {options.output}: {error.strerror}")
    start = time.perf_counter()
    with dask_cluster(options.scheduler) if options.scheduler else process_pool() as executor:
        reproduce(executor, options.output, small=options.small)
    print(f"Wrote {options.output / 'results.md'} and the figures in {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    main()
