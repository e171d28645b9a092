"""Wind all faces one way; or refuse a mesh that is neither a disk nor a sphere, and say where."""

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra, minimum_spanning_tree

from ..core.numerics.arrays import Array
from ..errors import InputError, counted, listed
from .polyhedron import Polyhedron, dot, edge_keys, graph

ONLY = "tmviz maps topological disks and spheres."
SHOWN = 4  # places in one message; the error's `vertices` has them all


class GenusError(InputError):
    """The mesh is a proper surface, but has a handle or only one side. No repair cures that."""


def fans(mesh: Polyhedron) -> Array:
    """Label each corner with its fan: the faces that follow each other around its vertex."""
    twin = mesh.twin
    side = np.flatnonzero(twin >= 0)
    onward = twin[side] - twin[side] % 3 + (twin[side] + 1) % 3
    return connected_components(graph(side, onward, len(twin)), directed=False)[1]


def point_text(point: Array) -> str:
    """A point in space as text for a message, such as "(1, 0.5, 0)"."""
    return f"({', '.join(f'{x + 0:.4g}' for x in point)})"


class TopologyCheck:
    """Checks and orients a mesh that has no empty face.

    `names` are the user's numbers for its vertices, which the errors quote.
    """

    def __init__(self, vertices: Array, faces: Array, names: Array):
        self.mesh, self.names = Polyhedron(vertices, faces), names

    def oriented(self) -> tuple[Polyhedron, Array]:
        """The mesh with all faces wound one way, and a mask of those that were turned over.

        A disk takes the winding of most of its faces, and a sphere is wound outwards. Raises an
        InputError if the mesh is neither.
        """
        self._check_edges()
        self._check_pieces()
        turned = self.reversed_faces()
        V, F = self.mesh.vertices, self.mesh.faces
        if (self.mesh.twin < 0).any():
            turned ^= turned.mean() > 0.5
        else:  # outwards, so that it holds a positive volume
            volumes = dot(V[F[:, 0]] - V.mean(axis=0), self.mesh.vector_areas)
            turned ^= np.where(turned, -volumes, volumes).sum() < 0
        if turned.any():
            self.mesh = Polyhedron(V, np.where(turned[:, None], F[:, ::-1], F))
        self._check_fans()
        self._check_genus(self._check_boundaries())
        return self.mesh, turned

    def _describe(self, vertex: int) -> str:
        return f"vertex {self.names[vertex]} {point_text(self.mesh.vertices[vertex])}"

    def _list_some(self, words: list[str], count: int) -> str:
        more = [f"{count - SHOWN} more"] if count > SHOWN else []
        return listed(words[:SHOWN] + more)

    def _check_edges(self) -> None:
        keys = edge_keys(self.mesh.faces)
        _, first, count = np.unique(keys, return_index=True, return_counts=True)
        if len(bad := first[count > 2]):
            a, b = (end[bad] for end in self.mesh.ends)
            words = [
                f"from {self._describe(i)} to {self._describe(j)}" for i, j in zip(a[:SHOWN], b)
            ]
            raise InputError(
                f"The surface has {counted(len(bad), 'non-manifold edge')}, where three or more "
                f"faces meet: {self._list_some(words, len(bad))}. "
                "Remove the faces that stick out there.",
                self.names[np.unique([a, b])],
            )

    def _check_pieces(self) -> None:
        n = len(self.names)
        count, piece = connected_components(graph(*self.mesh.ends, n), directed=False)
        if count > 1:
            words, others = self._parts(np.arange(n), piece, piece[self.mesh.faces[:, 0]], "face")
            raise InputError(
                f"The surface has {count} separate pieces: {words}. Keep one, or join them.", others
            )

    def _parts(self, vertices: Array, part: Array, members: Array, noun: str) -> tuple[str, Array]:
        """Describe pieces or boundaries for a message, each by its size and one vertex.

        `part` labels the `vertices`, and `members` labels the things that are counted. Returns the
        text, with the largest part first, and the user's numbers for the other parts' vertices.
        """
        first = np.unique(part, return_index=True)[1]
        size = np.unique(members, return_counts=True)[1]
        order = np.argsort(-size, kind="stable")
        words = [
            f"one of {counted(size[i], noun)} at {self._describe(vertices[first[i]])}"
            for i in order[:SHOWN]
        ]
        return self._list_some(words, len(size)), self.names[
            vertices[part != part[first[order[0]]]]
        ]

    def reversed_faces(self) -> Array:
        """A mask of the faces that are wound against the first.

        It finds the components of the orientation double cover, which has two copies of each face.
        """
        twin, (tail, _), n = self.mesh.twin, self.mesh.ends, len(self.mesh.faces)
        side = np.flatnonzero(twin > np.arange(len(twin)))
        f, g, clash = side // 3, twin[side] // 3, tail[side] == tail[twin[side]]
        cover = graph(np.r_[f, f + n], np.r_[g + n * clash, g + n * ~clash], 2 * n)
        sheet = connected_components(cover, directed=False)[1]
        if (sheet[:n] == sheet[n:]).any():
            raise GenusError(
                "The surface has only one side, like a Möbius strip, so its faces cannot be wound "
                f"one way. Cut it open, for example at {self._describe(tail[side[clash][0]])}.",
                self.names[np.unique(tail[side[clash]])],
            )
        return sheet[:n] > sheet[n:]

    def _check_fans(self) -> None:
        """Check that the faces at each vertex form one fan around it."""
        fan, (tail, _) = fans(self.mesh), self.mesh.ends
        if len(bad := np.flatnonzero(np.bincount(tail[np.unique(fan, return_index=True)[1]]) > 1)):
            words = [*map(self._describe, bad[:SHOWN])]
            raise InputError(
                f"The surface has {counted(len(bad), 'non-manifold point')}, where pieces or "
                f"boundaries touch: {self._list_some(words, len(bad))}. "
                "Remove the faces on one side, or fill the gap beside it.",
                self.names[bad],
            )

    def _check_boundaries(self) -> int:
        """The number of boundaries, which must be 0 or 1."""
        tail, head = (end[self.mesh.twin < 0] for end in self.mesh.ends)
        loop = connected_components(graph(tail, head, len(self.names)), directed=False)[1][tail]
        if (count := len(np.unique(loop))) > 1:
            words, others = self._parts(tail, loop, loop, "edge")
            raise InputError(
                f"The surface has {count} boundaries: {words}. {ONLY} Fill all holes but one.",
                others,
            )
        return count

    def _check_genus(self, boundaries: int) -> None:
        edges = (len(self.mesh.twin) + (self.mesh.twin < 0).sum()) // 2
        euler = len(self.names) - edges + len(self.mesh.faces)
        if handles := (2 - boundaries - euler) // 2:
            loop = _handle_loop(self.mesh, _handle_loop(self.mesh, 0)[0])
            raise GenusError(
                f"The surface has {counted(handles, 'handle')} (genus {handles}). A loop of "
                f"{len(loop)} edges from {self._describe(loop[0])} runs along or around one. "
                f"{ONLY} Cut each handle and cap its ends, or fill its tunnel.",
                self.names[loop],
            )


