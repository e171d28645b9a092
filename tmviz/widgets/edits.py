"""Edits that add or remove a point. In a pair of drafts, they also add or remove its partner.

Each takes the drafts and the side that was edited, and returns the new drafts. It raises InputError
if the edit is refused.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely
from shapely.ops import nearest_points

from ..core.domains.domain import MAX_PUNCTURES
from ..core.domains.polygon import SLIT_WIDTH
from ..core.numerics.arrays import xy
from ..errors import InputError
from ..plots.shapes import shape_of
from .draft import CLEARANCE, Draft

# Marks for an outline that has too many: enough to hold its shape, and quick to solve.
REDUCED_MARKS = 8

Drafts = tuple[Draft, ...]
PointMap = Callable[[complex], complex] | None  # the present map from this side, if it is known


def paired(drafts: Drafts) -> bool:
    """Whether there are two valid shapes in which each numbered point has its partner."""
    counts = {(d.noun, len(d.marked), len(d.landmarks)) for d in drafts}
    return len(drafts) == 2 and len(counts) == 1 and not any(d.error for d in drafts)


def _both(drafts: Drafts, side: int, new: Draft, partner: Callable[[Draft], Draft]) -> Drafts:
    """Put `new` on its side, and apply `partner` to the other draft if the two are paired.

    The edit is refused if it would spoil a valid shape, or give it too many points.
    """
    both = paired(drafts)
    result = tuple(new if s == side else partner(d) if both else d for s, d in enumerate(drafts))
    for old, draft in zip(drafts, result):
        if len(draft.marked) + len(draft.landmarks) > max(MAX_PUNCTURES, len(old.handles)):
            raise InputError(
                f"{MAX_PUNCTURES} numbered points are the most there can be. Delete one first."
            )
        if not old.error and (draft.error or _is_turned_over(old, draft)):
            raise InputError("There is no room for that here. Try a little to one side.")
    return result


def _is_turned_over(old: Draft, new: Draft) -> bool:
    """Whether a shape with no marks to number it has changed its direction."""
    return not (old.marked or new.marked) and old.marks_clockwise != new.marks_clockwise


def add_vertex(drafts: Drafts, side: int, z: complex, f: PointMap, toward: complex) -> Drafts:
    """Add a marked point at z on the boundary.

    Its partner is f(z), so the map stays as it is until one of them is moved. On a slit, z goes on
    the bank that faces the point `toward`.
    """
    if any(draft.has_vertices and not draft.bounded for draft in drafts):
        raise InputError("While a shape has a vertex at infinity, no vertex can be added.")
    old = drafts[side]
    new = old.inserted(z, toward)
    return _both(drafts, side, new, lambda other: _with_mark(other, old, new, f))


def add_inside(drafts: Drafts, side: int, z: complex, f: PointMap) -> Drafts:
    """Add a landmark at z; or on a sphere, a puncture that stood there while the others moved."""
    if drafts[side].has_paths:
        return _both(drafts, side, drafts[side].inserted(z), lambda other: other.inserted(z))
    for draft in drafts:
        if not (draft.takes_landmarks or draft.has_paths):
            raise InputError(
                f"A {draft.kind} has no landmarks. Click its edge to add a point there."
            )
    new = drafts[side].with_landmark(z)
    return _both(drafts, side, new, lambda d: d.with_landmark(_well_inside(d, f(z) if f else z)))


def _well_inside(draft: Draft, z: complex) -> complex:
    """z or, if it is outside or nearly on the boundary, the nearest point that is not."""
    shape = shape_of(draft.domain)
    core = shape.region.buffer(-CLEARANCE / 4 * shape.box.size)
    point = shapely.Point(xy(np.array(z)))
    if not (shape.bounded or shape.box.holds(np.array(z))) and draft.domain.contains(z):
        return z  # it lies in the domain, beyond the part that is drawn
    inner = shape.region.representative_point() if core.is_empty else nearest_points(core, point)[0]
    return complex(inner.x, inner.y)


def remove(drafts: Drafts, side: int, i: int) -> Drafts:
    """Delete handle i. A marked vertex that the outline needs loses only its mark."""
    draft = drafts[side]
    if i >= len(draft.points):
        k = i - len(draft.points)
        _check_removable(draft, 2)
        return _both(drafts, side, draft.deleted(i), lambda d: d.deleted(len(d.points) + k))
    if i not in draft.marked:
        if (new := draft.deleted(i)).error and not draft.error:
            raise InputError("The outline needs this vertex. Move its neighbours first.")
        return _both(drafts, side, new, lambda other: other.following(draft, new))
    j = _removable_mark(draft, i)
    return _both(drafts, side, draft.without_mark(i), lambda d: d.without_mark(d.marked[j]))


def _removable_mark(draft: Draft, i: int) -> int:
    """The number of the mark at point i. Raises InputError if the draft cannot lose a mark."""
    _check_removable(draft, 1)
    return draft.marked.index(i)


def _check_removable(draft: Draft, cost: int) -> None:
    """Refuse a deletion that would leave marks + 2 · landmarks below 3."""
    if draft.dimension < cost and draft.takes_landmarks:
        raise InputError(
            "These are the fewest points that hold the shape still: three, where a landmark "
            "counts as two. Add one first."
        )
    if draft.dimension < cost:
        raise InputError("Three numbered points are the fewest there can be. Add one first.")


def toggle_mark(drafts: Drafts, side: int, i: int, f: PointMap) -> Drafts:
    """Give vertex i a number and a partner, or take them away."""
    old = drafts[side]
    new = old.toggled(i)
    if i not in old.marked:
        return _both(drafts, side, new, lambda other: _with_mark(other, old, new, f))
    j = _removable_mark(old, i)

    def unmarked(d: Draft) -> Draft:
        return d.toggled(d.marked[j]) if d.has_vertices else d.deleted(j)

    return _both(drafts, side, new, unmarked)


def _with_mark(other: Draft, old: Draft, new: Draft, f: PointMap) -> Draft:
    """`other` with a partner for the mark that `new` has and `old` lacks."""
    if len(new.marked) == len(old.marked):
        return other.following(old, new)
    before, after = (draft.points[list(draft.marked)] for draft in (old, new))
    j = int(np.argmax(np.append(after[:-1] != before, True)))
    # A point of a slit has two images, so take one beside it.
    z = after[j] if new.error else shape_of(new.domain).shifted_punctures(SLIT_WIDTH / 100)[j]
    return other.with_partner(j, f(z) if f else np.nan)


def fewer_landmarks(draft: Draft, count: int) -> Draft:
    return replace(draft, landmarks=draft.landmarks[:count])


def more_landmarks(draft: Draft, count: int) -> Draft:
    """A copy with at least `count` landmarks. Each new one goes where there is most room."""
    shape = shape_of(draft.domain)
    while len(draft.landmarks) < count:
        taken = shapely.MultiPoint(xy(draft.landmarks)).buffer(CLEARANCE * shape.box.size)
        centre = shapely.maximum_inscribed_circle(shape.region - taken).coords[0]
        draft = draft.with_landmark(complex(*centre))
    return draft
