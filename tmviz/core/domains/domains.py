"""Polygons, the half-plane and the sphere, each with its marked points."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ..numerics.anchored import Points, log
from ..numerics.arrays import Array, Drawn, complex_array, frozen, listed, point_list
from ..numerics.immutable import cached
from .charts import Chart, Mobius, Model, below_axis
from .checks import (
    angle_list,
    check_distinct,
    checked_outline,
    coordinates,
    descending,
    indices,
    without_repeats,
)
from .outline import Outline
from .prevertices import Prevertices
from .schwarz_christoffel import MISFIT, SchwarzChristoffel, counterclockwise

MAX_PUNCTURES = 64  # a solve then takes seconds, and its time grows faster than their cube


class Domain(Drawn, ABC):
    """A surface with numbered punctures. Domains are immutable, and compare by value."""

    _backwards = False  # whether the punctures run clockwise around the boundary

    @property
    @abstractmethod
    def punctures(self) -> Array:
        """The points that must correspond, in the domain's own coordinates."""

    @property
    @abstractmethod
    def chart(self) -> Chart:
        """The conformal map onto the domain from the model, whose last puncture is at infinity."""

    @abstractmethod
    def _contains(self, z: Array) -> Array: ...

    @abstractmethod
    def _arguments(self) -> dict[str, list[Any]]:
        """What the constructor needs to build an equal domain."""

    @cached
    def _model(self) -> Model:
        return Model.of(self.chart, np.arange(len(self.chart._D)))

    def contains(self, z: ArrayLike) -> Any:
        """Whether points lie in the domain or on its boundary."""
        z = complex_array(z)
        return self._contains(z.ravel()).reshape(z.shape)[()]

    def __eq__(self, other: object) -> bool:
        same_kind = isinstance(other, Domain) and type(self) is type(other)
        return same_kind and self._arguments() == other._arguments()  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash(tuple(self.punctures.tolist()))

    def __repr__(self) -> str:
        (_, first), *rest = self._arguments().items()
        return f"{type(self).__name__}({first}{''.join(f', {k}={v}' for k, v in rest)})"


