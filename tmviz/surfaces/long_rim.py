"""A rim with more vertices, or with longer dead ends, than a `Polygon` may have.

Some of its vertices become the polygon's corners, and the others move onto its sides. The inner
vertices follow harmonically. So the flattening still maps the surface one to one onto the polygon.
It is less conformal in a band as wide as the rim is rough, which `area_moved` measures.
"""

from bisect import bisect_left
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ..core.numerics.arrays import Array, xy
from ..errors import InputError
from . import dead_ends
from .polyhedron import Polyhedron, places_in, solver

MAX_RIM = 20_000
# The polygon's corners. Schwarz-Christoffel then takes under a second, and the estimate of the
# error can use twice as many.
CORNERS = 1000
TOLERANCES = 2.0 ** np.arange(-30, 0, 0.5)  # of the outline's size; the least that fits is used


class Fitted(NamedTuple):
    """A flattened disk whose rim has been moved onto a polygon."""

    z: Array  # the images of all vertices
    corners: Array  # the places in the rim of the polygon's vertices
    area_moved: float  # between the polygon and the true outline, as a share of the whole
    squeezed: int  # vertices of the rim that were moved into the caps of dead ends


def fitted(mesh: Polyhedron, z: Array, marked: Array, landmarks: Array, limit: int) -> Fitted:
    """Move the flattened vertices z, so that the outline has at most `limit` corners."""
    B, places = mesh.boundary, places_in(mesh.boundary, marked)
    outline = dead_ends.shortened(z[B], places, z[landmarks]) if dead_ends.is_thin(mesh) else z[B]
    corners, moved = _corners(outline, places, limit), z.copy()
    moved[B] = _straightened(outline, corners)
    L = mesh.laplacian()
    moved += solver(L, np.delete(np.arange(len(z)), B))(-L @ moved)
    return Fitted(moved, corners, _area_between(outline, outline[corners]), (outline != z[B]).sum())


def _corners(outline: Array, marked: Array, limit: int) -> Array:
    """At most `limit` places in a simple outline that make a simple polygon near it.

    They include the places `marked`. The method is Douglas and Peucker's.
    """
    n = len(outline)
    ends = np.union1d(marked, np.arange(3) * n // 3)
    points = np.column_stack([xy(outline), np.arange(n)])  # the third coordinate is the place
    arcs = shapely.MultiLineString(
        [points[np.arange(a, b + 1) % n] for a, b in pairwise([*ends, ends[0] + n])]
    )

    def kept(tolerance: float) -> Array:
        simpler = arcs.simplify(tolerance * np.abs(outline - outline[0]).max())
        return np.unique(shapely.get_coordinates(simpler, include_z=True)[:, 2].astype(int))

    least = bisect_left(TOLERANCES, True, key=lambda tolerance: len(kept(tolerance)) <= limit)
    if least == len(TOLERANCES):
        raise InputError(
            f"The boundary winds too much for a polygon of {limit:,} vertices. "
            "Trim the surface along a smoother curve."
        )
    return kept(TOLERANCES[least])


def _straightened(outline: Array, corners: Array) -> Array:
    """The outline with its other vertices spread along the straight sides between its corners."""
    along = np.append(0, np.cumsum(np.abs(np.roll(outline, -1) - outline)))
    return np.interp(along[:-1], along[corners], outline[corners], period=along[-1])


def _area_between(outline: Array, polygon: Array) -> float:
    """The area that just one of two outlines encloses, as a share of the first's."""
    a, b = (shapely.make_valid(shapely.Polygon(xy(z))) for z in (outline, polygon))
    return float(a.symmetric_difference(b).area / a.area)
