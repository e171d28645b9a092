"""A centrally symmetric polygon as triangles, and a way to it from the regular polygon.

A diameter cuts the polygon into two halves, and one of them is triangulated. Triangles of any
shapes can be joined in the same pattern. So moving each shape by itself leads through valid
surfaces only, even if the polygons on the way overlap themselves.
"""

from functools import cache

import numpy as np

from ...core.numerics.arrays import Array, cross


def triangulation(v: Array) -> list[tuple[int, int, int]]:
    """Triangles (i, k, j) that fill a half of the polygon v, whose centre is 0.

    The thinnest is as thick as can be. In the first, the edge from i to j is a diameter; in any
    other it is an edge of an earlier one. The numbers i < k < j are to be taken modulo len(v).
    """

    @cache
    def best(i: int, j: int) -> tuple[float, list[tuple[int, int, int]]]:
        found: tuple[float, list[tuple[int, int, int]]]
        found = np.inf if j == i + 1 else -np.inf, []
        for k in range(i + 1, j):
            (left, first), (right, second) = best(i, k), best(k, j)
            a, b, c = v.take([i, k, j], mode="wrap")
            thickness = min(
                left, right, cross(b - a, c - a) / np.abs([b - a, c - b, a - c]).max() ** 2
            )
            found = (thickness, [(i, k, j), *first, *second]) if thickness > found[0] else found
        return found

    n = len(v) // 2
    return max((best(i, i + n) for i in range(n)), key=lambda found: found[0])[1]


class PolygonPath:
    """Polygons from the regular one, at time 0, to v, at time 1. They share v's diameter."""

    def __init__(self, v: Array):
        self.triangles, self._v = triangulation(v), v
        regular = np.exp(2j * np.pi * np.arange(len(v)) / len(v))
        corners = [w.take(np.transpose(self.triangles), mode="wrap") for w in (regular, v)]
        self._shapes = [(b - a) / (c - a) for a, b, c in corners]

    def half_sides(self, t: float) -> Array:
        """Half of each of the first n sides, as a vector."""
        v, count = self._v.copy(), len(self._v)
        for (i, k, j), shape in zip(self.triangles, [1 - t, t] @ np.array(self._shapes)):
            v[k % count] = v[i % count] + shape * (v[j % count] - v[i % count])
            v[(k + count // 2) % count] = -v[k % count]
        return np.diff(v[: count // 2 + 1]) / 2
