"""Editing a sphere. The path of each puncture is kept, since the paths fix the homotopy class."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...core.domains.punctured import Sphere
from ...core.homotopy.braids import braid_paths
from ...core.numerics.arrays import Array, cross, point_list, xy
from ...core.numerics.immutable import cached
from ...errors import ConvergenceError, InputError
from ...geometry.paths import paths_of
from ...plots.arcs import Arc, arc_layers, arcs
from ...plots.scene import Box, Dots, Fill
from ..draft import CLEARANCE, Draft, Layers, points_data

NEAR_MISS = 0.005  # the least gap between a dragged puncture and another, over the sphere's size


@dataclass(frozen=True, eq=False)
class SphereDraft(Draft):
    """A sphere. Each entry of `trail` has the earlier places of all its punctures, oldest first."""

    trail: tuple[Array, ...] = ()

    domain_class = Sphere
    hint = "Drag a puncture: the way it goes matters. Double-click to add one."
    refusal_text = "The points must stay apart, and in order."
    noun = "a sphere"
    has_paths = True
    has_order = False

    def build(self) -> Sphere:
        return Sphere(self.points)

    @property
    def takes_landmarks(self) -> bool:
        return False

    @property
    def frames(self) -> Array:
        return np.array([*self.trail, self.points])[:, np.isfinite(self.points)]

    def after_motions(self, *motions: Array) -> Self:
        """A copy whose finite punctures have made these motions, which replace its trail.

        Each motion has a row for each time, as `frames` does.
        """
        frames = np.tile(self.points, (sum(map(len, motions)), 1))
        frames[:, np.isfinite(self.points)] = np.vstack(motions)
        return replace(self, points=frames[-1], trail=tuple(frames[:-1]))

    def twists(self) -> list[tuple[int, str, str]]:
        ways = (1, "", "counterclockwise"), (-1, "⁻¹", "clockwise")
        return [
            (sign * i, f"σ{i}{power}", f"Swap punctures {i} and {i + 1} from the left, {way}")
            for i in range(1, np.isfinite(self.points).sum())
            for sign, power, way in ways
        ]

    def as_target_of(self, source: Draft, f: Any) -> Self:
        if not np.array_equal(np.isinf(source.points), np.isinf(self.points)):
            return self
        try:
            return self.after_motions(source.frames[:-1], paths_of(f)).with_domain(f.target)
        except (InputError, ConvergenceError):  # too crowded for paths; it can still be shown
            return self

    def twisted(self, word: Sequence[int]) -> Self:
        return self.after_motions(self.frames[:-1], np.array(braid_paths(self.points, word)).T)

    def moved(self, i: int, z: complex) -> Self:
        new = super().moved(i, z)
        return replace(new, trail=_straightened([*self.trail, self.points], new.points, i))

    def dragged(self, i: int, z: complex) -> Self | None:
        """Move puncture i straight to z, but swerve to the right around any others in the way."""
        start, others = self.points[i], np.delete(self.points, i)
        others, size = others[np.isfinite(others)], Box.around(self.points).size
        if np.abs(others - z).min() < NEAR_MISS * size:
            return None
        draft, way = self, (z - start) / abs(z - start)
        offsets = (others - start) / way
        ahead = (offsets.real > 0) & (offsets.real < abs(z - start))
        for offset in np.sort(offsets[ahead & (np.abs(offsets.imag) < NEAR_MISS * size / 2)]):
            draft = draft.moved(i, start + way * (offset - 1j * CLEARANCE * size))
        return draft.moved(i, z)

    def _point_towards(self, i: int, axis: int, wanted: complex) -> Self | None:
        return self.dragged(i, wanted)

    def _gap_for(self, z: complex) -> int:
        n = len(self.points)
        return n - 1 if np.isinf(self.points[-1]) else n  # infinity stays the last

    def _inserted_at(self, i: int, z: complex) -> Self:
        """The new puncture has stood at z while the others moved."""
        trail = tuple(np.insert(frame, i, z) for frame in self.trail)
        return replace(super()._inserted_at(i, z), trail=trail)

    def deleted(self, i: int) -> Self:
        return replace(super().deleted(i), trail=tuple(np.delete(f, i) for f in self.trail))

    def _renumbered(self, order: Array, marked: Array) -> Self:
        raise InputError("A sphere's punctures have no order. Swap two with a twist instead.")

    def _with_rows(self, points: Array) -> Self:
        trail = (*self.trail, self.points) if self._is_move(points) else ()
        return replace(super()._with_rows(points), trail=trail)

    def to_data(self) -> dict[str, Any]:
        trail = {"trail": [points_data(frame) for frame in self.trail]} if self.trail else {}
        return super().to_data() | trail

    @classmethod
    def from_data(cls, data: dict[str, Any], **fields: Any) -> Self:
        return super().from_data(data, trail=tuple(map(point_list, data.get("trail", ()))))

    @cached
    def _arcs(self) -> list[Arc]:
        return arcs(self.frames, np.flatnonzero(np.isfinite(self.points))) if self.trail else []

    @property
    def extent(self) -> Array:
        return np.concatenate([self.points, *(way for _, way in self._arcs)])

    def layers(self, box: Box) -> Layers:
        starts = self.frames[0]
        left = Dots(starts[~np.isin(starts, self.points)], "paper", 7)
        return [Fill([box.padded(4).ring], "land")], [*arc_layers(self._arcs, box.size), left]

    def page_data(self) -> dict[str, Any]:
        trails = [[i, xy(way).tolist()] for i, way in self._arcs]
        return super().page_data() | {"noun": "puncture", "boundary": False, "trails": trails}


def _straightened(trail: list[Array], now: Array, i: int) -> tuple[Array, ...]:
    """Shorten the trail by straightening the end of puncture i's path.

    Its last corner is dropped for as long as the triangle that this cuts off holds no other
    puncture. So the homotopy class stays the same.
    """
    others = np.delete(now, i)
    while len(trail) > 1 and all(np.array_equal(np.delete(f, i), others) for f in trail[-2:]):
        corners = (
            np.array([trail[-2][i], trail[-1][i], now[i]])[:, None] - others[np.isfinite(others)]
        )
        sides = cross(corners, np.roll(corners, 1, axis=0))
        if ((sides >= 0).all(axis=0) | (sides <= 0).all(axis=0)).any():
            break
        trail.pop()
    return tuple(trail)
