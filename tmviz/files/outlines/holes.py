"""Keep a shape's largest hole, and make a ring of the two outlines."""

import re
from typing import Any

import numpy as np

from ...covers.rings import ring as covers
from ...covers.rings.boundaries import MAX_VERTICES
from ...errors import InputError, counted
from .polygon import polygon_of
from .regions import signed_area
from .ring import Ring


def with_largest_hole(
    outer: Ring, points: Any, tolerance: float | None, max_vertices: int
) -> tuple[covers.Ring, str]:
    """The region between an outline and its largest hole, and the text of any warnings."""
    holes = outer.holes()
    if error := next((ring.error for ring in (outer, *holes) if ring.error), ""):
        raise InputError(error)
    if not holes:
        raise InputError("The shape has no hole. Give one that has, or leave out hole=.")
    hole = max(holes, key=lambda ring: abs(signed_area(np.array(ring.points, complex))))
    most = min(max_vertices, MAX_VERTICES // 2)
    P, own = polygon_of(outer._replace(options=None), {}, tolerance, most)
    try:
        Q, of_hole = polygon_of(hole, {}, tolerance, most)
    except InputError as error:
        raise InputError(f"Its hole: {error}") from None
    notes = [
        *map(_one_hole_fewer, outer.notes),
        *hole.notes,
        *own,
        *(f"Its hole: {n}" for n in of_hole if n),
    ]
    return covers.Ring(P, Q, () if points is None else points), " ".join(filter(None, notes))


def _one_hole_fewer(note: str) -> str:
    """Correct a note from `left_out`, which has counted every hole as filled."""
    note = note.replace(", and 1 hole, now filled", "").replace("Left out 1 hole, now filled.", "")
    return re.sub(
        r"([\d,]+) holes", lambda m: counted(int(m[1].replace(",", "")) - 1, "hole"), note
    )
