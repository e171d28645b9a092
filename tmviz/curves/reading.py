"""From what a user gives, a polyline or some punctures, to a curve's words on the double."""

from contextlib import suppress
from functools import partial

import numpy as np
import shapely

from ..core.domains.domain import Domain
from ..core.homotopy.braids import Word
from ..core.numerics.anchored import Points, spacing
from ..core.numerics.arrays import Array, xy
from ..core.numerics.tree import Tree
from ..errors import InputError, listed
from .plane import Jump, Plane, read_word, refined

TOUCHING = 1e-14  # a segment this near a puncture, relative to its coordinates, passes through it
ON_BOUNDARY = 1e-7  # the angle from the model's axis within which a point is on the boundary
SAMPLES = 200  # at least so many points of a polyline are tested for lying in the domain
EXIT_HALVINGS = 24  # of the step in which a polyline leaves the domain
CIRCLE = 1e-3  # of a puncture's spacing: the radius at which a loop around a tree passes it
BEND = 1e-6 * np.exp(1.2j)  # of an edge's length, at its middle: so it passes above what it meets


def check_simple(z: Array, closed: bool) -> None:
    """Raise InputError if the polyline crosses or touches itself."""
    line = shapely.LineString(xy(np.append(z, z[:1]) if closed else z))
    if len(set(z.tolist())) > 2 and not line.is_simple:
        parts = shapely.get_parts(shapely.node(line))
        ends = [shapely.get_coordinates(part)[k] @ [1, 1j] for part in parts for k in (0, -1)]
        where = max(ends, key=ends.count)
        raise InputError(
            f"The curve crosses itself, at {where:.4g}. Give its points in order along a simple "
            "curve; the last is joined to the first."
        )


def is_open(domain: Domain, z: Array) -> bool:
    """Whether both ends of a polyline lie on the domain's boundary, or beyond it."""
    if not domain.has_boundary:
        return False
    angles = domain.chart.pull(z[[0, -1]]).log.imag
    return not (np.abs(np.sin(angles)) > ON_BOUNDARY).any()


def polyline_words(plane: Plane, domain: Domain, z: Array) -> list[Word]:
    """The words of a polyline, or of its one part inside the domain."""
    is_arc = is_open(domain, z)
    z = z if is_arc else np.append(z, z[0])
    _check_clear(domain, z)
    parts = 1 + SAMPLES // len(z)
    z = np.interp(np.arange((len(z) - 1) * parts + 1) / parts, np.arange(len(z)), z)
    try:
        z = _refined_near(domain.punctures, z)
        if is_arc or not domain.contains(z).all():
            z, is_arc = _part_inside(domain, z, is_arc), True
        return plane.words(domain.chart.pull, z, is_arc)
    except Jump:
        raise InputError(
            "The curve leaves the domain on its way, or crosses a slit. Keep it inside."
        ) from None


def _check_clear(domain: Domain, z: Array) -> None:
    """Raise InputError if a segment of the polyline passes through a puncture."""
    a, step = z[:-1, None], np.diff(z)[:, None]
    with np.errstate(all="ignore"):  # a puncture may be at infinity, and a step may be 0
        share = np.nan_to_num(((domain.punctures - a) / step).real).clip(0, 1)
        distance = np.abs(a + share * step - domain.punctures)
    if len(hit := np.flatnonzero((distance <= TOUCHING * (np.abs(a) + np.abs(step))).any(axis=0))):
        raise InputError(
            f"The curve passes through puncture {listed(hit)}. Lead it past on one side.", hit
        )


def _part_inside(domain: Domain, z: Array, is_arc: bool) -> Array:
    """The part of a polyline from where it enters the domain to where it leaves."""
    inside = domain.contains(z)
    if not is_arc:
        first = int(np.argmin(inside))
        z, inside = (np.append(x[first:], x[: first + 1]) for x in (z, inside))
    inside[[0, -1]] = False  # an end on a slit must be found on the curve's own bank
    if len(changes := np.flatnonzero(np.diff(inside))) != 2:
        found = f"{len(changes) // 2} parts" if len(changes) else "no part"
        raise InputError(
            f"The curve has {found} inside the domain. Give a loop that stays inside, or an arc "
            "that crosses the domain once."
        )
    part = z[changes[0] + 1 : changes[1] + 1]
    near, far = part[[0, -1]], z[[changes[0], changes[1] + 1]]
    for _ in range(EXIT_HALVINGS):
        within = domain.contains(middle := (near + far) / 2)
        near, far = np.where(within, middle, near), np.where(within, far, middle)
    return np.concatenate([near[:1], part, near[1:]])


