"""Ctrl-C stops any call, and calls stay out of Python."""

import sys

import pytest
from oracles import dependent

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")


# Left alone, each call would run for minutes at least. The signal comes from a Python thread, which can send
# it only if the call has released the GIL.
INTERRUPT = """
import os, signal, threading, time, warnings
import numpy as np
import betatail as bt

warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)
rng = np.random.default_rng(0)
data, x = rng.random((300_000, 2)), rng.uniform(0.5, 1, (300_000, 2))
wide = rng.random((3000, 800))

def interrupt():
    start = time.process_time()
    while time.process_time() < start + 0.06:
        time.sleep(0.005)
    os.kill(os.getpid(), signal.SIGINT)

tail = bt.EmpiricalTail(data, 300_000, workers=2)
copula = bt.EmpiricalCopula(data, workers=2)
small = tail.with_k(5000)
calls = {
    "stdf": lambda: tail.stdf(x),
    "tail_copula": lambda: tail.tail_copula(x),
    "chi": lambda: bt.EmpiricalTail(wide, 500, correction="beirlant").chi(),
    "fougeres": lambda: bt.EmpiricalTail(data, 5000, correction="fougeres").stdf(x),
    "extrapolate": lambda: bt.EmpiricalTail(data, 50_000, correction="extrapolate").stdf(x),
    "cdf": lambda: copula.cdf(x),
    "logpdf": lambda: copula.logpdf(x),
    "beta": lambda: small.bootstrap("chi", n_resamples=10**6),
    "one thread": lambda: small.bootstrap("chi", n_resamples=10**6, workers=1, progress=True),
    "multiplier": lambda: tail.bootstrap("chi", n_resamples=10**6, resampler="multiplier"),
    "callable": lambda: small.bootstrap(bt.EmpiricalTail.chi, n_resamples=10**6),
}
untouched = bt.EmpiricalTail(data, 5000).bootstrap("chi", n_resamples=5, rng=0).covariance
tail.stdf([1, 1])
for name, call in calls.items():
    try:
        threading.Thread(target=interrupt).start()
        call()
    except KeyboardInterrupt:
        print(name, (small.bootstrap("chi", n_resamples=5, rng=0).covariance == untouched).all())
print(abs(copula.cdf([0.5, 0.5]) - tail.tail_copula([0.5, 0.5])) < 1e-3)
"""


def test_ctrl_c_stops_each_kind_of_call_and_leaves_objects_usable(run_python):
    lines = run_python(INTERRUPT).stdout.splitlines()
    assert len(lines) == 12
    assert all(line.endswith("True") for line in lines), lines


def test_named_statistics_do_not_return_to_python_for_each_replicate():
    tail = bt.EmpiricalTail(dependent(200, 2), 20)
    tail.bootstrap("chi", n_resamples=2)
    calls = []
    sys.setprofile(lambda frame, event, argument: calls.append(event))
    try:
        tail.bootstrap("chi", n_resamples=20_000)
    finally:
        sys.setprofile(None)
    assert 0 < calls.count("call") < 2000
