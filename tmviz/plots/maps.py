"""Views of a map itself: a pattern or a photo on the source, and its image on the target."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, singledispatch
from typing import Any

import numpy as np
import shapely
from PIL import Image, ImageOps
from scipy.ndimage import map_coordinates

from ..core.numerics.arrays import Array, cross, xy
from ..errors import InputError, bounded
from ..files.photos import in_eight_bits, read_photo
from ..maps.iteration import Step
from ..maps.teichmuller import TeichmullerMap
from ..quasiconformal.result import BeltramiMap
from .lattices import BEYOND, FAR_TINT, adapted_cells, continued
from .picture import Picture
from .puncture_paths import fixes_infinity
from .sampling import (
    PREVIEW_CELLS,
    PREVIEW_PIXELS,
    Quality,
    SampleMesh,
    cell_size,
    is_preview,
    lattice,
    map_paths,
    preview_mesh,
    sample_mesh,
    squares,
)
from .scene import Box, Fill, Layer, Lines, Photo, PlaneMap, Plot, closed, paths_of, with_paths
from .shapes import Shape, lines_of, rings_of, shape_of, shape_within

AnyMap = TeichmullerMap | BeltramiMap | Step

PATTERNS = ("checkerboard", "grid", "circles", "image")
# Rounds of halving a segment. Along the end of a strip, each takes the image only log(2) / π of the
# strip's width further.
DEEP_ROUNDS = 20
PULLBACK_CELLS = 64  # across the target's samples, where an image is drawn through the inverse map
MIRROR_OPACITY = 0.4  # of the mirror images that continue an image beyond the source's window


@singledispatch
def map_picture(
    f: Any,
    pattern: str = "checkerboard",
    cells: int = 10,
    image: Any = None,
    quality: Quality = "exact",
) -> Picture:
    """Draw a pattern of about cells² cells on the source, and its image on the target.

    `image` is the photo of the pattern "image"; see `read_image`. A preview interpolates the map
    between bounded domains. It neither divides cells, nor continues the pattern of an unbounded
    source, unless that is a sphere whose infinity is fixed.
    """
    P, Q, preview = shape_of(f.source), shape_of(f.target), is_preview(quality)
    image = read_image(image) if pattern == "image" else None  # an open file can be read only once
    if preview and pattern == "image":
        return _photo_preview(f, P, Q, image)
    layers = pattern_on(P, pattern, cells, image)
    if preview and P.bounded and Q.bounded:  # interpolation fails near infinity
        samples = preview_mesh(P, min(int(cells), PREVIEW_CELLS))  # the pattern's own lattice
        return layers_and_images(f, samples.interpolant(f(samples.z)), layers)
    if pattern != "image" and not isinstance(f, Step) and fixes_infinity(f):
        return map_pair(f, layers, Q, continued_image(f, f.inverse, P, Q, pattern, cells))
    if preview or (P.bounded and Q.bounded) or image_of(f, P, Q, [])[0] is not Q:
        return layers_and_images(f, f, layers)  # the layers' images fill what is shown of Q
    if pattern == "image":
        return map_pair(f, layers, Q, [_pulled_back(f.inverse, P, Q, image)])
    return _unbounded_picture(f, P, Q, pattern, int(cells))


def _unbounded_picture(f: AnyMap, P: Shape, Q: Shape, pattern: str, cells: int) -> Picture:
    """Draw a pattern whose image fills Q, though the source or the target is unbounded.

    The pattern goes on beyond the source's window, and the image of what lies further is tinted.
    """
    reach = P if P.bounded else shape_within(f.source, P.box.padded(BEYOND))
    adapted = adapted_cells(P, reach, cells, Q, f.inverse)
    before = (
        [adapted.pattern(pattern, P.region)] if adapted.divided else pattern_on(P, pattern, cells)
    )
    if P.bounded and not adapted.divided:
        return layers_and_images(f, f, before)

    def image(layer: Layer) -> Layer:
        paths = map_paths(f, paths_of(layer), Q.box.size, rounds=DEEP_ROUNDS)
        return clipped(
            with_paths(layer, _fillable(paths, Q) if isinstance(layer, Fill) else paths), Q
        )

    after = [image(adapted.pattern(pattern, reach.region))]
    if not P.bounded:
        outline = rings_of(shapely.segmentize(reach.region, cell_size(P, cells)))
        images = map_paths(f, outline, Q.box.size, rounds=DEEP_ROUNDS)
        rest = Q.region - shapely.union_all(
            [_enclosed(ring, Q) for ring in images if len(ring) > 3]
        )
        after.insert(0, Fill(_without_holes(rest.buffer(-Q.box.size / 500)), FAR_TINT))
    return map_pair(f, before, Q, after)


def _pulled_back(inverse: PlaneMap, P: Shape, Q: Shape, image: Image.Image) -> Photo:
    """Lay a photo on P and draw it on Q, by looking up the preimage of each pixel.

    Unlike `warped`, this leaves no gap where the map magnifies without bound. Beyond the window of
    an unbounded source the photo goes on as pale mirror images, and further out as a flat colour.
    """
    photo = _fitted(sample_mesh(P), image)
    samples, (low, high) = sample_mesh(Q, PULLBACK_CELLS), photo.box
    z = samples.spread(inverse(samples.z))
    x, y = (
        span - np.abs(part % (2 * span) - span)
        for part, span in zip(((z - low).real, (z - low).imag), xy(np.array(high - low)))
    )
    rgba = colours_at(photo, low + x + 1j * y)
    if not P.bounded:
        far = np.isfinite(z) & ~P.box.padded(BEYOND).holds(z)
        rgba[far] = photo.rgba.mean(axis=(0, 1))
        beyond = ~photo.box.padded(1e-3).holds(z)
        rgba[beyond, 3] = MIRROR_OPACITY * rgba[beyond, 3]
    return Photo(samples.box, rgba)


def _photo_preview(f: AnyMap, P: Shape, Q: Shape, image: Image.Image) -> Picture:
    """Draw a photo and its image at a low resolution. This shrinks `image` in place."""
    # With an unbounded domain the map is far from linear near infinity, and needs more samples.
    samples = preview_mesh(P, PREVIEW_CELLS * (1 if P.bounded and Q.bounded else 2))
    # Dropping pixels is far faster than averaging them, which is left for the last halving.
    image.thumbnail((2 * PREVIEW_PIXELS, 2 * PREVIEW_PIXELS), Image.Resampling.NEAREST, None)
    photo = photo_on(samples, image)
    return map_pair(f, [photo], image_of(f, P, Q, [])[0], [warped(f, samples, Q, photo)])


def continued_image(
    f: PlaneMap, inverse: PlaneMap, P: Shape, Q: Shape, pattern: str, cells: int
) -> list[Layer]:
    """Map the pattern of the whole plane into the window Q, by a map that fixes infinity.

    The image of the pattern in P alone would leave a part of Q blank.
    """
    layers = continued(pattern, pattern_on(P, pattern, cells)[0], cells, P, Q, inverse)
    return [clipped(with_paths(a, map_paths(f, paths_of(a), Q.box.size)), Q) for a in layers]


def layers_and_images(f: AnyMap, mapping: PlaneMap, layers: Sequence[Layer]) -> Picture:
    """Draw layers on f's source, and their images under `mapping`: f, or an approximation."""
    P, Q = shape_of(f.source), shape_of(f.target)
    return map_pair(f, layers, *image_of(mapping, P, Q, layers))


