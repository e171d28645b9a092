"""Finer meshes of the same polyhedron, whose first vertices are its own; and a smoother surface."""

import numpy as np

from ..core.numerics.arrays import Array
from .locate import Locator
from .polyhedron import Polyhedron, dot, edge_keys, norm, unit

# An edge is halved if it is this many times the root of a face's mean area, which is beyond what
# random points give; or this share of the root of the whole area, which leaves some 1,000 faces.
LONG, COARSE = 8, 0.1
RIM = 1 / 40  # or this share of the boundary, whose image must be able to curve
GROWTH = 4000  # faces that may be added, beyond doubling: slivers could ask for millions
# A surface that bends more at one vertex is taken to have a crease or a corner there. A cube's edge
# is at 45° to its faces, and a vertex of the icosahedron, the coarsest sphere in use, at 37°.
CREASE, CORNER = np.radians([40, 50])


def resolved(given: Polyhedron) -> Polyhedron:
    """With no edge too long to follow a conformal map. A fair mesh is returned as it is."""
    mesh, n, rim = given, len(given.faces), given.lengths.ravel()[given.twin < 0].sum() * RIM
    limit = np.sqrt(given.areas.sum()) * min(LONG / np.sqrt(n), COARSE)
    while len(mesh.faces) < n + max(n, GROWTH):
        excess = mesh.lengths.ravel() / np.where(mesh.twin < 0, min(limit, rim), limit)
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
        lengths = Polyhedron(V, F).lengths * (keys[i] == own)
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


def smoothed(given: Polyhedron, fine: Polyhedron) -> Polyhedron:
    """`fine`, moved to the surface that `given` seems to sample: quadratic on each of its faces."""
    (a, b), V, n = given.ends, given.vertices, given.normals
    creased = creases(given)
    # An arc's sagitta is κ ℓ² / 8, and κ ℓ is the turn of the normal along it.
    sagitta = dot(n[b] - n[a], V[b] - V[a]) / 8 * ~(creased[a] | creased[b])
    bulge = sagitta[:, None] * unit(n[a] + n[b])
    bulge[given.twin < 0] += _bow(given)[a[given.twin < 0]]
    face, w, _ = Locator(V, given.faces)(fine.vertices[len(V) :], 0)
    moves = np.einsum("ij,ijk->ik", 4 * w * np.roll(w, -1, axis=1), bulge.reshape(-1, 3, 3)[face])
    return Polyhedron(np.vstack([V, fine.vertices[len(V) :] + moves]), fine.faces)


def creases(mesh: Polyhedron) -> Array:
    """Which vertices lie on a crease, or at a tip."""
    cosines = dot(mesh.normals[mesh.faces], unit(mesh.vector_areas)[:, None])
    return mesh.summed(cosines < np.cos(CREASE)) > 0


def _bow(mesh: Polyhedron) -> Array:
    """By its tail, each boundary edge's sagitta within the surface.

    The lesser curvature of its two ends counts, so that a corner bends no straight side.
    """
    n, p = mesh.normals[mesh.boundary], mesh.vertices[mesh.boundary]
    after = np.roll(p, -1, axis=0) - p
    before, length = np.roll(after, 1, axis=0), norm(after)
    turn = np.arctan2(dot(n, np.cross(before, after)), dot(before, after))
    bend = 2 * turn / (length + norm(before)) * (np.abs(turn) < CORNER)
    bend = np.median([bend, np.roll(bend, -1), 0 * bend], axis=0)
    bow = np.zeros_like(mesh.vertices)
    bow[mesh.boundary] = np.cross(after, n) * (bend * length / 8)[:, None]
    return bow
