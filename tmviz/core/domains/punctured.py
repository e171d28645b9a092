"""The half-plane and the sphere: domains that are their own models, up to a Möbius map."""

from typing import Any, Self

import numpy as np

from ...errors import InputError, listed
from ..numerics.arrays import Array, PointList, frozen, point_list
from ..numerics.immutable import cached
from .charts import Chart, Mobius, below_axis
from .checks import check_distinct, is_descending
from .domain import Domain, Window, check_size, window_around


class _Punctured(Domain):
    def __init__(self, points: PointList):
        self._points = frozen(point_list(points, "point"))
        if len(self._points) < 3:
            raise InputError(f"At least 3 points are needed; this has {len(self._points)}.")
        check_size(self)
        check_distinct(self._points, "Punctures")
        self.marks_clockwise = False

    @property
    def points(self) -> Array:
        """The punctures as complex numbers, in the order given."""
        return self._points

    @property
    def punctures(self) -> Array:
        return self._points

    def arguments(self) -> dict[str, list[Any]]:
        return {"points": self.points.tolist()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        return cls(data["points"])


class HalfPlane(_Punctured):
    """The upper half-plane, with marks on its boundary.

    Parameters
    ----------
    points : list of float
        At least three distinct real points, in either cyclic order. One may be `math.inf`.

    Examples
    --------
    >>> HalfPlane([0, 1, 3, np.inf]).contains([1j, -1j]).tolist()
    [True, False]
    """

    kind = "half-plane"

    def __init__(self, points: PointList):
        super().__init__(points)
        if len(bad := np.flatnonzero(self._points.imag)):
            raise InputError(
                f"Point {listed(bad)} is not real. Use a Sphere for points off the axis.", bad
            )
        self.marks_clockwise = is_descending(self._points.real, "points")

    @cached
    def chart(self) -> Chart:
        others = self.points[:-1]
        return Mobius(others[::-1] if self.marks_clockwise else others, self.points[-1], half=True)

    def _contains(self, z: Array) -> Array:
        return ~below_axis(z) & ~np.isnan(z)

    def outline(self) -> Array:
        low, high = self.window()
        width = high.real - low.real
        return low + width * np.array([-1, 2, 2 + 2j, -1 + 2j])

    def window(self) -> Window:
        return window_around(self.points, half=True)

    def constrain(self, z: complex) -> complex:
        return z.real


class Sphere(_Punctured):
    """The Riemann sphere, with punctures.

    Parameters
    ----------
    points : list of complex or of (x, y)
        At least three distinct points. One may be `math.inf`.

    Examples
    --------
    >>> Sphere([0, 1, (0, 2), np.inf]).points.tolist()
    [0j, (1+0j), 2j, (inf+0j)]
    """

    kind = "sphere"

    @property
    def has_boundary(self) -> bool:
        return False

    @cached
    def chart(self) -> Chart:
        return Mobius(self.points[:-1], self.points[-1], half=False)

    def _contains(self, z: Array) -> Array:
        return ~np.isnan(z)

    def outline(self) -> Array:
        return self.points[:0]

    def window(self) -> Window:
        return window_around(self.points, half=False)
