"""`Cylinder`: a band of closed leaves of a Jenkins-Strebel differential, and where it lies."""

from collections.abc import Iterable

import numpy as np
from scipy.optimize import brentq

from ..core.differentials.norm import l1_norm
from ..core.differentials.rational import Factored
from ..core.domains.model import Model
from ..core.numerics.anchored import Points
from ..core.numerics.arrays import Array, frozen
from ..core.numerics.immutable import Immutable, cached
from ..core.numerics.threads import one_thread
from ..errors import ConvergenceError, bounded
from ..trajectories.measured_leaves import MeasuredLeaves
from ..trajectories.tracing import EXACT, Tracer, concatenate_paths, traced_twice
from .curve import MAX_DRAWN, Curve
from .dynnikov import coordinates_of
from .plane import read_word

# An outline keeps this far inside its cylinder, in units of √area: the tracer would stop at a zero.
MARGIN = 10 * EXACT
CLOSED = 1e-3  # a leaf has closed if it is back at this share of its start's offset
GENERIC = 0.2718  # of a leaf's length: a place that no symmetry prefers, so no zero is above it
SHORT_OF = 1e-9  # of its length: a critical leaf stops so far from its ends, which may be at ∞
STEPS_PER_STRAND = 400  # ample for the tracer, even in a leaf that hugs the critical graph


