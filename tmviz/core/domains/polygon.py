"""`Polygon`, whose chart is the Schwarz-Christoffel map."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...errors import InputError, listed
from ..numerics.anchored import Points
from ..numerics.arrays import Array, PointList, frozen, point_list, xy
from ..numerics.immutable import cached
from .checks import (
    angle_list,
    check_distinct,
    checked_geometry,
    is_descending,
    marked_indices,
    shapely_coordinates,
    without_repeats,
)
from .domain import Domain, Window
from .polygon_geometry import PolygonGeometry
from .prevertices import Prevertices
from .region import Region, check_rigid
from .schwarz_christoffel import SchwarzChristoffel, counterclockwise

SLIT_WIDTH = 1e-6  # of the diameter: a slit is drawn this wide, so each bank has its own points
CUT_OFF = 100  # diameters: where the outline of an unbounded polygon is closed
MARGIN = 0.8  # of the finite part's size: how far around it an unbounded polygon is drawn


class Polygon(Region):
    """A simple polygon, with marked vertices and landmarks.

    Parameters
    ----------
    vertices : list of complex or of (x, y), Polygon, or shapely polygon
        In order around the boundary, in either orientation. A vertex may be `math.inf`. For a slit,
        list the way in along one bank, and out along the other.
    marked : list of int, optional
        The vertices that must correspond, in cyclic order. The default is all. There may be fewer
        than three, even none, if marks + 2 · landmarks ≥ 3.
    angles : list of float, optional
        Every interior angle, in radians. Needed only with a vertex at infinity, where the angle is
        from -2π to 0.
    landmarks : list of complex or of (x, y), optional
        Points strictly inside that must correspond too.

    Raises
    ------
    InputError
        If the boundary crosses itself, or the other arguments do not fit it.

    Examples
    --------
    >>> Polygon([0, 1, 2, 2 + 1j, 1j], marked=[0, 2, 3, 4]).punctures
    array([0.+0.j, 2.+0.j, 2.+1.j, 0.+1.j])
    """

    kind = "polygon"
    chart_advice = (
        "Widen the polygon's thinnest part, blunt its sharpest corner, or move a landmark off its "
        "boundary, or away from another."
    )
    _chart_error_has_spacing = True

    def __init__(
        self,
        vertices: "PointList | Polygon | shapely.Polygon",
        marked: Iterable[int] | None = None,
        angles: ArrayLike | None = None,
        landmarks: PointList | None = (),
    ):
        given = point_list(
            vertices.vertices if isinstance(vertices, Polygon) else shapely_coordinates(vertices)
        )
        keep = without_repeats(given)
        if keep.sum() < 3:
            raise InputError(
                f"A polygon needs at least 3 distinct vertices; this has {keep.sum()}."
            )
        angles = None if angles is None else angle_list(angles, keep)
        try:
            self.geometry = checked_geometry(given[keep], angles)
        except InputError as error:
            if keep[: keep.sum()].all():
                raise
            note = f"{error} (The numbers count the vertices that are left without the repeats.)"
            raise InputError(note, error.vertices, error.edges) from None
        self._marked = frozen(
            np.arange(keep.sum()) if marked is None else marked_indices(marked, keep)
        )
        self.marks_clockwise = _runs_backwards(self._marked, self.clockwise)
        self._landmarks = frozen(point_list(() if landmarks is None else landmarks, "landmark"))
        check_rigid("polygon", len(self._marked), len(self._landmarks))
        if len(self._landmarks):
            self._check_landmarks()

    @classmethod
    def from_prevertices(
        cls,
        vertices: Array,
        angles: Array,
        clockwise: bool,
        marked: Array,
        gaps: Array,
        preimages: Points,
        landmarks: Array | None = None,
    ) -> "Polygon":
        """Make a polygon, which may overlap itself, from a known Schwarz-Christoffel map.

        Its prevertices have these `gaps`, with the last marked vertex at infinity, or else the
        last of all. The landmarks' `preimages`, which tell their sheets, are anchored to the
        vertices' numbers, at that scale.
        """
        order = counterclockwise(len(vertices), clockwise, marked[-1] if len(marked) else -1)
        self = cls.__new__(cls)
        self.geometry = PolygonGeometry(
            vertices, angles, clockwise, Prevertices.of_chart(order, gaps)
        )
        self._marked = frozen(marked)
        self.marks_clockwise = _runs_backwards(marked, clockwise)
        chart, self._landmarks = self.base_chart, frozen(np.zeros(0, complex))
        if len(preimages.anchor):
            logs = preimages.log + np.log(chart.D[1, 0] / gaps[0])
            self._preimages = Points(chart.rank[preimages.anchor], logs).rebase(chart.D)
            images = chart.push(self._preimages) if landmarks is None else landmarks
            self._landmarks = frozen(images)
        return self

    def _check_landmarks(self) -> None:
        check_distinct(self._landmarks, "Landmarks")
        nudge = 4 * self.geometry.resolution * self.geometry.diameter * 1j ** np.arange(4)
        inside = self.contains(self._landmarks[:, None] + nudge).all(axis=1)
        if len(bad := np.flatnonzero(~inside | np.isinf(self._landmarks))):
            raise InputError(
                f"Landmark {listed(bad)} is not strictly inside the polygon. Move it inside; "
                "a point of the boundary can be a vertex with a straight angle."
            )

    @property
    def vertices(self) -> Array:
        """The vertices as complex numbers, in the order given, without repeats."""
        return self.geometry.vertices

    @property
    def angles(self) -> Array:
        """The interior angles, in radians."""
        return self.geometry.angles

    @property
    def clockwise(self) -> bool:
        """Whether the vertices run clockwise."""
        return self.geometry.clockwise

    @property
    def marked(self) -> Array:
        """The numbers of the marked vertices, in the order of `punctures`."""
        return self._marked

    @property
    def punctures(self) -> Array:
        return np.append(self.vertices[self.marked], self.landmarks)

    def conformal_map(self) -> SchwarzChristoffel:
        """Compute the Schwarz-Christoffel map from the upper half-plane onto the polygon.

        Returns
        -------
        SchwarzChristoffel
            A function g, with `inverse`, `prevertices` and `error`. The first, the last but one and
            the last vertex have the prevertices 0, 1 and infinity; or 0, -1 and infinity if the
            polygon is clockwise.

        Raises
        ------
        ConvergenceError
            If a part of the polygon is too long or too thin for floating point.

        Examples
        --------
        >>> g = Polygon([0, 1, 1 + 1j, 1j]).conformal_map()
        >>> g.prevertices.round(9).tolist(), f"{g(0.5 + 0.5j):.3f}"
        ([0.0, 0.5, 1.0, inf], '0.500+0.500j')
        """
        return self._conformal_map

    @cached
    def _conformal_map(self) -> SchwarzChristoffel:
        n = len(self.vertices)
        if self._normal == (0, n - 2, n - 1):
            return self.base_chart
        return SchwarzChristoffel(self.geometry, (0, n - 2, n - 1))

    @property
    def _normal(self) -> tuple[int, int, int]:
        """The vertices that `base_chart` has at 0, ±1 and infinity."""
        if len(self.marked) >= 3:
            return int(self.marked[0]), int(self.marked[-2]), int(self.marked[-1])
        n = len(self.vertices)
        last = int(self.marked[-1]) if len(self.marked) else n - 1
        return (last + 1) % n, (last - 1) % n, last

    @cached
    def base_chart(self) -> SchwarzChristoffel:
        return SchwarzChristoffel(self.geometry, self._normal)

    @property
    def _anchors(self) -> Array:
        return self.base_chart.rank[self.marked]

    def _contains(self, z: Array) -> Array:
        return np.isfinite(self.geometry.distance(z))

    def outline(self) -> Array:
        if np.isfinite(self.vertices).all():
            return self.vertices
        return self.geometry.ring(CUT_OFF * self.geometry.diameter)[0] + self.geometry.centre

    def window(self) -> Window | None:
        if (finite := np.isfinite(self.vertices)).all():
            return None
        points = xy(np.append(self.vertices[finite], self.landmarks))
        margin = MARGIN * np.ptp(points, axis=0).max() * (1 + 1j)
        return complex(*points.min(axis=0)) - margin, complex(*points.max(axis=0)) + margin

    def opened_slits(self) -> tuple[Array, Array] | None:
        radius = CUT_OFF * self.geometry.diameter
        closed, edge = self.geometry.ring(radius)
        if (self.geometry.opened(radius)[0] == closed).all():
            return None
        moves = self.geometry.opened(radius, SLIT_WIDTH)[0] - closed
        banks = np.sign(moves)[np.searchsorted(edge, self.marked)]
        return self.outline() + moves, np.append(banks, 0 * self.landmarks)

    def arguments(self) -> dict[str, list[Any]]:
        arguments = {"vertices": self.vertices.tolist()}
        if self.marked.tolist() != list(range(len(self.vertices))):
            arguments["marked"] = self.marked.tolist()
        if np.isinf(self.vertices).any():
            arguments["angles"] = self.angles.tolist()
        if len(self.landmarks):
            arguments["landmarks"] = self.landmarks.tolist()
        return arguments

    def is_embedded(self) -> bool:
        """Whether it is simple. On a geodesic, it may overlap itself or have sides of length 0."""
        with suppress(InputError):
            if (self.vertices != np.roll(self.vertices, 1)).all():
                return np.array_equal(Polygon(**self.arguments()).angles, self.angles)
        return False

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Polygon":
        return cls(data["vertices"], *map(data.get, ("marked", "angles", "landmarks")))


def _runs_backwards(marked: Array, clockwise: bool) -> bool:
    """Whether the marks run clockwise. Fewer than three have no orientation."""
    return len(marked) > 2 and clockwise != is_descending(marked, "marked vertices")


DomainLike: TypeAlias = Domain | PointList | shapely.Polygon  # what `as_domain` takes


def as_domain(domain: DomainLike) -> Domain:
    """Make a Polygon of a list of vertices. A domain is returned with its default model."""
    return domain.with_auxiliary_points(None) if isinstance(domain, Domain) else Polygon(domain)
