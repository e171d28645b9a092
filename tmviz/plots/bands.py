"""Shading between curves, such as the leaves of a cylinder. A band may have holes, or hold ∞."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..core.numerics.arrays import Array, xy
from .projection import Projection
from .scene import Fill

BESIDE = 1e-3  # of the shape's size: a point this far from an edge tells what lies on that side


class Edge(NamedTuple):
    """A curve in a domain, with the colours on its two sides. An empty one leaves it blank."""

    path: Array
    right: str
    left: str


def band_fills(projection: Projection, edges: Sequence[Edge]) -> list[Fill]:
    """Cut the shape along the edges, and give each piece the colour that most of its border has."""
    parts = [(z, edge) for edge in edges for z in projection.curves([edge.path])]
    faces = projection.pieces([z for z, _ in parts])
    index, votes = shapely.STRtree(faces), [Counter[str]() for _ in faces]
    for z, edge in parts:
        step = np.diff(z)
        for side, colour in ((-1j, edge.right), (1j, edge.left)):
            beside = z[:-1] + step / 2 + side * BESIDE * projection.shape.box.size * np.sign(step)
            inside = projection.shape.holds(beside)
            at, face = index.query(shapely.points(xy(beside[inside])), "within")
            for k, length in enumerate(np.bincount(face, np.abs(step[inside][at]))):
                votes[k][colour] += length
    rings = defaultdict(list)
    for face, vote in zip(faces, votes):
        if vote.total() and (colour := vote.most_common(1)[0][0]):
            rings[colour].append(_one_ring(face))
    return [Fill(found, colour) for colour, found in rings.items()]


def _one_ring(face: shapely.Polygon) -> Array:
    """A polygon's outline, with a detour from its first point around each hole and back."""
    rings = shapely.get_rings(shapely.orient_polygons(face))
    outer, *holes = (shapely.get_coordinates(ring) @ np.array([1, 1j]) for ring in rings)
    return np.concatenate([outer, *(np.append(hole, outer[0]) for hole in holes)])
