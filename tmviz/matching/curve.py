"""A polygon's boundary as a closed curve, parametrized by arc length."""

import numpy as np

from ..core.domains.polygon import Polygon
from ..core.numerics.arrays import Array
from ..core.numerics.immutable import cached
from ..files.outlines.regions import diameter, signed_area
from ..files.outlines.simplify import simplified

SCALES = np.array([0.008, 0.02, 0.045])  # arc lengths of the chords that measure the turning
# An outline with up to this many straight sides has its corners as its key positions.
MAX_KEY_CORNERS = 12
MAX_BULGE = 0.004  # of the diameter: how far such a side may bulge
MIN_TURNING = 0.2  # of a corner: in right angles for `corners`, and in radians for `keys`
SNAP = 1e-3  # of the diameter: a mark this near a vertex moves to it, to avoid a tiny edge


def cyclic_difference(s: Array, t: Array | float) -> Array:
    """s - t modulo 1, from -½ to ½: the signed distance along the curve, the short way round."""
    return (s - t + 0.5) % 1 - 0.5


def counterclockwise(s: Array) -> Array:
    """Sort positions counterclockwise, keeping the first one first."""
    return s[np.argsort((s - s[0]) % 1)]


class BoundaryCurve:
    """The boundary of a bounded polygon, counterclockwise.

    A position on it is an arc length, as a fraction of the perimeter and so modulo 1. `z` has the
    vertices, shifted and scaled so that the curve has mean 0 and mean square radius 1. `s` has
    their positions, and `order` their numbers in the polygon. `snap` is `SNAP` as a difference of
    positions.
    """

    def __init__(self, polygon: Polygon):
        self.polygon, n = polygon, len(polygon.vertices)
        self.order = np.arange(n)[:: -1 if polygon.clockwise else 1]
        z = polygon.vertices[self.order]
        z = (z - z[0]) / diameter(z)
        sides = np.abs(np.roll(z, -1) - z)
        self.snap = SNAP / sides.sum()
        self.s, self.z = np.append(0, np.cumsum(sides[:-1])) / sides.sum(), z
        even = self.at(np.arange(512) / 512)
        self.z = (z - even.mean()) / even.std()

    @cached
    def sort_key(self) -> tuple[float, bytes]:
        """Sorts curves by area over squared perimeter. Ties are broken by their coordinates."""
        z, P = self.z, self.polygon
        compactness = signed_area(z) / np.abs(np.roll(z, -1) - z).sum() ** 2
        return round(compactness, 12), P.vertices.tobytes() + P.punctures.tobytes()

    def at(self, s: Array) -> Array:
        """The points at these positions."""
        return np.interp(s, self.s, self.z, period=1)

    def turning(self, s: Array) -> Array:
        """The angle by which the curve turns left at each position, in right angles.

        It is the mean over `SCALES` of the angle between the chords that arrive and leave there.
        """
        here, s = self.at(s)[:, None], s[:, None]
        chords = (self.at(s + SCALES) - here) * (here - self.at(s - SCALES)).conj()
        return np.angle(chords).mean(axis=1) / (np.pi / 2)

    @cached
    def corners(self) -> Array:
        """The positions of the vertices that turn sharply, and at least as much as any nearby."""
        sharp = np.abs(self.turning(self.s))
        near = np.abs(cyclic_difference(self.s[:, None], self.s)) < SCALES[1]
        return self.s[(sharp > MIN_TURNING) & (sharp >= (sharp * near).max(axis=1))]

    @cached
    def chosen_marks(self) -> Array:
        """The positions of the marks that the user chose, in the user's order.

        It is empty if fewer than three vertices are marked, or if all are, which is the default.
        A specimen's landmarks count as chosen even if they are all of its vertices.
        """
        marked, specimen = self.polygon.marked, self.polygon.specimen
        chosen = len(marked) < len(self.z) or (specimen and specimen.marked)
        return self.s[self.order[marked]] if chosen and len(marked) >= 3 else self.s[:0]

    @cached
    def keys(self) -> Array:
        """The sorted positions that should become marks if the other curve has as many.

        They are the user's marks, or else the corners of an outline with few sides. Otherwise there
        are none.
        """
        if len(self.chosen_marks):
            return np.sort(self.chosen_marks)
        kept = simplified(self.z, MAX_BULGE * diameter(self.z), 2 * MAX_KEY_CORNERS)
        if kept is None:
            return self.s[:0]
        sides = np.roll(self.z[kept], -1) - self.z[kept]
        sharp = np.abs(np.angle(sides * np.roll(sides, 1).conj())) > MIN_TURNING
        few_sides = 3 <= sharp.sum() <= MAX_KEY_CORNERS and (~sharp).sum() < 3
        return self.s[kept[sharp]] if few_sides else self.s[:0]

    def marked_at(self, positions: Array, clockwise: bool, room: int, landmarks: Array) -> Polygon:
        """The same region as a polygon with marks at these positions, and with this orientation.

        A mark gets a new vertex unless it is very near an old one. `room` is the number of vertices
        that may be added. If that is too few for all marks, they move to their nearest vertices
        instead, except those that would then coincide.
        """
        vertices, s = self.polygon.vertices[self.order], self.s
        nearest = np.abs(cyclic_difference(positions[:, None], s)).argmin(axis=1)
        gaps = np.abs(cyclic_difference(positions, s[nearest]))
        shares_vertex = np.bincount(nearest)[nearest] > 1
        new = (gaps > self.snap) & (room >= len(positions)) | (shares_vertex & (gaps > 1e-12))
        positions = np.where(new, positions % 1, s[nearest])
        z = np.append(vertices, np.interp(positions[new], s, vertices, period=1))
        s = np.append(s, positions[new])
        order = np.argsort(s)
        if self.polygon.clockwise:  # restore the polygon's own direction and first vertex
            order = np.roll(order[::-1], -np.argmax(order[::-1] == len(vertices) - 1))
        if clockwise != self.polygon.clockwise:
            order = np.roll(order[::-1], 1)
        marks = [int(np.argmax(s[order] == position)) for position in positions]
        return Polygon(z[order], marks, landmarks=landmarks)
