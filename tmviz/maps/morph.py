"""Give a point on a geodesic a shape: a domain that resembles the two at its ends.

The flow gives only a model, which fixes the domain up to a conformal map. This module chooses among
those domains, so that the shape changes gradually from the source P to the target Q.
"""

from collections.abc import Callable

import numpy as np

from ..core.domains.checks import SPIKE
from ..core.domains.disk import Disk
from ..core.domains.domain import Domain
from ..core.domains.extended_chart import ExtendedChart
from ..core.domains.model import Model
from ..core.domains.polygon import Polygon
from ..core.domains.region import Region
from ..core.domains.schwarz_christoffel import counterclockwise, log_side_integrals
from ..core.numerics.anchored import Points, differences, log
from ..core.numerics.arrays import INFINITY, Array
from ..core.numerics.product_form import Integrand
from .boundary_corners import (
    both_disks,
    corners_of,
    model_boundary_points,
    shape_points,
    vertex_anchors,
)
from .crowded import with_differences

Transport = Callable[[Points], Points]  # see `intermediate_domain`, for both
TargetPoints = Callable[[], Points] | None
# A landmark gets an anchor on the axis if its distance from its mirror image is below this share of
# its distance from the other anchors. The boundary near it then has a scale of its own.
NEAR_AXIS = 1e-2
# An angle within this many radians of π is straight. It is the rounding error in a sum of some
# thousand angles.
STRAIGHT = 1e-11
# Transported prevertices this close, relatively, are one point. It is the map's accuracy: a vertex
# that both ends have arrives twice, about this far apart.
COINCIDENT = 1e-9


def intermediate_domain(
    P: Domain, Q: Domain, t: float, D: Array, transport: Transport, target_points: TargetPoints
) -> Domain:
    """The domain whose model has the differences D, and whose shape is a fraction t from P to Q.

    `transport` takes points of P's chart to that model. `target_points()` gives the preimages of
    Q's `shape_points` in P's chart; `target_points` is None if Q is P.
    """
    flat = _between_flats(P.flat, Q.flat, t, D, transport, target_points)
    return P.from_flat(flat) if P.kind == Q.kind else flat


def _between_flats(
    P: Domain, Q: Domain, t: float, D: Array, transport: Transport, target_points: TargetPoints
) -> Domain:
    """The same between built-in kinds: a disk or a polygon if both are regions, else a model."""
    regions = [X for X in (P, Q) if isinstance(X, Region)]
    if len(regions) == 2:
        return (_disk if both_disks(P, Q) else _polygon)(
            regions[0], regions[1], t, D, transport, target_points
        )
    ends = np.array([P.punctures[-1], Q.punctures[-1]])
    last = INFINITY if regions or np.isinf(ends).any() else (1 - t) * ends[0] + t * ends[1]
    return _half_plane_or_sphere(P, Q, t, D, last)


def _half_plane_or_sphere(P: Domain, Q: Domain, t: float, D: Array, last: complex) -> Domain:
    """The half-plane or sphere with the differences D whose last puncture is at `last`."""
    model = P.model
    # Two punctures move from their places in P to those in Q, and so fix a similarity.
    z, w = model.positions, Q.model.positions
    i, j = (0, len(D) - 1) if model.real else _fixed_pair(z, w)
    span = model.D[j, i] * np.exp(t * log(Q.model.D[j, i] / model.D[j, i]))
    points = (1 - t) * z[i] + t * w[i] + D[:, i] / D[j, i] * span
    if model.real:
        points = points.real[:: -1 if P.marks_clockwise else 1]
    if np.isfinite(last):
        points = np.where(points == 0, INFINITY, last - 1 / np.where(points == 0, 1, points))
    return with_differences(
        np.append(points, last), D * (span / D[j, i]), P.has_boundary, P.marks_clockwise
    )


def _fixed_pair(z: Array, w: Array) -> tuple[int, int]:
    """The two punctures that move least from z to w."""
    i, j = np.argsort(np.abs(z - w), kind="stable")[:2]
    return int(i), int(j)


def _disk(
    P: Region, Q: Region, t: float, D: Array, transport: Transport, target_points: TargetPoints
) -> Disk:
    """The disk at time t. Its centre lies between the images of the two disks' centres.

    It rotates evenly from the position of P to that of Q.
    """
    model, turn = P.model, np.sign(D[P.model.real - 1, 0])  # the flow may have turned the axis
    here = transport(shape_points(P, Q)).offsets(D)[0] / turn
    w = np.append(here[: model.unmirrored] / here[model.mirror[: model.unmirrored]].conj(), 1)
    if target_points:
        there = transport(target_points()).offsets(D)[0, 0] / turn
        a = (there - here[0]) / (there - here[0].conjugate())
        centre = np.sign(a) * np.tanh(t * np.arctanh(abs(a)))
        w = (w - centre) / (1 - centre.conjugate() * w)
    marks = np.append(w[: model.real][:: -1 if P.marks_clockwise else 1], w[-1])[model.marks]
    z = np.append(np.sign(marks), w[model.real : model.unmirrored])
    z = z * _best_rotation(z, P.punctures, Q.punctures, t)
    return Disk(z[: len(marks)], z[len(marks) :])


