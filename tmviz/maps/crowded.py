"""Spheres and half-planes whose punctures are too close for their coordinates to tell apart.

Along a geodesic, punctures approach each other exponentially in K. The flow keeps all the digits of
their differences, and these domains keep them too. They serve as any other sphere or half-plane.
"""

from contextlib import suppress
from typing import Any, Self

import numpy as np

from ..core.domains.charts import Chart, Mobius
from ..core.domains.domain import Domain
from ..core.domains.punctured import HalfPlane, Sphere
from ..core.numerics.arrays import Array, frozen, point_list
from ..core.numerics.immutable import cached
from ..core.numerics.tree import Tree, shape_mismatch
from ..core.periods.shot import TOL
from ..errors import InputError


class _Crowded(Domain):
    """`points` are rounded, and some may coincide. `D` has the differences in the model."""

    def __init__(self, points: Array, D: Array, clockwise: bool):
        self._points, self._D, self.marks_clockwise = frozen(points), frozen(D), clockwise

    @cached
    def chart(self) -> Chart:
        others = self._points[:-1][:: -1 if self.marks_clockwise else 1]
        with np.errstate(invalid="ignore"):  # a point may have been rounded onto the last one
            chart = Mobius(others, self._points[-1], self.has_boundary)
        first = np.abs(chart.positions).argmin()
        chart.D, chart.positions = self._D, chart.positions[first] + self._D[:, first]
        return chart

    def arguments(self) -> dict[str, Any]:
        tree = Tree.spanning(self._D)
        ends = {"tails": tree.tail.tolist(), "heads": tree.head.tolist()}
        edges = {"edges": tree.edges(self._D).tolist(), "clockwise": self.marks_clockwise}
        return {"points": self._points.tolist()} | ends | edges

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        points, edges = point_list(data["points"]), point_list(data["edges"])
        D = Tree(np.array(data["tails"]), np.array(data["heads"])).differences(edges)
        if not (np.isfinite(D).all() and (D == 0).sum() == len(D) == len(points) - 1 > 1):
            raise ValueError("the differences of its punctures do not fit them")
        return cls(points, D, bool(data["clockwise"]))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._points.tolist()}, rounded)"


class CrowdedSphere(_Crowded, Sphere):  # type: ignore[misc]
    kind = "crowded sphere"


class CrowdedHalfPlane(_Crowded, HalfPlane):  # type: ignore[misc]
    kind = "crowded half-plane"


def with_differences(
    points: Array, D: Array, half: bool = False, clockwise: bool = False
) -> Domain:
    """The sphere or `half`-plane with these punctures, whose model has exactly the differences D.

    It is a plain one, unless the rounding of the points would cost digits.
    """
    with suppress(InputError):
        plain = (HalfPlane if half else Sphere)(points)
        if shape_mismatch(plain.model.D, D) < TOL:
            return plain
    if not (np.isfinite(D).all() and (D == 0).sum() == len(D)):
        raise InputError("The distances between the punctures are beyond the range of floats.")
    kind = CrowdedHalfPlane if half else CrowdedSphere
    return kind(points + 0j, D.real + 0j if half else D, clockwise)
