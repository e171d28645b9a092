"""`match`: align two polygons, choose their marks, and return them marked."""

import warnings

import numpy as np

from ..core.domains.checks import MAX_VERTICES
from ..core.domains.domain import check_pair
from ..core.domains.polygon import DomainLike, Polygon, as_domain
from ..core.numerics.arrays import Array
from ..errors import InputError
from ..files.outlines import Outline
from ..files.outlines.ring import MAX_TYPED
from ..files.outlines.specimen import on_shared_landmarks
from .align import Warp, elastic_warp, warp_through
from .curve import BoundaryCurve, counterclockwise, cyclic_difference
from .necks import marks_behind_changed_neck
from .pairs import SEARCH_RADIUS, along_run, candidate_pairs, partners_of_chosen_marks, select_pairs
from .similarity import are_copies

# The default number of marks: enough to fix a shape's main features, and quick to solve.
DEFAULT_MARKS = 8
MAX_RETRIES = 20  # to move marks from behind necks; a chain of four lobes can take over a dozen


def match(P: DomainLike, Q: DomainLike, n: int | None = None) -> tuple[Polygon, Polygon]:
    """Choose corresponding marks on two polygons, by aligning their outlines as curves.

    The regions stay the same. Marks prefer corners, and vertices are inserted where they are
    needed. Q's vertices are reversed if they run the other way from P's. Marks that were chosen
    with `marked=` are kept, unless they are all the vertices or fewer than three. Landmarks are
    kept if both polygons have equally many, and otherwise are left out with a warning. Two
    specimens from TPS files keep the landmarks that they share.

    The marks are the same in either order of the shapes. They are not chosen to make K small, so K
    depends on n. For more than two shapes, use `match_all`.

    Parameters
    ----------
    P, Q : Polygon, or list of vertices
        Two bounded polygons.
    n : int, optional
        The number of marks, from 3 to 64. By default, marks that you chose each get a partner.
        Failing those, two figures with equally many corners, up to 12, are marked at these.
        All others get 8 marks.

    Returns
    -------
    P, Q : Polygon
        The same two regions, ready for `teichmuller_map`.

    Raises
    ------
    InputError
        If a shape is not a bounded polygon, or if n is out of range or less than the number of
        marks that you chose.

    Examples
    --------
    >>> import tmviz
    >>> P, Q = tmviz.match([0, 1, 2, 2 + 1j, 1j], [0, 1j, 1 + 1j, 1])
    >>> P.marked.tolist(), Q.punctures.tolist()
    ([0, 2, 3, 4], [0j, (1+0j), (1+1j), 1j])
    """
    P, Q, note = matched(P, Q, n)
    if note:
        warnings.warn(note, stacklevel=2)
    return P, Q


def matched(P: DomainLike, Q: DomainLike, n: int | None = None) -> tuple[Polygon, Polygon, str]:
    """Like `match`, but return the text of its warning, or "", instead of issuing it."""
    (P, Q), note = on_shared_landmarks([bounded_polygon(P), bounded_polygon(Q)])
    A, B = BoundaryCurve(P), BoundaryCurve(Q)
    n = checked_count(n, max(len(A.chosen_marks), len(B.chosen_marks)))
    # The alignment favours its first curve, so the shapes themselves decide which that is.
    s, t = _positions(A, B, n) if A.sort_key <= B.sort_key else _positions(B, A, n)[::-1]
    order = _numbering(A, B, s, t)
    source, target = _marked_polygons(A, B, s[order], t[order])
    if (a := len(P.landmarks)) != (b := len(Q.landmarks)):
        note += f" Left out the landmarks, as one shape has {a} and the other {b}."
    return source, target, note.strip()


def alignment(A: BoundaryCurve, B: BoundaryCurve, n: int) -> tuple[Warp, bool]:
    """The warp from A to B, and whether it goes through their keys and not elastically.

    It goes through them if both have equally many, unless the curves are copies whose corners do
    not correspond. n is the number of marks that was asked for, or 0.
    """
    if len(A.keys) != len(B.keys) or not len(A.keys):
        return elastic_warp(A, B), False
    if len(A.chosen_marks) and len(B.chosen_marks):
        s, t = (counterclockwise(X.chosen_marks) for X in (A, B))
        return warp_through(A, B, s, t, [0]), True
    if not (len(A.chosen_marks) or len(B.chosen_marks)):
        warp = elastic_warp(A, B)
        if _should_match_as_copies(A, B, warp, n):
            return warp, False
    return warp_through(A, B, A.keys, B.keys, range(len(A.keys))), True


