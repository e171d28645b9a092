"""Editing a torus by its τ, and a translation surface by its vertices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np

from ...core.numerics.arrays import Array, xy
from ...covers.maps import CoverMap
from ...covers.tori.lattice import coordinates
from ...covers.tori.torus import Torus, modular_matrix
from ...covers.translation.surface import TranslationSurface
from ...errors import InputError
from ...files.outlines.regions import signed_area
from ...files.outlines.simplify import distances
from ...plots.covers.shapes import side_layers
from ...plots.covers.tori import lattice_box, lattice_layers
from ...plots.scene import Box, Fill, Lines, closed
from ..draft import Draft, Layers
from .covering import CoveringDraft

IDENTITY = np.eye(2, dtype=int)
# The Dehn twists about the loops a and b, by their letters in a word, and their inverses.
TWISTS = {1: [[1, 1], [0, 1]], -1: [[1, -1], [0, 1]], 2: [[1, 0], [-1, 1]], -2: [[1, 0], [1, 1]]}


def _inverse(matrix: Array) -> Array:
    (a, b), (c, d) = matrix
    return np.array([[d, -b], [-c, a]])


@dataclass(frozen=True, eq=False)
class TorusDraft(CoveringDraft):
    """Its one point is τ. `matrix` is the product of the twists that it has been given."""

    matrix: Any = None

    domain_class = Torus
    noun = Torus.noun
    room = 2
    hint = "Drag τ, the hollow corner, or a marked point. Double-click inside to mark one."
    fixed_count = "It is τ."
    refusal_text = "τ must stay above the real axis, and the marked points apart."

    @classmethod
    def of(cls, torus: Any) -> Self:
        return cls(np.array([torus.tau]), (), torus.points, IDENTITY).with_domain(torus)

    def build(self) -> Any:
        return Torus(self.tau, self.landmarks)

    @property
    def tau(self) -> complex:
        return complex(self.points[0])

    def moved(self, i: int, z: complex) -> Self:
        """The marked points keep their lattice coordinates when τ moves."""
        if i or not min(self.tau.imag, z.imag) > 0:
            return super().moved(i, z)
        x, y = coordinates(self.landmarks, 1, self.tau)
        return replace(self, points=np.array([z]), landmarks=x + y * z)

    def _with_rows(self, points: Array) -> Self:
        return self.moved(0, super()._with_rows(points).tau)

    def twists(self) -> list[tuple[int, str, str]]:
        return [
            (s * i, f"Twist {loop}{'⁻¹' * (s < 0)}", f"The Dehn twist {TWISTS[s * i]}")
            for i, loop in ((1, "a"), (2, "b"))
            for s in (1, -1)
        ]

    def twisted(self, word: Sequence[int]) -> Self:
        matrix = self.matrix
        for letter in word:
            if letter not in list(TWISTS):
                raise InputError(f"A torus has no twist {letter!r:.20}. Use 1, 2, -1 or -2.")
            matrix = modular_matrix(TWISTS[letter] @ matrix)
        return replace(self, matrix=matrix)

    def matrix_from(self, source: Draft) -> Array | None:
        return self.matrix @ _inverse(source.matrix) if isinstance(source, TorusDraft) else None

    def in_class(self, source: Draft, matrix: Any) -> Self:
        matrix = modular_matrix(matrix) @ getattr(source, "matrix", IDENTITY)
        return replace(self, matrix=matrix).with_domain(self.domain)

    def as_target_of(self, source: Draft, f: Any) -> Self:
        start, end = cast(CoverMap, f).covers
        return self.in_class(source, end.matrix @ _inverse(start.matrix))

    def _options(self) -> dict[str, Any]:
        return {"matrix": self.matrix.tolist()}

    @classmethod
    def from_data(cls, data: dict[str, Any], **fields: Any) -> Self:
        return replace(super().from_data(data), matrix=modular_matrix(data["cover"]["matrix"]))

    @property
    def _is_whole(self) -> bool:
        return len(self.points) == 1

    @property
    def _corners(self) -> Array:
        return np.array([0, 1, 1 + self.tau, self.tau])

    @property
    def extent(self) -> Array:
        return np.array(lattice_box(self.tau))

    def layers(self, box: Box) -> Layers:
        lattice = [] if self.error else lattice_layers(self.tau, self.landmarks)
        background = [Fill([self._corners], "land"), *lattice, *side_layers(self._corners)]
        return background, [Lines([closed(self._corners)], "ink", 2)]

    def page_data(self) -> dict[str, Any]:
        return super().page_data() | {"outline": xy(self._corners).tolist()}


class TranslationDraft(CoveringDraft):
    """Each edit of a vertex is also made to the opposite one, which keeps the symmetry."""

    domain_class = TranslationSurface
    noun = TranslationSurface.noun
    room = 0
    has_order = True
    hint = "Drag a vertex: the opposite one follows. Click an edge to add two."
    refusal_text = "The vertices must keep their direction."

    @classmethod
    def of(cls, surface: Any) -> Self:
        return cls(surface.vertices, (), surface.punctures).with_domain(surface)

    def build(self) -> Any:
        if (self.points == np.roll(self.points, 1)).any():  # the constructor would drop them
            raise InputError("Two neighbouring vertices coincide. Move or delete one.")
        return TranslationSurface(self.points)

    @property
    def marks_clockwise(self) -> bool:
        return signed_area(self.points) < 0

    def _pair(self, i: int) -> list[int]:
        return [i, (i + len(self.points) // 2) % len(self.points)]

    def moved(self, i: int, z: complex) -> Self:
        points = self.points.copy()
        points[self._pair(i)] = z, points[self._pair(i)].sum() - z
        return replace(self, points=points)

    def inserted(self, z: complex, toward: complex | None = None) -> Self:
        return self._split(int(distances(z, self.points, np.roll(self.points, -1)).argmin()), z)

    def _split(self, e: int, z: complex) -> Self:
        both = [z, self.points[self._pair(e)].sum() - z]
        return replace(self, points=np.insert(self.points, np.add(self._pair(e), 1), both))

    def _without_vertex(self, i: int) -> Self:
        if len(self.points) <= 4:
            raise InputError("Four vertices are the fewest there can be. Add two first.")
        return replace(self, points=np.delete(self.points, self._pair(i)))

    def following(self, old: Draft, new: Draft) -> Self:
        if len(self.points) != len(old.points) or self.noun != old.noun:
            return self
        if len(new.points) < len(old.points):
            return self.deleted(int(np.isin(old.points, new.points).argmin()))
        e = int(np.isin(new.points, old.points).argmin()) - 1
        (a, b), (c, d) = old.edge(e), self.edge(e)
        return self._split(e, c + abs((new.points[e + 1] - a) / (b - a)) * (d - c))

    def shifted(self, by: int) -> Self:
        return replace(self, points=np.roll(self.points, -by))

    def _with_rows(self, points: Array) -> Self:
        if self._is_move(points) and len(changed := np.flatnonzero(points != self.points)) == 1:
            return self.moved(changed[0], points[changed[0]])
        if len(points) < 4 or not np.isfinite(points).all():
            raise InputError("At least four rows of finite x, y are needed.")
        return replace(self, points=points)

    @property
    def _is_whole(self) -> bool:
        return len(self.points) >= 4

    def layers(self, box: Box) -> Layers:
        sides = [] if self.error else side_layers(self.domain.gluing.vertices)  # type: ignore[attr-defined]
        return [Fill([self.points], "land"), *sides], [Lines([closed(self.points)], "ink", 2)]