def map_pair(f: Any, before: Sequence[Layer], Q: Shape, after: Sequence[Layer]) -> Picture:
    """Make the picture with the layers `before` on f's source, and `after` on the shape Q."""
    source = shape_of(f.source).plot("Source", *before).with_source_map()
    return Picture([source, Q.plot(f"Target: K = {f.K:.4f}", *after).with_source_map(f)])


def check_pattern(pattern: str) -> None:
    if pattern not in PATTERNS:
        raise InputError(f"Unknown pattern {pattern!r:.40}. Choose from: {', '.join(PATTERNS)}.")


def pattern_on(P: Shape, pattern: str, cells: int, image: Any = None) -> list[Layer]:
    """One of the `PATTERNS` on a shape, with about cells² cells, as a list of one layer."""
    check_pattern(pattern)
    if pattern == "image":
        return [photo_on(sample_mesh(P), read_image(image))]
    return [_vector_pattern(P, pattern, int(bounded(cells, "cells", 2, 60)))]


@lru_cache(maxsize=8)
def _vector_pattern(P: Shape, pattern: str, cells: int) -> Layer:
    """The checkerboard, the circles or the grid on a shape."""
    h = cell_size(P, cells)
    z = lattice(P.box, h)
    if pattern == "checkerboard":
        return Fill(rings_of(squares(P, h)[np.indices(z.shape).sum(axis=0) % 2 == 0]), "tile")
    if pattern == "circles":
        disks = shapely.buffer(shapely.points(xy(z.ravel())), 0.42 * h, quad_segs=5)
        return Fill(rings_of(disks[shapely.contains(P.region, disks)]), "tile")
    corners = lattice(P.box.padded(h / P.box.size), h) + h * (0.5 + 0.5j)
    lines = [shapely.LineString(xy(row)) for row in (*corners[1:-1], *corners.T[1:-1])]
    return Lines(lines_of(shapely.intersection(lines, P.region)), "blue", 1.1)