def _polygon(
    P: Region, Q: Region, t: float, D: Array, transport: Transport, target_points: TargetPoints
) -> Polygon:
    """The polygon at time t, by Schwarz-Christoffel from the transported prevertices.

    Its turning angles are mixed linearly from those of P and Q.
    """
    gaps, beta, own, landmarks = _prevertices(P, Q, t, D, transport, target_points)
    like = P if t < 1 else Q  # at t = 1, none of P's unmarked corners is left
    rank = own[corners_of(like).marked]
    gamma = np.append(1 + beta, -1 - beta.sum())
    gamma[np.abs(gamma) < SPIKE] = 0  # parallel sides stay so
    logs = log_side_integrals(Integrand(differences(gaps), beta, gamma=gamma))
    vertices = np.append(0, np.cumsum(np.exp(logs - logs.real.max()))[:-1])
    vertices = np.where(gamma > 0, vertices - vertices[np.argmax(gamma > 0)], INFINITY)
    corners = np.append(rank[:: -1 if P.marks_clockwise else 1], len(beta))
    vertices = _positioned(vertices, corners, model_boundary_points(P), model_boundary_points(Q), t)

    # Number the vertices as P does: in its direction, with the first mark at the same index.
    direction, first = -1 if P.marks_clockwise else 1, corners[0]
    if isinstance(like, Polygon):
        direction = -1 if like.clockwise else 1
        zero = np.append(own, len(beta))[vertex_anchors(like)[0]]
        first = zero if P.mark_count < 3 else corners[0] - direction * like.marked[0]
    index = (first + direction * np.arange(len(vertices))) % len(vertices)
    number = np.argsort(index)
    preimages = Points(number[landmarks.anchor], landmarks.log)
    polygon = Polygon.from_prevertices(
        vertices[index], np.pi * gamma[index], direction < 0, number[corners], gaps, preimages
    )
    return _with_last_marks(polygon, P.mark_count) if P.mark_count < 3 else polygon


def _with_last_marks(P: Polygon, mark_count: int) -> Polygon:
    """The polygon with only its last `mark_count` marks, and with its known prevertices.

    The other marks become plain vertices, or are removed if the boundary is straight there.
    """
    assert P.landmark_preimages
    count = len(P.marked) - mark_count
    keep, marks = np.ones(len(P.vertices), bool), P.marked[count:]
    keep[P.marked[:count]] = np.abs(P.angles[P.marked[:count]] - np.pi) > STRAIGHT
    number, kept = np.cumsum(keep) - 1, np.flatnonzero(keep)
    order = counterclockwise(len(kept), P.clockwise, number[marks[-1]] if len(marks) else -1)
    anchors = P.base_chart.rank[kept[order]]
    chart = ExtendedChart(P.base_chart, P.landmark_preimages.take(slice(0)), anchors[[0, -2, -1]])
    anchors = chart.rank[anchors[:-1]]
    offsets = chart.enter(P.landmark_preimages).offsets(chart.D[:, anchors])
    nearest, gaps = np.abs(offsets).argmin(axis=1), chart.D[anchors[1:], anchors[:-1]]
    preimages = Points(order[nearest], log(offsets[np.arange(len(nearest)), nearest]))
    return Polygon.from_prevertices(
        P.vertices[keep], P.angles[keep], P.clockwise, number[marks], gaps, preimages
    )


def _prevertices(
    P: Region, Q: Region, t: float, D: Array, transport: Transport, target_points: TargetPoints
) -> tuple[Array, Array, Array, Points]:
    """The Schwarz-Christoffel data of the polygon at time t, which has the corners of both ends.

    The unmarked vertices of P and of Q are transported there. The corners of P straighten as t
    grows, and those of Q form.

    Returns the gaps between the prevertices, their exponents β, the number of each of P's corners
    among them (of Q's, if t = 1), and the preimages of the landmarks.
    """
    model, turn = P.model, np.sign(D[P.model.real - 1, 0])  # the flow may have turned the axis
    D, rows = D / turn, []
    axis_anchors = _axis_anchors(D, model)
    X = D[np.ix_(axis_anchors, axis_anchors)].real
    for end, weight, to_P in ((P, 1 - t, None), (Q, t, target_points)):
        if weight:
            beta, marked, old_gaps, moved = corners_of(end)
            if len(moved.anchor):
                moved = transport(to_P() if to_P else moved)
            anchor, offset = np.zeros(len(marked), int), np.zeros(len(marked))
            anchor[marked] = np.flatnonzero(axis_anchors < model.real)
            anchor[~marked], offset[~marked] = _real_offsets(moved, D, turn, axis_anchors)
            rows.append((*_split_clusters(X, anchor, offset, old_gaps), weight * beta))
    anchor, offset, place_in_cluster, inner, beta = map(np.concatenate, zip(*rows))

    order = np.lexsort([offset, anchor])
    gaps = _gaps(X, anchor[order], offset[order])
    new = np.append(True, gaps > COINCIDENT * np.abs(offset[order[1:]]))
    cluster = (np.cumsum(new) - 1)[np.argsort(order)]
    _, first, rank = np.unique(
        cluster * len(cluster) + place_in_cluster, return_index=True, return_inverse=True
    )
    # `before` is the gap before each prevertex. A cluster's width comes out of the gap after it.
    before, outer = inner[first], gaps[new[1:]]
    widths = np.bincount(cluster[first], before)[:-1]
    before[np.flatnonzero(place_in_cluster[first] == 0)[1:]] = np.maximum(
        outer - widths, outer / len(cluster)
    )

    k, leaders = np.arange(model.real, model.unmirrored), first[place_in_cluster[first] == 0]
    along = D[np.ix_(k, axis_anchors[anchor[leaders]])].real - offset[leaders]
    nearest = np.abs(along).argmin(axis=1)
    logs = log(along[k - model.real, nearest] + 0.5j * D[k, model.mirror[k]].imag)
    landmarks = Points(rank[leaders[nearest]], logs)
    return before[1:], np.bincount(rank, beta), rank[: len(rows[0][0])], landmarks


