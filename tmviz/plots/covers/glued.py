"""Lines, regions and photos on a polygon with glued sides, and their images under a map.

An image is cut where it crosses a side, and goes on from the opposite one. To fill the image of a
region, the polygon is divided along the images of its edges, and one point of each part is mapped
back.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import cast

import numpy as np
import shapely

from ...core.numerics.arrays import Array, cross, xy
from ...covers.double import DoubleCover
from ...covers.gluing import GluedSpace, Gluing
from ...covers.maps import CoverMap
from ..maps import colours_at, pattern_on
from ..sampling import SampleMesh, sample_mesh
from ..scene import Fill, Layer, Lines, Photo
from ..shapes import lines_of, rings_of, shape_of

REACH = 0.2  # of the size: a longer step between two images could be mistaken for another
ROUNDS = 5  # the most times that a segment is halved
SAG = 1 / 500  # of the size: how far the middle of a segment's image may be from its chord
PIECE = 1 / 14  # of the size: the longest segment that is mapped, if the map does not stretch it
SNAP = 1e-7  # of the size: ends of lines that are this close are joined
SLIVER = 3e-4  # of the size: a part that is thinner is left out
SAMPLES = 40  # cells across the mesh on which a photo is mapped back


def gluing_of(space: object) -> Gluing:
    return cast(GluedSpace, space).gluing


def cut_at_sides(gluing: Gluing, w: Array, steps: Array) -> list[Array]:
    """Pieces of the polyline that goes from each point w to the next by these vectors.

    Where a vector is NaN, a line that is beside a vertex goes through that, and any other breaks.
    """
    paths, start, crosses = [], 0, ~(np.abs(w[:-1] + steps - w[1:]) < SNAP * gluing.size)
    for i in np.flatnonzero(crosses).tolist():
        paths.append(w[start : i + 1])
        start = i + 1
        if np.isfinite(steps[i]):
            paths += gluing.segments(w[i], steps[i], w[:0])
            continue
        for z in w[i : i + 2]:
            corner = gluing.vertices[np.abs(gluing.vertices - z).argmin()]
            paths += [np.array([z, corner])] if abs(z - corner) < gluing.size / 30 else []
    return [path for path in (*paths, w[start:]) if len(path) > 1]


def across_sides(gluing: Gluing, paths: Sequence[Array]) -> list[Array]:
    """Cut finely sampled polylines, which jump where they cross a side."""
    return [
        piece
        for w in paths
        for piece in cut_at_sides(gluing, w, gluing.steps(w[:-1], w[1:], REACH * gluing.size))
    ]


def _images(f: CoverMap, z: Array, inverse: bool = False) -> Array:
    """Map points that are known to lie in the polygon, each distinct one only once."""
    start, end = cast(tuple[DoubleCover, DoubleCover], f.covers[:: -1 if inverse else 1])
    distinct, index = np.unique(z, return_inverse=True)
    return end.place(f.in_zeta(distinct - start.centre, inverse))[index]


def glued_lines(f: CoverMap, paths: Sequence[Array]) -> list[Array]:
    """The images of polylines that lie in the source's polygon."""
    if not len(paths):
        return []
    gluing, longest = gluing_of(f.target), PIECE * gluing_of(f.source).size / max(f.K / 3, 1) ** 0.5
    lines = [shapely.LineString(xy(path)) for path in paths]
    points, which = shapely.get_coordinates(
        lines if f.affine else shapely.segmentize(lines, longest), return_index=True
    )
    w = _images(f, z := points @ np.array([1, 1j]))
    if f.affine:
        steps = f.affine(np.diff(z))
    else:
        w, which = _refined(f, z, w, which)
        steps = gluing.steps(w[:-1], w[1:], REACH * gluing.size)
    cuts = 1 + np.flatnonzero(np.diff(which))
    parts = zip(np.split(w, cuts), np.split(np.append(steps, 0), cuts))
    return [piece for path, own in parts for piece in cut_at_sides(gluing, path, own[:-1])]


def _refined(f: CoverMap, z: Array, w: Array, which: Array) -> tuple[Array, Array]:
    """Halve the segments whose images bend, or pass a vertex too closely to be followed."""
    gluing = gluing_of(f.target)
    # The cells get thinner as K grows, and their edges must not cross.
    size, reach = gluing.size / max(f.K / 4, 1) ** 0.5, REACH * gluing.size
    short = np.abs(gluing.steps(w[:-1], w[1:], reach)) < size / 30
    bent = np.append((which[1:] == which[:-1]) & ~short, False)
    for _ in range(ROUNDS):
        if not len(i := np.flatnonzero(bent)):
            break
        image = _images(f, middle := (z[i] + z[i + 1]) / 2)
        first, second = gluing.steps(w[i], image, reach), gluing.steps(image, w[i + 1], reach)
        straight = np.abs(cross(first, second)) < 4 * SAG * size * np.abs(first + second)
        bent[i] = ~straight
        old, new = (z, w, which, bent), (middle, image, which[i], bent[i])
        z, w, which, bent = (np.insert(a, i + 1, b) for a, b in zip(old, new))
    return w, which


