"""Editing an annulus by its two radii, and a ring by its vertices."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...core.numerics.arrays import Array, xy
from ...covers.rings.ring import CIRCLE, Annulus, Ring, RingSpace
from ...errors import InputError
from ...files.outlines.regions import signed_area
from ...files.outlines.simplify import distances
from ...plots.covers.shapes import with_hole
from ...plots.scene import Box, Fill, Lines, closed
from ..draft import Layers
from .covering import CoveringDraft

SIDES = {"outer": 0, "inner": 1}


@dataclass(frozen=True, eq=False)
class _RingDraft(CoveringDraft):
    """A marked point that is `on` a boundary, "outer" or "inner", stays on that."""

    on: str = ""

    noun = RingSpace.noun
    room = 1
    lacking_tabs = ("curves", "space")
    refusal_text = "The hole and any marked point must stay inside."

    @property
    @abstractmethod
    def loops(self) -> list[Array]:
        """The outer boundary and the inner one."""

    def _nearest_on(self, side: int, z: complex) -> complex:
        a, b = self.loops[side], np.roll(self.loops[side], -1)
        i = distances(z, a, b).argmin()
        return complex(a[i] + np.clip(((z - a[i]) / (b[i] - a[i])).real, 0, 1) * (b[i] - a[i]))

    def moved(self, i: int, z: complex) -> Self:
        new = super().moved(i, z)
        if self.on not in SIDES or not len(new.landmarks):
            return new
        return replace(new, landmarks=np.array([new._nearest_on(SIDES[self.on], new.landmarks[0])]))

    def with_landmark(self, z: complex) -> Self:
        return replace(super().with_landmark(z), on="")

    def _options(self) -> dict[str, Any]:
        return {"on": self.on}

    @property
    def extent(self) -> Array:
        return np.concatenate(self.loops)

    def layers(self, box: Box) -> Layers:
        loops = [z[:: -1 if signed_area(z) < 0 else 1] for z in self.loops]
        return [Fill([with_hole(*loops)], "land")], [Lines([*map(closed, loops)], "ink", 2)]

    def page_data(self) -> dict[str, Any]:
        return super().page_data() | {"hole": len(self.loops[1])}


class AnnulusDraft(_RingDraft):
    """Its `points` are one on the inner circle, and one on the outer."""

    domain_class = Annulus
    hint = "Drag a hollow point to change a radius. Double-click inside to mark a point."
    fixed_count = "They are a point of each circle."

    @classmethod
    def of(cls, ring: Any) -> Self:
        points = np.array([ring.r, ring.R]) * 1j
        return cls(points, (), ring.points, ring.location).with_domain(ring)

    def build(self) -> Any:
        r, R = np.abs(self.points).tolist()
        return Annulus(r, R, self.landmarks)

    @property
    def loops(self) -> list[Array]:
        return [abs(z) * CIRCLE for z in self.points[::-1]]

    def _nearest_on(self, side: int, z: complex) -> complex:
        return complex(abs(self.points[1 - side]) * (np.sign(z) or 1))

    @property
    def _is_whole(self) -> bool:
        return len(self.points) == 2

    def page_data(self) -> dict[str, Any]:
        return super().page_data() | {"outline": xy(self.extent).tolist()}


@dataclass(frozen=True, eq=False)
class RingDraft(_RingDraft):
    """The last `hole` of its `points` are the inner boundary."""

    hole: int = 0

    domain_class = Ring
    hint = "Drag a vertex. Click an edge to add one, or double-click inside to mark a point."
    fixed_count = "To add a vertex, click an edge."

    @classmethod
    def of(cls, ring: Any) -> Self:
        points = np.append(ring.outer, ring.inner)
        return cls(points, (), ring.points, ring.location, len(ring.inner)).with_domain(ring)

    def build(self) -> Any:
        outer, inner = self.loops
        return Ring(outer, inner, self.landmarks)

    @property
    def loops(self) -> list[Array]:
        return np.split(self.points, [-self.hole])

    def edge(self, e: int) -> Array:
        return np.array([self.points[e], self._ahead[e]])

    @property
    def _ahead(self) -> Array:
        return np.concatenate([np.roll(z, -1) for z in self.loops])

    def moved(self, i: int, z: complex) -> Self:
        """A vertex of a slit takes its twin on the other bank along."""
        points = np.where(self.points == self.handles[i], z, self.points)
        points = points if i < len(points) else self.points
        return _RingDraft.moved(replace(self, points=points), i, z)

    def inserted(self, z: complex, toward: complex | None = None) -> Self:
        """On a slit, both banks get the new vertex."""
        e = distances(z, self.points, self._ahead).argmin()
        other = (self.points == self._ahead[e]) & (self._ahead == self.points[e])
        edges = np.union1d(e, np.flatnonzero(other))
        hole = self.hole + int((edges >= len(self.loops[0])).sum())
        return replace(self, points=np.insert(self.points, edges + 1, z), hole=hole)

    def _without_vertex(self, i: int) -> Self:
        outer, inner = (z[z != self.points[i]] for z in self.loops)
        outer, inner = (z[z != np.roll(z, 1)] for z in (outer, inner))
        if len(outer) < 3 or len(inner) < 2:
            raise InputError("That boundary has the fewest vertices there can be. Add one first.")
        return replace(self, points=np.append(outer, inner), hole=len(inner))

    def _options(self) -> dict[str, Any]:
        return super()._options() | {"hole": self.hole}

    @property
    def _is_whole(self) -> bool:
        return isinstance(self.hole, int) and 2 <= self.hole <= len(self.points) - 3
