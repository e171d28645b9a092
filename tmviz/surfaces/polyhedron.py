"""A triangle mesh in space: its edges, its angles and its Laplacian.

A *side* is an edge as one face has it, which is often called a half-edge. Side c of a face runs
from its corner c to the next, and side 3f + c of the mesh is side c of face f.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..core.numerics.arrays import Array
from ..core.numerics.immutable import cached


def dot(a: Array, b: Array) -> Array:
    """The dot products of vectors along the last axis."""
    return np.einsum("...i,...i", a, b)


def norm(a: Array) -> Array:
    """The lengths of vectors along the last axis."""
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    """Vectors along the last axis, scaled to length 1. A zero vector stays zero."""
    return a / np.maximum(norm(a), 1e-300)[..., None]


def rounded(x: Array) -> Array:
    """Positive numbers to seven digits, so that the round-off of a rigid motion breaks no tie."""
    return np.exp(np.log(x + 1e-300).round(7))


def sides_of(corners: Array) -> Array:
    """The sides of triangles as vectors, from their corners. Both have the shape (n, 3, 3)."""
    return np.roll(corners, -1, axis=1) - corners


def edge_keys(faces: Array) -> Array:
    """A number for each side, which it shares with the others on its edge."""
    a, b = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    return np.minimum(a, b) * 2**31 + np.maximum(a, b)


def places_in(loop: Array, vertices: Array) -> Array:
    """The index in `loop` of each of these vertices."""
    return np.nonzero(vertices[:, None] == loop)[1]


def graph(a: Array, b: Array, n: int, weights: Array | None = None) -> sparse.csr_array:
    """The sparse matrix of a graph on n nodes, with an edge from each a to its b.

    It has the 32-bit indices that SciPy's graph routines and SuperLU need.
    """
    weights = np.ones(len(a)) if weights is None else weights
    return sparse.csr_array((weights, (a.astype(np.int32), b.astype(np.int32))), (n, n))


@dataclass(frozen=True, eq=False)
class Polyhedron:
    """A triangle mesh in which no edge has more than two faces. Both arrays have three columns."""

    vertices: Array
    faces: Array

    @property
    def ends(self) -> tuple[Array, Array]:
        """The tail and the head of each side."""
        return self.faces.ravel(), np.roll(self.faces, -1, axis=1).ravel()

    @cached
    def twin(self) -> Array:
        """For each side, the other one on its edge; -1 on the boundary."""
        order = np.argsort(keys := edge_keys(self.faces))
        i, twin = np.flatnonzero(np.diff(keys[order]) == 0), np.full(len(keys), -1)
        twin[order[i]], twin[order[i + 1]] = order[i + 1], order[i]
        return twin

    @cached
    def boundary(self) -> Array:
        """A disk's boundary vertices in turn, with the surface on their left; none on a sphere."""
        tail, head = (end[self.twin < 0].tolist() for end in self.ends)
        after, loop = dict(zip(tail, head)), sorted(tail)[:1]
        for _ in tail[1:]:
            loop.append(after[loop[-1]])
        return np.array(loop, int)

    @cached
    def size(self) -> float:
        """The diagonal of the bounding box."""
        return float(norm(np.ptp(self.vertices, axis=0)))

    @property
    def sides(self) -> Array:
        """The sides as vectors, in an array of shape (faces, 3, 3)."""
        return sides_of(self.vertices[self.faces])

    @cached
    def lengths(self) -> Array:
        """The sides' lengths, in an array of shape (faces, 3)."""
        return norm(self.sides)

    @cached
    def vector_areas(self) -> Array:
        """Each face's unit normal, times its area."""
        sides = self.sides
        return np.cross(sides[:, 0], sides[:, 1]) / 2

    @property
    def areas(self) -> Array:
        return norm(self.vector_areas)

    @cached
    def cotangents(self) -> Array:
        """The cotangent of the angle at each corner, in an array of shape (faces, 3)."""
        sides = self.sides
        return -dot(sides, np.roll(sides, 1, axis=1)) / (2 * self.areas[:, None])

    @property
    def weights(self) -> Array:
        """Each side's weight in the Laplacian: half the cotangent of the angle opposite."""
        return np.roll(self.cotangents, 1, axis=1).ravel() / 2

    def summed(self, values: Any) -> Array:
        """At each vertex, the sum of the values at its corners, or on its faces."""
        values = np.broadcast_to(values.reshape(len(self.faces), -1), self.faces.shape)
        return np.bincount(self.faces.ravel(), values.ravel(), len(self.vertices))

    def interpolated(self, values: Array, face: Array, weights: Array) -> Array:
        """Interpolate values at the vertices, at points given by faces and barycentric weights."""
        return np.einsum("ij,ij...->i...", weights, values[self.faces[face]])

    def scales(self, points: Array) -> Array:
        """By how much each face's perimeter grows if the vertices go to these points."""
        return norm(sides_of(points[self.faces])).sum(axis=1) / self.lengths.sum(axis=1)

    @property
    def curvature(self) -> Array:
        """At each vertex, 2π less the angles about it. On the boundary it is π less the angles."""
        curvature = 2 * np.pi - self.summed(np.arctan2(1, self.cotangents))
        curvature[self.boundary] -= np.pi
        return curvature

    def laplacian(self) -> sparse.csr_array:
        """L, for which u·Lu = ∫ |∇u|² if u is linear on each face. It is -Δ, times area."""
        W = graph(*self.ends, len(self.vertices), self.weights)
        W = W + W.T
        return (sparse.diags_array(W.sum(axis=1)) - W).tocsr()

    @cached
    def normals(self) -> Array:
        """Unit normals at the vertices, with Max's weights, which are exact on a round sphere."""
        weights = (self.size**2 / (self.lengths * np.roll(self.lengths, 1, axis=1))) ** 2
        parts = (self.summed(weights * x[:, None]) for x in self.vector_areas.T / self.size**2)
        return unit(np.column_stack(list(parts)))


def solver(L: sparse.csr_array, free: Array) -> Callable[[Array], Array]:
    """Factorise L, and return b -> u, where Lu = b at the `free` vertices and u = 0 elsewhere."""
    # It is positive definite, and needs no pivots. SuperLU's default of merging small supernodes
    # makes a mesh with no order to its vertices ten times slower.
    options = {"relax": 1, "panel_size": 4, "options": {"SymmetricMode": True}}
    lu = splu(L[free][:, free].tocsc(), "MMD_AT_PLUS_A", 0, **options)

    def solve(b: Array) -> Array:
        u = np.zeros_like(b)
        u[free] = lu.solve(b[free].real)
        if np.iscomplexobj(b):
            u[free] += 1j * lu.solve(b[free].imag)
        return u

    return solve
