"""Make a `Polygon` of a ring: as it is if possible, and otherwise simplified and repaired."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...core.domains.checks import MAX_VERTICES, marked_indices
from ...core.domains.polygon import Polygon
from ...core.numerics.arrays import Array, point_list
from ...errors import InputError, listed
from .regions import diameter
from .ring import MAX_TYPED, TOLERANCE, Ring
from .simplify import repaired, simplified

MAX_AUTO_TOLERANCE = 0.02  # of the diameter: a coarser tolerance would give a different shape
_Result = tuple[Polygon, list[str]]  # with the text of the warnings


def polygon_of(
    ring: Ring, given: dict[str, Any], tolerance: float | None, max_vertices: int
) -> _Result:
    """The ring's polygon, and the text of warnings on how it was changed.

    `given` are arguments for `Polygon`, which override the ring's own. The ring is simplified if it
    has over `max_vertices`, or if a tolerance is given and its reader has not applied that already.
    It never is if it has given angles, an infinite vertex, or at most three points.
    """
    z, options = np.array(ring.points, complex), {**(ring.options or {}), **given}
    finite = (np.abs(z.view(float)) < 1e100).all()
    must_be_exact = "angles" in options or len(z) <= 3 or not finite
    if must_be_exact or ((tolerance is None or ring.traced) and len(_distinct(z)) <= max_vertices):
        try:
            return _exact_polygon(ring, z, options)
        except InputError as error:
            # In a short list, a crossing is probably a typing mistake that only the user can mend.
            if must_be_exact or not error.edges or not (len(z) > MAX_TYPED or ring.degrees):
                raise
    return _simplified_polygon(ring, z, options, tolerance, max_vertices)


def _distinct(z: Array) -> Array:
    """The indices of the vertices, without immediate repeats or a closing copy of the first."""
    index = np.flatnonzero(np.append(True, z[1:] != z[:-1]))
    return index[:-1] if len(index) > 1 and z[-1] == z[0] else index


def _exact_polygon(ring: Ring, z: Array, options: dict[str, Any]) -> _Result:
    """The polygon with the vertices z as they are. Its messages gain the file's line numbers."""
    repeats = np.flatnonzero((z[1:] == z[:-1]) & np.isfinite(z[1:])) + 1
    try:
        if not len(repeats):
            return Polygon(z, **options), []
        with warnings.catch_warnings(action="ignore"):
            polygon = Polygon(z, **options)
    except InputError as error:
        raise _with_line_numbers(error, ring, np.delete(np.arange(len(z)), repeats)) from None
    where = f" ({_line_numbers(ring, repeats)})" if ring.lines else ""
    return polygon, [f"Dropped vertex {listed(repeats)}{where}, a repeat of the one before."]


def _with_line_numbers(error: InputError, ring: Ring, kept: Array) -> InputError:
    """The error, with the lines of its vertices. `kept` has each vertex's index in the ring."""
    where = _line_numbers(ring, [kept[v] for v in error.vertices if v < len(kept)])
    return InputError(f"{error} See {where}.", error.vertices, error.edges) if where else error


def _line_numbers(ring: Ring, vertices: Iterable[int]) -> str:
    """Where these vertices are in the file, such as "lines 3 and 7"; or "" if that is unknown."""
    lines = sorted({ring.lines[v] for v in vertices}) if ring.lines else []
    noun = "lines" if len(lines) > 1 else "line"
    return f"{noun} {listed(lines)}" if lines else ""


def _simplified_polygon(
    ring: Ring, z: Array, options: dict[str, Any], tolerance: float | None, max_vertices: int
) -> _Result:
    """Simplify the outline, keeping marks and landmarks. If it meets itself, try a repair."""
    index, marked = _distinct(z), options.get("marked")
    if len(index) < 3:
        return _exact_polygon(ring, z[index], options)
    marks: Any = [] if marked is None else marked_indices(marked, np.isin(np.arange(len(z)), index))
    z, size = z[index], diameter(z)
    landmarks = point_list(options.get("landmarks", ()), "landmark")
    kept, share = _simplified_to_fit(z, size, max_vertices, marks, landmarks, tolerance)
    max_error, notes = share * size, []
    if len(kept) < len(z):
        notes.append(
            f"Simplified its {len(z):,} points to {len(kept):,} vertices, "
            f"to within {share:.2g} of its diameter."
        )

    def polygon(vertices: Array, numbers: Any) -> Polygon:
        return Polygon(vertices, **options | {"marked": None if marked is None else numbers})

    try:
        return polygon(z[kept], np.searchsorted(kept, marks)), notes
    except InputError as error:
        if not (error.edges and (repair := repaired(z[kept], max_error))):
            raise _in_file_numbering(error, ring, index[kept], z[kept]) from None
    w, left_out_note = repair
    nearest = [int(np.abs(w - p).argmin()) for p in z[marks]]
    if len(gone := np.flatnonzero(np.abs(w[nearest] - z[marks]) > max_error)):
        raise InputError(
            f"Marked vertex {listed(index[marks][gone])} is on a spike of no width. Mark another."
        )
    # Remove the vertices that the repair added, to a much finer tolerance.
    kept = _simplified_to_fit(w, size, max_vertices, nearest, landmarks, None, share / 8)[0]
    notes += [
        f"Mended spikes, pinches or loops thinner than {share:.2g} of its diameter.",
        left_out_note,
    ]
    return polygon(w[kept], np.searchsorted(kept, nearest)), notes


def _in_file_numbering(error: InputError, ring: Ring, index: Array, z: Array) -> InputError:
    """Restate an error about a crossing, with the vertices numbered as in the file.

    z are the simplified outline's vertices, and `index` has their numbers in the file.
    """
    if not error.edges:
        return error
    near = index[list(error.vertices)]
    at = z[error.vertices[0]]
    where = f" See {_line_numbers(ring, near)}." if ring.lines else ""
    return InputError(
        f"The outline crosses itself, between vertices {listed(near)}, near ({at.real:g}, "
        f"{at.imag:g}). List its points in order around one boundary.{where}",
        near,
        index[list(error.edges)],
    )


def _simplified_to_fit(
    z: Array,
    size: float,
    max_vertices: int,
    keep: Sequence[int] | Array,
    landmarks: Array,
    tolerance: float | None,
    share: float = TOLERANCE,
) -> tuple[Array, float]:
    """Simplify z, and return the indices that remain and the tolerance that was used.

    Tolerances are fractions of `size`. The user's `tolerance` is fixed. Without one, `share` is
    doubled until at most `max_vertices` remain.
    """
    share = tolerance or share
    while (kept := simplified(z, share * size, max_vertices, keep, landmarks)) is None:
        share *= 2
        if tolerance or share > MAX_AUTO_TOLERANCE:
            remedy = "Raise tolerance=" if tolerance else "Check that its points are in order"
            raise InputError(
                f"To within {share / 2:.2g} of its diameter, the outline needs more than "
                f"the limit of {min(max_vertices, MAX_VERTICES)} vertices. {remedy}."
            )
    return kept, share
