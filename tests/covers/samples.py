"""Seeded rings and translation surfaces, and checks that the tests share with the benchmark."""

import numpy as np
import shapely

import tmviz
from tests import outlines, shapes

SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
REGULAR = np.exp(2j * np.pi * np.arange(8) / 8)


def region_of(outer, *holes):
    return shapely.Polygon(np.c_[outer.real, outer.imag], [np.c_[z.real, z.imag] for z in holes])


def _outline(rng):
    families = (
        lambda: shapes.convex(rng, rng.integers(3, 100)),
        lambda: shapes.star(rng, rng.integers(5, 100)),
        lambda: shapes.rectilinear(rng, 2 * rng.integers(2, 20)),
        lambda: outlines.smooth(rng.integers(10, 100)),
        lambda: outlines.spiky(rng),
        lambda: outlines.branched(rng),
        lambda: outlines.tangled(rng),
    )
    while len(z := families[rng.integers(len(families))]()) > 100:
        pass
    return z + 0j


def _slit(rng):
    """Both banks of a polyline that keeps moving to the right."""
    z = np.cumsum(np.exp(1.3j * rng.uniform(-1, 1, rng.integers(2, 12))))
    return np.append(z, z[-2:0:-1])


def random_ring(rng):
    """Two outlines of up to 100 vertices each. The inner takes from 5% to 97% of its room."""
    outer = _outline(rng)
    inner = _slit(rng) if rng.random() < 0.2 else _outline(rng)
    inner = (inner - inner.mean()) * np.exp(2j * np.pi * rng.random())
    centre = complex(*shapely.maximum_inscribed_circle(region_of(outer)).coords[0])
    low, high = 0, 2 * np.abs(outer - centre).max() / np.abs(inner).max()
    for _ in range(12):
        z = centre + (scale := (low + high) / 2) * np.append(inner, inner[0])
        fits = region_of(outer).contains(shapely.linestrings(z.real, z.imag).convex_hull)
        low, high = (scale, high) if fits else (low, scale)
    return outer, centre + low * rng.uniform(0.05, 0.97) * inner


def random_glued(rng, sides, convex):
    """A centrally symmetric polygon. If it is not convex, it is often not star-shaped either."""
    while True:
        steps = rng.uniform(0.3, 1.5, sides // 2) * np.exp(1j * np.pi * rng.random(sides // 2))
        steps = steps[np.argsort(np.angle(steps))]
        if not convex:
            steps = steps * np.exp(1j * rng.normal(0, 1, len(steps)))
        half = np.cumsum(steps) - steps.sum() / 2
        z = np.append(half, -half)
        region = region_of(z)
        fits = convex == (region.area > (1 - 1e-9) * region.convex_hull.area)
        if region.is_valid and region.exterior.is_ccw and region.minimum_clearance > 0.05 and fits:
            return tmviz.TranslationSurface(z)


def inside(space, count, seed=0):
    """Random points of a ring, or of the polygon of a closed surface."""
    outer, rng, z = space.boundaries()[0], np.random.default_rng(seed), np.zeros(0)
    while len(z) < count:
        x, y = (
            rng.uniform(part.min(), part.max(), 20 * count) for part in (outer.real, outer.imag)
        )
        z = np.append(z, (x + 1j * y)[shapely.contains_xy(region_of(outer), x, y)])
        z = z[space.contains(z)]
    return z[:count]


def glued_gap(f):
    """How far apart f takes twins on glued sides, at worst."""
    v, shares = f.source.boundaries()[0], np.array([[0.13], [0.5], [0.71]])
    z = v + shares * (np.roll(v, -1) - v)
    twins = np.roll(v + (1 - shares) * (np.roll(v, -1) - v), len(v) // 2, axis=1)
    return f.target.separation(f(z), f(twins)).max()


def mu_by_differences(f, z, h=1e-6):
    fx, fy = (f(z + d) - f(z - d) for d in (h, 1j * h))
    return (fx + 1j * fy) / (fx - 1j * fy)
