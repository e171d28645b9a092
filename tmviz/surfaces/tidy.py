"""Check a mesh's arrays as a scanner left them, and find its duplicates and its empty faces."""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..core.numerics.arrays import Array
from ..errors import InputError, listed
from .polyhedron import Polyhedron, graph, norm

MAX_FACES = 250_000  # docs/benchmarks.md has the time and memory that so many take
# Vertices this close, relative to the mesh's size, are one. It is about one rounding of the single
# precision in which scans are stored.
WELD = 1e-7
# A face this low, relative to its shortest side, is a line as far as single precision can tell.
DEGENERATE = 1e-6
RANGE = 1e50  # a size must lie between 1 / RANGE and RANGE, so that its fourth power is a float


def checked_arrays(vertices: ArrayLike, faces: ArrayLike) -> tuple[Array, Array]:
    """The vertices as floats and the faces as integers, in three columns; or an InputError."""
    V = _table(vertices, "vertices", "a row x, y, z for each vertex", "")
    F = _table(faces, "faces", "three vertex numbers for each face", " Cut other faces into three.")
    if len(bad := np.flatnonzero(~((np.floor(F) == F) & (F >= 0) & (len(V) > F)).all(axis=1))):
        from_one = F.min() == 1 and F.max() == len(V)
        shifted = " These seem to count from 1: subtract 1." if from_one else ""
        raise InputError(
            f"Face {listed(bad)} names no vertex: it has {listed(f'{x:g}' for x in F[bad[0]])}. "
            f"Use whole numbers from 0 to {len(V) - 1}.{shifted}"
        )
    F = F.astype(np.int64)
    used = np.flatnonzero(np.bincount(F.ravel()))
    if len(bad := used[~(np.abs(V[used]) < RANGE).all(axis=1)]):
        raise InputError(
            f"Vertex {listed(bad)} has a coordinate that is NaN or over {RANGE:g}. "
            "Correct it, or remove its faces.",
            bad,
        )
    return V, F


def _table(rows: Any, name: str, content: str, remedy: str) -> Array:
    """A float array with three columns, or an InputError that is made of the other arguments."""
    try:
        table = np.asarray(rows)
        if table.ndim == 2 and table.shape[1] == 3 and len(table) and table.dtype.kind in "iuf":
            return table.astype(float)
        given = f"{table.dtype.name} of shape {table.shape}" if table.ndim else type(rows).__name__
    except ValueError:
        given = "rows of different lengths"
    if isinstance(rows, str):
        remedy = " To read a file, use tmviz.read_surface."
    elif name == "faces" and np.iterable(rows) and not list(rows):
        remedy = " A cloud of points must be meshed first."
    raise InputError(
        f"{name} must have {content}, in an array of shape (n, 3), not {given}.{remedy}"
    )


def in_range(p: Array) -> Array:
    """Which points are neither NaN nor so far out that a square would overflow."""
    return np.all(np.abs(p) < RANGE, axis=-1)


def check_face_count(faces: int) -> None:
    """Raise an InputError if there are too many faces."""
    if faces > MAX_FACES:
        raise InputError(
            f"The surface has {faces:,} faces, and the limit is {MAX_FACES:,}. Decimate it; "
            "10,000 usually give two or three digits."
        )


def first_copies(V: Array, F: Array) -> Array:
    """For each vertex, the first used vertex at the same place; -1 if it is itself unused."""
    used = np.flatnonzero(np.bincount(F.ravel()))
    size = norm(np.ptp(V[used], axis=0))
    if not size > 1 / RANGE:
        raise InputError("All the vertices lie at one point. Check their coordinates.")
    # Group by the cells of a grid first, since n copies of one point would make n² close pairs.
    cells = np.floor((V[used] - V[used].min(axis=0)) / (WELD * size / 2))
    first, cell = distinct_rows(cells)
    pairs = KDTree(V[used[first]]).query_pairs(WELD * size, output_type="ndarray")
    close = graph(pairs[:, 0], pairs[:, 1], len(first))
    place = connected_components(close, directed=False)[1][cell]
    copies = np.full(len(V), -1)
    copies[used] = used[np.unique(place, return_index=True)[1]][place]
    return copies


def duplicate_count(points: Array) -> int:
    """How many of the points lie at the place of an earlier one."""
    every = np.arange(len(points))
    return int((first_copies(points, every) != every).sum())


def joined_copies(V: Array, F: Array) -> Array:
    """Like `first_copies`, but only vertices that an edge of no length joins count as one."""
    mesh = Polyhedron(V, F)
    short = mesh.lengths.ravel() <= WELD * norm(np.ptp(V[np.unique(F)], axis=0))
    tail, head = mesh.ends
    joined = graph(tail[short], head[short], len(V))
    place = connected_components(joined, directed=False)[1]
    used = np.bincount(F.ravel(), minlength=len(V)) > 0
    return np.where(used, np.unique(place, return_index=True)[1][place], -1)


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """Where each distinct row first occurs, in order; and which of those each row equals."""
    order = np.lexsort(rows.T)
    new = np.append(True, np.diff(rows[order], axis=0).any(axis=1))
    first, which = order[new], np.empty(len(rows), int)
    which[order] = np.argsort(np.argsort(first))[np.cumsum(new) - 1]
    return np.sort(first), which


def without_empty_faces(V: Array, F: Array) -> Array:
    """The faces F, without those that are repeated or have no area."""
    F = F[(np.roll(F, 1, axis=1) != F).all(axis=1)]
    if len(F):
        F = F[distinct_rows(np.sort(F, axis=1))[0]]
        mesh = Polyhedron(V, F)
        degenerate = is_degenerate(mesh)
        F = _without_degenerate(F, degenerate, mesh.lengths) if degenerate.any() else F
    if not len(F):
        raise InputError("No face has any area. Check the faces and their vertices.")
    return F


def is_degenerate(mesh: Polyhedron) -> Array:
    """A mask of the degenerate faces: those whose corners lie on a line."""
    return 2 * mesh.areas <= DEGENERATE * mesh.lengths.max(axis=1) * mesh.lengths.min(axis=1)


def _without_degenerate(F: Array, degenerate: Array, lengths: Array) -> Array:
    """The faces without the degenerate ones, and with no crack where those were.

    A degenerate face may close a T-junction, which would open if it were merely dropped. So the
    face across its long side is cut in two at its middle vertex.
    """
    c = lengths[degenerate].argmax(axis=1)[:, None]
    lines = np.take_along_axis(F[degenerate], (c + np.arange(3)) % 3, axis=1).tolist()
    middle = {frozenset((a, b)): m for a, b, m in lines}
    near = np.isin(F, F[degenerate]).any(axis=1)
    todo, done, count = F[near & ~degenerate].tolist(), [], Counter[frozenset[int]]()
    for a, b, c in todo:
        count.update(map(frozenset, ((a, b), (b, c), (c, a))))
    while todo:
        face = todo.pop()
        for a, b, c in (face, face[1:] + face[:1], face[2:] + face[:2]):
            if count[edge := frozenset((a, b))] < 2 and middle.get(edge, c) != c:
                m = middle.pop(edge)
                todo += [[a, m, c], [m, b, c]]
                break
        else:
            done.append(face)
    return np.vstack([F[~near], np.array(done, int).reshape(-1, 3)])