def _positions(A: BoundaryCurve, B: BoundaryCurve, n: int) -> Array:
    """The marks' positions on A and on B, as two rows. With n = 0, their number is chosen too."""
    warp, use_keys = alignment(A, B, n)
    chosen_count = max(len(A.chosen_marks), len(B.chosen_marks))
    n = n or chosen_count or (len(A.keys) if use_keys else DEFAULT_MARKS)
    # Some pairs of positions must become marks. The best candidates then make up the number.
    if use_keys and len(warp.s) <= n:
        fixed = np.array([warp.s, warp.t])
    else:
        fixed = partners_of_chosen_marks(A, B, warp)
    if not use_keys and len(A.chosen_marks) and len(B.chosen_marks):
        warp = warp_through(A, B, fixed[0], fixed[1], [0])
    pairs, scores = candidate_pairs(A, B, warp)
    # On a copy, K should be near 1. So marks are chosen again while two lie behind a changed neck.
    s, t = select_pairs(pairs, scores, fixed % 1, n)
    for _ in range(MAX_RETRIES if not fixed.size and are_copies(A, B, warp) else 0):
        order = _numbering(A, B, s, t)
        if not (behind := marks_behind_changed_neck(*_marked_polygons(A, B, s[order], t[order]))):
            break
        scores = scores * ~along_run(pairs[0], s, order[behind])
        s, t = select_pairs(pairs, scores, fixed, n)
    return np.array([s, t])


def correspond(a: Outline, b: Outline) -> bool:
    """Whether two outlines from files can be mapped with their own marks, and were meant to be."""
    try:
        check_pair(a.polygon, b.polygon)
    except InputError:
        return False
    P = a.polygon
    return a.numbered and b.numbered and not MAX_TYPED < len(P.marked) == len(P.vertices)


def checked_count(n: int | None, chosen_count: int = 0) -> int:
    """Check the number of marks that was asked for, and return it, or 0 for None.

    It must not be less than `chosen_count`, the number that the user has marked already.
    """
    if n is not None and not (isinstance(n, int | np.integer) and 3 <= n <= MAX_TYPED):
        raise InputError(f"Ask for 3 to {MAX_TYPED} marks, not {n!r:.40}.")
    if chosen_count > (n or MAX_TYPED):
        raise InputError(
            f"{chosen_count} marks were chosen already, and those are kept, so there cannot be "
            f"{n or f'at most {MAX_TYPED}'}. Ask for as many, or mark fewer."
        )
    return int(n or 0)


def bounded_polygon(shape: DomainLike) -> Polygon:
    """The shape as a polygon that can be matched, or an InputError."""
    polygon = as_domain(shape)
    if not isinstance(polygon, Polygon) or np.isinf(polygon.vertices).any():
        raise InputError(
            "Only bounded polygons can be matched. Number other shapes' points yourself."
        )
    return polygon


def _should_match_as_copies(A: BoundaryCurve, B: BoundaryCurve, warp: Warp, n: int) -> bool:
    """Whether to ignore the equal numbers of corners, and keep the elastic warp.

    That is so for copies whose corners do not pair off under the warp, or outnumber the n marks
    that were asked for. A rounded corner counts as two or as three by chance, so equal counts can
    be an accident.
    """
    gaps = np.abs(cyclic_difference(warp(A.keys)[:, None], B.keys))
    one_to_one = len(set(gaps.argmin(axis=1))) == len(A.keys)
    paired = one_to_one and gaps.min(axis=1).max() < SEARCH_RADIUS / 2
    return are_copies(A, B, warp) and (0 < n < len(A.keys) or not paired)


def _numbering(A: BoundaryCurve, B: BoundaryCurve, s: Array, t: Array) -> Array:
    """The permutation that puts the marks in their final order.

    They start at the user's first mark, or else at A's first vertex. They run as A's chosen marks
    do, or else as its vertices do.
    """
    clockwise = A.polygon.marks_clockwise if len(A.chosen_marks) else A.polygon.clockwise
    direction = -1 if clockwise else 1
    if len(A.chosen_marks) or len(B.chosen_marks):
        X, x = (A, s) if len(A.chosen_marks) else (B, t)
        first = np.abs(cyclic_difference(x, X.chosen_marks[0])).argmin()
        return np.argsort(direction * (s - s[first]) % 1)
    return np.argsort((direction * (s - A.s[A.order[0]]) + A.snap) % 1)


def _marked_polygons(A: BoundaryCurve, B: BoundaryCurve, s: Array, t: Array) -> list[Polygon]:
    """Both polygons, with marks at the positions s and t, and both with the orientation of A's."""
    a, b = (len(X.polygon.landmarks) for X in (A, B))
    count = a if a == b else 0
    return [
        X.marked_at(x, A.polygon.clockwise, MAX_VERTICES - len(X.z), X.polygon.landmarks[:count])
        for X, x in ((A, s), (B, t))
    ]