def surrounding_words(plane: Plane, domain: Domain, chosen: Array) -> list[Word]:
    """The words of the curve that cuts off the chosen punctures, which is a mask.

    It runs around a shortest tree that joins them. No tree leads to infinity, so the others take
    their place if that is among them.
    """
    z, marks = domain.punctures, chosen[: domain.mark_count]
    if domain.has_boundary and marks.any():
        if np.count_nonzero(marks != np.roll(marks, 1)) != 2:
            raise InputError(
                "An arc cuts off marks that follow each other on the boundary, and leaves at least "
                "one. Choose such marks, or give the curve's points.",
                np.flatnonzero(marks),
            )
        return [_around_marks(plane, (chosen != marks[-1])[domain.double_numbers[:-1]])]
    members = np.flatnonzero(chosen != chosen[np.isinf(z)].any())
    loop = _loop_around(z[np.isfinite(z)], np.cumsum(np.isfinite(z))[members] - 1)
    with suppress(Jump):
        return plane.words(domain.chart.pull, _refined_near(z, loop), False)
    chart, model = domain.chart, domain.model
    if model.real:  # The tree leaves the domain. The model is convex, so a tree there does not.
        loop = _loop_around(model.positions, members - domain.mark_count + model.real)
        with suppress(Jump):
            near = partial(Points.near, chart.positions, chart.D)
            return plane.words(near, _refined_near(model.positions, loop), False)
    raise InputError(
        "These punctures are too crowded for a curve around them to be found. Give its points."
    )


def _refined_near(punctures: Array, z: Array) -> Array:
    """The polyline z, with more points where it passes close to a puncture."""
    finite = punctures[np.isfinite(punctures)]
    return refined(lambda z: z[:, None] - finite, z)


def _loop_around(z: Array, members: Array) -> Array:
    """A closed polyline around a shortest tree that joins these members of the points z."""
    D = z[:, None] - z
    tree = Tree.spanning(D[np.ix_(members, members)])
    anchor, offset = _walk(D, members[tree.tail], members[tree.head], np.full(len(tree.tail), BEND))
    return np.append(z[anchor] + offset, z[anchor[0]] + offset[0])


def _around_marks(plane: Plane, chosen: Array) -> Word:
    """The word around chosen points of the double: a run of marks, and mirrored landmarks."""
    double = plane.model.double
    mirror = double.reflection
    assert mirror is not None
    upper = np.flatnonzero(chosen & (mirror[:-1] >= np.arange(len(chosen))))
    if len(upper) == 1:
        return [int(np.argsort(plane.order)[upper[0]]) + 1]
    # The tree takes the edges between the marks first.
    real, distance = mirror[upper] == upper, np.abs(double.D[np.ix_(upper, upper)])
    cost = np.unique(distance, return_inverse=True)[1].reshape(distance.shape)
    cost += distance.size * ~np.outer(real, real)
    cost[np.ix_(real, real)] = np.abs(upper[real, None] - upper[real])
    tree = Tree.spanning(cost)
    edges = upper[np.array([tree.tail, tree.head])]
    images = mirror[edges][:, (mirror[edges] != edges).any(axis=0)]
    bends = np.repeat([BEND, BEND.conjugate()], [edges.shape[1], images.shape[1]])
    tail, head = np.hstack([edges, images])
    anchor, offset = _walk(double.D, tail, head, bends)
    return read_word((plane.D[anchor] + plane.turn * offset[:, None])[:, plane.order])


def _walk(D: Array, tail: Array, head: Array, bends: Array) -> tuple[Array, Array]:
    """Walk around a tree, along each edge and back. Return the corners' anchors and offsets."""
    n, radius = len(tail), CIRCLE * spacing(D)
    start, end = np.append(tail, head), np.append(head, tail)
    heading, middle = np.angle(D[end, start]), D[head, tail] / 2 + bends * np.abs(D[head, tail])
    anchor, offset, d = [], [], 0
    for _ in range(2 * n):
        back, out = (d + n) % (2 * n), np.flatnonzero(start == end[d])
        turn = np.where(out == back, 2 * np.pi, (heading[out] - heading[back]) % (2 * np.pi))
        angles = heading[back] + np.linspace(0, turn.min(), 5)
        anchor += [tail[d % n], *[end[d]] * 5]
        offset += [middle[d % n], *(radius[end[d]] * np.exp(1j * angles))]
        d = out[np.argmin(turn)]
    return np.array(anchor), np.array(offset)
