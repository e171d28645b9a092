"""Teichmüller space: distances against closed forms and each other, and the first picture."""

import statistics
import time

import numpy as np

import tmviz
from tests.benchmarks.common import in_fresh_process, report, seconds, unit
from tests.geometry.samples import (
    distance,
    in_disk,
    in_half_plane,
    random_differential,
    random_point,
    random_polygon,
    random_sphere,
    random_w,
    random_word,
)
from tmviz.geometry.choice import slice_through

FIRST = {
    "pentagons": tmviz.examples.regular(5),
    "triangles": tmviz.Polygon([0, 2, 2j], landmarks=[0.6 + 0.6j]),
    "hexagons": tmviz.examples.regular(6),
    "four punctures": tmviz.Sphere([-1, 0, 1, np.inf]),
    "six punctures": tmviz.Sphere([0, 1, 1j, -1, -1j, np.inf]),
}


def random_base(rng, seed):
    """Two in three are spheres with 4 to 7 punctures, and the rest polygons with 5 to 8 marks."""
    return random_sphere(rng, 4 + seed % 4) if seed % 3 else random_polygon(rng, 5 + seed % 4)


def disk(rng, seed):
    """Every other pair has |w| = 0.8, in the disk of a differential with only four poles."""
    S, (v, w) = random_sphere(rng, 4 + seed // 2 % 4), (random_w(rng), random_w(rng))
    phi = random_differential(rng, S) if seed % 2 else tmviz.basis(S)[0]
    v, w = (v, w) if seed % 2 else (0.8 * np.sign(v), 0.8 * np.sign(w))
    points = tmviz.teichmuller_disk(phi)
    return abs(distance(points(v), points(w)) - in_disk(v, w))


def half_plane(rng, _):
    S = random_sphere(rng, 4)
    f, g = random_point(rng, S), random_point(rng, S)
    space = slice_through(f)
    return abs(distance(f, g) - in_half_plane(space.place(f).z, space.place(g).z))


def additivity(rng, seed):
    base = random_base(rng, seed)
    f, g = random_point(rng, base), random_point(rng, base)
    h = tmviz.teichmuller_map(f, g)
    middle = h.geodesic(rng.uniform(0.1, 0.9)) @ f
    return abs(distance(f, middle) + distance(middle, g) - h.distance)


def triangle(rng, seed):
    """By how much the longest side exceeds the other two together."""
    base = random_base(rng, seed)
    a, b, c = (random_point(rng, base) for _ in range(3))
    sides = distance(a, b), distance(b, c), distance(c, a)
    return 2 * max(sides) - sum(sides)


def braid(rng, seed):
    """The twisted points are solved anew, so that the braid cannot simply cancel."""
    S = random_sphere(rng, 4 + seed % 4)
    f, g = random_point(rng, S), random_point(rng, S)
    b = tmviz.teichmuller_map(S, S, braid=random_word(rng, S, rng.integers(1, 5)))
    return abs(distance(*(tmviz.teichmuller_map(S, x @ b) for x in (f, g))) - distance(f, g))


def sweep(what, trial, count):
    misses, times = [], []
    for seed in range(count):
        start = time.perf_counter()
        try:
            misses.append(trial(np.random.default_rng(seed), seed))
        except (tmviz.ConvergenceError, tmviz.InputError) as error:
            print(f"seed {seed}: {error}", flush=True)
        times.append(time.perf_counter() - start)
    solved = f"{len(misses)} of {count} solved, in {statistics.median(times) / unit():.2g} B each"
    report(what, max(misses), 1e-8, solved)


def first_picture(domain, options):
    tmviz.SpacePlot  # noqa: B018 (the import of Panel is the same for every component)
    return seconds(lambda: tmviz.SpacePlot(domain, **options).picture())


def main():
    for name, domain in FIRST.items():
        spent = in_fresh_process(first_picture, domain, {})
        report(f"the first picture of {name}, B", spent / unit(), 10)
    spent = in_fresh_process(first_picture, FIRST["pentagons"], {"circles": [1.5]})
    report("the same with a circle of radius 1.5, B", spent / unit(), 10)
    sweep("a disk against the hyperbolic plane", disk, 120)
    sweep("four punctures against the half-plane", half_plane, 100)
    sweep("the parts of a geodesic against the whole", additivity, 60)
    sweep("the longest side less the other two", triangle, 300)
    sweep("the change of a distance under a braid", braid, 60)


if __name__ == "__main__":
    main()
