"""Curves: every short slope on four punctures, seeded curves against three checks, and speed.

`python -m tests.benchmarks.curves SEED [LETTERS]` takes another sample of curves.
"""

import statistics
import sys

import numpy as np

import tmviz
from tests.benchmarks.common import report, seconds, unit
from tests.curves.samples import (
    curves_around,
    lengths,
    mobius_image,
    obeys_maskit,
    seeded_curves,
    slope_curve,
    slopes,
)
from tmviz.curves import uniformization


def all_slopes():
    for tau in (1j, np.exp(1j * np.pi / 3), 0.31 + 0.87j):
        errors = [
            tmviz.extremal_length(slope_curve(tau, p, q)) * tau.imag / (2 * abs(p + q * tau) ** 2)
            for p, q in slopes(8)
        ]
        report(f"{len(errors)} slopes for τ = {tau:.2f}", np.abs(np.log(errors)).max(), 1e-9)


def timed(image):
    """In B: the extremal length, the hyperbolic one, and that of another curve on the sphere."""
    uniformization._metric_of.cache_clear()
    other = curves_around(image.domain, 2)[0]
    calls = [
        (tmviz.extremal_length, image),
        *((tmviz.hyperbolic_length, c) for c in (image, other)),
    ]
    return [seconds(*call) / unit() for call in calls]


def sweep(seed=0, letters=6):
    rng, solved, wrong, misses, times = np.random.default_rng(seed), 0, 0, [], {}
    for number, (curve, f, image) in enumerate(seeded_curves(seed, 200, letters=letters)):
        try:
            times.setdefault(len(f.source.punctures) > 6, []).append(timed(image))
            found, before, moved = map(lengths, (image, curve, mobius_image(image, rng)))
        except tmviz.ConvergenceError as error:
            print(f"curve {number}: {error}", flush=True)
            continue
        misses.append(miss := np.abs(moved / found - 1))
        bounded = (np.abs(np.log(found / before)) <= np.log(f.K) + 1e-9).all()
        solved += 1
        wrong += not ((miss < [1e-9, 1e-8]).all() and bounded and obeys_maskit(*found))
    report("solved", solved, 198, at_least=True)
    report("wrong", wrong, 0)
    for name, miss, limit in zip(("extremal", "hyperbolic"), np.max(misses, axis=0), (1e-9, 1e-8)):
        report(f"{name} length: change under a Möbius map", miss, limit)
    few, many = ([*map(statistics.median, zip(*times[key]))] for key in (False, True))
    names = "extremal length", "hyperbolic length", "a further hyperbolic length"
    for name, time, limit, longer in zip(names, few, (1, 3, 3), many):
        report(f"{name}, 4 to 6 punctures, B", time, limit, f"7 to 10: {longer:.2g}")


def main():
    unit()
    all_slopes()
    sweep()


if __name__ == "__main__":
    sweep(*map(int, sys.argv[1:])) if sys.argv[1:] else main()
