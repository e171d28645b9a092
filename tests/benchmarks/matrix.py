"""distance_matrix of 20 octagons on two processes against one."""

import os
import statistics
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import tmviz
from tests import shapes

from .common import report, seconds


def on_pool(octagons, workers):
    with ProcessPoolExecutor(workers) as pool:
        return tmviz.distance_matrix(octagons, pool, progress=False)


def main():
    rng = np.random.default_rng(0)
    octagons = [shapes.mild(rng, 8) for _ in range(20)]
    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f} before the run")
    assert np.isfinite(on_pool(octagons, 2)).all()
    # One process means no pool at all, while two pay for starting theirs.
    rounds = [
        (seconds(tmviz.distance_matrix, octagons, progress=False), seconds(on_pool, octagons, 2))
        for _ in range(3)
    ]
    one, two = map(statistics.median, zip(*rounds))
    times = f"{one:.1f} s and {two:.1f} s"
    report("20 octagons: speed-up on two processes", one / two, 1.6, times, at_least=True)