class Cylinder(Immutable):
    """One cylinder of a Jenkins-Strebel differential φ. Get it from `phi.cylinders()`.

    It is filled by closed horizontal leaves, all in the class of one curve. For an arc it is a
    rectangle, whose leaves run from side to side. Lengths are those of the metric |φ|.

    Examples
    --------
    >>> import tmviz
    >>> arc = tmviz.Curve.between([0, 3, 3 + 1j, 1j], 1, 3)
    >>> [cylinder] = tmviz.jenkins_strebel(arc).cylinders()
    >>> round(cylinder.circumference, 9), cylinder.height
    (3.0, 1.0)
    >>> float(cylinder.leaf(0.5).imag.max().round(6))
    0.5
    """

    def __init__(
        self, curve: Curve, circumference: float, height: float, phi: Factored, least: float
    ):
        """φ lives in the curve's plane, and `least` is the least height of its cylinders."""
        self._curve, self._circumference, self._height = curve, circumference, height
        self._phi, self._least = phi, least

    @property
    def curve(self) -> Curve:
        """The class of its leaves."""
        return self._curve

    @property
    def circumference(self) -> float:
        """The length of each leaf."""
        return self._circumference

    @property
    def height(self) -> float:
        """The distance between its two edges."""
        return self._height

    @property
    def modulus(self) -> float:
        """The height over the circumference."""
        return self.height / self.circumference

    @cached
    def outline(self) -> Array:
        """A closed polyline, with the cylinder on its left.

        It runs along one edge, across the cylinder on a vertical leaf, back along the other edge,
        and across again. For an arc, those two vertical leaves are parts of the boundary.
        """
        (bottom, top), seams = self.leaves([0, 1]), self._seams
        first, last = (self._across(seams[k], self._depths([0, 1])) for k in (0, -1))
        return frozen(np.concatenate([bottom, last, top[::-1], first[::-1]]))

    def __repr__(self) -> str:
        return f"Cylinder(circumference={self.circumference:.10g}, height={self.height:.10g})"

    def leaf(self, share: float = 0.5) -> Array:
        """One of its leaves, as a polyline.

        Parameters
        ----------
        share : float
            How far up the cylinder it lies: 0 and 1 are the two edges, and 0.5 is the core curve.

        Returns
        -------
        array of complex
        """
        return self.leaves([bounded(share, "The share of the height", 0, 1)])[0]

    @one_thread()
    def leaves(self, shares: Iterable[float]) -> list[Array]:
        """Several results of `leaf`, traced together. Each has the greater shares on its left."""
        y = self._depths(shares)
        points, away = self._seams[0].at((y < 0).astype(int), np.abs(y))
        traced = self._traced(points, -1j * away * np.where(y < 0, -1, 1), self.circumference)
        paths = traced.paths(np.arange(len(y)), 0 * y, np.full(len(y), self.circumference))
        return list(map(self._in_domain, paths))

    @one_thread()
    def critical_leaves(self, length: float) -> list[Array]:
        """The critical leaves of the whole differential, if none is longer than this on the double.

        They are the edges of all its cylinders.
        """
        tracer = self._tracer
        leaves = tracer.trace(*tracer.prongs(), length, steps=self._steps)
        measured, once = MeasuredLeaves(tracer, leaves, True), np.flatnonzero(~traced_twice(leaves))
        ends = np.outer([SHORT_OF, 1 - SHORT_OF], measured.arrival.real[once])
        return list(map(self._in_domain, measured.paths(once, *ends)))

    @property
    def _steps(self) -> int:
        return STEPS_PER_STRAND * (10 + len(self.curve.word))

    def _depths(self, shares: Iterable[float]) -> Array:
        """Shares of the height, as heights above the first leaf."""
        margin = min(MARGIN * self._size, self.height / 10)
        y = np.clip(np.array(list(shares)) * self.height, margin, self.height - margin)
        return y - self._least / 2

    def _across(self, seam: MeasuredLeaves, y: Array) -> Array:
        """The part of a seam between two heights above its start."""
        down, up = np.clip(-y[::-1], 0, None), np.clip(y, 0, None)
        parts = seam.paths(np.array([1, 0]), *np.array([down, up]).T)
        used = [part.take(slice(None, None, way)) for part, way in zip(parts, (-1, 1))]
        return self._in_domain(concatenate_paths([p for p, x in zip(used, (down, up)) if x[1] > 0]))

    @cached
    def _size(self) -> float:
        return float(np.sqrt(l1_norm(self._phi, Model.of_differences(self.curve.plane.D))))

    @cached
    def _tracer(self) -> Tracer:
        self.curve.check_size(MAX_DRAWN, "draw")
        return Tracer(Model.of_differences(self.curve.plane.D), self._phi, self._size)

    def _traced(self, points: Points, heading: Array, length: Array | float) -> MeasuredLeaves:
        """Leaves that set out with these headings, be they horizontal or vertical."""
        tracer = self._tracer
        vertical = np.cos(2 * (tracer.root.log_form(points).imag + np.angle(heading))) < 0
        leaves = tracer.trace(points, heading, length, 1, vertical, self._steps)
        return MeasuredLeaves(tracer, leaves)

    def _in_plane(self, points: Points) -> Points:
        D = self.curve.plane.D
        return points.rebase(D, self._phi.D[:, : len(D)])

    def _in_domain(self, points: Points) -> Array:
        return self.curve.plane.to_domain(self._in_plane(points))

    @cached
    def _seams(self) -> list[MeasuredLeaves]:
        """Vertical leaves, up and down from the first leaf. An arc has one on each of its sides."""
        leaves, k, length = self._first_leaf()
        places = self._sides(leaves, k, length) if self.curve.is_arc else [GENERIC * length]
        seams = []
        for x in places:
            point, ahead = leaves.at(np.array([k, k]), np.array([x, x]))
            seams.append(self._traced(point, ahead * [1j, -1j], np.abs(self._depths([1, 0]))))
        return seams

    def _first_leaf(self) -> tuple[MeasuredLeaves, int, float]:
        """A closed leaf in the curve's class, at half the least height above the cylinder's edge.

        One is traced beside each zero and pole. Return those, its number, and its length.
        """
        curve, tracer, length = self.curve, self._tracer, self.circumference
        prongs = tracer.trace(*tracer.prongs(vertical=True), self._least / 2, vertical=True)
        prongs = [prong for prong in prongs if not prong.complete]
        count = np.arange(len(prongs))
        points, up = MeasuredLeaves(tracer, prongs, True).at(count, 0 * count + self._least / 2)
        length *= 2 if curve.is_arc else 1
        leaves = self._traced(points, -1j * up, length)
        for k in count:
            [path] = leaves.paths(count[[k]], np.zeros(1), np.array([length]))
            offsets = path.offsets(self._phi.D[:, curve.plane.order])
            closes = np.abs(offsets[-1] / offsets[0] - 1).max() < CLOSED
            found = coordinates_of(read_word(offsets), offsets.shape[1]) if closes else None
            upper = len(curve.parts) == 1 or curve.plane.elevation(self._in_plane(path))[0] > 0
            if found == curve.parts[0] and upper:
                return leaves, int(k), length
        raise ConvergenceError(
            "No leaf of this cylinder could be traced, so it cannot be drawn. Its circumference "
            "and height are not affected. Make the heights more alike."
        )

    def _sides(self, leaves: MeasuredLeaves, k: int, length: float) -> list[float]:
        """Where an arc's closed leaf on the double rises through the axis, and where it returns."""

        def elevation(x: Array | float) -> Array:
            x = np.atleast_1d(x) % length
            return self.curve.plane.elevation(
                self._in_plane(leaves.at(k + 0 * x.astype(int), x)[0])
            )

        x = length * (GENERIC + np.arange(4) / 3)  # it is above the axis for half of its length
        heights = elevation(x)
        i = np.flatnonzero((heights[:-1] <= 0) & (heights[1:] > 0))[0]
        start = brentq(lambda x: elevation(x)[0], x[i], x[i + 1], xtol=1e-13 * length)
        return [start % length, (start + length / 2) % length]