class Polygon(Domain):
    """A simple polygon, in either orientation.

    `vertices` are complex numbers or (x, y) pairs, or a shapely polygon. Only the `marked` ones
    must correspond (default: all), and the interior `landmarks`. Where a vertex is `math.inf`,
    `angles` gives every interior angle in radians; at infinity it is from -2π to 0.
    A slit is a vertex with the angle 2π: list the way in along one bank, and out along the other.

    >>> Polygon([0, 2, 2 + 1j, 1j]).conformal_map().error < 1e-12
    True
    """

    _preimages: Points | None = None  # of the landmarks, if the chart's inverse must not be asked

    def __init__(self, vertices: Any, marked: Any = None, angles: Any = None, landmarks: Any = ()):
        given = point_list(
            vertices.vertices if isinstance(vertices, Polygon) else coordinates(vertices)
        )
        keep = without_repeats(given)
        if keep.sum() < 3:
            raise InputError(
                f"A polygon needs at least 3 distinct vertices; this has {keep.sum()}."
            )
        if angles is not None:
            angles = angle_list(angles, keep)
        try:
            self._outline = checked_outline(given[keep], angles)
        except InputError as error:
            if keep[: keep.sum()].all():
                raise
            note = f"{error} (The numbers count the vertices that are left without the repeats.)"
            raise InputError(note, error.vertices, error.edges) from None
        self._marked = frozen(np.arange(keep.sum()) if marked is None else indices(marked, keep))
        self._backwards = self.clockwise != descending(self._marked, "marked vertices")
        self._landmarks = frozen(point_list(() if landmarks is None else landmarks, "landmark"))
        if len(self._landmarks):
            self._check_landmarks()

    @classmethod
    def _of_prevertices(
        cls,
        vertices: Array,
        angles: Array,
        clockwise: bool,
        marked: Array,
        gaps: Array,
        preimages: Points,
        landmarks: Array | None = None,
    ) -> "Polygon":
        """A polygon that a computation made, and that may overlap itself.

        Its prevertices have these `gaps`, with the last marked vertex at infinity. The landmarks'
        `preimages`, which tell their sheets, are anchored to the vertices' numbers, at that scale.
        """
        order = counterclockwise(len(vertices), clockwise, marked[-1])
        self = cls.__new__(cls)
        self._outline = Outline(vertices, angles, clockwise, Prevertices.of_chart(order, gaps))
        self._marked = frozen(marked)
        self._backwards = clockwise != descending(marked, "marked vertices")
        chart, self._landmarks = self.chart, frozen(np.zeros(0, complex))
        if len(preimages.anchor):
            logs = preimages.log + np.log(chart._D[1, 0] / gaps[0])
            self._preimages = Points(chart._rank[preimages.anchor], logs).rebase(chart._D)
            images = chart._push(self._preimages) if landmarks is None else landmarks
            self._landmarks = frozen(images)
        return self

    def _conformal_data(self) -> tuple[Array, Points]:
        """The gaps and the preimages, as `_of_prevertices` takes them."""
        chart, model = self.chart, self._model
        offsets = -model.cross[:, model.real : model.shown].T
        anchor = np.abs(offsets).argmin(axis=1)
        logs = log(offsets[np.arange(len(anchor)), anchor])
        return np.diagonal(chart._D, -1), Points(chart._order[anchor], logs)

    def _check_fit(self, landmarks: Array) -> None:
        """Raise unless the prevertices give the vertices, and the preimages these landmarks."""
        slack = (self.chart.error + MISFIT + self._outline.resolution) * self._outline.diameter
        images = self.chart._push(self._preimages) if self._preimages else landmarks[:0]
        if images.shape != landmarks.shape or not (np.abs(images - landmarks) < slack).all():
            raise ValueError("a polygon's landmarks and their preimages do not fit together")

    def _check_landmarks(self) -> None:
        check_distinct(self._landmarks, "Landmarks")
        nudge = 4 * self._outline.resolution * self._outline.diameter * 1j ** np.arange(4)
        inside = self.contains(self._landmarks[:, None] + nudge).all(axis=1)
        if len(bad := np.flatnonzero(~inside | np.isinf(self._landmarks))):
            raise InputError(
                f"Landmark {listed(bad)} is not strictly inside the polygon. Move it inside; "
                "a point of the boundary can be a vertex with a straight angle."
            )

    @property
    def vertices(self) -> Array:
        return self._outline.vertices

    @property
    def angles(self) -> Array:
        """The interior angles, in radians."""
        return self._outline.angles

    @property
    def clockwise(self) -> bool:
        return self._outline.clockwise

    @property
    def marked(self) -> Array:
        return self._marked

    @property
    def landmarks(self) -> Array:
        return self._landmarks

    @property
    def punctures(self) -> Array:
        return np.append(self.vertices[self.marked], self.landmarks)

    def conformal_map(self) -> SchwarzChristoffel:
        """The Schwarz-Christoffel map from the upper half-plane.

        The first, the last but one and the last vertex have prevertices 0, 1 and infinity.
        If the polygon is clockwise, the map being conformal, they are 0, -1 and infinity.
        """
        return self._conformal_map

    @cached
    def _conformal_map(self) -> SchwarzChristoffel:
        n = len(self.vertices)
        if self._normal == (0, n - 2, n - 1):
            return self.chart
        return SchwarzChristoffel(self._outline, (0, n - 2, n - 1))

    @property
    def _normal(self) -> tuple[int, int, int]:
        return int(self.marked[0]), int(self.marked[-2]), int(self.marked[-1])

    @cached
    def chart(self) -> SchwarzChristoffel:
        return SchwarzChristoffel(self._outline, self._normal)

    @cached
    def _model(self) -> Model:
        landmarks = self._preimages
        if landmarks is None and len(self.landmarks):
            landmarks = self.chart._pull(self.landmarks)
        return Model.of(self.chart, np.sort(self.chart._rank[self.marked[:-1]]), landmarks)

    def _contains(self, z: Array) -> Array:
        return np.isfinite(self._outline.distance(z))

    def _arguments(self) -> dict[str, list[Any]]:
        arguments = {"vertices": self.vertices.tolist()}
        if self.marked.tolist() != list(range(len(self.vertices))):
            arguments["marked"] = self.marked.tolist()
        if np.isinf(self.vertices).any():
            arguments["angles"] = self.angles.tolist()
        if len(self.landmarks):
            arguments["landmarks"] = self.landmarks.tolist()
        return arguments


