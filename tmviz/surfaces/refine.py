"""Finer meshes of the same polyhedron, whose first vertices are its own."""

import numpy as np

from ..core.numerics.arrays import Array
from .polyhedron import Polyhedron, coarsely, edge_keys

# An edge is halved if it is this many times the root of a face's mean area, which is beyond what
# random points give; or this share of the root of the whole area, which leaves some 400 faces.
LONG, COARSE = 8, 0.16
# A mesh with so few faces is a solid, such as a cube. Its curves are smooth with some 3,000.
SOLID, FINE = 64, 0.06
RIM = 1 / 40  # or this share of the boundary, whose image must be able to curve
GROWTH = 6000  # faces that may be added, beyond doubling: slivers could ask for millions


def resolved(given: Polyhedron) -> Polyhedron:
    """With no edge too long to follow a conformal map. A fair mesh is returned as it is."""
    mesh, n, rim = given, len(given.faces), given.lengths.ravel()[given.twin < 0].sum() * RIM
    limit = np.sqrt(given.areas.sum()) * min(LONG / np.sqrt(n), COARSE if n > SOLID else FINE)
    while len(mesh.faces) < n + max(n, GROWTH):
        excess = coarsely(mesh.lengths.ravel() / np.where(mesh.twin < 0, min(limit, rim), limit))
        if excess.max() <= 1:
            break
        mesh = _bisected(mesh, excess > max(excess.max() / 1.5, 1))
    return mesh


def _bisected(mesh: Polyhedron, sides: Array) -> Polyhedron:
    """With these sides halved; in each face, the longest first."""
    keys, first = np.unique(edge_keys(mesh.faces)[sides], return_index=True)
    a, b = (end[sides][first] for end in mesh.ends)
    V, F = np.vstack([mesh.vertices, (mesh.vertices[a] + mesh.vertices[b]) / 2]), mesh.faces
    for _ in range(3):
        own = edge_keys(F).reshape(-1, 3)
        i = np.searchsorted(keys, own) % len(keys)
        lengths = coarsely(Polyhedron(V, F).lengths / mesh.size) * (keys[i] == own)
        cut, c = lengths.any(axis=1), lengths.argmax(axis=1)
        m = len(mesh.vertices) + i[cut, c[cut]]
        p, q, r = (F[cut, (c[cut] + k) % 3] for k in range(3))
        F = np.vstack([F[~cut], np.column_stack([p, m, r]), np.column_stack([m, q, r])])
    return Polyhedron(V, F)


def subdivided(mesh: Polyhedron) -> Polyhedron:
    """Each face in four like it."""
    first = np.flatnonzero(mesh.twin < np.arange(len(mesh.twin)))  # one side of each edge
    middle = np.zeros(len(mesh.twin) + 1, int)  # the last is for the boundary's missing twins
    middle[first] = middle[mesh.twin[first]] = len(mesh.vertices) + np.arange(len(first))
    a, b = (mesh.vertices[end[first]] for end in mesh.ends)
    m = middle[:-1].reshape(-1, 3)
    corners = np.stack([mesh.faces, m, np.roll(m, 1, axis=1)], axis=2)
    faces = np.concatenate([corners, m[:, None]], axis=1).reshape(-1, 3)
    return Polyhedron(np.vstack([mesh.vertices, (a + b) / 2]), faces)