def _axis_anchors(D: Array, model: Model) -> Array:
    """From left to right, the punctures whose real parts serve as anchors on the real axis.

    They are the real punctures, and each landmark that lies far down an arm with no other anchor.
    """
    axis_anchors = list(range(model.real))
    for k in range(model.real, model.unmirrored):
        if abs(D[k, model.mirror[k]]) < NEAR_AXIS * np.abs(D[k, axis_anchors].real).min():
            axis_anchors.append(k)
    return np.array(axis_anchors)[
        np.argsort((D[np.ix_(axis_anchors, axis_anchors)].real > 0).sum(axis=1))
    ]


def _gaps(D: Array, anchor: Array, offset: Array) -> Array:
    """The distances between consecutive points of the axis, given by anchors and real offsets."""
    return D[anchor[1:], anchor[:-1]] + np.diff(offset)


def _split_clusters(D: Array, anchor: Array, offset: Array, old_gaps: Array) -> tuple[Array, ...]:
    """Tell apart the prevertices from deep in a thin arm, which transport merges into one point.

    The map is smooth on the axis, so it scales their `old_gaps` as it does the gaps nearby.

    Returns, for each prevertex, the anchor and the offset of the first in its cluster, its own
    number in the cluster, and the gap before it there.
    """
    gaps, i = _gaps(D, anchor, offset), np.arange(len(anchor))
    merged = (gaps <= COINCIDENT * np.abs(offset[1:])) & (offset[1:] != 0) & (offset[:-1] != 0)
    known = np.flatnonzero(~merged & (gaps > 0))
    scale = np.interp(i[:-1], known, np.log(gaps[known]) - np.log(old_gaps[known]))
    first = np.maximum.accumulate(i * np.append(True, ~merged))
    inner = np.append(0, merged * np.exp(np.log(old_gaps) + scale))
    return anchor[first], offset[first], i - first, inner


def _real_offsets(
    points: Points, D: Array, turn: complex, axis_anchors: Array
) -> tuple[Array, Array]:
    """Points of the axis, each as the nearest of the `axis_anchors` and a real offset from it.

    The flow has rotated the points' axis by the unit factor `turn`. D is rotated back already.
    """
    direction = np.where(points.anchor == len(D), 1, -1)
    offsets = (
        Points(points.anchor, points.log + direction * log(np.asarray(turn)))
        .offsets(D[:, axis_anchors])
        .real
    )
    anchor = np.where(points.anchor[:, None] == axis_anchors, -1, np.abs(offsets)).argmin(axis=1)
    return anchor, offsets[np.arange(len(anchor)), anchor]


def _positioned(vertices: Array, corners: Array, p: Array, q: Array, t: float) -> Array:
    """The vertices after a similarity that fits the marked ones, numbered `corners`, to p and q.

    The size, rotation and centre are a fraction t of the way from those of p to those of q.
    """
    z = vertices[corners]
    finite, result = np.isfinite(p) & np.isfinite(q) & np.isfinite(z), vertices.copy()
    if finite.sum() < 2:
        return result
    (p0, p), (q0, q), (z0, z) = (
        (v[finite].mean(), v[finite] - v[finite].mean()) for v in (p, q, z)
    )
    size = np.linalg.norm(p) ** (1 - t) * np.linalg.norm(q) ** t / np.linalg.norm(z)
    factor = size * _best_rotation(z, p, q, t)
    result[np.isfinite(vertices)] = (
        (1 - t) * p0 + t * q0 + factor * (vertices[np.isfinite(vertices)] - z0)
    )
    return result


def _best_rotation(z: Array, p: Array, q: Array, t: float) -> complex:
    """The unit factor that best fits z to a mixture of p and q, which turns evenly from p to q."""
    to_q = np.angle(np.vdot(p, q))
    blend = (1 - t) * p / np.linalg.norm(p) + t * q / np.linalg.norm(q) * np.exp(-1j * to_q)
    return np.exp(1j * (np.angle(np.vdot(z, blend)) + t * to_q))
