"""The core does not bring down the process that hosts it."""

import sys

import pytest

DAEMONS = """
import sys, threading, time, warnings
import numpy as np
import betatail as bt

warnings.simplefilter("ignore")
data = bt.Logistic(0.5, d=3).sample(3000, rng=0)
tail, joint = bt.EmpiricalTail(data, 100), bt.JointTail(data)

def nap(*_):
    time.sleep(0.001)
    return 1.0

jobs = [
    lambda: tail.bootstrap("chi", n_resamples=10**6, workers=1),
    lambda: tail.bootstrap("chi", n_resamples=10**6, workers=2),
    lambda: tail.bootstrap(nap, n_resamples=10**6),
    lambda: tail.chi(),
    lambda: tail.stdf(np.zeros((3000, 3))),  # NumPy leaves the GIL while the points are copied
    lambda: joint.probability(p=1e-4),
    lambda: bt.betainc(np.arange(1, 1000), 3, 0.5),
]
started = threading.Barrier(len(jobs) + 1)

def repeat(job):
    started.wait()
    while True:
        job()

class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.3)  # so that each thread comes for the GIL while the interpreter exits

sys.slow = Slow()
for job in jobs:
    threading.Thread(target=repeat, args=[job], daemon=True).start()
started.wait()
time.sleep(0.3)
"""


def test_python_exits_while_daemon_threads_are_in_the_core(run_python):
    assert run_python(DAEMONS).stderr == ""


FIRST_IMPORT_IN_A_CHILD = """
import ctypes, os, signal, warnings
import numpy as np

warnings.simplefilter("ignore")
try:
    openmp = ctypes.CDLL("libgomp.so.1")
except OSError:
    raise SystemExit(0)
openmp.GOMP_parallel(ctypes.CDLL(None).getpid, None, 2, 0)  # as any other library would

if os.fork() == 0:
    signal.alarm(60)
    import betatail as bt

    tail = bt.EmpiricalTail(np.random.default_rng(0).random((2000, 2)), 200)
    one, two = (tail.bootstrap("chi", rng=0, workers=workers).covariance for workers in (1, 2))
    print((one == two).all(), flush=True)

    signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
    try:
        tail.bootstrap("chi", n_resamples=10**7, workers=2)
    except KeyboardInterrupt:
        print("interrupted", flush=True)
    os._exit(0)
os._exit(os.waitstatus_to_exitcode(os.wait()[1]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the hang is that of GNU OpenMP")
def test_a_child_may_import_after_its_parent_used_openmp(run_python):
    printed = run_python(FIRST_IMPORT_IN_A_CHILD).stdout.split()
    if not printed:
        pytest.skip("this system has no GNU OpenMP")
    assert printed == ["True", "interrupted"]
