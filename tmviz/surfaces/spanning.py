"""Triangles that span a closed polygon in space: a hole, or a face with many corners."""

from collections.abc import Callable

import numpy as np
import shapely

from ..core.numerics.arrays import Array
from .polyhedron import dot, norm, unit

IsTaken = Callable[[int, int], bool]  # whether two corners of the polygon have an edge already
THIN_EAR = 1e-3  # the sine of an angle at which a corner counts as straight


def spanning_triangles(points: Array, is_taken: IsTaken = lambda a, b: False) -> Array:
    """Rows of three corner numbers, wound as the polygon is. No vertex is added.

    They are the Delaunay triangles of its view along its mean normal. If that view crosses itself,
    or needs a diagonal that is taken, corners are cut off one by one.
    """
    n, points = len(points), points - points.mean(axis=0)
    normal = unit(np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0))
    right = unit(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
    view = points @ np.array([right, np.cross(normal, right)]).T
    faces = delaunay_triangles(view) if n > 3 else np.array([[0, 1, 2]])
    sides = zip(faces.ravel().tolist(), np.roll(faces, 1, axis=1).ravel().tolist())
    if len(faces) == n - 2 and not any(1 < a - b < n - 1 and is_taken(a, b) for a, b in sides):
        return faces
    return _clipped_ears(points, normal, is_taken)


def delaunay_triangles(xy: Array) -> Array:
    """The constrained Delaunay triangles of a plane polygon; none if it is not simple."""
    number = {tuple(p): i for i, p in enumerate(xy.tolist())}
    if len(number) < len(xy) or not (polygon := shapely.Polygon(xy)).is_valid:
        return np.zeros((0, 3), int)
    try:
        corners = shapely.get_coordinates(shapely.constrained_delaunay_triangles(polygon))
    except shapely.errors.GEOSException:  # it is simple only by rounding
        return np.zeros((0, 3), int)
    faces = np.array([number[tuple(p)] for p in corners.tolist()]).reshape(-1, 4)[:, :3]
    return np.sort(faces, axis=1)  # corners in increasing order run as the polygon does


def _clipped_ears(points: Array, normal: Array, is_taken: IsTaken) -> Array:
    """Cut off a convex corner each time, the one with the shortest free diagonal."""
    n, last_resort = len(points), 2 * norm(np.ptp(points, axis=0))
    before, after = np.roll(np.arange(n), 1), np.roll(np.arange(n), -1)

    def cost(i: int) -> float:
        a, b = int(before[i]), int(after[i])
        turn = np.cross(unit(points[i] - points[a]), unit(points[b] - points[i]))
        faults = (dot(turn, normal) <= 0) + 2 * (norm(turn) < THIN_EAR) + 4 * is_taken(a, b)
        return norm(points[b] - points[a]) + faults * last_resort

    costs, faces = np.array([cost(i) for i in range(n)]), []
    for _ in range(n - 2):
        a, b = before[i := costs.argmin()], after[i]
        faces.append([a, i, b])
        after[a], before[b] = b, a
        costs[[i, a, b]] = np.inf, cost(a), cost(b)
    return np.array(faces)
