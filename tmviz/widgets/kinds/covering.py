"""What the drafts of rings, tori and translation surfaces share.

Their `points` shape the surface, and have no numbers. Its marked points are the `landmarks`.
"""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from ...core.numerics.arrays import Array
from ...errors import InputError
from ..draft import Draft


@dataclass(frozen=True, eq=False)
class CoveringDraft(Draft):
    """A subclass has at most `room` marked points, and `_options` for its further saved fields."""

    room: ClassVar[int]
    fixed_count: ClassVar[str]  # why a row of coordinates cannot be added or removed
    has_order = False
    has_vertices = True
    lacking_tabs: ClassVar[tuple[str, ...]] = ("curves",)

    @property
    def bounded(self) -> bool:
        return True

    @property
    def is_bounded_polygon(self) -> bool:
        return False

    @property
    def dimension(self) -> int:
        """Any marked point can be removed."""
        return 2 * len(self.landmarks)

    @property
    def marks_clockwise(self) -> bool:
        return False

    def mismatch(self, other: Draft) -> str:
        try:
            self.domain.check_partner(other.domain)  # type: ignore[attr-defined]
        except InputError as error:
            return str(error)
        return ""

    def inserted(self, z: complex, toward: complex | None = None) -> Self:
        raise InputError(f"No vertex can be added to {self.noun}. {self.hint}")

    def with_landmark(self, z: complex) -> Self:
        if len(self.landmarks) >= self.room:
            most = ("no marked point", "one marked point", "two marked points")[self.room]
            raise InputError(f"There is room for {most} on {self.noun}.")
        return super().with_landmark(z)

    def deleted(self, i: int) -> Self:
        return super().deleted(i) if i >= len(self.points) else self._without_vertex(i)

    def _without_vertex(self, i: int) -> Self:
        raise InputError("This point gives the surface its shape, and cannot be deleted.")

    def toggled(self, i: int) -> Self:
        raise InputError(f"The vertices of {self.noun} cannot be marked. {self.hint}")

    @property
    def _fewest_points(self) -> int:
        return 0

    def _with_rows(self, points: Array) -> Self:
        if not self._is_move(points):
            raise InputError(f"Give {len(self.points)} rows of x, y. {self.fixed_count}")
        return replace(self, points=points)

    def _options(self) -> dict[str, Any]:
        return {}

    def to_data(self) -> dict[str, Any]:
        return super().to_data() | {"cover": self._options()}

    @classmethod
    def from_data(cls, data: dict[str, Any], **fields: Any) -> Self:
        draft = super().from_data(data | {"marked": ()}, **data["cover"])
        if not draft._is_whole:
            raise ValueError(f"its points are not those of {cls.noun}")
        return draft

    @property
    def _is_whole(self) -> bool:
        """Whether saved data have enough points to be drawn, even if they are invalid."""
        raise NotImplementedError

    def page_data(self) -> dict[str, Any]:
        return super().page_data() | {"noun": "vertex"}
