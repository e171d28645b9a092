"""Timing and memory, and the unit B against which times are given."""

import multiprocessing
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np

from tmviz.core import inext


def seconds(function, *args, **options):
    start = time.perf_counter()
    function(*args, **options)
    return time.perf_counter() - start


def median_seconds(function, repeats=5):
    function()
    return statistics.median(seconds(function) for _ in range(repeats))


def random_inext():
    """A seeded complex 10,000 x 3 matrix, and a μ to go with it."""
    rng = np.random.default_rng(0)
    A = rng.normal(size=(10_000, 3)) + 1j * rng.normal(size=(10_000, 3))
    return A, 0.5 * np.exp(2j * np.pi * rng.random(10_000))


@cache
def unit():
    """B: the seconds for one cvxpy (Clarabel) solve of INEXT on that matrix."""
    A, mu = random_inext()
    B = median_seconds(lambda: inext(A, mu, solver="cvxpy"))
    print(f"B = {B * 1e3:.0f} ms")
    return B


def peak_megabytes():
    """The most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if sys.platform == "linux":  # there, ru_maxrss counts the parent's memory before exec too
        with open("/proc/self/status") as status:
            peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def in_fresh_process(function, *args):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args).result()


def report(what, value, limit, suffix="", at_least=False):
    met = value >= limit if at_least else value <= limit
    target = f"{'at least' if at_least else 'at most'} {limit:g}"
    print(f"{what:52} {value:8.3g}  ({target}: {'met' if met else 'MISSED'}) {suffix}", flush=True)
