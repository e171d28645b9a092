"""Curves whose extremal lengths a Teichmüller map multiplies by ever more nearly its K.

By Kerckhoff's formula, K is the supremum of those ratios. It is attained by the horizontal
foliation of φ. Its leaves run through strips, whose heights we round to whole numbers of ever
finer units. So many strands through each strip join up to curves. This only proposes the curves:
their ratios are then computed like those of any others.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, milp

from ..core.numerics.anchored import Points, index_pairs
from ..core.numerics.arrays import Array
from ..core.numerics.threads import one_thread
from ..errors import ConvergenceError, InputError
from ..maps.teichmuller import TeichmullerMap
from ..trajectories.quadratic_differential import QuadraticDifferential
from ..trajectories.strips import Strips
from ..trajectories.tracing import concatenate_paths
from .curve import Curve
from .extremal import LIMIT, MAX_RATIO, Family, extremal_length
from .plane import Jump, plane_of, polyline

# The total lengths of the proposed curves, in units of √area. The last takes a second or two to
# draw, and its strands can still be told apart.
LENGTHS = np.geomspace(1, 24, 15)
LEGIBLE = 600  # strands of the image, which is about √K times as long; more end the search
PROGRESS = 0.7  # a family is kept if it leaves at most this share of the last one's gap to K
OFF_CENTRE = 0.4813  # of a strand's room: a leaf in the middle may, by symmetry, hit a puncture


class Stage(NamedTuple):
    """Weighted curves on a map's source, and the ratio of their extremal lengths under it."""

    family: Family
    ratio: float


def length_ratio(f: TeichmullerMap, family: Family) -> float:
    """The extremal length of the curves' image, over their own."""
    weights = list(family.values())
    return extremal_length(map(f.push, family), weights) / extremal_length(family, weights)


@one_thread()
def rising_ratios(f: TeichmullerMap) -> list[Stage]:
    """Families of curves on the source, each with a greater ratio than the one before."""
    if f.phi is None:
        raise InputError("The map is conformal, so every ratio is 1. Move a point first.")
    stages, gap = list[Stage](), f.K - 1
    for counts, weights in _proposals(f.phi):
        with suppress(ConvergenceError, InputError, Jump):
            family = _family(f.phi, counts, weights)
            if stages and sum(f.push(curve).strands for curve in family) > LEGIBLE:
                break
            if f.K - (ratio := length_ratio(f, family)) < PROGRESS * gap:
                stages.append(Stage(family, ratio))
                gap = f.K - ratio
        if gap < 2 * LIMIT * f.K:
            break
    if not stages:
        raise ConvergenceError("No curve along the map's leaves was found. Move a point a little.")
    return stages


def _proposals(phi: QuadraticDifferential) -> Iterator[tuple[Array, Array]]:
    """The number of strands in each strip, and the weight of each."""
    strips, last = phi.horizontal.strips, np.zeros(0)
    if not len(strips.transversals.lengths):  # each strip is one arc, and all together attain K
        rank = np.argsort(np.argsort(-strips.width * strips.height))
        for power in range((len(rank) - 1).bit_length() + 1):
            yield (rank < 2**power).astype(int), strips.height / strips.height.max()
        return
    for length in LENGTHS:
        counts = _rounded(strips, strips.height * length)
        if counts.any() and not np.array_equal(counts := counts // np.gcd.reduce(counts), last):
            yield (last := counts), np.ones(len(counts))


def _segment_sides(strips: Strips, Y: Array) -> Array:
    """For each vertical segment and each of the heights Y: 1 or -1 on its two sides, and else 0."""
    to_tip = strips.transversals.tip_heights[:, None] - Y
    return np.sign(to_tip) * (np.abs(to_tip) < strips.transversals.lengths[:, None])


def _rounded(strips: Strips, heights: Array) -> Array:
    """The nearest whole numbers that bring as many strands to both sides of each segment."""
    half, one = strips.height / 2, np.eye(len(heights))
    balance = _segment_sides(strips, strips.Y + half) + _segment_sides(strips, strips.far - half)
    # The unknowns are the numbers, and then bounds on their errors.
    constraints = [
        LinearConstraint(np.hstack([balance, 0 * balance]), 0, 0),
        LinearConstraint(np.block([[one, one], [-one, one]]), np.append(heights, -heights)),
    ]
    whole = np.repeat([1, 0], len(heights))
    found = milp(np.append(0 * half, strips.width), integrality=whole, constraints=constraints)
    return found.x[: len(heights)].round().astype(int)


def _family(phi: QuadraticDifferential, counts: Array, weights: Array) -> Family:
    """The curves that so many strands through each strip make, but for those that shrink."""
    strips, family = phi.horizontal.strips, Family()
    k, place = index_pairs(counts)
    depth = (place + OFF_CENTRE) / counts[k] * strips.height[k]
    strands = strips.across(strips.Y[k] + depth)
    strands += [strand.take(np.s_[::-1]) for strand in strands]
    for ends, is_arc in _joined(strips, np.append(strips.Y[k] + depth, strips.far[k] - depth)):
        with suppress(InputError):
            curve = _curve_along(phi, [strands[end] for end in ends], is_arc)
            family[curve] = family.get(curve, 0) + float(weights[k[ends[0] % len(k)]])
    return {c: w for c, w in family.items() if w * MAX_RATIO > max(family.values())}


def _joined(strips: Strips, Y: Array) -> Iterator[tuple[list[int], bool]]:
    """Join strands across the segments. Y has the heights of their first ends, then of the others.

    For each curve, yield the ends at which it enters its strands, and whether it is an arc.
    """
    opposite, n, order = np.full(len(Y), -1), len(Y) // 2, np.argsort(Y)
    for sides in _segment_sides(strips, Y[order]):
        opposite[order[sides != 0]] = order[sides != 0][::-1]
    unused = np.ones(n, bool)
    for first in np.argsort(opposite):  # arcs begin on the boundary
        ends, end = [], first
        while end >= 0 and unused[end % n]:
            unused[end % n] = False
            ends.append(int(end))
            end = opposite[(end + n) % len(Y)]
        if ends:
            yield ends, end < 0


def _curve_along(phi: QuadraticDifferential, strands: list[Points], is_arc: bool) -> Curve:
    """The curve that runs along the strands, and straight from each to the next."""
    model = phi.domain.model
    points = concatenate_paths(strands if is_arc else [*strands, strands[0].take([0])])
    path = polyline(model.leave(points, phi.horizontal.tracer.D), model.chart.D)
    t = np.arange(len(points.log), dtype=float)
    return Curve.of_words(phi.domain, plane_of(model).words(path, t, is_arc))
