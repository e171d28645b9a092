"""The speed of teichmuller_map and of what one does with its result, in units of B."""

import statistics

import numpy as np

import tmviz

from ..shapes import mild
from .common import peak_megabytes, report, seconds, unit


def pairs(n, count):
    rng = np.random.default_rng(n)
    return [(mild(rng, n), mild(rng, n)) for _ in range(count)]


def warm(P, Q):
    """A new target, with one vertex moved by 2% of the diameter, as in a drag."""
    f = tmviz.teichmuller_map(P, Q)
    moved = Q + 0.02 * np.abs(Q[:, None] - Q).max() * np.exp(1j) * (np.arange(len(Q)) == 2)
    return seconds(tmviz.teichmuller_map, f.source, moved, warm=f)


def mapping(P, Q):
    f = tmviz.teichmuller_map(P, Q)
    z = np.random.default_rng(0).uniform(-1.3, 1.3, (60_000, 2)) @ [1, 1j]
    return seconds(f, z[f.source.contains(z)][:10_000])


def tracing(P, Q):
    f = tmviz.teichmuller_map(P, Q)
    return seconds(lambda: f.phi.leaves(200))


def cold(P, Q):
    return seconds(tmviz.teichmuller_map, P, Q)


def main():
    B = unit()
    cold(*pairs(5, 1)[0])
    for what, measure, n, count, limit in [
        ("cold solve, hexagons", cold, 6, 21, 0.1),
        ("cold solve, 12-gons", cold, 12, 11, 0.4),
        ("cold solve, 24-gons", cold, 24, 7, 2),
        ("warm solve, hexagons", warm, 6, 21, 0.03),
        ("mapping 10,000 points, hexagons", mapping, 6, 7, 1),
        ("tracing 200 leaves, hexagons", tracing, 6, 7, 1),
    ]:
        median = statistics.median(measure(P, Q) for P, Q in pairs(n, count))
        report(f"{what}, in B", median / B, limit, f"{median * 1e3:.0f} ms")
    report("peak memory, MB", peak_megabytes(), 500)
