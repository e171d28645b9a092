"""Surfaces made by code, for tests and benchmarks."""

import numpy as np
import shapely
from scipy.spatial import ConvexHull, Delaunay

import tmviz
from tmviz.surfaces.polyhedron import Polyhedron

L = np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j])
PENTAGON = np.array([0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j])


def xy(z):
    return np.column_stack([z.real, z.imag])


def meshed(outline, h, inner=(), seed=0):
    """Points about h apart, and faces. The corners come first, and then the `inner` points."""
    outline, inner = np.asarray(outline, complex), np.asarray(inner, complex)
    sides = zip(outline, np.roll(outline, -1))
    rim = [np.linspace(a, b, int(abs(b - a) / h) + 2)[1:-1] for a, b in sides]
    region = shapely.Polygon(xy(outline))
    x0, y0, x1, y1 = region.bounds
    x, y = np.meshgrid(np.arange(x0, x1, h), np.arange(y0, y1, 0.87 * h))
    z = (x + h / 2 * (np.arange(len(y)) % 2)[:, None] + 1j * y).ravel()
    z = z + 0.3 * h * (np.random.default_rng(seed).random((len(z), 2)) - 0.5) @ [1, 1j]
    z = z[shapely.contains_xy(region.buffer(-0.6 * h), z.real, z.imag)]
    z = z[np.abs(z[:, None] - inner).min(axis=1, initial=h) > 0.6 * h]
    z = np.concatenate([outline, inner, *rim, z])
    faces = Delaunay(xy(z)).simplices
    inside = shapely.contains_xy(region.buffer(-1e-6 * h), *xy(z[faces].mean(axis=1)).T)
    return z, faces[inside]


def flat(z):
    return np.column_stack([z.real, z.imag, 0 * z.real])


def rolled(z, radius=1.2):
    return np.column_stack(
        [radius * np.sin(z.real / radius), z.imag, radius * np.cos(z.real / radius)]
    )


def lifted(z):
    """By stereographic projection, so that the plane's front is the sphere's outside."""
    z = np.asarray(z, complex)
    w = np.where(np.isinf(z), 0, z)
    p = np.column_stack([2 * w.real, 2 * w.imag, 1 - abs(w) ** 2]) / (1 + abs(w[:, None]) ** 2)
    return np.where(np.isinf(z)[:, None], [0, 0, -1], p)


def domed(z):
    return lifted((z - 1 - 0.5j) / 2.5)


def bent(outline, h, bend=rolled, inner=(), marked=None, seed=0):
    """A polygon as a surface, with the same marks and landmarks."""
    z, faces = meshed(outline, h, inner, seed)
    n = len(outline)
    return tmviz.Surface(
        bend(z), faces, range(n) if marked is None else marked, n + np.arange(len(inner))
    )


def grid(n, m=None):
    """The unit square in 2 n m faces."""
    m = m or n
    x, y = np.meshgrid(np.linspace(0, 1, n + 1), np.linspace(0, 1, m + 1))
    i = np.arange(x.size).reshape(x.shape)[:-1, :-1].ravel()
    faces = np.vstack([np.c_[i, i + 1, i + n + 2], np.c_[i, i + n + 2, i + n + 1]])
    return (x + 1j * y).ravel(), faces


def corners(n, m=None):
    m = m or n
    return [0, n, (n + 1) * (m + 1) - 1, (n + 1) * m]


def hill(n, top=0.4 + 0.5j, height=0.4):
    z, faces = grid(n)
    return np.column_stack([z.real, z.imag, height * np.exp(-12 * abs(z - top) ** 2)]), faces


def ball(n, first=()):
    """About n points of the round sphere, after the `first`; the faces are wound at random."""
    height, turn = 1 - (2 * np.arange(n) + 1) / n, np.pi * (3 - 5**0.5) * np.arange(n)
    r = np.sqrt(1 - height**2)
    p = np.column_stack([r * np.cos(turn), r * np.sin(turn), height])
    for q in first:
        p = p[np.linalg.norm(p - q, axis=1) > 2 / n**0.5]
    p = np.vstack([*first, p])
    return p, ConvexHull(p).simplices


def globe(punctures, n):
    return tmviz.Surface(*ball(n, lifted(punctures)), landmarks=range(len(punctures)))


def revolved(radius, height, m):
    """A profile turned about the axis, with a seam of duplicates, and heaps of them at any tip."""
    z, faces = grid(m, len(radius) - 1)
    r, w = np.repeat(radius, m + 1), np.exp(2j * np.pi * z.real)
    return np.column_stack([r * w.real, r * w.imag, np.repeat(height, m + 1)]), faces


def capsule(length, m=24):
    """A closed tube of radius 1."""
    t = np.linspace(0, np.pi / 2, m // 4 + 1)
    middle = np.linspace(0, length, int(length * m / 6) + 2)[1:-1]
    radius = np.r_[np.sin(t), np.ones(len(middle)), np.cos(t)]
    return revolved(radius, np.r_[-np.cos(t), middle, length + np.sin(t)], m)


def on_faces(S, count, seed=0):
    """Random points of a surface."""
    rng = np.random.default_rng(seed)
    corners = S.vertices[S.faces[rng.integers(len(S.faces), size=count)]]
    return np.einsum("ij,ijk->ik", rng.dirichlet(np.ones(3), count), corners)


def upright(S):
    """Whether each face of a disc keeps its front in the flattening."""
    a, b, c = S.flatten(S.vertices)[S.faces].T
    return ((b - a).conj() * (c - a)).imag > 0


def cloud(n, height, seed=0):
    """A hill on the unit square, with random vertices. The corners come first."""
    rng, s = np.random.default_rng(seed), np.linspace(0, 1, int(n**0.5))[1:-1]
    z = np.r_[0, 1, 1 + 1j, 1j, rng.random((n, 2)) @ [1, 1j], s, 1 + 1j * s, s + 1j, 1j * s]
    up = height * np.exp(-12 * abs(z - 0.4 - 0.5j) ** 2)
    return np.column_stack([z.real, z.imag, up]), Delaunay(xy(z)).simplices


def spoilt(V, F, rng, holes=8, crumbs=5, fins=8, protect=()):
    """The mesh with holes, crumbs, fins and pinches. Its vertices keep their numbers.

    A hole loses the faces within one or two edges' length of a vertex. None is at the boundary, or
    at a vertex to `protect`; but holes may touch each other.
    """
    mesh = Polyhedron(V, F)
    h, centres = np.median(mesh.lengths), V[F].mean(axis=1)
    gone = np.zeros(len(F), bool)
    for vertex in rng.integers(len(V), size=holes):
        hole = np.linalg.norm(centres - V[vertex], axis=1) < h * rng.uniform(0.6, 2)
        gone |= hole & ~np.isin(F[hole], protect).any()
    gone &= ~np.isin(F, mesh.boundary).any(axis=1)
    points, faces = [*V], [*F[~gone]]

    def new(near):
        points.append(near + h * rng.normal(size=3))
        return len(points) - 1

    sound = F[~np.isin(F, [*mesh.boundary, *F[gone].ravel()]).any(axis=1)]
    for a, b, _ in rng.choice(sound, fins):
        faces += [[a, b, tip := new(V[a])], [tip, b, new(V[b])]][: rng.integers(1, 3)]
    for a, b, _ in rng.choice(sound, crumbs):
        faces += [[a, new(V[a]), new(V[a])], [new(V[b] + 9 * h) for _ in range(3)]]
    return np.array(points), rng.permutation(faces)
