"""`Annulus` and `Ring`."""

from abc import abstractmethod
from typing import Any, Self

import numpy as np
import shapely

from ...core.domains.polygon import Polygon
from ...core.numerics.arrays import Array, PointList, frozen, xy
from ...core.numerics.immutable import cached
from ...core.periods.shot import LIMIT
from ...errors import ConvergenceError, InputError, bounded
from ..maps import CoverMap
from ..space import CoveringSpace, marked_points
from .boundaries import Boundary, checked_boundaries, given_vertices
from .chart import EDGE, AnnulusChart, RingChart, StripChart
from .cover import RingCover
from .morph import mixed_chart

CIRCLE = np.exp(2j * np.pi * np.arange(240) / 240)  # round to the eye
PLACES = {"outer": "on the outer boundary", "inner": "on the inner boundary", "inside": "inside"}


class RingSpace(CoveringSpace):
    """A region with one hole, and at most one marked point."""

    noun = "a ring"
    location: str  # of the marked point, as a key of PLACES; empty if there is none

    def _mark(self, points: PointList) -> None:
        self._points = marked_points(points)
        if len(self.points) > 1:
            raise InputError(
                f"A ring can have no marked point or one, on a boundary or inside, and this has "
                f"{len(self.points)}. Keep one; or cut the ring open, and use a Polygon."
            )
        if not self.holds(self.points).all():
            raise InputError(
                f"The marked point {self.points[0]:g} is outside the ring, or in its hole. Put it "
                "between the two boundaries, or on one."
            )
        outer, inner = map(any, self.clearances(self.points) < EDGE)
        place = "outer" if outer else "inner" if inner else "inside"
        self.location = place if len(self.points) else ""

    @abstractmethod
    def clearances(self, z: Array) -> Array:
        """How far points are inside the outer boundary, and outside the inner one, relatively."""

    def holds(self, z: Array) -> Array:
        outer, inner = self.clearances(np.where(np.isfinite(z), z, 1e300)) > -EDGE
        return outer & inner

    @property
    @abstractmethod
    def chart(self) -> StripChart:
        """The conformal map from the strip."""

    @property
    def points(self) -> Array:
        """The marked point, in an array; or an empty one."""
        return self._points

    @cached
    def cover(self) -> RingCover:
        return RingCover(self, self.chart.pull(self.points) if len(self.points) else self.points)

    @property
    def error(self) -> float:
        """An estimate from above of the relative error of the modulus."""
        return self.chart.error

    def modulus(self) -> float:
        """log(R / r) / 2π, for the round annulus to which the ring is conformal.

        Returns
        -------
        float
            Its relative error is below 1e-9, and `error` estimates it.

        Raises
        ------
        ConvergenceError
            If the ring is too thin for that.
        """
        modulus = self.chart.H / (2 * np.pi)
        if not self.error < LIMIT:
            raise ConvergenceError(
                f"The modulus is about {modulus:.8g}, but rounding leaves it uncertain by "
                f"{self.error:.0e}. Widen the ring's thinnest part, or move it nearer to 0."
            )
        return float(modulus)

    def conformal_map(self) -> CoverMap:
        """The conformal map onto the round annulus whose outer radius is 1.

        Returns
        -------
        CoverMap
            Its `target` is that annulus, and its `inverse` leads back. It does not turn the ring on
            average: the argument of its derivative has the mean 0 over each circle.
        """
        cover = self.cover
        marks = np.exp(1j * self.chart.pull(self.points)) if len(self.points) else ()
        return CoverMap(cover, Annulus(np.exp(-cover.H), 1, marks).cover).checked()

    def check_partner(self, other: Any) -> None:
        super().check_partner(other)
        if self.location != other.location:
            raise InputError(
                f"The source's marked point is {PLACES[self.location]}, and the target's is "
                f"{PLACES[other.location]}. Put both on the same boundary, or both inside."
            )

    def between(self, other: "RingSpace", t: float, H: float, depths: Array) -> "RingSpace":
        """A ring of height H that is a fraction t of the way to another, marked at these Im ζ."""
        ends = [(ring.chart.polygonal(), ring.cover.origin) for ring in (self, other)]
        ring = Ring.__new__(Ring)
        chart, origin = mixed_chart(ends, t, H, ring.solved_afresh)
        return ring.with_chart(chart, origin + 1j * depths, self.location)


