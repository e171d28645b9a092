"""`Draft`: a domain being edited, which need not be valid. Each edit returns a new draft.

This class has what all kinds share. By default the boundary is fixed, and the marks move along it.
Each kind of domain has a subclass in kinds/.
"""

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..core.domains.domain import Domain
from ..core.domains.space import Space
from ..core.numerics.arrays import Array, point_data, point_list, xy
from ..core.numerics.immutable import cached
from ..errors import InputError
from ..maps.space_map import refuse_matrix
from ..plots.scene import Box, Layer

CLEARANCE = 0.04  # a new point's gap from others, over the shape's size: about a handle's width
OFF_BOUNDARY = "A mark must stay on the boundary, between its neighbours."

Layers = tuple[list[Layer], list[Layer]]


@dataclass(frozen=True, eq=False)
class Draft(ABC):
    """The points of a domain that can be edited.

    `points` are those on the boundary, or all of a sphere's punctures. `marked` has the indices of
    those that have a number, and so a partner in the other domain, in the order of their numbers.

    A *handle* is any point that can be dragged. The handles are the `points` and then the
    `landmarks`, and an index i counts them in that order.
    """

    points: Array
    marked: tuple[int, ...]
    landmarks: Array

    domain_class: ClassVar[type[Space]]  # the kind that it edits
    noun: ClassVar[str] = ""  # such as "a sphere", if it maps only to shapes with the same noun
    lacking_tabs: ClassVar[tuple[str, ...]] = ()  # those of an Explorer that cannot show it
    has_order: ClassVar[bool] = True  # whether its points can be renumbered
    hint: ClassVar[str] = (
        "Drag a point. Click an edge to add a vertex, or double-click inside for a landmark."
    )
    refusal_text: ClassVar[str] = "The points must keep their order."  # why a move is refused
    has_vertices: ClassVar[bool] = False  # whether the points shape the boundary
    has_paths: ClassVar[bool] = False  # whether the path along which a point moves matters
    slides = False  # whether a polygon's outline stays as it is, and its marks slide along it

    # Between a draft and its domain

    @classmethod
    def of(cls, domain: Domain) -> Self:
        """The draft of a valid domain."""
        marks = domain.punctures[: domain.mark_count]
        return cls(marks, every_point(marks), domain.landmarks).with_domain(domain)

    def with_domain(self, domain: Domain) -> Self:
        """Store this very object as the draft's `domain`, so that its solved chart is kept."""
        vars(self)["domain"] = domain
        return self

    @abstractmethod
    def build(self) -> Domain:
        """The domain that the draft describes. Raises InputError if there is none."""

    @cached
    def domain(self) -> Domain:
        return self.build()

    @cached
    def error(self) -> InputError | None:
        """Why the draft is not a valid domain; None if it is one."""
        try:
            self.domain  # noqa: B018
        except InputError as error:
            return error
        return None

    @property
    def kind(self) -> str:
        return self.domain_class.kind

    @property
    def takes_landmarks(self) -> bool:
        return True

    @property
    def bounded(self) -> bool:
        return False

    @property
    def is_bounded_polygon(self) -> bool:
        """Only such a shape can be matched, and have its marks slide."""
        return self.has_vertices and self.bounded

    @property
    def dimension(self) -> int:
        """The real dimension of its Teichmüller space, if it has a boundary.

        That is marks + 2 · landmarks − 3. On a sphere, this counts the punctures beyond three.
        """
        return len(self.marked) + 2 * len(self.landmarks) - 3

    @property
    def marks_clockwise(self) -> bool:
        return self.domain.marks_clockwise

    def edge(self, e: int) -> Array:
        """The two ends of the edge that starts at point e."""
        return self.points.take([e, e + 1], mode="wrap")

    @property
    def handles(self) -> Array:
        return np.append(self.points, self.landmarks)

    @property
    def page_handles(self) -> list[int]:
        """The indices of the handles that a page is sent.

        If marks slide, the unmarked vertices are left out. A mark then keeps its place in this
        list, though its index among the vertices changes.
        """
        n = len(self.points)
        return [*(self.marked if self.slides else range(n)), *range(n, len(self.handles))]

    @property
    def frames(self) -> Array:
        """The positions of the finite points in the course of time, with a row for each time.

        Only a sphere's draft has more than one row.
        """
        return self.points[None, np.isfinite(self.points)]

    # Moving a point

    def constrain(self, z: complex) -> complex:
        """Where a point of the boundary goes if it is dragged to z."""
        return z

    def moved(self, i: int, z: complex) -> Self:
        """A copy with handle i at z, or as near as `constrain` allows."""
        handles, n = self.handles, len(self.points)
        handles[i] = self.constrain(z) if i < n else z
        return replace(self, points=handles[:n], landmarks=handles[n:])

    def dragged(self, i: int, z: complex) -> Self | None:
        """As `moved`, for a move with the pointer. None if the point would hit another."""
        return self.moved(i, z)

    def with_coordinate(self, i: int, axis: int, number: float) -> Self | None:
        """As `dragged`, to exactly this x (axis 0) or y. A mark moves along the boundary."""
        z = self.handles[i]
        wanted = complex(number, z.imag) if axis == 0 else complex(z.real, number)
        if i >= len(self.points):
            return self.dragged(i, wanted)
        return self._point_towards(i, axis, wanted)

    def _point_towards(self, i: int, axis: int, wanted: complex) -> Self | None:
        """A copy with point i on the boundary, where it shares this coordinate with `wanted`."""
        if xy(self.constrain(wanted))[axis] != xy(wanted)[axis]:
            raise InputError(OFF_BOUNDARY)
        return self.moved(i, wanted)

    # Adding and removing points

    def inserted(self, z: complex, toward: complex | None = None) -> Self:
        """A copy with one more mark near z. On a slit, it goes on the bank that faces `toward`."""
        z = self.constrain(z)
        return self._inserted_at(self._gap_for(z), z)

    def _inserted_at(self, i: int, z: complex) -> Self:
        points = np.insert(self.points, i, z)
        return replace(self, points=points, marked=every_point(points))

    def _gap_for(self, z: complex) -> int:
        """The index at which z keeps the marks in order.

        Two marks have no direction, so a third goes where it makes them counterclockwise.
        """
        clockwise = not self.error and self.domain.marks_clockwise
        for i in range(1, len(self.points)):
            new = self._inserted_at(i, z)
            if not new.error and new.domain.marks_clockwise == clockwise:
                return i
        return len(self.points)

    def with_partner(self, j: int, w: complex) -> Self:
        """A copy with a new mark number j near w.

        w is the image of the other shape's new mark, or NaN if that is not known.
        """
        if not np.isfinite(w):
            raise InputError("The partner of that point is not known yet. Wait for the map.")
        return self.inserted(w)

    def following(self, old: "Draft", new: "Draft") -> Self:
        """This draft, after its partner has gained or lost an unmarked vertex."""
        return self

    def with_landmark(self, z: complex) -> Self:
        return replace(self, landmarks=np.append(self.landmarks, z))

    def deleted(self, i: int) -> Self:
        """A copy without handle i."""
        if i >= len(self.points):
            return replace(self, landmarks=np.delete(self.landmarks, i - len(self.points)))
        if len(self.points) <= self._fewest_points:
            raise InputError("Three points are the fewest there can be. Add one first.")
        marked = tuple(m - (m > i) for m in self.marked if m != i)
        return replace(self, points=np.delete(self.points, i), marked=marked)

    @property
    def _fewest_points(self) -> int:
        return 0 if self.takes_landmarks and not self.has_vertices else 3

    def toggled(self, i: int) -> Self:
        """A copy with the mark of vertex i put on or taken off."""
        raise InputError("Only a polygon's vertices can be unmarked. Delete the point instead.")

    def without_mark(self, i: int) -> Self:
        """A copy with the marked point i deleted, or only unmarked if the shape needs it."""
        return self.deleted(i)

    def with_fewer_marks(self, count: int) -> Self:
        """A copy with at most `count` marks. The last finite ones are deleted."""
        draft = self
        while len(draft.marked) > count:
            draft = draft.deleted(int(np.flatnonzero(np.isfinite(draft.points))[-1]))
        return draft

    # Renumbering

    def shifted(self, by: int) -> Self:
        """A copy that is renumbered so that marked point `by` becomes number 0."""
        first = self.marked[by % len(self.marked)] if self.marked else 0
        order = np.roll(np.arange(len(self.points)), -first)
        return self._renumbered(order, np.roll(self.marked, -by))

    def reversed(self) -> Self:
        """A copy that is numbered the other way round, from the same first point."""
        order = -np.arange(len(self.points)) % len(self.points)
        return self._renumbered(order, np.roll(self.marked[::-1], 1))

    def _renumbered(self, order: Array, marked: Array) -> Self:
        numbers = tuple(np.argsort(order)[marked.astype(int)].tolist())
        return replace(self, points=self.points[order], marked=numbers)

    # The homotopy class

    def twists(self) -> list[tuple[int, str, str]]:
        """The letter, the label and the tip of each twist that `twisted` takes."""
        return []

    def twisted(self, word: Sequence[int]) -> Self:
        """A copy after the twists of a word. Only a sphere and a torus have them."""
        raise InputError("Twists are for spheres and tori. Choose one from the examples first.")

    def matrix_from(self, source: "Draft") -> Array | None:
        """On tori, the option `matrix=` of the map from that source."""
        return None

    def in_class(self, source: "Draft", matrix: Any) -> Self:
        """A copy whose map from that source has the class of this matrix. Only a torus has one."""
        refuse_matrix(matrix)
        return self

    def as_target_of(self, source: "Draft", f: Any) -> Self:
        """A copy that carries the class of f, a map from that source to this draft's domain."""
        return self

    def mismatch(self, other: "Draft") -> str:
        """Why there is no map to a draft with the same `noun`, if its kind can tell."""
        return ""

    # As text and as data

    @cached
    def text(self) -> str:
        """One row of x, y for each point."""
        return "\n".join(
            "inf" if np.isinf(z) else f"{z.real:.15g}, {z.imag:.15g}" for z in self.points
        )

    def with_text(self, text: str) -> Self:
        """A copy with these rows of x, y as its points. An unchanged row keeps all its digits."""
        known = dict(zip(self.text.splitlines(), self.points))
        rows = [(n, line.strip()) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
        points = point_list(
            [known[line] if line in known else _parse_row(n, line) for n, line in rows]
        )
        if len(points) < self._fewest_points:
            raise InputError(f"At least three rows of x, y are needed; there are {len(points)}.")
        if self._fewest_points and not np.isfinite(points).any():
            raise InputError("All the points are at infinity. Give rows of x, y.")
        return self._with_rows(points)

    def _with_rows(self, points: Array) -> Self:
        return replace(self, points=points, marked=every_point(points))

    def _is_move(self, points: Array) -> bool:
        """Whether these are as many as the present points, with the same ones at infinity."""
        return np.array_equal(np.isinf(points), np.isinf(self.points))

    def to_data(self) -> dict[str, Any]:
        """The draft as JSON data. The keys are part of the saved format: never rename one."""
        data = {"kind": self.kind, "points": points_data(self.points)}
        return data | ({"landmarks": points_data(self.landmarks)} if self.takes_landmarks else {})

    @classmethod
    def from_data(cls, data: dict[str, Any], **fields: Any) -> Self:
        """The inverse of `to_data`. A subclass passes the `fields` that it adds."""
        points, landmarks = point_list(data["points"]), point_list(data.get("landmarks", ()))
        marked = tuple(int(i) for i in data.get("marked", range(len(points))))
        draft = cls(points, marked, landmarks, **fields)
        if not (
            np.isfinite(draft.frames).all()
            and (draft.frames.size or not draft._fewest_points)
            and all(0 <= i < len(points) for i in marked)
            and (cls.has_paths or "trail" not in data)
        ):
            raise ValueError("its points, marks and paths do not fit together")
        return draft

    def file(self) -> tuple[str, str]:
        """The suffix and the text of the file that Download writes."""
        return "json", json.dumps(self.to_data())

    # Its picture

    @property
    def extent(self) -> Array:
        """Points that a view of it must hold, besides its landmarks."""
        return self.points

    @abstractmethod
    def layers(self, box: Box) -> Layers:
        """Two lists of layers for a view of this box: the background, and the foreground.

        A live page leaves out the foreground and draws its own, which follows the pointer.
        """

    def page_data(self) -> dict[str, Any]:
        """What the page must know to draw and drag the handles. A subclass changes what differs.

        `constraint` says where a point of the boundary can go: anywhere (None), on the "axis", on
        the unit "circle", on one of the `curves`, or on the `outline` between its neighbours.
        """
        return {
            "noun": "mark",  # for a point of the boundary
            "constraint": None,
            "curves": None,  # on which a click adds a mark, if not the axis or a closed ring
            "closed": self.bounded,  # whether the page draws a ring: `outline`, or else the points
            "outline": None,
            "hole": 0,  # so many points at the end of that ring are a second one
            "marks": None,  # their places in `outline`
            "boundary": True,
            "markable": False,  # whether a point can lose its mark and stay
            "fitted": False,  # whether the view fits the points alone
            "banks": None,  # for each mark on a slit, the direction of its own bank
            "trails": [],
        }


def every_point(points: Array) -> tuple[int, ...]:
    """The value of `marked` if all the points are marked."""
    return tuple(range(len(points)))


def points_data(z: ArrayLike) -> list[Any]:
    """Points in the form that JSON can hold."""
    return [point_data(p) for p in np.asarray(z, complex)]


def descents(x: Array) -> int:
    """How often an entry of x is greater than the next, taken cyclically."""
    return int((np.roll(x, -1) < x).sum())


def cyclic_gap(x: Array, new: float) -> int:
    """The index at which `new` keeps x in cyclic order. With two entries, the order is rising."""

    def disorder(i: int) -> int:
        longer = np.insert(x, i, new)
        return min(descents(longer), descents(-longer)) if len(x) > 2 else descents(longer)

    return min(range(1, len(x) + 1), key=disorder, default=0)


def _parse_row(number: int, line: str) -> complex:
    """Read a typed line "x, y" or "inf". `number` is its line number, for the error."""
    try:
        x, y = (
            ("inf", 0) if line in ("inf", "∞") else re.split(r"\s*[,;\s]\s*", line.strip("()[] "))
        )
        return complex(float(x), float(y))
    except ValueError:
        raise InputError(
            f"Cannot read line {number}, {line!r:.40}. Write two numbers: x, y."
        ) from None
