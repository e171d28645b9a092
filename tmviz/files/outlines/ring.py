"""`Ring` and `Entry`, which every format's reader returns; and the limits that all share."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...core.numerics.arrays import Array
from ...errors import InputError, counted

MAX_MEGABYTES = 32  # holds 200,000 points with all their digits, or the countries at 1:10 million
MAX_POINTS = 200_000  # of one outline
MAX_TOTAL = 1_000_000  # points in a collection; each costs about 200 bytes while it is parsed
# An outline with more vertices was traced, not typed: they are not all meant as marks.
MAX_TYPED = 64
MAX_DEPTH = 64  # levels of nested brackets or elements
MAX_ITEMS = 20_000  # things other than points, such as shapes or comments
TOLERANCE = 1e-3  # the default, as a fraction of the diameter: under a pixel in any of our pictures
CURVES_MESSAGE = "The outline has circular arcs. Export it with straight segments, or as SVG."


class LimitError(InputError):
    """A file exceeds one of the limits above. That ends the reading, whichever part is chosen."""


class Ring(NamedTuple):
    """One closed outline as the file has it, before any check.

    Its error and its notes are reported only if this ring is chosen, so one bad shape does not
    spoil a collection.
    """

    points: Sequence[complex] | Array = ()
    lines: Sequence[int] = ()  # the file's line for each point, if known
    error: str = ""  # the message, if the ring cannot be read
    options: dict[str, Any] | None = None  # arguments for `Polygon` that the file gives
    notes: tuple[str, ...] = ()  # the text of warnings
    traced: bool = False  # whether its vertices are the reader's choice, and not the file's
    degrees: bool = False  # whether the format holds longitudes and latitudes
    # A specimen's own numbers for the marks and for the landmarks in `options`.
    numbers: tuple[tuple[int, ...], tuple[int, ...]] | None = None
    holes: Callable[[], list["Ring"]] = list  # reads the holes, or at least the largest

    def with_notes(self, *notes: str) -> "Ring":
        """A copy with these notes added. Empty ones are skipped."""
        return self._replace(notes=(*self.notes, *filter(None, notes)))


class Entry(NamedTuple):
    """One shape of a file, with a ring for each of its pieces.

    It is listed under its first name, and can also be found by the others.
    """

    rings: list[Ring]
    names: tuple[str, ...] = ()


def check_item_count(count: int, what: str = "points", limit: int = MAX_POINTS) -> None:
    """Refuse a count that is over the limit, which is usually an estimate made before parsing.

    A margin of 100 allows for a header, a closing point and the like.
    """
    if count > limit + 100:
        raise LimitError(
            f"It has {count:,} {what}, and the limit is {limit:,}. "
            "Export fewer shapes, or export them more coarsely."
        )


def check_items(count: int, what: str) -> None:
    """Refuse more than `MAX_ITEMS` things, whose name in the message is `what`."""
    if count > MAX_ITEMS:
        raise LimitError(
            f"It has more than the limit of {MAX_ITEMS} {what}. Keep only the outline in the file."
        )


def check_depth(depth: int) -> None:
    """Refuse nesting that is deeper than `MAX_DEPTH`."""
    if depth > MAX_DEPTH:
        raise LimitError(f"It is nested deeper than the limit of {MAX_DEPTH} levels. Flatten it.")


def left_out(pieces: int = 0, share: float = 0, holes: int = 0) -> str:
    """The note on the smaller pieces and the holes that were ignored, or "" if there are none.

    `share` is the smaller pieces' fraction of the whole area.
    """
    size = f"{share:.0%}" if share >= 0.01 else "under 1%"
    parts = [f"{counted(pieces, 'smaller piece')} with {size} of the area"] if pieces else []
    if holes:
        parts.append(f"{counted(holes, 'hole')}, now filled")
    return f"Left out {', and '.join(parts)}." if parts else ""
