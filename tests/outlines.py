"""Seeded families of hard outlines: spiky, branched and spiral."""

import numpy as np
import shapely


def ring_of(shape):
    z = shapely.get_coordinates(shapely.orient_polygons(shape).exterior)[:-1]
    return z @ [1, 1j]


def spiky(rng):
    """Star-shaped, with random directions and radii that span up to a factor of 50."""
    n = rng.integers(8, 120)
    turn = np.cumsum(rng.uniform(0.05, 1, n))
    return np.exp(2j * np.pi * turn / turn[-1] - rng.uniform(1, 4) * rng.random(n))


def branched(rng):
    """A random tree of thick strokes, with any holes filled."""
    nodes, strokes, width = [0j], [], rng.uniform(0.03, 0.2)
    for _ in range(rng.integers(3, 30)):
        p = nodes[-rng.integers(1, min(len(nodes), 5) + 1)]
        nodes.append(p + rng.uniform(0.4, 1.5) * np.exp(2j * np.pi * rng.random()))
        line = shapely.LineString([(z.real, z.imag) for z in (p, nodes[-1])])
        strokes.append(line.buffer(width * rng.uniform(0.4, 1.5), cap_style="square"))
    return ring_of(shapely.union_all(strokes))


def spiral(rng):
    """A band of up to four turns, whose two edges have their own, uneven, vertices."""
    turns, width = rng.uniform(1, 4), rng.uniform(0.3, 0.9)
    while True:
        edges = []
        for side in (width, 0):
            t = np.cumsum(rng.uniform(0.4, 1, int(turns * rng.integers(6, 30))))
            t = turns * (t - t[0]) / (t[-1] - t[0])
            edges.append((0.5 + t + side + 0.03 * rng.normal(size=len(t))) * np.exp(2j * np.pi * t))
        z = np.append(edges[0], edges[1][::-1])
        if shapely.linearrings(z.real, z.imag).is_simple:
            return z


def tangled(rng):
    """A tour of random points with its crossings undone: full of necks, and of sharp corners."""
    z = rng.random((rng.integers(8, 80), 2)) @ [1, 1j]
    while True:
        ends = np.column_stack([z, np.roll(z, -1)])
        sides = shapely.linestrings(ends.real, ends.imag)
        pairs = shapely.STRtree(sides).query(sides, "crosses").T
        if not len(pairs):
            return ring_of(shapely.polygons(np.column_stack([z.real, z.imag])))
        i, j = np.sort(rng.choice(pairs))
        z[i + 1 : j + 1] = z[j:i:-1]


def smooth(n):
    t = 2 * np.pi * np.arange(n) / n
    return (1 + 0.3 * np.cos(3 * t + 1) + 0.1 * np.sin(5 * t)) * np.exp(1j * t)


def copy_of(z, rng):
    """Turned, scaled, reversed, renumbered and resampled; and the map back to the original."""
    loop, n = np.append(z, z[0]), rng.integers(300, 600)
    s = np.append(0, np.cumsum(np.abs(np.diff(loop))))
    w = np.interp(s[-1] * (np.arange(n) + rng.random()) / n, s, loop)
    a, b = np.exp(rng.normal() + 2j * np.pi * rng.random()), complex(*rng.normal(size=2))
    return np.roll(a * w + b, rng.integers(n))[::-1], lambda w: (w - b) / a


FAMILIES = [spiky, branched, spiral, tangled]
