"""Time and memory of a cold solve, as the number of marked points or of vertices grows."""

import numpy as np

import tmviz

from ..shapes import inside, mild
from .common import in_fresh_process, peak_megabytes, seconds, unit


def outline(rng, lobes):
    """300 vertices on a wavy curve, 6 of them marked."""
    t = 2 * np.pi * np.arange(300) / 300
    radius = 1 + 0.3 * np.cos(lobes * t + 1) + 0.005 * rng.normal(size=300)
    return tmviz.Polygon(radius * np.exp(1j * t), marked=range(0, 300, 50))


def measure(n):
    rng, maps = np.random.default_rng(n), []
    P, Q = (outline(rng, 3), outline(rng, 5)) if n == 300 else (mild(rng, n), mild(rng, n))
    solve = seconds(lambda: maps.append(tmviz.teichmuller_map(P, Q)))
    (f,) = maps
    return solve, seconds(f, inside(f.source, 1000)), peak_megabytes(), f.error


def main():
    B = unit()
    for n in (8, 16, 32, 64, 300):
        solve, mapping, memory, error = in_fresh_process(measure, n)
        what = "300 vertices, 6 marked" if n == 300 else f"{n} marked points"
        print(
            f"{what:24} solve {solve / B:6.2f} B ({solve:5.2f} s), 1,000 points "
            f"{mapping / B:5.2f} B, peak {memory:.0f} MB, error {error:.0e}",
            flush=True,
        )