def image_plot(
    f: PlaneMap, P: Shape, Q: Shape, layers: Sequence[Layer], title: str, box: Box | None = None
) -> Plot:
    """Plot the images in Q of layers on P."""
    shape, moved = image_of(f, P, Q, layers)
    return shape.plot(title, *moved, box=box).with_source_map(f)


def image_of(f: PlaneMap, P: Shape, Q: Shape, layers: Sequence[Layer]) -> tuple[Shape, list[Layer]]:
    """Map layers on P by f. Return the shape on which to draw them, and their images.

    That shape is Q itself, with one exception. On a sphere it is the image of the window P, if that
    is less than 2.5 times as large as Q.
    """
    # A sphere has no edges. There alone, the outline of the window is mapped too, as a background.
    window = [] if Q.edges else [_subdivided(closed(ring), 8) for ring in P.rings]
    if P.banks is not None:  # a point on a slit has two images, so stop just short of it
        layers = [clipped(layer, P) for layer in layers]
    layers = [Fill(window, "land"), *layers]
    has_unmarked_vertices = (
        P.bounded and Q.bounded and Q.banks is None and len(Q.rings[0]) > len(Q.punctures)
    )
    given = [path for layer in layers for path in paths_of(layer)]
    paths = iter(map_paths(f, given, Q.box.size, (P, Q) if has_unmarked_vertices else None))
    background, *moved = (
        warped(f, sample_mesh(P), Q, layer)
        if isinstance(layer, Photo)
        else with_paths(layer, [next(paths) for _ in paths_of(layer)])
        for layer in layers
    )
    moved = [replace(a, rings=_fillable(a.rings, Q)) if isinstance(a, Fill) else a for a in moved]
    window = _counterclockwise(paths_of(background))
    if window and Box.around(*window, Q.punctures).size < 2.5 * Q.box.size:
        return replace(Q, rings=window), moved
    return Q, [clipped(layer, Q) for layer in moved]


def _subdivided(path: Array, parts: int) -> Array:
    return np.interp(np.arange((len(path) - 1) * parts + 1) / parts, np.arange(len(path)), path)


def _signed_area(ring: Array) -> float:
    return cross(ring - ring[0], np.roll(ring, -1) - ring[0]).sum() / 2 if len(ring) > 2 else 0.0


def _counterclockwise(rings: Sequence[Array]) -> list[Array]:
    return [ring for ring in rings if _signed_area(ring) > 0]


def _enclosed(ring: Array, Q: Shape) -> shapely.Geometry:
    """The region on the left of a ring: its inside or, if it is clockwise, the rest of Q."""
    inside = shapely.make_valid(shapely.Polygon(xy(ring))).buffer(Q.box.size / 1000)
    return inside if _signed_area(ring) > 0 else Q.region - inside


def _fillable(rings: Sequence[Array], Q: Shape) -> list[Array]:
    """Turn the images of counterclockwise rings into polygons to fill in Q.

    If a ring holds the preimage of infinity, its image runs clockwise, and what is to be filled
    lies outside it. Only a large ring is taken for that: a small one can be turned by rounding.
    """
    flipped = [] if Q.bounded else [r for r in rings if _signed_area(r) < -Q.region.area / 10]
    return _counterclockwise(rings) + [z for r in flipped for z in _without_holes(_enclosed(r, Q))]


def _without_holes(region: shapely.Geometry) -> list[Array]:
    """Rings that fill a region. A `Fill` has no holes, so a part with any is triangulated."""
    parts = shapely.get_parts(region)
    holed = shapely.get_num_interior_rings(parts) > 0
    return rings_of(parts[~holed]) + rings_of(shapely.constrained_delaunay_triangles(parts[holed]))


