"""Finding the nearest point of a mesh, as a face and weights on its corners."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..core.numerics.arrays import Array, blockwise
from ..core.numerics.immutable import cached
from .polyhedron import dot, norm, sides_of, unit

FIRST = (1, 2, 3, 4)  # the nearest centres, whose faces hold nearly every point of a fair mesh
ON = 1e-11  # of a face's radius: a point so near has no better face to find
ROOM = 250  # numbers for each point of a block, whose faces in question may be many


class Found(NamedTuple):
    face: Array
    weights: Array
    distance: Array


class Locator:
    """With `central`, the corners lie on the unit sphere, and a point is seen from its centre."""

    def __init__(self, points: Array, faces: Array, central: bool = False):
        self.points, self.faces, self.central = points, faces, central
        centres = points[faces].mean(axis=1)
        self.centres = unit(centres) if central else centres
        self.radii = norm(points[faces] - self.centres[:, None]).max(axis=1)
        self.tree = KDTree(self.centres)

    @cached
    def _by_size(self) -> list[tuple[Array, KDTree]]:
        """Faces of about one size together, so that the large do not widen the search for all."""
        level = np.floor(np.log2(self.radii))
        groups = (np.flatnonzero(level == x) for x in np.unique(level))
        return [(group, KDTree(self.centres[group])) for group in groups]

    def __call__(self, p: Array, reach: float) -> Found:
        """A point that is over `reach` away may get a face that is not the nearest."""
        return blockwise(lambda part: self._block(p[part], reach), len(p), ROOM)

    def _block(self, p: Array, reach: float) -> Found:
        faces = self.tree.query(p, FIRST)[1].clip(0, len(self.faces) - 1)
        found = self._best(p, np.arange(len(p)).repeat(len(FIRST)), faces.ravel())
        todo = np.flatnonzero(found.distance > ON * self.radii[found.face])
        for group, tree in self._by_size if len(todo) else ():
            radius = np.minimum(found.distance[todo], reach) + self.radii[group].max()
            near = tree.query_ball_point(p[todo], radius)
            who = np.append(todo.repeat(list(map(len, near))), todo)
            faces = np.append(group[np.fromiter(chain(*near), int)], found.face[todo])
            for old, new in zip(found, self._best(p, who, faces)):
                old[todo] = new
        return found

    def _best(self, p: Array, who: Array, faces: Array) -> Found:
        """For each point that is named, the nearest of the faces that stand beside its name."""

        def block(part: slice) -> Found:
            corners = self.points[self.faces[faces[part]]]
            return Found(faces[part], *_nearest(corners, p[who[part]], self.central))

        found = blockwise(block, len(who), 9)
        order = np.lexsort([found.distance, who])
        first = order[np.diff(who[order], prepend=-1) > 0]
        return Found(*(part[first] for part in found))


@np.errstate(all="ignore")  # a face that is seen edge on from the centre is not the one sought
def _nearest(corners: Array, p: Array, central: bool) -> tuple[Array, Array]:
    sides, offsets = sides_of(corners), p[:, None] - corners
    normal = np.cross(sides[:, 0], sides[:, 1])
    sight = p if central else normal
    weights = np.roll(dot(np.cross(sides, offsets), sight[:, None]), -1, axis=1)
    inside = (weights >= 0).all(axis=1) & (dot(sight, normal) > 0)
    weights /= weights.sum(axis=1, keepdims=True)
    if central:  # the faces cover the sphere, so a point misses its own only by round-off
        miss = -np.minimum(weights.min(axis=1), 0) * norm(sides).max(axis=1)
        weights = weights.clip(0) / weights.clip(0).sum(axis=1, keepdims=True)
        return weights, np.where(dot(sight, normal) > 0, miss, 2)
    t = (dot(offsets, sides) / dot(sides, sides)).clip(0, 1)
    misses = norm(offsets - t[..., None] * sides)
    c, rows = misses.argmin(axis=1), np.arange(len(p))
    on_side = np.zeros_like(weights)
    on_side[rows, c], on_side[rows, (c + 1) % 3] = 1 - t[rows, c], t[rows, c]
    inside &= misses[rows, c] > 0  # a corner then has the weight 1 exactly
    height = np.abs(dot(offsets[:, 0], unit(normal)))
    return np.where(inside[:, None], weights, on_side), np.where(inside, height, misses[rows, c])
