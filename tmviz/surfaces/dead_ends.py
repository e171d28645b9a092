"""Shorten the dead ends of a flattened disk that is too long for Schwarz-Christoffel.

A dead end is a channel with no landmark and at most one mark. What lies d widths down it changes
the conformal class by about exp(-πd). So K keeps all its digits if the far part is squeezed into a
cap, and a map's images there had no digits anyway. The flattening is not conformal in the cap.

The channels are found in a triangulation of the outline. Its triangles form a tree, and a *chord*
(i, j) stands for the part of the polygon beside the vertices from i up to j, cyclically.
"""

import numpy as np
import shapely
from scipy.spatial import Delaunay

from ..core.numerics.arrays import Array, cross, xy
from .polyhedron import Polyhedron
from .spanning import delaunay_triangles

LONGEST = 200  # widths; Schwarz-Christoffel takes a channel of up to 225
DEPTH = 15  # widths of a dead end that are kept; exp(-15π) is far below round-off
CAP_HEIGHTS = 1 / 2, 1 / 8, 1 / 32  # in widths: the first that leaves the outline simple is used

Chord = tuple[int, int]


def is_thin(mesh: Polyhedron) -> bool:
    """Whether a disk has as much boundary, for its area, as a strip of the length `LONGEST`."""
    return bool(mesh.lengths.ravel()[mesh.twin < 0].sum() ** 2 > 4 * LONGEST * mesh.areas.sum())


def shortened(outline: Array, marked: Array, landmarks: Array) -> Array:
    """The counterclockwise outline, with the far part of each dead end moved onto a convex cap.

    It stays as it is unless it is longer than `LONGEST`. `marked` has places in it, and `landmarks`
    points inside.
    """
    tree = _Triangulation(outline, marked, landmarks)
    if not tree.apex or tree.length() < LONGEST:
        return outline
    cuts = tree.cuts()
    for height in CAP_HEIGHTS:
        z = outline.copy()
        for i, j in cuts:
            arc = (i + np.arange((j - i) % len(z) + 1)) % len(z)
            t = np.append(0, np.cumsum(np.abs(np.diff(z[arc]))))
            t /= t[-1]
            z[arc] = z[i] + (z[j] - z[i]) * (t - 4j * height * t * (1 - t))
        if shapely.LinearRing(xy(z)).is_simple:
            return z
    return outline


def _triangles(z: Array) -> Array:
    """The Delaunay triangles of a counterclockwise polygon, each with its corners in order.

    In a long straight channel shapely stops before its triangles are Delaunay. So the points' own
    triangulation is tried first, which has every side of a finely divided outline.
    """
    frame = z.mean() + 4 * np.abs(z - z.mean()).max() * 1j ** np.arange(4)
    triangles = np.sort(Delaunay(xy(np.append(z, frame))).simplices, axis=1)
    triangles = triangles[triangles[:, 2] < len(z)]
    a, b, c = z[triangles].T
    triangles = triangles[cross(b - a, c - a) > 0]  # those outside run clockwise
    on_outline = np.isin(np.diff(triangles, append=triangles[:, :1]), (1, 1 - len(z))).sum()
    fits = len(triangles) == len(z) - 2 and on_outline == len(z)
    return triangles if fits else delaunay_triangles(xy(z))


class _Triangulation:
    """A polygon's triangles. `apex` has, for each chord, the third vertex of the one behind it."""

    def __init__(self, z: Array, marked: Array, landmarks: Array):
        self.z, self.apex = z, dict[Chord, int]()
        triangles = _triangles(z)
        for a, b, c in triangles.tolist():
            self.apex |= {(a, c): b, (b, a): c, (c, b): a}
        self.marks, self.inner = marked, np.zeros((0, 3), int)  # the latter: landmarks' triangles
        if len(triangles) and len(landmarks):
            shapes = shapely.STRtree(shapely.polygons(xy(z[triangles])))
            self.inner = triangles[shapes.nearest(shapely.points(xy(landmarks)))]

    def _punctures(self, chord: Chord) -> int:
        """The marks behind a chord or at its first end, plus twice the landmarks behind it."""
        (i, j), n = chord, len(self.z)
        landmarks = ((self.inner - i) % n <= (j - i) % n).all(axis=1).sum()
        return int(((self.marks - i) % n < (j - i) % n).sum() + 2 * landmarks)

    def _step(self, chord: Chord) -> tuple[list[Chord], float]:
        """The next chords behind this one, and about how many widths it is to them."""
        (i, j), k, z = chord, self.apex[chord], self.z
        area = abs(cross(z[k] - z[i], z[j] - z[i])) / 2
        width = np.median(np.abs(z[[i, j, k]] - z[[j, k, i]]))
        return [c for c in ((i, k), (k, j)) if c in self.apex], float(area / width**2)

    def _farthest(self, start: Chord) -> tuple[float, Chord]:
        """The greatest depth behind a chord, and the last chord on the way there."""
        todo, best = [(0.0, start)], (0.0, start)
        while todo:
            depth, chord = todo.pop()
            onward, step = self._step(chord)
            todo += [(depth + step, c) for c in onward]
            best = max(best, (depth, chord))
        return best

    def length(self) -> float:
        """The length in widths of the longest way through the polygon."""
        _, (i, j) = self._farthest((1, 0))
        return self._farthest((j, i))[0] if (j, i) in self.apex else 0

    def cuts(self) -> list[Chord]:
        """The chords that lie `DEPTH` down a dead end, and have as much again behind them."""
        i, j = 1, 0  # go to a triangle with at most half the punctures behind each side
        half = self._punctures((1, 0)) / 2
        while heavy := [c for c in self._step((i, j))[0] if self._punctures(c) > max(half, 1)]:
            i, j = heavy[0]
        todo, cuts = [(0.0, c) for c in ((i, j), (j, i)) if c in self.apex], []
        while todo:
            depth, chord = todo.pop()
            onward, step = self._step(chord)
            if depth < DEPTH:
                todo += [(depth + step if self._punctures(c) < 2 else 0, c) for c in onward]
            elif self._farthest(chord)[0] > DEPTH:
                cuts.append(chord)
        return cuts