def clipped(layer: Layer, Q: Shape) -> Layer:
    """Cut a `Fill` or `Lines` to Q's region, if Q is unbounded or has a slit."""
    if Q.bounded and Q.banks is None:
        return layer
    if isinstance(layer, Fill):
        parts = shapely.make_valid([shapely.Polygon(xy(r)) for r in layer.rings if len(r) > 3])
        return replace(layer, rings=rings_of(shapely.intersection(parts, Q.region)))
    if isinstance(layer, Lines):
        finite = (path[np.isfinite(path)] for path in layer.paths)
        lines = [shapely.LineString(xy(path)) for path in finite if len(path) > 1]
        if Q.banks is not None or not (Q.edges or Q.region.equals(Q.region.envelope)):
            return replace(layer, paths=lines_of(shapely.intersection(lines, Q.region)))
        return replace(layer, paths=lines_of(shapely.clip_by_rect(lines, *Q.region.bounds)))
    return layer


def warped(f: PlaneMap, samples: SampleMesh, Q: Shape, photo: Photo) -> Photo:
    """Map a photo on the mesh into Q, by moving the mesh's vertices and interpolating."""
    w = np.asarray(f(samples.z))
    moved = replace(samples, z=np.where(Q.box.padded(0.75).holds(w), w, np.nan))
    z = moved.spread(samples.z)
    if Q.edges and not Q.bounded:
        z[~Q.holds(moved.pixels)] = np.nan
    return Photo(moved.box, colours_at(photo, z))


def photo_on(samples: SampleMesh, image: Image.Image) -> Photo:
    """Crop an image to fill the mesh's box, and make it transparent outside the mesh."""
    photo = _fitted(samples, image)
    photo.rgba[samples.owner < 0, 3] = 0
    return photo


def _fitted(samples: SampleMesh, image: Image.Image) -> Photo:
    """Crop and scale an image to the box and the pixels of the samples."""
    return Photo(
        samples.box, np.array(ImageOps.fit(image, samples.pixels.shape[::-1]))[::-1].copy()
    )


def colours_at(photo: Photo, z: Array) -> Array:
    """Interpolate a photo's RGBA values at the points z. NaN gives a transparent pixel."""
    inside = np.isfinite(z)
    at = (z[inside] - photo.box.low) * photo.rgba.shape[1] / photo.box.span.real - (0.5 + 0.5j)
    rgba = np.zeros((*z.shape, 4), np.uint8)
    for c in range(4):
        channel = photo.rgba[..., c]
        rgba[inside, c] = map_coordinates(channel, [at.imag, at.real], order=1, mode="nearest")
    return rgba


def read_image(image: Any) -> Image.Image:
    """Read a file, its bytes, an array or a Pillow image, as RGBA of at most 1024 pixels a side."""
    if image is None:
        raise InputError("There is no image to carry across yet. Upload one, or pass image=.")
    if isinstance(image, np.ndarray):
        with suppress(ValueError, TypeError):  # `read_photo` then says that it is no picture
            image = in_eight_bits(image) if image.dtype.name == "uint16" else image
            scaled = 255 * image.clip(0, 1) if image.dtype.kind in "fb" else image.clip(0, 255)
            image = Image.fromarray(scaled.astype(np.uint8))
    image = read_photo(image, "RGBA")
    image.thumbnail((1024, 1024))
    return image


def probe(f: AnyMap, z: complex) -> tuple[list[Lines], list[Lines], str]:
    """A small circle about z, and its image, each with the two axes of the stretch.

    Return the layers for the source, those for the target, and a sentence with f(z) and the
    dilatation. All are empty if z is outside the source's shape, or μ is not defined there.
    """
    P = shape_of(f.source)
    if not P.holds(np.array(z)):
        return [], [], ""
    mu = complex(f.sample(z) if hasattr(f, "sample") else f.mu(z))
    if not np.isfinite(mu):
        return [], [], ""
    radius = min(P.box.size / 18, 0.95 * P.region.boundary.distance(shapely.Point(xy(np.array(z)))))
    turn = radius * np.exp(0.5j * np.angle(mu))
    axis = np.linspace(-1, 1, 7)
    curves = [z + turn * c for c in (np.exp(2j * np.pi * np.linspace(0, 1, 49)), axis, 1j * axis)]
    w = np.asarray(f(np.concatenate(curves)))
    images = np.split(shape_of(f.target).around(w[52], w), [49, 56])
    before, after = (
        [Lines(c[:1], "paper", 6), Lines(c[:1], "red", 2.6), Lines(c[1:], "red", 1.3)]
        for c in (curves, images)
    )
    K, w = (1 + abs(mu)) / (1 - abs(mu)), images[1][3]
    return (
        before,
        after,
        f"f({_number(z)}) = {_number(w)}. There the ellipse has axis ratio {K:.4f}.",
    )


def _number(z: complex) -> str:
    return f"{z.real:.4g} {'-' if z.imag < 0 else '+'} {abs(z.imag):.4g}i".replace("-", "−")
