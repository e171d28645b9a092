"""Choose the pairs of positions that become marks, on two curves A and B that are aligned.

A list of m pairs is an array of shape (2, m): the positions s on A, and the positions t on B.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..core.numerics.arrays import Array
from .align import Warp, warp_through
from .curve import BoundaryCurve, counterclockwise, cyclic_difference
from .similarity import corresponding_positions

EVEN_POSITIONS = np.arange(240) / 240  # candidates for marks, beside the corners
BASE_SCORE = 0.3  # of a pair on straight stretches; a pair of right angles adds about 1
NEAR_CORNER_WEIGHT = 0.35  # scales that addition, unless the pair is of two corners
SEARCH_RADIUS = 0.04  # of the perimeter: how far from a corner's image its partner is sought


def partners_of_chosen_marks(A: BoundaryCurve, B: BoundaryCurve, warp: Warp) -> Array:
    """The user's marks and their partners, as pairs. There are none if the user chose no marks.

    If both curves have chosen marks, each of the fewer is assigned to one of the more, and the
    remaining partners are interpolated between those.
    """
    if len(A.chosen_marks) < len(B.chosen_marks):
        return partners_of_chosen_marks(B, A, warp.inverse)[::-1]
    s = np.sort(A.chosen_marks)
    if len(B.chosen_marks):
        gaps = cyclic_difference(warp(s)[:, None], B.chosen_marks)
        rows, columns = linear_sum_assignment(gaps**2)
        own = counterclockwise(B.chosen_marks[columns])
        return np.array([s, warp_through(A, B, s[rows], own, [0])(s)])
    return np.array([s, partners_at_corners(A, B, warp, s)])


def partners_at_corners(A: BoundaryCurve, B: BoundaryCurve, warp: Warp, s: Array) -> Array:
    """The partners on B of the positions s, each moved to a near corner that turns as A does.

    A partner goes less than halfway to any other, so their order is kept.
    """
    t = corresponding_positions(A, B, warp, s)
    for i in range(len(s) if len(B.corners) else 0):
        room = np.abs(cyclic_difference(np.delete(t, i), t[i])).min() / 2
        gaps = cyclic_difference(B.corners, t[i])
        near = np.abs(gaps) < min(room, _search_radius(warp))
        scores = B.turning(B.corners) * A.turning(s[i : i + 1]) * near
        if scores.max() > 0:
            t[i] += gaps[scores.argmax()]
    return t


def candidate_pairs(A: BoundaryCurve, B: BoundaryCurve, warp: Warp) -> tuple[Array, Array]:
    """The pairs that could become marks, and a score for each.

    A pair is a corner and its image, one of the `EVEN_POSITIONS` on A and its image, or two
    corners that nearly correspond. It scores more if both curves turn sharply there, the same way.
    """
    on_A = np.append(A.corners, (warp.s[0] + EVEN_POSITIONS) % 1)
    s = np.append(on_A, corresponding_positions(B, A, warp.inverse, B.corners))
    t = np.append(corresponding_positions(A, B, warp, on_A), B.corners)
    gaps = cyclic_difference(t[: len(A.corners), None], B.corners) / _search_radius(warp)
    i, j = np.nonzero(np.abs(gaps) < 2)
    s, t = np.append(s, A.corners[i]), np.append(t, B.corners[j])
    closeness = np.exp(-(gaps[i, j] ** 2) / 4)
    weights = np.append(np.full(len(s) - len(i), NEAR_CORNER_WEIGHT), closeness)
    return np.array([s, t]) % 1, pair_scores(A.turning(s), B.turning(t), weights)


def pair_scores(a: Array, b: Array, weights: Array | float = 1) -> Array:
    """The scores of pairs at which the curves turn by a and b. `weights` scale their sharpness."""
    sharpness = np.sqrt(np.maximum(a * b, 0)) * weights
    # A convex corner makes a better mark than a concave one, and a pair of one of each is poor.
    return (
        BASE_SCORE
        + sharpness * np.where(a > 0, 1, 0.7)
        + 0.1 * np.abs(a + b)
        - np.minimum(-a * b, 0.25).clip(0)
    )


def select_pairs(pairs: Array, scores: Array, fixed: Array, n: int) -> Array:
    """Extend the pairs `fixed` to n pairs, by adding the best candidate each time.

    A candidate must lie between the same two pairs on both curves. Its score is weighted by its
    distance from the pairs so far, which spreads the marks out. For more than two curves, both
    arrays have a row for each.
    """
    if not fixed.size:
        fixed = pairs[:, [scores.argmax()]]
    while fixed.shape[1] < n:
        ahead = (fixed[:, None] - pairs[:, :, None]) % 1
        in_order = (ahead.argmin(axis=2) == ahead[0].argmin(axis=1)).all(axis=0)
        gaps = np.minimum(ahead, 1 - ahead).min(axis=2)
        spacing = (gaps ** (1 / len(gaps))).prod(axis=0) * n
        distinct = gaps.min(axis=0) > 1e-6
        priority = in_order * scores * np.minimum(spacing**2, np.sqrt(spacing)) * distinct
        best = pairs[:, priority.argmax()] if priority.any() else _in_widest_gap(fixed)
        fixed = np.c_[fixed, best]
    return fixed


def along_run(positions: Array, s: Array, run: Array) -> Array:
    """A mask of the positions that lie along a run of neighbouring marks, or just beyond it.

    s has the positions of all marks in the order in which they were selected, and `run` indexes it.
    The position of the run's earliest mark is not in the mask, so that one mark can stay.
    """
    outside = np.delete(s, run)[0]
    along, span = (positions - outside) % 1, (s[run] - outside) % 1
    near = (span.min() - SEARCH_RADIUS / 2 < along) & (along < span.max() + SEARCH_RADIUS / 2)
    return near & (positions != s[run.min()])


def _search_radius(warp: Warp) -> float:
    """`SEARCH_RADIUS`, reduced if the warp fits well and so can be trusted."""
    return SEARCH_RADIUS * min(1, max(0.03, warp.misfit))


def _in_widest_gap(pairs: Array) -> Array:
    """The pair of midpoints of the widest gap between neighbouring pairs.

    A gap's width is the least of its lengths on the curves.
    """
    pairs = pairs[:, np.argsort(pairs[0])]
    gaps = (np.roll(pairs, -1, axis=1) - pairs) % 1
    return (pairs + gaps / 2)[:, gaps.min(axis=0).argmax()] % 1
