"""Finer meshes of the same polyhedron, whose first vertices are its own."""

import numpy as np

from ..core.numerics.arrays import Array
from .polyhedron import Polyhedron, edge_keys, rounded

# An edge is halved if it is longer than LONG times the root of a face's mean area, which is beyond
# what random points give; or than COARSE times the root of the whole area, which gives some 400
# faces.
LONG, COARSE = 8, 0.16
# A mesh with at most SOLID faces is a solid, such as a cube. FINE then takes the place of COARSE,
# as curves on it look smooth only with some 3,000 faces.
SOLID, FINE = 64, 0.06
BOUNDARY_SHARE = 1 / 40  # the longest edge of the boundary, so that its image is able to curve
GROWTH = 6000  # faces that may be added, or as many as there are; slivers could ask for millions


def resolved(given: Polyhedron) -> Polyhedron:
    """The mesh, with edges halved until none is too long to follow a conformal map.

    A mesh that is fine enough is returned as it is.
    """
    mesh, n = given, len(given.faces)
    boundary_limit = given.lengths.ravel()[given.twin < 0].sum() * BOUNDARY_SHARE
    limit = np.sqrt(given.areas.sum()) * min(LONG / np.sqrt(n), COARSE if n > SOLID else FINE)
    while len(mesh.faces) < n + max(n, GROWTH):
        excess = rounded(
            mesh.lengths.ravel() / np.where(mesh.twin < 0, min(limit, boundary_limit), limit)
        )
        if excess.max() <= 1:
            break
        mesh = _bisected(mesh, excess > max(excess.max() / 1.5, 1))
    return mesh


def without_chords(mesh: Polyhedron) -> Polyhedron:
    """The mesh with each inner edge halved that joins two vertices of the boundary."""
    chords = np.isin(mesh.ends, mesh.boundary).all(axis=0) & (mesh.twin >= 0)
    return _bisected(mesh, chords) if chords.any() else mesh


def _bisected(mesh: Polyhedron, sides: Array) -> Polyhedron:
    """The mesh with the sides in this mask halved. In each face the longest is halved first."""
    keys, first = np.unique(edge_keys(mesh.faces)[sides], return_index=True)
    a, b = (end[sides][first] for end in mesh.ends)
    V, F = np.vstack([mesh.vertices, (mesh.vertices[a] + mesh.vertices[b]) / 2]), mesh.faces
    for _ in range(3):
        own = edge_keys(F).reshape(-1, 3)
        i = np.searchsorted(keys, own) % len(keys)
        lengths = rounded(Polyhedron(V, F).lengths / mesh.size) * (keys[i] == own)
        cut, c = lengths.any(axis=1), lengths.argmax(axis=1)
        m = len(mesh.vertices) + i[cut, c[cut]]
        p, q, r = (F[cut, (c[cut] + k) % 3] for k in range(3))
        F = np.vstack([F[~cut], np.column_stack([p, m, r]), np.column_stack([m, q, r])])
    return Polyhedron(V, F)


def subdivided(mesh: Polyhedron) -> Polyhedron:
    """The mesh with each face cut into four similar ones, at the midpoints of its sides."""
    first = np.flatnonzero(mesh.twin < np.arange(len(mesh.twin)))  # one side of each edge
    middle = np.zeros(len(mesh.twin) + 1, int)  # the last is for the boundary's missing twins
    middle[first] = middle[mesh.twin[first]] = len(mesh.vertices) + np.arange(len(first))
    a, b = (mesh.vertices[end[first]] for end in mesh.ends)
    m = middle[:-1].reshape(-1, 3)
    corners = np.stack([mesh.faces, m, np.roll(m, 1, axis=1)], axis=2)
    faces = np.concatenate([corners, m[:, None]], axis=1).reshape(-1, 3)
    return Polyhedron(np.vstack([mesh.vertices, (a + b) / 2]), faces)