class Annulus(RingSpace):
    """The round annulus r < |z| < R.

    Between two annuli with no marked point, the Teichmüller map is Grötzsch's: it keeps arg z, and
    stretches log |z|. Its K is the ratio of the moduli. A mark on the boundary only turns that map.

    Parameters
    ----------
    r, R : float
        The inner and the outer radius.
    points : list of complex or of (x, y), optional
        No marked point or one, on either circle or between them.

    Examples
    --------
    >>> round(Annulus(1, np.exp(np.pi)).modulus(), 12)
    0.5
    """

    kind = "annulus"

    def __init__(self, r: float, R: float, points: PointList = ()):
        self._radii = [bounded(x, name, 1e-100, 1e100) for x, name in ((r, "r"), (R, "R"))]
        if not self.r < self.R:
            raise InputError(f"The inner radius {r:g} must be less than the outer one, {R:g}.")
        self._mark(points)

    @property
    def r(self) -> float:
        """The inner radius."""
        return self._radii[0]

    @property
    def R(self) -> float:
        """The outer radius."""
        return self._radii[1]

    @cached
    def chart(self) -> AnnulusChart:  # type: ignore[override]
        return AnnulusChart(self.r, self.R)

    def clearances(self, z: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.array([1 - np.abs(z) / self.R, np.abs(z) / self.r - 1])

    def boundaries(self) -> list[Array]:
        return [self.R * CIRCLE, self.r * CIRCLE]

    def between(self, other: RingSpace, t: float, H: float, depths: Array) -> RingSpace:
        if not isinstance(other, Annulus):
            return super().between(other, t, H, depths)
        R, (p, q) = self.R ** (1 - t) * other.R**t, (ring.cover.origin for ring in (self, other))
        x = p + t * np.angle(np.exp(1j * (q - p)))
        return Annulus(R * np.exp(-H), R, R * np.exp(1j * x - depths))

    def arguments(self) -> dict[str, Any]:
        return {"r": self.r, "R": self.R, "points": self.points.tolist()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        return cls(data["r"], data["R"], data["points"])


class Ring(RingSpace):
    """The region between two polygons, of which the inner may be a slit.

    Its vertices are not marked: a map lets both boundaries slide, and takes the outer one to the
    outer one. It goes conformally to an annulus, is Grötzsch's stretch there, and comes back. With
    no marked point, it does not turn the ring on average.

    Parameters
    ----------
    outer, inner : list of complex or of (x, y), Polygon, or shapely polygon
        The vertices in order, in either orientation. For a slit, list the way along one bank and
        back along the other: `[0, 1]` is a straight one, and `[0, 1, 1 + 1j, 1]` a bent one.
    points : list of complex or of (x, y), optional
        No marked point or one, on either boundary or between them.

    Raises
    ------
    InputError
        If a boundary crosses itself, or the inner is not strictly inside the outer.

    Examples
    --------
    >>> square = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    >>> round(1 / Ring(square, square / 2).modulus(), 9)
    10.234092569
    >>> round(Ring(square, [-0.5, 0.5]).conformal_map().target.r, 6)
    0.234233
    """

    kind = "ring"

    def __init__(
        self, outer: PointList | Polygon, inner: PointList | Polygon, points: PointList = ()
    ):
        self._given = frozen(given_vertices(outer, "outer")), frozen(given_vertices(inner, "inner"))
        self._boundaries = checked_boundaries(self.outer, self.inner)
        self._mark(points)

    def with_chart(self, chart: RingChart, mark: Array, location: str) -> "Ring":
        """Set up a new ring from its chart and its marked point's u. It may overlap itself."""
        outer, inner = (Boundary(chart.vertices[p], chart.form.beta[p]) for p in chart.form.parts)
        self._given = frozen(outer.vertices), frozen(inner.vertices)
        self._boundaries = outer, inner
        self._points, self.location = frozen(chart.push(mark)) if len(mark) else mark, location
        vars(self)["chart"] = chart
        vars(self)["cover"] = RingCover(self, mark)
        return self

    def solved_afresh(self) -> StripChart:
        """The chart of an equal ring that was made from its vertices, and so has an inverse."""
        return self._twin.chart

    @cached
    def _twin(self) -> "Ring":
        try:
            return Ring(self.outer, self.inner)
        except InputError:
            raise ConvergenceError(
                "This ring overlaps itself, so its points have no preimages. Choose another t."
            ) from None

    @property
    def outer(self) -> Array:
        """The vertices of the outer boundary, in the order given."""
        return self._given[0]

    @property
    def inner(self) -> Array:
        """The vertices of the inner boundary, in the order given."""
        return self._given[1]

    @cached
    def chart(self) -> RingChart:  # type: ignore[override]
        return RingChart.of(*self._boundaries)

    def clearances(self, z: Array) -> Array:
        size, points = np.abs(self.outer - self.outer[0]).max(), shapely.points(xy(z))
        rows = []
        for v, sign in zip(self._given, (1, -1)):
            line = xy(np.append(v, v[[0, 0]]))  # a straight slit too needs four points
            side = np.where(shapely.contains(shapely.Polygon(line), points), sign, -sign)
            rows.append(side * shapely.distance(shapely.LineString(line), points) / size)
        return np.array(rows)

    def boundaries(self) -> list[Array]:
        return [boundary.vertices for boundary in self._boundaries]

    def arguments(self) -> dict[str, Any]:
        given = {"outer": self.outer, "inner": self.inner, "points": self.points}
        return {name: z.tolist() for name, z in given.items()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        return cls(data["outer"], data["inner"], data["points"])
