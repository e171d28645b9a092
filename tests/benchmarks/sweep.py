"""Solve seeded problems in both directions, and count failures and wrong numbers.

A result is wrong if the two directions differ in K by more than their stated errors or by 1e-9, or
if one map does not undo the other at some random points. Where the true K is known, it is wrong if
its true error exceeds its `error`, and a refusal is wrong if its bounds exclude the true k.
"""

import time

import numpy as np

import tmviz
from tmviz.maps.uncertainty import unchecked

from ..shapes import EXACT, KINDS, braided_sphere, exact_pair, inside, polygon_pair
from .common import peak_megabytes


def problems(family, seed):
    """The problem and its inverse, as arguments for teichmuller_map."""
    rng = np.random.default_rng([seed, len(family)])
    if family == "spheres":
        S, word = braided_sphere(rng)
        return (S, S, {"braid": word}), (S, S, {"braid": [-letter for letter in word[::-1]]})
    sizes = (4, 12) if family == "4 to 12 vertices" else (13, 32)
    P, Q = polygon_pair(rng, KINDS[seed % len(KINDS)], *sizes)
    return (P, Q, {}), (Q, P, {})


def attempt(P, Q, options):
    start = time.perf_counter()
    try:
        f = tmviz.teichmuller_map(P, Q, **options)
    except tmviz.ConvergenceError:
        f = None
    return f, time.perf_counter() - start


def undoes(f, g):
    z = inside(f.source, 40)
    w = f(z)
    size = np.abs(w - w.mean()).max() if isinstance(f.source, tmviz.Polygon) else 1 + np.abs(w) ** 2
    return (np.abs(g.inverse(z) - w) / size).max() < 1e-7 + 10 * (f.residual + g.residual)


def sweep(family, seeds):
    failed, unchecked, wrong, times, worst, largest = [], [], [], [], 0.0, 1.0
    for seed in seeds:
        (f, spent), (g, _) = (attempt(*problem) for problem in problems(family, seed))
        times.append(spent)
        if not (f and g):
            (unchecked if f else failed).append(seed)
            continue
        apart = abs(f.K / g.K - 1)
        worst, largest = max(worst, apart), max(largest, f.K)
        if apart > min(f.error + g.error, 1e-9) or not undoes(f, g):
            wrong.append(seed)
    print(
        f"{family}: {len(times) - len(failed)} of {len(times)} converge; seeds that fail {failed}, "
        f"whose inverse fails {unchecked}, wrong {wrong}; the directions differ by at most "
        f"{worst:.0e}; K up to {largest:.0f}; median {np.median(times):.2f} s, slowest "
        f"{max(times):.1f} s (seed {seeds[np.argmax(times)]})",
        flush=True,
    )


def exact(kind, seeds):
    failed, refused, wrong, times, worst = [], [], [], [], 0.0
    for seed in seeds:
        P, Q, K = exact_pair(np.random.default_rng([seed, len(kind)]), kind)
        for pair in ((P, Q), (Q, P)):
            start = time.perf_counter()
            try:
                f = tmviz.teichmuller_map(*pair)
                right, worst = abs(f.K / K - 1) <= f.error < 1e-9, max(worst, abs(f.K / K - 1))
            except tmviz.ConvergenceError as error:
                (failed if "Newton" in str(error) else refused).append(seed)
                right = error.k_lower <= (K - 1) / (K + 1) <= error.k_upper
            times.append(time.perf_counter() - start)
            wrong += [seed] * (not right)
    print(
        f"{kind}: {len(times) - len(failed + refused)} of {len(times)} converge; seeds that fail "
        f"{failed}, that a chart refuses {refused}, wrong {wrong}; K is off by at most "
        f"{worst:.0e}; median {np.median(times):.2f} s, slowest {max(times):.1f} s",
        flush=True,
    )


@unchecked()
def main():
    for family, count in (("4 to 12 vertices", 500), ("13 to 32 vertices", 50), ("spheres", 100)):
        sweep(family, range(count))
    for kind in EXACT:
        exact(kind, range(30))
    print(f"peak memory {peak_megabytes():.0f} MB")
