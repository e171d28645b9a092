"""`repair=True`: remove a scan's fins and crumbs, fill its holes, and part its pinches.

No point is added or moved, so each vertex of the result is one of the user's. Handles stay.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..core.numerics.arrays import Array
from ..errors import counted
from .polyhedron import Polyhedron, dot, edge_keys, graph, norm, unit
from .spanning import spanning_triangles
from .tidy import without_empty_faces
from .topology import TopologyCheck, fans

# The widest boundary is a hole too, if a flat disk of its size has under this share of the area.
MIN_RIM = 0.04
MAX_FACES_TRIED = 8  # faces on one edge among which a pair is sought; any more are removed
SPLIT_COST = 1e-6  # of the area: parting a point counts as a change, though as the least one


class Repaired(NamedTuple):
    """A mesh after repair. Its vertex i is the given vertex `origin[i]`."""

    faces: Array
    origin: Array
    done: list[str]  # phrases such as "filled 2 holes"
    turned: int = 0  # faces that were turned over
    change: float = 0  # the area removed and added, as a share of the whole


def repaired(V: Array, F: Array, keep_rim: bool) -> Repaired:
    """Repair a mesh that has no empty face. With `keep_rim`, even a tiny rim stays open."""
    given = Polyhedron(V, F)
    areas, kept = given.areas, ~_fins(given)
    patch = _patches(F[kept])
    main = patch == np.bincount(patch, areas[kept]).argmax()
    fins, crumbs = (~kept).sum(), (~main).sum()
    kept[kept] = main
    F = F[kept]
    turned = TopologyCheck(V, F, np.arange(len(V))).reversed_faces()
    turned ^= turned.mean() > 0.5
    mesh = Polyhedron(V, np.where(turned[:, None], F[:, ::-1], F))
    holes = _holes(mesh, keep_rim)
    filling = _filling_faces(mesh, holes)
    F = without_empty_faces(V, np.vstack([mesh.faces, filling])) if holes else mesh.faces
    F, origin = _parted(Polyhedron(V, F))
    added, splits = Polyhedron(V, filling).areas.sum(), len(origin) - len(V)
    longest, share = max(map(len, holes), default=0), added / areas[kept].sum()
    done = {
        f"removed {counted(fins, 'face')} from non-manifold edges": fins,
        f"removed {counted(patch.max(), 'smaller piece')} with {counted(crumbs, 'face')}": crumbs,
        f"filled {counted(len(holes), 'hole')} of at most {longest} edges, "
        f"adding {100 * share:.2g}% to the area": len(holes),
        f"parted {counted(splits, 'non-manifold point')}": splits,
    }
    change = (areas[~kept].sum() + added) / areas.sum() + SPLIT_COST * splits
    return Repaired(F, origin, [text for text in done if done[text]], int(turned.sum()), change)


def _sides_by_edge(F: Array) -> tuple[Array, Array, Array]:
    """The sides sorted by their edges, and for each edge its first place there and its count."""
    order = np.argsort(keys := edge_keys(F), kind="stable")
    return order, *np.unique(keys[order], return_index=True, return_counts=True)[1:]


def _patches(F: Array) -> Array:
    """Label each face with its patch: all that it reaches across edges with exactly two faces."""
    order, first, count = _sides_by_edge(F)
    a, b = order[first[count == 2]] // 3, order[first[count == 2] + 1] // 3
    return connected_components(graph(a, b, len(F)), directed=False)[1]


def _fins(mesh: Polyhedron) -> Array:
    """A mask of the faces to remove, so that no edge has more than two.

    The pair that stays belongs to the largest patch, as far as it can. Then patches with little
    boundary are preferred, since a fin is nearly all boundary, and last the flatter pair.
    """
    order, first, count = _sides_by_edge(mesh.faces)
    removed = np.zeros(len(mesh.faces), bool)
    if count.max() <= 2:
        return removed
    patch = _patches(mesh.faces)
    area = np.bincount(patch, mesh.areas)[patch]
    free_sides = np.bincount(patch[order[first[count == 1]] // 3], minlength=patch.max() + 1)
    openness = (free_sides / np.bincount(patch))[patch]
    for start, n in zip(first[count > 2], count[count > 2]):
        sides = np.array([s for s in order[start : start + n] if not removed[s // 3]], int)
        faces = sides // 3
        if len(faces) > 2:
            inwards = _inward_directions(mesh, sides)
            smaller = area[faces] < area[faces].max()
            largest = np.argsort(-area[faces], kind="stable")[:MAX_FACES_TRIED]
            pair = min(
                map(list, combinations(largest, 2)),
                key=lambda p: (smaller[p].sum(), openness[faces[p]].sum(), dot(*inwards[p])),
            )
            removed[np.delete(faces, pair)] = True
    return removed


def _inward_directions(mesh: Polyhedron, sides: Array) -> Array:
    """For each side, the unit vector in its face that points away from it at a right angle."""
    tail, head, tip = (mesh.vertices[mesh.faces[sides // 3, (sides + k) % 3]] for k in range(3))
    along = unit(head - tail)
    return unit(tip - tail - dot(tip - tail, along)[:, None] * along)


def _boundary_loops(mesh: Polyhedron) -> list[list[int]]:
    """The boundary as simple loops of vertices. Holes that touch at a vertex are separate loops."""
    onward: dict[int, list[int]] = {}
    for tail, head in zip(*(end[mesh.twin < 0].tolist() for end in mesh.ends)):
        onward.setdefault(tail, []).append(head)
    loops = []
    for start in onward:
        path, place = [start], {start: 0}
        while onward[path[-1]]:
            if (vertex := onward[path[-1]].pop()) in place:
                loops.append(path[place[vertex] :])
                for _ in loops[-1][1:]:
                    del place[path.pop()]
            else:
                place[vertex] = len(path)
                path.append(vertex)
    return loops


def _holes(mesh: Polyhedron, keep_rim: bool) -> list[list[int]]:
    """All boundary loops but the rim, which is the widest unless that too is small."""
    loops = sorted(_boundary_loops(mesh), key=lambda loop: _square_radius(mesh.vertices[loop]))
    if not loops:
        return []
    disk_area = np.pi * _square_radius(mesh.vertices[loops[-1]])
    return loops[:-1] if keep_rim or disk_area >= MIN_RIM * mesh.areas.sum() else loops


def _square_radius(loop: Array) -> float:
    """The mean square distance of a closed curve from its centre. A jagged edge adds little."""
    lengths = norm(np.roll(loop, -1, axis=0) - loop)
    weights = (lengths + np.roll(lengths, 1)) / (2 * lengths.sum())
    return float(weights @ norm(loop - weights @ loop) ** 2)


def _filling_faces(mesh: Polyhedron, holes: list[list[int]]) -> Array:
    """The faces that fill the holes, without doubling any edge."""
    on_hole = np.zeros(len(mesh.vertices), bool)
    on_hole[[vertex for hole in holes for vertex in hole]] = True
    tail, head = mesh.ends
    near = on_hole[tail] & on_hole[head]
    taken = set(map(frozenset, zip(tail[near].tolist(), head[near].tolist())))

    def fill(loop: list[int]) -> Array:
        points = mesh.vertices[loop]
        return np.array(loop)[spanning_triangles(points, lambda a, b: {loop[a], loop[b]} in taken)]

    return np.vstack([np.zeros((0, 3), int), *(fill(hole[::-1]) for hole in holes)])


def _parted(mesh: Polyhedron) -> tuple[Array, Array]:
    """Copy each vertex that has several fans, once for each. Returns the faces and `origin`."""
    fan, corners, n = fans(mesh), mesh.faces.ravel(), len(mesh.vertices)
    vertex = corners[np.unique(fan, return_index=True)[1]]
    further = np.delete(np.arange(len(vertex)), np.unique(vertex, return_index=True)[1])
    origin = np.append(np.arange(n), vertex[further])
    vertex[further] = n + np.arange(len(further))
    return vertex[fan].reshape(-1, 3), origin
