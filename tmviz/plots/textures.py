"""What a surface is painted with: a pattern in its conformal chart, an image, or values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from PIL import Image, ImageOps

from ..core.numerics.arrays import Array
from ..errors import InputError, bounded
from ..surfaces.flattening import at_height_one
from ..surfaces.polyhedron import dot, unit
from ..surfaces.surface import Surface
from .maps import read_image
from .scene import Box
from .solid import BASE_COLOUR, LIGHT, brightness
from .style import Scale, colour_map, palette

TILE = 96  # pixels across one circle or one square of the grid
# The share of a closed surface that is left plain at either pole, where the cells are tiny.
CAP = 0.012
# Möbius steps that centre the mass on the sphere. Each moves the centre of mass half way to the
# origin, or less on a surface with a long limb.
CENTRING = 40
PATTERN_COLOURS = {
    "checkerboard": palette("light")["tile"],
    "circles": palette("light")["tile"],
    "grid": palette("light")["blue"],
}


@dataclass(frozen=True)
class Texture:
    """A rule that colours the points of a plane: that of a domain, or of a surface's flattening.

    `places` takes points to rows of three numbers that can be interpolated, and `paint` takes those
    rows to a `Solid`'s paint. `tile` and `band` are the solid's texture and band. If `period` is
    not 0, the coordinate u is defined only modulo that. `scale` is the colour bar, if any.
    """

    places: Callable[[Array], Array]
    paint: Callable[[Array], Array] = np.asarray
    tile: Array | None = None
    band: tuple[float, float] = (-1e30, 1e30)
    period: float = 0.0
    scale: Scale | None = None


PLAIN = Texture(lambda z: np.tile(BASE_COLOUR.astype(float), (len(z), 1)))


def surface_texture(S: Surface, pattern: str, cells: int, image: Any) -> Texture:
    """A pattern that is conformal on the surface."""
    if not S.has_boundary:
        return _sphere_texture(S, pattern, int(bounded(cells, "cells", 2, 60)), image)
    return plane_texture(Box.around(S.flattening.z), _breadth(S), pattern, cells, image)


def plane_texture(box: Box, breadth: float, pattern: str, cells: int, image: Any) -> Texture:
    """An image that fills the box, or a pattern with `cells` cells along the length `breadth`."""
    cells = int(bounded(cells, "cells", 2, 60))
    if pattern == "image":
        box = box.padded(1e-3)  # as the texture repeats
        tile = _photo(image, box.span.real / box.span.imag)
        return Texture(
            lambda z: at_height_one(z - box.low) / [box.span.real, box.span.imag, 1], tile=tile
        )
    h = breadth * ((2 if pattern == "checkerboard" else 1) / cells)
    return Texture(lambda z: at_height_one((z - box.low) / h), tile=pattern_tile(pattern))


def _breadth(S: Surface) -> float:
    """The square root of the area that the flattening would have at its median scale."""
    mesh = S.flattening.mesh
    scale = mesh.scales(S.flattening.points)
    return float(np.sqrt(mesh.areas.sum()) * _quantile(scale, 0.5, mesh.areas))


def _quantile(values: Array, share: Any, weights: Array) -> Any:
    return np.quantile(values, share, weights=weights, method="inverted_cdf")


def pattern_tile(pattern: str) -> Array:
    """One period of a pattern, as RGB bytes."""
    x = (np.arange(TILE) + 0.5) / TILE - 0.5
    inked = {
        "checkerboard": np.eye(2, dtype=bool),
        "circles": np.hypot(x, x[:, None]) < 0.42,
        "grid": np.maximum(np.abs(x), np.abs(x[:, None])) > 0.465,
    }[pattern]
    return np.where(
        inked[..., None], 255 * np.array(to_rgb(PATTERN_COLOURS[pattern])), BASE_COLOUR
    ).astype(np.uint8)


def _photo(image: Any, aspect: float) -> Array:
    """Crop an image to this ratio of width to height, as opaque RGB with the bottom row first."""
    photo = read_image(image)
    size = min(photo.width / aspect, photo.height, 512 / min(aspect, 1))
    photo = ImageOps.fit(photo, (max(round(size * aspect), 1), max(round(size), 1)))
    background = Image.new("RGBA", photo.size, tuple(BASE_COLOUR))
    return np.array(Image.alpha_composite(background, photo))[::-1, :, :3]


def _sphere_texture(S: Surface, pattern: str, cells: int, image: Any) -> Texture:
    """A pattern of squares in Mercator's projection, or an image by longitude and latitude.

    The round sphere is first moved by Möbius maps, to spread the surface's area evenly over it.
    """
    chart = S.flattening
    mass, x, moves = chart.mesh.summed(chart.mesh.areas), chart.points, []
    mass /= mass.sum()
    for _ in range(CENTRING):
        moves.append(mass @ x / 2)
        x = _recentred(x, moves[-1])
    # The axis joins the ends of a long surface; that of a round one stands upright.
    spot = S.flattening.mesh.vertices - mass @ chart.mesh.vertices
    up, east = (unit(mass * spot[:, k] @ x) for k in (2, 0))
    axis = np.linalg.eigh(x.T * mass @ x + 0.1 * np.outer(up, up))[1][:, -1]
    axis *= np.copysign(1, axis @ up)
    north = unit(np.cross(axis, east if abs(axis @ east) < 0.9 else up))
    frame = np.array([-north, np.cross(north, axis), axis])

    def places(z: Array) -> Array:
        q = chart.projection.inverse(z)
        for move in moves:
            q = _recentred(q, move)
        return q @ frame.T

    def polar(q: Array) -> tuple[Array, Array]:
        """Longitude, and Mercator's height."""
        return np.arctan2(q[:, 1], q[:, 0]), np.arcsinh(q[:, 2] / (np.hypot(*q.T[:2]) + 1e-30))

    def globe(q: Array) -> Array:
        longitude, height = polar(q)
        return at_height_one(
            0.5 + longitude / (2 * np.pi) + 1j * (0.5 + np.arctan(np.sinh(height)) / 3.15)
        )

    if pattern == "image":
        return Texture(places, globe, _photo(image, 2), period=1)
    period = cells if pattern == "checkerboard" else 2 * cells
    tile, each = 2 * np.pi / period, period / (2 * cells)
    band = np.round(_quantile(polar(x @ frame.T)[1], [CAP, 1 - CAP], mass) / tile / each) * each
    mercator = lambda q: at_height_one(np.dot([1, 1j], polar(q)) / tile)  # noqa: E731
    return Texture(places, mercator, pattern_tile(pattern), (band[0], band[1]), period)


