"""The user's marks and landmarks, given as vertex numbers or as points, on a tidy mesh."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.spatial import KDTree

from ..core.domains.checks import is_descending
from ..core.domains.domain import MAX_PUNCTURES
from ..core.numerics.arrays import Array
from ..errors import InputError, listed
from .flattening import REACH
from .polyhedron import Polyhedron, places_in
from .preparing import Prepared
from .tidy import in_range
from .topology import point_text

VertexList = Iterable[int | Sequence[float]] | Array  # vertex numbers, or points x, y, z near them


def as_array(given: VertexList | None) -> Array:
    """The user's marks or landmarks as an array, which has no axis if they are not a table."""
    try:
        return np.array(list(() if given is None else given))
    except (TypeError, ValueError):
        return np.array(None)


def located(given: Prepared, marked: Array, landmarks: Array) -> tuple[Array, Array]:
    """The tidy mesh's numbers of the marks and of the landmarks, or an InputError."""
    numbers = _vertex_numbers(given, marked, True), _vertex_numbers(given, landmarks, False)
    _check(given, *numbers)
    return numbers


def _vertex_numbers(given: Prepared, index: Array, on_boundary: bool) -> Array:
    """The tidy mesh's numbers for the user's marks or landmarks."""
    name, number = "marked" if on_boundary else "landmarks", given.number
    if not index.size:
        return np.zeros(0, int)
    if index.shape[1:] == (3,) and index.dtype.kind in "iuf":
        if len(missing := np.flatnonzero(np.isnan(index).any(axis=1))):
            raise InputError(
                f"{name}=: Point {listed(missing)}, counted from 0, is missing (NaN). Leave it "
                "out on every specimen, so that the others keep their partners."
            )
        if in_range(index).all():
            return _nearest(given.mesh, index, on_boundary)
    if index.ndim != 1 or index.dtype.kind not in "iu":
        raise InputError(
            f"{name}= must list vertices by whole numbers, such as [0, 17, 240], "
            "or points in space as rows x, y, z."
        )
    if len(bad := index[(index < -len(number)) | (index >= len(number))]):
        raise InputError(f"{name}=: There is no vertex {listed(bad)}. Use 0 to {len(number) - 1}.")
    if len(bad := index[number[index] < 0]):
        raise InputError(
            f"{name}=: Vertex {listed(bad)} belongs to no face with any area, or to a part "
            "that repair removed. Choose another.",
            bad,
        )
    return number[index]


def _nearest(mesh: Polyhedron, points: Array, on_boundary: bool) -> Array:
    among = mesh.boundary if on_boundary and len(mesh.boundary) else np.arange(len(mesh.vertices))
    tree, reach = KDTree(mesh.vertices[among]), 2 * REACH * mesh.size
    distance, i = tree.query(points)
    if len(far := np.flatnonzero(distance > reach)):
        where = " of the boundary" if on_boundary else ""
        remedy = "Check that it has the surface's units."
        if (tree.query(points * [-1, -1, 1])[0] <= reach).all():
            remedy = "The points fit if x and y are negated, as between Slicer's RAS and LPS."
        raise InputError(
            f"The point {point_text(points[far[0]])} is {distance[far[0]]:.3g} away from any "
            f"vertex{where}. {remedy}"
        )
    return among[i]


def _check(given: Prepared, marked: Array, landmarks: Array) -> None:
    B, both = given.mesh.boundary, np.append(marked, landmarks)
    if len(marked) and not len(B):
        raise InputError("A closed surface has no boundary to mark. Give landmarks= instead.")
    if len(both) > MAX_PUNCTURES:
        raise InputError(
            f"There are {len(both)} marks and landmarks, and the limit is {MAX_PUNCTURES}. "
            "Choose fewer."
        )
    for bad, fault, remedy in [
        (np.setdiff1d(marked, B), "is marked, but is not on the boundary", "landmarks="),
        (np.intersect1d(landmarks, B), "is a landmark, but is on the boundary", "marked="),
    ]:
        if len(bad := given.kept[bad]):
            raise InputError(
                f"Vertex {listed(bad)} {fault}. Choose another, or give it in {remedy}.", bad
            )
    if len(bad := given.kept[np.flatnonzero(np.bincount(both) > 1)]):
        raise InputError(
            f"Vertex {listed(bad)} is chosen twice, or with a duplicate. List each once.", bad
        )
    if len(marked) > 2:
        is_descending(places_in(B, marked), "marked vertices")
