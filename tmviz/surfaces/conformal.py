"""Conformal maps at a mesh's vertices: of a disk onto a polygon, of a sphere onto the round one.

Each takes one factorisation of the cotangent Laplacian, and errs by h² if the edges are h long.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import breadth_first_order
from scipy.spatial import KDTree

from ..core.numerics.arrays import Array
from .polyhedron import Polyhedron, graph, norm, rounded, solver

ROUNDING = (0, 0.03, 0.1, 0.3, 0.6, 1)  # shares of the way to a convex outline, in the order tried
EQUATORS = 25  # places for the equator that are tried along a long limb, a radius or two apart


def disks(mesh: Polyhedron, roundings: tuple[float, ...] = ROUNDING) -> Iterator[Array]:
    """Flatten a topological disk, by Sawhney and Crane's boundary first flattening.

    Yields the vertices' positions in the plane, once for each of the `roundings`. The later,
    rounder outlines are for when an earlier one overlaps itself.

    With the Gaussian curvature K and the boundary's curvature k, the metric e^(2u) ds² is flat if
    Δu = K, and its boundary turns by k + ∂u/∂n. The first outline has u = 0 on the boundary. So it
    keeps its lengths and corners, which Schwarz-Christoffel then treats exactly.

    The Green's function would lead to a round disk at once. But at a corner of angle α its flux
    errs by h^(π/α), and a sharp corner is crowded below round-off.
    """
    L, K, B = mesh.laplacian(), mesh.curvature, mesh.boundary
    dirichlet = solver(L, np.delete(np.arange(len(K)), B))
    lengths = norm(mesh.vertices[np.roll(B, -1)] - mesh.vertices[B])
    natural = (K + L @ dirichlet(-K))[B]
    convex = natural.clip(0, 2) + np.pi * (lengths + np.roll(lengths, 1)) / lengths.sum()
    convex *= 2 * np.pi / convex.sum()
    for t in roundings:
        turns, u = (1 - t) * natural + t * convex, np.zeros(len(B))
        if t:
            flux = -K
            flux[B] += turns
            u = solver(L, np.arange(1, len(K)))(flux)[B]
        z = np.zeros(len(K), complex)
        z[B] = _closed_polygon(lengths * np.exp((u + np.roll(u, -1)) / 2 - np.median(u)), turns)
        yield z + dirichlet(-L @ z)


def _closed_polygon(lengths: Array, turns: Array) -> Array:
    """The vertices of the closed polygon with these turns, and sides nearest to these lengths."""
    T = np.exp(1j * np.cumsum(turns))
    X = np.array([T.real, T.imag])
    sides = T * lengths * (1 - np.linalg.solve(X * lengths @ X.T, X @ lengths) @ X)
    z = np.cumsum(sides) - sides
    return z - z.mean()


def sphere(mesh: Polyhedron, landmarks: Array, limb: Array | None = None) -> Array:
    """Map a topological sphere onto the unit sphere, and return the vertices' images.

    The map is log z = G + iθ, with z = 0 and ∞ in two faces. G has a source in one and a sink in
    the other, and θ winds about them. On the mesh, the centre of such a vortex is the face's
    circumcentre. G's poles are put there too: anywhere else, as with a pole of z itself, the error
    would be of first order.

    `limb` is a mask of faces that were crowded. The source then goes there, so that G is linear
    along that limb and keeps its digits, and the equator goes where no face shrinks much.
    """
    poles, n = _poles(mesh, landmarks, limb), len(mesh.vertices)
    # The circumcentres' barycentric coordinates.
    weights = np.sin(2 * np.arctan2(1, mesh.cotangents[poles]))
    weights *= [[-1], [1]] / weights.sum(axis=1, keepdims=True)
    charge = np.bincount(mesh.faces[poles].ravel(), weights.ravel(), n)
    # θ jumps by 2π on each edge that a path from pole to pole crosses.
    cut, (tail, head) = _crossed_sides(mesh, *poles), mesh.ends
    w = mesh.weights[cut] + mesh.weights[mesh.twin[cut]]
    vortex = np.bincount(tail[cut], w, n) - np.bincount(head[cut], w, n)
    log_z = solver(mesh.laplacian(), np.arange(1, n))(2 * np.pi * (charge + 1j * vortex))
    ends = log_z.real[mesh.faces[poles]]
    if limb is None:
        return _on_sphere(log_z - ends.mean())
    layouts = (_on_sphere(log_z - G) for G in np.linspace(ends.min(), ends.max(), EQUATORS))
    return max(layouts, key=lambda points: mesh.scales(points).min())


def _on_sphere(log_z: Array) -> Array:
    """The points of the unit sphere whose stereographic projections have these logarithms."""
    G, around = log_z.real, np.exp(1j * log_z.imag)
    return np.column_stack([around.real / np.cosh(G), around.imag / np.cosh(G), -np.tanh(G)])


def _poles(mesh: Polyhedron, landmarks: Array, limb: Array | None) -> list[int]:
    """Two faces for the source and the sink, far from each other and from the landmarks.

    They are nearly equilateral, and so are their neighbours. The source lies in any `limb`.
    """
    quality = (mesh.areas / (mesh.lengths**2).sum(axis=1)) ** 2
    quality *= (1 / mesh.summed(1 / quality) * mesh.summed(np.ones(len(quality))))[mesh.faces].min(
        axis=1
    )
    centres, poles = mesh.vertices[mesh.faces].mean(axis=1), list[int]()
    avoided = mesh.vertices[landmarks if len(landmarks) else [0]]
    for _ in range(2):
        room = KDTree(np.vstack([avoided, centres[poles]])).query(centres)[0]
        room *= 1 if poles or limb is None else limb
        poles.append(int(rounded(room / mesh.size * quality**0.25).argmax()))
    return poles


def _crossed_sides(mesh: Polyhedron, start: int, goal: int) -> Array:
    """The sides by which a shortest path from the face `start` to the face `goal` leaves each."""
    neighbours = mesh.twin // 3
    faces = graph(np.arange(len(neighbours)) // 3, neighbours, len(mesh.faces))
    onward, path = breadth_first_order(faces, goal)[1], [start]
    while onward[path[-1]] != goal:
        path.append(onward[path[-1]])
    return 3 * np.array(path) + (neighbours.reshape(-1, 3)[path] == onward[path, None]).argmax(
        axis=1
    )