def _recentred(x: Array, c: Array) -> Array:
    """Apply a Möbius map of the unit sphere whose extension to the ball takes c to 0."""
    return unit((1 - c @ c) * (x - c) / dot(x - c, x - c)[:, None] - c)


def relief_texture(S: Surface, axes: Array) -> Texture:
    """The surface's shading as a texture, so that its features can be recognized in the plane."""
    colours = brightness(S.mesh.normals @ (LIGHT @ axes))[:, None] * BASE_COLOUR
    return Texture(lambda z: S.values_at(z, colours))


def value_texture(S: Surface, values: Any) -> Texture:
    """A texture that interpolates a number or a colour given at each vertex of the surface."""
    table, n, scale = np.asarray(values), len(S.vertices), None
    if table.shape not in [(n,), (n, 3), (n, 4)] or table.dtype.kind not in "biuf":
        raise InputError(
            f"values= takes a real number or an RGB colour for each of the {n:,} vertices. "
            "If they are for the mesh before it was tidied, pass values[S.kept]."
        )
    if not np.isfinite(table).all():
        raise InputError("Some values are NaN or infinite. Give each vertex a number.")
    if table.ndim == 1:
        low, high = float(table.min()), float(table.max())
        scale = Scale("value", low, high if high > low else low + max(abs(low), 1))
    else:
        table = (table[:, :3] * (1.0 if table.dtype.kind in "iu" else 255)).clip(0, 255)

    def places(z: Array) -> Array:
        mixed = S.values_at(z, table.astype(float))
        if scale is None:
            return mixed
        return (
            255 * colour_map(scale.colours)((mixed - scale.low) / (scale.high - scale.low))[:, :3]
        )

    return Texture(places, scale=scale)