def _handle_loop(mesh: Polyhedron, root: int) -> list[int]:
    """The vertices of a short loop that bounds nothing, and so shows where a handle is.

    The method is Erickson and Whittlesey's greedy tree and cotree, from the vertex `root`.
    """
    (tail, head), twin, n = mesh.ends, mesh.twin, len(mesh.faces)
    edges = graph(tail, head, len(mesh.vertices), mesh.lengths.ravel())
    far, parent = dijkstra(edges, False, root, return_predecessors=True)
    side = np.flatnonzero(
        (twin < np.arange(len(twin))) & (parent[tail] != head) & (parent[head] != tail)
    )
    side = side[np.argsort(-far[tail[side]] - far[head[side]] - mesh.lengths.ravel()[side])]
    # All beyond the boundary is one more face. Each edge is a node too, as two may join one pair.
    faces, rank = np.r_[side // 3, twin[side] // 3 % (n + 1)], np.tile(np.arange(len(side)), 2)
    cotree = minimum_spanning_tree(graph(faces, n + 1 + rank, n + 1 + len(side), rank + 1.0))
    degree = np.bincount(np.concatenate(cotree.nonzero()))[n + 1 :]
    loops = []
    for s in side[degree < 2][-SHOWN:]:
        a, b = [tail[s]], [head[s]]
        while a[-1] != b[-1]:
            deeper = a if far[a[-1]] > far[b[-1]] else b
            deeper.append(parent[deeper[-1]])
        loops.append(a + b[-2::-1])
    return min(loops, key=len)
