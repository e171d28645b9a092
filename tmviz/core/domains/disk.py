"""The unit disk, with marked points on its circle and landmarks inside."""

from typing import Any, Self

import numpy as np

from ...errors import InputError, listed
from ..numerics.anchored import AT_ANCHOR, Points, anchored, differences, log
from ..numerics.arrays import Array, PointList, frozen, point_list
from ..numerics.immutable import cached
from .charts import Chart
from .checks import check_distinct, is_descending
from .domain import check_size
from .polygon_geometry import RESOLUTION
from .prevertices import EPS
from .region import Region, check_rigid

# The tolerance for input: rounding to two decimals moves a point by 0.0071 at most.
INPUT_TOL = 0.0075
ON_CIRCLE = 4 * EPS  # a point this near the circle is not moved, so that a disk's copy equals it
CHORDS = 180  # of a drawn circle: they are a tenth of a pixel off if it is 1,000 across
SAME = 1e-14  # points this close differ only by the rounding of a multiple of 2π
THICKNESS = 2 * RESOLUTION  # of the circle, as for a polygon of its diameter


class Cayley(Chart):
    """The disk's chart z -> last · (z - i) / (z + i), for `points` in counterclockwise order."""

    half = True

    def __init__(self, points: Array):
        self._points, (others, last) = points, (points[:-1], points[-1])
        chords = np.abs(others - last)
        self.D = differences(2 * np.abs(np.diff(others)) / chords[1:] / chords[:-1])
        self.positions = (1j * (last + others) / (last - others)).real

    @property
    def poles(self) -> Points:
        return Points.near(self.positions, self.D, np.array([-1j]))

    def pull(self, w: Array) -> Points:
        others, last = self._points[:-1], self._points[-1]
        inside, far = np.abs(w) <= 1 + THICKNESS, w == last
        w = np.where(inside & ~far, w, 0)[:, None]
        offsets = 2j * last * (w - others) / (last - w) / (last - others)
        offsets.imag = np.maximum(1 - np.abs(w) ** 2, 0) / np.abs(last - w) ** 2
        anchor, logs = anchored(offsets, self.D)
        anchor[far], logs[far] = len(self.D), AT_ANCHOR
        return Points(anchor, np.where(inside, logs, np.nan))

    def _plus_i(self, points: Points) -> Array:
        points = points.in_half_plane(len(self.D))
        return points.offsets(self.positions[:, None] + 1j)[:, 0]

    def push(self, points: Points) -> Array:
        with np.errstate(invalid="ignore"):  # NaN stays NaN
            w = self._points[-1] * (1 - 2j / self._plus_i(points))
        return np.where(points.at_anchor, self._points[points.anchor], w)

    def log_derivative(self, points: Points) -> Array:
        return np.log(2j * self._points[-1]) - 2 * log(self._plus_i(points))

    def model_error(self, anchors: Array, landmarks: Points | None) -> float:
        """Round-off in a landmark's distance from the circle, against its hyperbolic size."""
        if landmarks is None:
            return 0.0
        return float((self.position_error / (1 - np.abs(self.push(landmarks)) + EPS)).sum())


class Disk(Region):
    """The unit disk, with marks on its circle and landmarks inside.

    Parameters
    ----------
    points : list of complex or of (x, y)
        The marks, in either cyclic order. Those within 0.0075 of the circle, as when typed to two
        decimals, are moved onto it. There may be fewer than three, even none, if marks + 2 ·
        landmarks ≥ 3.
    landmarks : list of complex or of (x, y), optional
        Points strictly inside that must correspond too.

    Examples
    --------
    >>> Disk([], landmarks=[0, 0.5]).punctures
    array([0. +0.j, 0.5+0.j])
    """

    kind = "disk"
    chart_advice = "Move its landmarks further from the circle, and from each other."

    def __init__(self, points: PointList, landmarks: PointList | None = ()):
        self._points = frozen(_on_circle(point_list(points, "point")))
        self._landmarks = frozen(point_list(() if landmarks is None else landmarks, "landmark"))
        check_rigid("disk", len(self._points), len(self._landmarks))
        check_size(self)
        _check_apart(self._points)
        check_distinct(self._landmarks, "Landmarks")
        self.marks_clockwise = len(self._points) > 2 and is_descending(
            np.angle(self._points), "points"
        )
        if len(bad := np.flatnonzero(~(np.abs(self._landmarks) < 1 - 4 * THICKNESS))):
            raise InputError(
                f"Landmark {listed(bad)} is not strictly inside the unit disk. Move it inside; "
                "a point of the circle can be one of the marked points."
            )

    @property
    def points(self) -> Array:
        """The marks, in the order given."""
        return self._points

    @property
    def punctures(self) -> Array:
        return np.append(self.points, self.landmarks)

    @cached
    def base_chart(self) -> Chart:
        z = self.points
        if len(z) < 3:  # any more anchors will do: they go in the arc that follows the last point
            z = z if len(z) else np.ones(1, complex)
            arc = np.angle(z[0] / z[-1]) % (2 * np.pi) if len(z) == 2 else 2 * np.pi
            z = np.append(z[-1] * np.exp(1j * arc * np.arange(1, 4 - len(z)) / (4 - len(z))), z)
        return Cayley(np.append(z[-2::-1], z[-1]) if self.marks_clockwise else z)

    @property
    def _anchors(self) -> Array:
        n = len(self.base_chart.D)
        every = np.append(np.arange(n)[:: -1 if self.marks_clockwise else 1], n)
        return every[n + 1 - len(self.points) :]

    def _contains(self, z: Array) -> Array:
        return np.abs(z) <= 1 + THICKNESS

    def outline(self) -> Array:
        return circle_through(self.points)

    def constrain(self, z: complex) -> complex:
        return z / abs(z) if z else 1

    def arguments(self) -> dict[str, list[Any]]:
        more = {"landmarks": self.landmarks.tolist()} if len(self.landmarks) else {}
        return {"points": self.points.tolist(), **more}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        return cls(data["points"], data.get("landmarks"))


def circle_through(marks: Array) -> Array:
    """Return a counterclockwise polygon in the unit circle, with the marks among its vertices."""
    z = np.exp(2j * np.pi * np.arange(CHORDS) / CHORDS)
    z = np.append(marks, z[np.abs(z[:, None] - marks).min(axis=1, initial=1) > 1 / CHORDS])
    return z[np.argsort(np.angle(z))]


def _check_apart(z: Array) -> None:
    for i, j in np.argwhere(np.triu(np.abs(z[:, None] - z) < SAME, 1))[:1]:
        raise InputError(
            f"Points {i} and {j} collide at {z[i]:g}. Move or remove one; "
            "the angles 0 and 2π give the same point.",
            [i, j],
        )


def _on_circle(z: Array) -> Array:
    """Move points that are within INPUT_TOL of the unit circle onto it; raise for any other."""
    miss = np.abs(np.abs(z) - 1)
    if len(bad := np.flatnonzero(miss > INPUT_TOL)):
        raise InputError(
            f"Point {listed(bad)} is not on the unit circle: |z| is {abs(z[bad[0]]):.4g}. Write "
            "the point at the angle t as np.exp(1j * t), and give points inside as landmarks=.",
            bad,
        )
    return np.where(miss > ON_CIRCLE, np.sign(z), z)