def glued_image(f: CoverMap, layer: Fill | Lines) -> Layer:
    """The image of the part of a layer that lies in the source's polygon."""
    P, Q = shape_of(f.source), shape_of(f.target)
    if isinstance(layer, Lines):
        pieces = (z for path in layer.paths for z in np.split(path, np.flatnonzero(np.isnan(path))))
        lines = [
            shapely.LineString(xy(z)) for path in pieces if len(z := path[np.isfinite(path)]) > 1
        ]
        return replace(layer, paths=glued_lines(f, lines_of(shapely.intersection(lines, P.region))))
    given = shapely.make_valid([shapely.Polygon(xy(z)) for z in layer.rings if len(z) > 2])
    region = shapely.union_all(shapely.intersection(given, P.region))
    edges = glued_lines(f, lines_of(shapely.boundary(shapely.get_parts(region))))
    net = [Q.region.boundary, *(shapely.LineString(xy(z)) for z in edges)]
    parts = shapely.get_parts(
        shapely.polygonize([shapely.union_all(net, grid_size=SNAP * Q.box.size)])
    )
    parts = parts[shapely.area(parts) > SLIVER * Q.box.size * shapely.length(parts) / 2]
    # The centre of the largest circle in a part is as far as can be from its inexact edges.
    radii = shapely.maximum_inscribed_circle(parts, Q.box.size * SAG)
    w = shapely.get_coordinates(radii)[::2] @ np.array([1, 1j])
    z = _images(f, w[inside := Q.holds(w)], inverse=True)
    dark = shapely.intersects_xy(region, z.real, z.imag)
    return replace(layer, rings=rings_of(parts[inside][dark]))


@lru_cache(maxsize=8)
def glued_pattern(space: GluedSpace, pattern: str, cells: int) -> Fill | Lines:
    """A pattern on the polygon. On a parallelogram, the checkerboard and the grid close up."""
    v = space.gluing.vertices
    if len(v) > 4 or pattern == "circles":
        return cast(Fill | Lines, pattern_on(shape_of(space), pattern, cells)[0])
    net = lattice_grid(v, cells)
    if pattern == "grid":
        return Lines([*net[1:-1, [0, -1]], *net[[0, -1], 1:-1].T], "blue", 1.1)
    squares = np.stack([net[:-1, :-1], net[:-1, 1:], net[1:, 1:], net[1:, :-1]], axis=-1)
    return Fill(list(squares[np.indices(squares.shape[:2]).sum(axis=0) % 2 == 0]), "tile")


def lattice_counts(v: Array, cells: int) -> Array:
    """Even numbers of cells along two sides of a parallelogram, about cells² in all."""
    lengths = np.abs(v[[1, 3]] - v[0])
    return 2 * np.round(cells * np.sqrt(lengths / lengths[::-1]) / 2).clip(1, 2 * cells).astype(int)


def lattice_grid(v: Array, cells: int) -> Array:
    x, y = (np.linspace(0, 1, n + 1) for n in lattice_counts(v, cells))
    return v[0] + x * (v[1] - v[0]) + y[:, None] * (v[3] - v[0])


def glued_photo(f: CoverMap, photo: Photo) -> Photo:
    """The image of a photo on the source, from the preimage of each pixel.

    That is interpolated as a step from the preimage of a corner of the pixel's triangle.
    """
    samples, gluing = sample_mesh(shape_of(f.target), SAMPLES), gluing_of(f.source)
    corners = _images(f, samples.z, inverse=True)[samples.triangles]
    steps = gluing.steps(corners[:, 0].repeat(3), corners.ravel(), REACH * gluing.size)
    z = samples.z[samples.triangles].ravel()
    apart = SampleMesh(z, np.arange(len(z)).reshape(-1, 3))
    steps, back = (
        apart.spread(np.where(np.isnan(steps), 0, steps)),
        np.full(apart.owner.shape, np.nan + 0j),
    )
    known = np.isfinite(steps)
    back[known] = gluing.walk(corners[apart.owner[known], 0], steps[known])
    return Photo(apart.box, colours_at(photo, back))