class _Punctured(Domain):
    """A domain that is its own model, up to a Möbius map."""

    def __init__(self, points: Any):
        self._points = frozen(point_list(points, "point"))
        if len(self._points) < 3:
            raise InputError(f"At least 3 points are needed; this has {len(self._points)}.")
        check_size(len(self._points))
        check_distinct(self._points, "Punctures")

    @property
    def points(self) -> Array:
        return self._points

    @property
    def punctures(self) -> Array:
        return self._points

    def _arguments(self) -> dict[str, list[Any]]:
        return {"points": self.points.tolist()}


class HalfPlane(_Punctured):
    """The upper half-plane with points of its boundary, in cyclic order; one may be `math.inf`."""

    def __init__(self, points: Any):
        super().__init__(points)
        if len(bad := np.flatnonzero(self._points.imag)):
            raise InputError(
                f"Point {listed(bad)} is not real. Use a Sphere for points off the axis.", bad
            )
        self._backwards = descending(self._points.real, "points")

    @cached
    def chart(self) -> Chart:
        others = self.points[:-1]
        return Mobius(others[::-1] if self._backwards else others, self.points[-1], half=True)

    def _contains(self, z: Array) -> Array:
        return ~below_axis(z) & ~np.isnan(z)


class Sphere(_Punctured):
    """The Riemann sphere with distinct punctures; one may be `math.inf`."""

    @cached
    def chart(self) -> Chart:
        return Mobius(self.points[:-1], self.points[-1], half=False)

    def _contains(self, z: Array) -> Array:
        return ~np.isnan(z)


def as_domain(domain: Any) -> Domain:
    """A plain list of vertices serves wherever a Polygon does."""
    return domain if isinstance(domain, Domain) else Polygon(domain)


def check_size(count: int) -> None:
    if count > MAX_PUNCTURES:
        raise InputError(
            f"There are {count} marked points, and the limit is {MAX_PUNCTURES}. "
            "On a polygon, choose the vertices that must correspond with marked=."
        )


def check_pair(P: Domain, Q: Domain) -> None:
    """Raise unless some orientation-preserving map takes the punctures of P to those of Q."""
    if isinstance(P, Sphere) != isinstance(Q, Sphere):
        raise InputError("A sphere maps only to a sphere. Make both domains spheres, or neither.")
    a, b = (len(getattr(domain, "landmarks", ())) for domain in (P, Q))
    m, n = len(P.punctures) - a, len(Q.punctures) - b
    if m != n:
        raise InputError(
            f"The source has {m} marked points and the target has {n}, so there is no partner "
            f"for {listed(range(min(m, n), max(m, n)))}. Give both the same number; "
            "on a polygon, marked= chooses the vertices that must correspond.",
            range(min(m, n), max(m, n)),
        )
    if a != b:
        raise InputError(f"The source has {a} landmarks and the target has {b}. Give both as many.")
    check_size(m + a)
    if P._backwards != Q._backwards:
        words = ["counterclockwise", "clockwise"]
        raise InputError(
            f"Opposite orientations: vertices 0 to {m - 1} run {words[P._backwards]} around the "
            f"source and {words[Q._backwards]} around the target. Reverse one list, for example "
            "with vertices[::-1].",
            range(m),
        )
