import os
import runpy
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import pytest
from pools import BENCHMARKS, process_pool


@pytest.fixture(scope="module")
def client():
    pytest.importorskip("distributed")
    local_dask = runpy.run_path(str(BENCHMARKS / "cluster.py"))["local_dask"]
    with patch.dict(os.environ), local_dask(2) as client:  # Dask sets OMP_NUM_THREADS in its parent too
        yield client


@pytest.fixture(scope="module")
def spawned():
    with process_pool("spawn") as pool:
        yield pool


@pytest.fixture
def executor(request):
    """Two workers of the kind asked for."""
    if request.param == "dask":
        yield request.getfixturevalue("client").get_executor()
    elif request.param == "spawn":
        yield request.getfixturevalue("spawned")
    else:
        with ThreadPoolExecutor(2) if request.param == "threads" else process_pool("fork") as pool:
            yield pool
