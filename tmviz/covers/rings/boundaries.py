"""The two boundaries of a ring: their checks, and the polygon that a cut across the ring leaves."""

from typing import NamedTuple

import numpy as np
import shapely

from ...core.domains.checks import SPIKE, shapely_coordinates, without_repeats
from ...core.domains.polygon import Polygon
from ...core.domains.polygon_geometry import FOLD, PolygonGeometry, segments
from ...core.numerics.arrays import Array, PointList, point_list, xy
from ...errors import InputError

MAX_VERTICES = 1000  # of both boundaries; the conformal map then takes ten seconds
OPENING = 1e-9  # of the size: the banks of a slit are moved this far apart, to tell them apart
AT_VERTEX = 1e-3  # of the cut's length: a cut that ends this near to a vertex is moved to it


class Boundary(NamedTuple):
    """Counterclockwise vertices, and their exponents β: the ring's angles are π (1 + β)."""

    vertices: Array
    beta: Array

    def opened(self, width: float) -> Array:
        """The vertices, each moved into the ring by `width`."""
        ahead, side = np.sign(np.roll(self.vertices, -1) - self.vertices), -np.sign(self.beta.sum())
        return self.vertices + width * ahead * np.exp(0.5j * np.pi * side * (1 + self.beta))


def given_vertices(vertices: PointList | Polygon, name: str) -> Array:
    """The user's vertices of one boundary, without repeats."""
    z = point_list(getattr(vertices, "vertices", shapely_coordinates(vertices)))
    if not np.isfinite(z).all():
        raise InputError(f"A vertex of the {name} boundary is at infinity. Give finite ones.")
    return z[without_repeats(z)]


def checked_boundaries(outer: Array, inner: Array) -> tuple[Boundary, Boundary]:
    """The two boundaries, if they enclose a ring. An error's edges count on from outer to inner."""
    if len(outer) + len(inner) > MAX_VERTICES:
        raise InputError(
            f"The ring has {len(outer) + len(inner):,} vertices, and the limit is "
            f"{MAX_VERTICES:,}. Simplify it, for example with shapely's simplify."
        )
    try:
        polygon = Polygon(outer)
    except InputError as error:
        raise InputError(f"The outer boundary: {error}", error.vertices, error.edges) from None
    way, size = -1 if polygon.clockwise else 1, polygon.geometry.diameter
    around = Boundary(polygon.vertices[::way], polygon.angles[::way] / np.pi - 1)
    hole = _hole(inner, size, len(outer))
    first, second = (b.opened(OPENING * size) for b in (around, hole))
    if not shapely.Polygon(xy(first)).contains_properly(
        shapely.LinearRing(xy(np.resize(second, max(len(second), 3))))
    ):
        i, j = shapely.STRtree(segments(inner)).query(
            segments(outer), "dwithin", 4 * OPENING * size
        )
        raise InputError(
            "The inner boundary must lie strictly inside the outer one, and not touch it. Move it, "
            "or give the outer one first.",
            edges=np.union1d(i, len(outer) + j),
        )
    return around, hole


def _hole(z: Array, size: float, first_edge: int) -> Boundary:
    """The inner boundary. A slit has no area, so its angles must tell which way it runs."""
    if len(z) < 2:
        raise InputError(
            "The inner boundary needs at least 2 distinct vertices, as the slit [0, 1] has. For a "
            "hole that is one point, use a Polygon with a landmark."
        )
    for way in (1, -1):
        sides = np.roll(z[::way], -1) - z[::way]
        beta = np.angle(sides / np.roll(sides, 1)) / np.pi
        hole = Boundary(z[::way], np.where(beta < FOLD / np.pi - 1, beta + 2, beta))
        if abs(hole.beta.sum() - 2) < 1 and hole.beta.min() > SPIKE - 1:
            opened = hole.opened(OPENING * size)
            if len(z) == 2 or _is_simple(opened, z):
                return hole
    i, j = shapely.STRtree(segments(z)).query(segments(z), "crosses")
    raise InputError(
        "The inner boundary crosses or touches itself. List its vertices in order; for a slit, "
        "list the way along one bank, and back along the other.",
        edges=first_edge + np.union1d(i, j),
    )


def _is_simple(opened: Array, z: Array) -> bool:
    ring = shapely.LinearRing(xy(opened - z[0]))
    return bool(ring.is_simple and ring.is_ccw)


def from_cut(outer: Boundary, inner: Boundary) -> tuple[Boundary, Boundary]:
    """Both boundaries, each starting at an end of the shortest segment between them.

    An end that is inside a side becomes a vertex with β = 0.
    """
    width = OPENING * np.abs(outer.vertices - outer.vertices[0]).max()
    first, second = (segments(b.opened(width)) for b in (outer, inner))
    (i, j), lengths = shapely.STRtree(second).query_nearest(first, return_distance=True)
    i, j = i[k := lengths.argmin()], j[k]
    a, b = shapely.get_coordinates(shapely.shortest_line(first[i], second[j])) @ np.array([1, 1j])
    slack = AT_VERTEX * lengths[k] + 2 * width
    return _starting_at(outer, i, a, slack), _starting_at(inner, j, b, slack)


def _starting_at(boundary: Boundary, side: int, z: complex, slack: float) -> Boundary:
    v, beta = (np.roll(part, -side) for part in boundary)
    length = abs(v[1] - v[0])
    along = ((z - v[0]) * np.conj(np.sign(v[1] - v[0]))).real
    if along < min(slack, length / 2):
        return Boundary(v, beta)
    if along < length - slack:
        v, beta = np.insert(v, 1, v[0] + along / length * (v[1] - v[0])), np.insert(beta, 1, 0)
    return Boundary(np.roll(v, -1), np.roll(beta, -1))


class CutRing(PolygonGeometry):
    """The polygon that is left by a cut between the first vertices of the two boundaries.

    `numbers` has each vertex's number in the ring, where the inner ones follow the outer ones.
    `corners` are the four ends of the cut's two banks.
    """

    def __init__(self, outer: Boundary, inner: Boundary):
        m, n = len(outer.beta), len(inner.beta)
        self.numbers = np.concatenate([np.arange(m), [0, m], m + np.arange(n)[::-1]])
        self.corners = np.array([0, m, m + 1, m + n + 1])
        v, beta = (np.concatenate(parts)[self.numbers] for parts in zip(outer, inner))
        angles, i = np.pi * (1 + beta), self.corners
        angles[i] = np.angle((v[i - 1] - v[i]) / (v[(i + 1) % len(v)] - v[i])) % (2 * np.pi)
        super().__init__(v, angles, False)

    def opened(self, radius: float, width: float = 0.0) -> tuple[Array, Array]:
        """Move the banks of the cut apart. The base class finds slits by their tips, and this has
        none.
        """
        ring, edge = self.ring(radius)
        boundary = Boundary(ring, self.angles / np.pi - 1)
        return boundary.opened(max(width, OPENING / 2) * self.diameter), edge
