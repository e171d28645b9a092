"""What lies under the points of a slice: its sectors, its polar grid or its tiling."""

from functools import lru_cache, singledispatch
from typing import NamedTuple

import numpy as np

from ..core.numerics.arrays import Array
from ..geometry.hyperbolic import DiskSlice, ModularPlane
from ..geometry.planes import Plane
from ..geometry.rays import CIRCLE, Line, Rays
from ..geometry.slices import Slice
from .scene import Box, Fill, Layer, Lines, Text

LEAST_RADIUS = 0.75  # of what is shown of a plane; beyond it, small shapes are too crowded to read
ROOM = 1.1  # the factor by which the view is larger than what it must hold
LEAST_TILE = 0.008  # of the picture's size
HALF_PLANE = Box(-1.5 + 0j, 1.5 + 2.5j)


class Background(NamedTuple):
    """The view's box, and the layers under the points.

    In two dimensions, the first layer fills the part of the slice that is shown. Small shapes are
    drawn at the positions `spots`, with the radius `size`.
    """

    box: Box
    layers: list[Layer]
    spots: Array
    size: float


def _radius(content: Array) -> float:
    """The radius of a view that holds these positions, rounded up so that it rarely changes."""
    return max(LEAST_RADIUS, np.ceil(4 * ROOM * np.nanmax(np.abs(content))) / 4)


def _square(radius: float, margin: float) -> Box:
    return Box(-radius * (1 + 1j), radius * (1 + 1j)).padded(margin)


def _rings(radii: list[float], counts: list[int], turn: complex = 1j) -> Array:
    rings = [r * turn * np.exp(2j * np.pi * np.arange(n) / n) for r, n in zip(radii, counts)]
    return np.concatenate(rings)


@singledispatch
def background_of(space: Slice, content: Array) -> Background:
    """The background of a slice, large enough for the positions `content`."""
    return Background(_square(1, 0), [], np.zeros(0), 0.0)


@background_of.register
def _(space: Plane, content: Array) -> Background:
    return _sectors(space, _radius(content))


@lru_cache(maxsize=4)
def _sectors(space: Plane, R: float) -> Background:
    n, axes = len(space.axes), space.axes
    arc = R * np.exp(1j * np.linspace(0, np.pi / n, 13))
    # A name goes above or below the end of its axis, and outwards by a part of its width.
    shifts = 30 * axes.real + 15j * np.sign(axes.imag) * (1 + np.abs(axes.real) / 2)
    layers: list[Layer] = [
        Fill([R * CIRCLE], "blue 0"),
        Fill([axis * np.append(0, arc) for axis in axes], "blue 0"),
        Text(R * axes, space.axis_names(), shifts, "soft"),
    ]
    spots = R * _rings([0.42, 0.81], [n, 2 * n] if n > 3 else [6, 12])
    box = Box(-R * (1.45 + 1.1j), R * (1.45 + 1.2j))
    return Background(box, layers, spots, 0.155 * R)


@background_of.register
def _(space: Rays, content: Array) -> Background:
    return _polar(_radius(content))


@lru_cache(maxsize=4)
def _polar(R: float) -> Background:
    spots = R * _rings([0.43, 0.82], [6, 12], np.exp(1j * np.pi / 6))
    layers = _polar_grid(R, np.arange(0.5, R, 0.5))
    return Background(_square(R, 0.03), layers, spots, 0.15 * R)


def _polar_grid(R: float, radii: Array) -> list[Layer]:
    rays = [R * np.array([-u, u]) for u in np.exp(1j * np.pi * np.arange(6) / 6)]
    return [Fill([R * CIRCLE], "blue 0"), Lines([*rays, *radii[:, None] * CIRCLE], "faint", 1)]


@background_of.register
def _(space: Line, content: Array) -> Background:
    return _ruler(_radius(content))


@lru_cache(maxsize=4)
def _ruler(R: float) -> Background:
    ticks = np.arange(-(2 * R // 1), 2 * R // 1 + 1) / 2 + 0j
    layers: list[Layer] = [
        Lines([np.array([-R, R]), *ticks[:, None] + [-0.02j * R, 0.02j * R]], "soft", 1.4),
        Text(ticks, [f"{x + 0.0:g}".replace("-", "−") for x in ticks.real], -24j, "soft"),
    ]
    spots = R * (np.linspace(-0.8, 0.8, 5) + 0.32j)
    return Background(Box(-R * (1.1 + 0.5j), R * (1.1 + 0.7j)), layers, spots, 0.17 * R)


@background_of.register
def _(space: DiskSlice, content: Array) -> Background:
    return _disk()


@lru_cache(maxsize=1)
def _disk() -> Background:
    layers = [*_polar_grid(1, np.tanh([0.5, 1, 1.5])), Lines([CIRCLE], "soft", 1.4)]
    spots = _rings([0.42, 0.77], [6, 12], np.exp(1j * np.pi / 6))
    return Background(_square(1, 0.03), layers, spots, 0.125)


@background_of.register
def _(space: ModularPlane, content: Array) -> Background:
    if not space.half_plane:
        return _tiled_disk(space)
    box = Box.around(content, content.real)
    reach = ROOM * np.array([-box.low.real, box.high.real, box.high.imag]) + 0.1
    left, right, top = np.ceil(2 * reach) / 2
    return _tiled_half_plane(space, Box.around(HALF_PLANE, [-left, right + 1j * top]))


@lru_cache(maxsize=4)
def _tiled_half_plane(space: ModularPlane, box: Box) -> Background:
    (left, right), top = np.real(box), box.high.imag

    def is_seen(tile: Array) -> bool:
        near = left - 1 < tile.real.min() < right + 1
        return bool(near and Box.around(tile).size > LEAST_TILE * box.size)

    # The box's sides are edges of tiles, so clipping each coordinate is exact.
    tiles = [
        tile.real + 1j * np.minimum(tile.imag, top)
        for tile in space.tiles(is_seen)
        if left < tile.real.mean() < right
    ]
    step = 1 + int(box.size / 12)
    ticks = np.arange(np.ceil(left / step) * step, right + 0.1, step)
    layers: list[Layer] = [
        Fill([box.ring], "blue 0"),
        Fill(tiles, "blue 1"),
        Lines([np.array([left, right])], "soft", 1.4),
        Text(ticks + 0j, [f"{x + 0.0:g}".replace("-", "−") for x in ticks], -12j, "soft"),
    ]
    unit = box.size / 3
    columns = (left + right) / 2 + unit * np.linspace(-1, 1, 5)
    rows = unit * np.array([0.5, 1.45, 2.15])
    spots = (columns + 1j * rows[rows < top - 0.2 * unit, None]).ravel()
    view = Box(box.low - unit * (0.1 + 0.3j), box.high + unit * (0.1 + 0.1j))
    return Background(view, layers, spots, 0.17 * unit)


@lru_cache(maxsize=4)
def _tiled_disk(space: ModularPlane) -> Background:
    tiles = list(space.tiles(lambda tile: Box.around(tile).size > 2 * LEAST_TILE))
    names = {"0": 0, "1/2": 0.5, "1": 1, "2": 2, "∞": 1e9, "−2": -2, "−1": -1, "−1/2": -0.5}
    ends = space.of_tau(np.array(list(names.values())))
    layers: list[Layer] = [
        Fill([CIRCLE], "blue 0"),
        Fill(tiles, "blue 1"),
        Lines([CIRCLE], "soft", 1.4),
        Text(ends, list(names), 15 * ends, "soft"),
    ]
    return _disk()._replace(box=_square(1, 0.07), layers=layers)
