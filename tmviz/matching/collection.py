"""`match_all`: one set of marks on each shape of a collection.

Only similar shapes align well. So the shapes are joined in a minimum spanning tree, and only its
neighbours are aligned. The marks are passed along the tree, from the most typical shape. The shapes
are first sorted by their `sort_key`, so nothing depends on the order of the list.
"""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, overload

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from tqdm.auto import tqdm

from ..core.domains.checks import MAX_VERTICES
from ..core.domains.polygon import DomainLike, Polygon
from ..core.numerics.arrays import Array
from ..errors import InputError
from ..files.outlines.specimen import on_shared_landmarks
from .align import COARSE, Warp
from .curve import BoundaryCurve, counterclockwise
from .pairs import EVEN_POSITIONS, pair_scores, partners_at_corners, select_pairs
from .polygons import DEFAULT_MARKS, alignment, bounded_polygon, checked_count
from .similarity import corresponding_positions


class _Link(NamedTuple):
    """An edge of the tree, with the parent's alignment to the child."""

    parent: int
    child: int
    warp: Warp
    by_keys: bool


@overload
def match_all(  # type: ignore[overload-overlap]
    shapes: Mapping[str, DomainLike], n: int | None = None, *, progress: bool = True
) -> dict[str, Polygon]: ...
@overload
def match_all(
    shapes: Iterable[DomainLike], n: int | None = None, *, progress: bool = True
) -> list[Polygon]: ...
def match_all(shapes: Any, n: int | None = None, *, progress: bool = True) -> Any:
    """Choose corresponding marks on all the polygons of a collection.

    Each shape gets one set of marks, and is then one point of Teichmüller space. So the distances
    from `distance_matrix` obey the triangle inequality. The marks do not depend on the order of the
    shapes, but they change if a shape is added. Mirror images are not recognised.

    Marks that were chosen with `marked=` are kept, and correspond in order. Specimens from TPS
    files keep the landmarks that all of them share. Other landmarks are kept if all shapes have
    equally many, and otherwise are left out with a warning.

    Parameters
    ----------
    shapes : list or dict
        Bounded polygons, or lists of vertices.
    n : int, optional
        The number of marks, from 3 to 64. By default it is the number that you chose. Failing that
        it is 8, or up to 12 for figures that all have so many corners.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    list or dict of Polygon
        The same regions, in the same order and with the same keys. All run counterclockwise.

    Raises
    ------
    InputError
        If a shape is not a bounded polygon, if n is out of range, or if two shapes have different
        numbers of chosen marks.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> boxes = tmviz.match_all([[0, w, w + 1j, 1j] for w in (1, 2, 8)], n=4, progress=False)
    >>> np.exp(2 * tmviz.distance_matrix(boxes, progress=False)[0]).round(9).tolist()
    [1.0, 2.0, 8.0]
    """
    if isinstance(shapes, str | bytes) or not np.iterable(shapes):
        raise InputError("shapes must be a list or a dict of polygons, such as read_shapes gives.")
    named: Mapping[Any, Any] = shapes if isinstance(shapes, Mapping) else dict(enumerate(shapes))
    if not named:
        return {} if isinstance(shapes, Mapping) else []
    polygons, note = on_shared_landmarks([_checked(*item) for item in named.items()])
    curves = [*map(BoundaryCurve, polygons)]
    n = checked_count(n, _chosen_count(curves))
    order = sorted(range(len(curves)), key=lambda i: curves[i].sort_key)
    rows = _positions([curves[i] for i in order], n, progress)[np.argsort(order)]
    if not (alike := len({len(P.landmarks) for P in polygons}) < 2):
        note += " Left out the landmarks, as the shapes have different numbers of them."
    if note:
        warnings.warn(note.strip(), stacklevel=2)
    marked = [
        X.marked_at(s, False, MAX_VERTICES - len(X.z), X.polygon.landmarks[: None if alike else 0])
        for X, s in zip(curves, rows)
    ]
    return dict(zip(named, marked)) if isinstance(shapes, Mapping) else marked


def _checked(name: Any, shape: Any) -> Polygon:
    if hasattr(shape, "faces"):
        raise InputError(
            "match_all is for outlines. Give surfaces their landmarks, and then pass them to "
            "distance_matrix as they are."
        )
    try:
        return bounded_polygon(shape)
    except InputError as error:
        raise InputError(f"Shape {name!r:.60}: {error}", error.vertices, error.edges) from None


def _chosen_count(curves: list[BoundaryCurve]) -> int:
    """How many marks the user chose on each shape that has any."""
    if len(counts := sorted({len(X.chosen_marks) for X in curves} - {0})) > 1:
        raise InputError(
            f"Some shapes have {counts[0]} chosen marks and some {counts[-1]}, so those cannot "
            "all correspond. Mark equally many on each, or mark only one shape."
        )
    return max(counts, default=0)


def _positions(curves: list[BoundaryCurve], n: int, progress: bool) -> Array:
    """The marks' positions, with a row for each curve. With n = 0, their number is chosen too."""
    root, edges = _tree(curves)
    links = [
        _Link(i, j, *alignment(curves[i], curves[j], n))
        for i, j in tqdm(edges, "Matching", disable=not (progress and edges))
    ]

    def passed_on(s: Array, partners: Callable[..., Array]) -> Array:
        rows = np.tile(s, (len(curves), 1))
        for i, j, warp, by_keys in links:
            rows[j] = warp(rows[i]) if by_keys else partners(curves[i], curves[j], warp, rows[i])
        return rows % 1

    R = curves[root]
    fixed = R.chosen_marks
    if not len(fixed) and all(link.by_keys for link in links) and not 0 < n < len(R.keys):
        fixed = R.keys  # all shapes are figures with equally many corners
    n = n or len(R.chosen_marks) or max(len(fixed), DEFAULT_MARKS)
    candidates = passed_on(np.append(R.corners, EVEN_POSITIONS), corresponding_positions)
    turning = np.array([X.turning(s) for X, s in zip(curves, candidates)])
    scores = pair_scores(turning, np.median(turning, axis=0)).mean(axis=0)
    rows = select_pairs(candidates, scores, passed_on(fixed, corresponding_positions), n)
    return passed_on(counterclockwise(rows[root]), partners_at_corners)


def _tree(curves: list[BoundaryCurve]) -> tuple[int, list[tuple[int, int]]]:
    """The root, and the edges from parent to child in an order that starts there.

    The root is the shape nearest to all others. If the user has marked any, it is one of those, and
    the other marked ones are its children, so that the marks go to their own.
    """
    misfits = _rigid_misfits(curves)
    marked = np.array([len(X.chosen_marks) > 0 for X in curves])
    root = int(np.where(marked | ~marked.any(), misfits.sum(axis=1), np.inf).argmin())
    weights = misfits + 1  # 0 would mean no edge
    weights[root, marked] = weights[marked, root] = 0.5
    order, parents = breadth_first_order(minimum_spanning_tree(weights), root, directed=False)
    return root, [(int(parents[i]), int(i)) for i in order[1:]]


def _rigid_misfits(curves: list[BoundaryCurve]) -> Array:
    """The mean square distance of each two curves, over all starting points and rotations."""
    spectra = np.fft.fft([X.at(np.arange(COARSE) / COARSE) for X in curves]) / COARSE
    overlaps = [np.abs(np.fft.fft(row * spectra.conj())).max(axis=1) for row in spectra]
    energies = (np.abs(spectra) ** 2).sum(axis=1)
    return (energies + energies[:, None] - 2 * np.array(overlaps)).clip(0)
