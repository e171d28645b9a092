"""`match_all`: whether its distances are a metric, whether copies stay together, and its speed.

    python -m tests.benchmarks.collection FOLDER

FOLDER holds png/ with silhouettes, and geo/ with a collection of countries. Without one, the
examples stand in.
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np

import tmviz

from ..outlines import copy_of
from .common import report, unit

COUNT = 50


def distances(shapes):
    return tmviz.distance_matrix(tmviz.match_all(shapes, progress=False), progress=False)


def excess(d):
    """The most by which a distance exceeds the way through a third shape; NaN if one is missing."""
    return (d[:, None] - d[:, :, None] - d).max()


def metric(shapes, rng):
    d, order = distances(shapes), rng.permutation(len(shapes))
    report(f"{len(shapes)} shapes: excess in a triangle", excess(d), 1e-9)
    shuffled = distances([shapes[i] for i in order])
    report("  change on shuffling", np.abs(shuffled - d[order][:, order]).max(), 1e-9)


def timed(title, shapes):
    start = time.perf_counter()
    marked = tmviz.match_all(shapes, progress=False)
    middle = time.perf_counter()
    d = tmviz.distance_matrix(marked, progress=False)
    matching, total = (np.array([middle, time.perf_counter()]) - start) / unit()
    report(f"{len(shapes)} {title}, with the matrix, in B", total, 200, f"matching {matching:.0f}")
    report("  excess in a triangle", excess(d), 1e-9)
    return d


def main(folder=None):
    warnings.simplefilter("ignore")
    rng, _ = np.random.default_rng(0), unit()
    shapes = [*map(tmviz.examples.shape, tmviz.examples.OUTLINES)]
    if folder:
        shapes = [*tmviz.read_shapes(Path(folder, "png")).values()]
        countries = tmviz.read_shapes(next(Path(folder).glob("geo/*countries*")))
        timed("countries", [*countries.values()][:COUNT])
    metric(shapes, rng)
    origin = np.arange(COUNT) % len(shapes)
    d = timed("copies", [copy_of(shapes[i].vertices, rng)[0] for i in origin])
    same = origin == origin[:, None]
    print(f"  copies are at most {d[same].max():.3f} apart, others at least {d[~same].min():.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:2])
