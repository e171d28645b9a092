"""An outline with a specimen's numbered landmarks, which must pair with another's by number."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...core.domains.polygon import Polygon
from ...core.numerics.arrays import Array
from ...errors import InputError, listed
from . import regions
from .ring import Ring
from .simplify import distances

NEAR = 0.01  # of the diameter: two digitised points this close stand for the same point
MAX_LANDMARKS = 1000  # of one specimen; the work grows faster than their number


class Specimen(NamedTuple):
    """The file's numbers, from 1, of a polygon's marks and of its landmarks; None if unnumbered."""

    marked: tuple[int, ...] | None
    landmarks: tuple[int, ...] | None

    def fits(self, other: "Specimen") -> bool:
        """Whether the marks and the landmarks pair off by number, as far as both have numbers."""
        return all(a is None or b is None or a == b for a, b in zip(self, other))

    def check_partner(self, other: "Specimen") -> None:
        """Raise an InputError unless it fits the other."""
        if not self.fits(other):
            raise InputError(
                f"The specimens' landmarks do not pair off. The source has {self._text}, and the "
                f"target {other._text}. tmviz.match and tmviz.match_all pair specimens on the "
                "landmarks that they share."
            )

    @property
    def _text(self) -> str:
        parts = zip(self, ("on its outline", "inside"))
        return ", with ".join(f"{listed(x or ['none'])} {where}" for x, where in parts)


def as_specimen(P: Polygon, specimen: Specimen) -> Polygon:
    """Give a new polygon these numbers, and return it."""
    vars(P)["specimen"] = specimen
    return P


def on_shared_landmarks(polygons: Sequence[Polygon]) -> tuple[list[Polygon], str]:
    """The polygons with only the numbered landmarks that all specimens have, and a note on that."""
    specimens = [P.specimen for P in polygons if P.specimen]
    kinds = [{x[i] for x in specimens} - {None} for i in range(2)]
    if all(len(orders) < 2 for orders in kinds):
        return list(polygons), ""
    shared = [set.intersection(*map(set, orders)) if orders else set() for orders in kinds]
    if kinds[0] and len(shared[0]) < 3:
        raise InputError(
            "The specimens share fewer than three landmarks on their outlines. Leave out the "
            "specimen that lacks the most, or choose the marks with marked=."
        )
    polygons = [_restricted(P, *shared) if P.specimen else P for P in polygons]
    if len({P.specimen.marked for P in polygons if P.specimen} - {None}) > 1:
        raise InputError(
            "The specimens' landmarks follow each other in different orders around the outlines. "
            "Check their numbers; if one specimen is a mirror image, reflect it."
        )
    lost = {n for orders in kinds for x in orders for n in x} - shared[0] - shared[1]
    note = "Left out landmark {}, counted from 1, which not all share."
    return list(polygons), note.format(listed(sorted(lost))) if lost else ""


def _restricted(P: Polygon, on_outline: set[int], inside: set[int]) -> Polygon:
    """The specimen with only these marks and landmarks. The least number comes first."""
    marked, landmarks, numbers = P.marked, P.landmarks, P.specimen
    if numbers.marked:
        keep = [i for i, n in enumerate(numbers.marked) if n in on_outline]
        keep = np.roll(keep, -np.argmin(np.take(numbers.marked, keep))).tolist()
        marked, numbers = marked[keep], numbers._replace(marked=_take(numbers.marked, keep))
    if numbers.landmarks:
        keep = [i for i, n in enumerate(numbers.landmarks) if n in inside]
        landmarks = landmarks[keep]
        numbers = numbers._replace(landmarks=_take(numbers.landmarks, keep))
    return as_specimen(Polygon(P.vertices, marked, landmarks=landmarks), numbers)


def _take(numbers: Sequence[int], places: list[int]) -> tuple[int, ...]:
    return tuple(numbers[i] for i in places)


def with_landmarks(ring: Ring, landmarks: Array) -> Ring:
    """The ring, with a specimen's landmarks sorted into marks and interior landmarks.

    If three or more lie on the outline, they become marks, counterclockwise from the first. A note
    lists those that are left out. A missing one is NaN.
    """
    z = np.array(ring.points, complex)
    z = z[z != np.roll(z, 1)] if (z != z[:1]).any() else z
    if not len(landmarks) or len(z) < 3 or not np.isfinite(z).all():
        return ring._replace(points=z, lines=())
    if len(landmarks) > MAX_LANDMARKS:
        return Ring(error=f"It has more than the limit of {MAX_LANDMARKS} landmarks. Keep fewer.")
    near, region = NEAR * regions.diameter(z), shapely.Polygon(regions.xy(z))
    on_outline = np.array([distances(p, z, np.roll(z, -1)).min() < near for p in landmarks])
    inside = ~on_outline & shapely.contains_xy(region, landmarks.real, landmarks.imag)
    number_at: dict[complex, int] = {}
    for i in np.flatnonzero(on_outline).tolist() if on_outline.sum() > 2 else ():
        z, vertex = _with_vertex_near(z, landmarks[i], near / 4)
        number_at.setdefault(vertex, i + 1)
    marks = [int(np.argmax(z == vertex)) for vertex in number_at]
    orientation = -1 if regions.signed_area(z) < 0 else 1
    marks = sorted(marks, key=lambda i: orientation * (i - marks[0]) % len(z))
    numbers = tuple(number_at[z[i]] for i in marks), tuple((np.flatnonzero(inside) + 1).tolist())
    options = {"landmarks": landmarks[inside]} | ({"marked": marks} if marks else {})
    ring = ring._replace(points=z, lines=(), options=options, numbers=numbers)
    if lost := sorted(set(range(1, len(landmarks) + 1)).difference(*numbers)):
        return ring.with_notes(
            f"Left out landmark {listed(lost)}, counted from 1: missing, outside the outline, "
            "at the place of another, or one of fewer than three on it."
        )
    return ring


def _with_vertex_near(z: Array, p: complex, reach: float) -> tuple[Array, complex]:
    """The ring z and its vertex for the point p. That is a new one, if none is within `reach`."""
    i = distances(p, z, np.roll(z, -1)).argmin()
    a, b = z[i], z[(i + 1) % len(z)]
    foot = a + np.clip(((p - a) / (b - a)).real, 0, 1) * (b - a)
    end = min((a, b), key=lambda end: abs(end - foot))
    return (z, end) if abs(end - foot) <= reach else (np.insert(z, i + 1, foot), foot)
