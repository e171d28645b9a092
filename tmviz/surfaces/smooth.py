"""The smooth surface that a mesh seems to sample: one whose edges are arcs."""

import numpy as np

from ..core.numerics.arrays import Array
from .locate import Locator
from .polyhedron import Polyhedron, dot, graph, norm, unit

# A surface that bends more at one vertex may have a crease or a corner there. A cube's edge is at
# 45° to its faces, and a vertex of the icosahedron, the coarsest sphere in use, at 37°.
CREASE, CORNER = np.radians([40, 50])
LEVEL = 1e-5  # radians between two faces that lie in one plane, as far as single precision tells
RIDGE = 1e-9  # decides a fit to too few points in favour of the least bending


def creases(mesh: Polyhedron) -> Array:
    """Which vertices lie on a crease, or at a tip."""
    cosines = dot(mesh.normals[mesh.faces], unit(mesh.vector_areas)[:, None])
    return mesh.summed(cosines < np.cos(CREASE)) > 0


def bulges(mesh: Polyhedron) -> Array:
    """For each side, the way from its middle to that of its arc."""
    (a, b), V, n, up = mesh.ends, mesh.vertices, _normals(mesh), unit(mesh.vector_areas)
    # A crease is believed only beside a level patch. Elsewhere the sampling may just be coarse.
    level = (norm(up.repeat(3, axis=0) - up[mesh.twin // 3]) < LEVEL) & (mesh.twin >= 0)
    sharp = creases(mesh) & (mesh.summed(level.reshape(-1, 3).any(axis=1)) > 0)
    # An arc's sagitta is κ ℓ² / 8, and κ ℓ is the turn of the normal along it.
    sagitta = dot(n[b] - n[a], V[b] - V[a]) / 8 * ~(sharp[a] | sharp[b])
    bulge = sagitta[:, None] * unit(n[a] + n[b])
    bulge[mesh.twin < 0] += _bows(mesh, n)[a[mesh.twin < 0]]
    return bulge.reshape(-1, 3, 3)


def smoothed(given: Polyhedron, bulge: Array, fine: Polyhedron) -> Polyhedron:
    """A finer mesh of the given polyhedron, moved to the surface that is quadratic on its faces."""
    V = given.vertices
    face, w, _ = Locator(V, given.faces)(fine.vertices[len(V) :], 0)
    moves = np.einsum("ij,ijk->ik", 4 * w * np.roll(w, -1, axis=1), bulge[face])
    return Polyhedron(np.vstack([V, fine.vertices[len(V) :] + moves]), fine.faces)


def strain(mesh: Polyhedron, bulge: Array) -> float:
    """By how much an arc is longer than its chord, in the mean over the surface."""
    return float(np.average((8 / 3 * (norm(bulge) / mesh.lengths) ** 2).mean(1), None, mesh.areas))


def _normals(mesh: Polyhedron) -> Array:
    """On the boundary the faces lie to one side, so there a quadric is fitted to two rings."""
    B, n = mesh.boundary, mesh.normals.copy()
    if not len(B):
        return n
    edges = graph(*mesh.ends, len(n))
    edges += edges.T
    i, j = (edges[B] @ edges + edges[B]).nonzero()
    u = unit(np.cross(n[B], mesh.vertices[np.roll(B, -1)] - mesh.vertices[B]))
    v, d = np.cross(n[B], u), mesh.vertices[j] - mesh.vertices[B[i]]
    d /= (np.bincount(i, norm(d)) / np.bincount(i))[i, None]
    x, y, z = (dot(d, axis[i]) for axis in (u, v, n[B]))
    # With z² in the squares, the fit is exact on a round sphere.
    rows = np.column_stack([x, y, x * x + y * y + z * z, x * x - y * y, x * y, z])
    G = np.zeros((len(B), 6, 6))
    np.add.at(G, i, rows[:, :, None] * rows[:, None])
    slope = np.linalg.solve(G[:, :5, :5] + RIDGE * np.diag([1, 1, 1e3, 1e3, 1e3]), G[:, :5, 5:])
    slope = slope[:, :2, 0].clip(-np.tan(CREASE), np.tan(CREASE))
    n[B] = unit(n[B] - slope[:, :1] * u - slope[:, 1:] * v)
    return n


def _bows(mesh: Polyhedron, normals: Array) -> Array:
    """By its tail, each boundary edge's sagitta within the surface.

    The lesser curvature of its two ends counts, so that a slight corner bends no straight side.
    An edge that ends in a true corner continues the curve on its other side.
    """
    n, p = normals[mesh.boundary], mesh.vertices[mesh.boundary]
    after = np.roll(p, -1, axis=0) - p
    before, length = np.roll(after, 1, axis=0), norm(after)
    turn = np.arctan2(dot(n, np.cross(before, after)), dot(before, after))
    corner = np.abs(turn) >= CORNER
    bend = 2 * turn / (length + norm(before)) * ~corner
    tail = np.where(corner, np.roll(bend, -2), bend)
    head = np.where(np.roll(corner, -1), np.roll(bend, 1), np.roll(bend, -1))
    bend = np.median([tail, head, 0 * bend], axis=0) * ~(corner & np.roll(corner, -1))
    bows = np.zeros_like(mesh.vertices)
    outwards = np.cross(after, unit(n + np.roll(n, -1, axis=0)))
    bows[mesh.boundary] = outwards * (bend * length / 8)[:, None]
    return bows
