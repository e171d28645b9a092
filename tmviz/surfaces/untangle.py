"""Turn flipped faces back, and move little else.

Obtuse angles give the Laplacian negative weights, and a thin face can then be laid out face down.
The points are those of the unit sphere, or of the plane at height 1. In both, a face is the right
way up if its corners have a positive determinant.

A face's *quality* is twice its area over the sum of the squares of its sides. A conformal map keeps
it, and a flip makes it negative.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ..core.numerics.arrays import Array
from .polyhedron import Polyhedron, dot, graph, sides_of, unit

# Shares of a face's original quality. An image with less than the first is as bad as flipped, since
# its points would lose digits. Around such a face, those with less than the second are improved.
LEAST, ENOUGH = 1e-3, 0.1
HELD_MOBILITY = 0.03  # the boundary and the landmarks move this much less, as K depends on them
DAMPING = 1e-2  # keeps the step short where faces ask for opposite things
ROUNDS = 20  # a lone flip takes two or three
WIDENINGS = 12  # of the region that is laid out anew, each by more rings than the last


def determinants(corners: Array) -> Array:
    """The determinant of each face's three corners, from an array of shape (n, 3, 3)."""
    sides = sides_of(corners)
    return dot(corners[:, 0], np.cross(sides[:, 0], sides[:, 1]))


def untangled(mesh: Polyhedron, points: Array, held: Array, fixed: Array) -> Array:
    """The `points` moved so that no face is flipped, if possible. The caller checks the result.

    It first tries a small move of a few vertices, and of the `held` ones least. The `fixed` ones,
    which are on the boundary, stay. Where that fails, it lays out ever wider regions anew, with
    positive weights.
    """
    freedom = np.ones(len(points))
    freedom[held], freedom[fixed] = HELD_MOBILITY, 0
    free, best = np.zeros(len(points), bool), _nudged(mesh, points, freedom)
    for rings in range(WIDENINGS):
        if not (bad := needs_untangling(mesh, best)).any():
            break
        near = mesh.summed(bad) > 0
        for _ in range(rings**2 // 3):
            near = mesh.summed(near[mesh.faces].any(axis=1)) > 0
        free |= near
        free[mesh.boundary] = False
        if free.all():
            break
        best = _nudged(mesh, _averaged(mesh, points, free), freedom)
    return best


def needs_untangling(mesh: Polyhedron, points: Array) -> Array:
    """A mask of the faces whose images are flipped, or as good as flipped."""
    return ~(_image_qualities(mesh, points)[0] > LEAST * _qualities(mesh))


def _qualities(mesh: Polyhedron) -> Array:
    """The quality of each face on the surface."""
    return 2 * mesh.areas / (mesh.lengths**2).sum(axis=1)


def _image_qualities(
    mesh: Polyhedron, points: Array, which: Any = slice(None)
) -> tuple[Array, Array]:
    """The signed quality of each face's image, and the sum of the squares of its sides."""
    corners = points[mesh.faces[which]]
    size = (sides_of(corners) ** 2).sum(axis=(1, 2)) + 1e-300
    return determinants(corners) / size, size


def _nudged(mesh: Polyhedron, points: Array, freedom: Array) -> Array:
    """Raise the quality of the worst faces by Gauss-Newton steps that move the points least."""
    round_, points, original = not len(mesh.boundary), points.copy(), _qualities(mesh)
    quality, size = _image_qualities(mesh, points)
    for _ in range(ROUNDS):
        if not (bad := quality <= LEAST * original).any():
            break
        low = np.flatnonzero(
            (quality < ENOUGH * original) & (mesh.summed(bad) > 0)[mesh.faces].any(1)
        )
        mobility = freedom * np.sqrt(mesh.summed(np.ones(len(size))) / mesh.summed(1 / size))
        F = mesh.faces[low]
        up = points[F] if round_ else np.array([0.0, 0, 1])
        slopes = np.cross(up, np.roll(sides_of(points[F]), -1, axis=1))
        slopes *= (mobility[F] / size[low, None])[..., None]
        columns, rows = (3 * F[..., None] + np.arange(3)).ravel(), 9 * np.arange(len(F) + 1)
        J = sparse.csr_matrix((slopes.ravel(), columns, rows), (len(F), points.size))
        A = J @ J.T
        A += DAMPING * sparse.diags(A.diagonal() + 1e-12)
        step = J.T @ spsolve(A, 1.5 * ENOUGH * original[low] - quality[low])
        points += mobility[:, None] * step.reshape(-1, 3).clip(-1, 1)
        points[F] = unit(points[F]) if round_ else points[F]
        near = np.isin(mesh.faces, F).any(axis=1)
        quality[near], size[near] = _image_qualities(mesh, points, near)
    return points


def _averaged(mesh: Polyhedron, points: Array, free: Array) -> Array:
    """The points, with each `free` one moved to a weighted mean of its neighbours.

    Floater's mean value weights are positive, so by Tutte's theorem nothing flips if the region's
    outline is convex.
    """
    tangents = np.tan(np.arctan2(1, mesh.cotangents) / 2)
    (tail, head), n, lengths = mesh.ends, len(points), mesh.lengths.ravel()
    W = graph(tail, head, n, tangents.ravel() / lengths)
    W += graph(head, tail, n, np.roll(tangents, -1, axis=1).ravel() / lengths)
    L = sparse.csr_matrix(sparse.diags_array(W.sum(axis=1)) - W)[free]
    points = points.copy()
    if free.any():
        points[free] -= spsolve(L[:, free], L @ points).reshape(-1, 3)
    if len(mesh.boundary):
        points[:, 2] = 1
    return points if len(mesh.boundary) else unit(points)
