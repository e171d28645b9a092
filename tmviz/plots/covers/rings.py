"""A pattern on the polar grid of a ring, which is a square grid in ζ, and its image."""

from typing import cast

import numpy as np

from ...core.numerics.arrays import Array
from ...covers.maps import CoverMap
from ...covers.rings.cover import RingCover
from ..sampling import map_paths
from ..scene import Fill, Layer, Lines
from ..shapes import shape_of

COLUMNS = 8, 400  # the fewest and the most cells around a ring
MAX_ROWS = 60
CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 25))
FINER = 3  # than the usual tolerance for curves: every line here is curved, and most are short


def ring_lines(f: CoverMap, paths: list[Array]) -> list[Array]:
    """The images of polylines that are given in the source's ζ."""
    end, size = f.covers[1], shape_of(f.target).box.size
    return map_paths(lambda zeta: end.place(f.in_zeta(zeta)), paths, size / FINER)


def polar_grid(H: float, cells: float) -> Array:
    """The corners of about cells² squares in ζ. The first row is on the outer boundary."""
    columns = 2 * round(np.clip(cells * np.sqrt(2 * np.pi / H), *COLUMNS) / 2)
    rows = int(np.clip(round(columns * H / (2 * np.pi)), 1, MAX_ROWS))
    return np.linspace(0, 2 * np.pi, columns + 1) + 1j * np.linspace(0, H, rows + 1)[:, None]


def ring_pattern(f: CoverMap, pattern: str, cells: int) -> Layer:
    """The image under f of the checkerboard, the grid or the circles."""
    net = polar_grid(cast(RingCover, f.covers[0]).H, cells)
    if pattern == "circles":
        centres, cell = (net[1:, 1:] + net[:-1, :-1]).ravel() / 2, net[1, 1]
        circles = centres[:, None] + 0.42 * min(cell.real, cell.imag) * CIRCLE
        return Fill(ring_lines(f, list(circles)), "tile")
    rows, columns = net[1:, 1:].shape
    ends = np.append(net[:-1, :-1], net[1:-1, :-1]), np.append(net[1:, :-1], net[1:-1, 1:])
    edges = ring_lines(f, list(np.linspace(*ends, 3).T))
    if pattern == "grid":
        return Lines(edges, "blue", 1.1)
    across, along = edges[: rows * columns], edges[rows * columns :]
    along = [*_boundary_runs(f, net[0], 0), *along, *_boundary_runs(f, net[-1], 1)]
    squares = [
        np.concatenate([along[k], across[after], along[k + columns][::-1], across[k][::-1]])
        for i, j in np.argwhere(np.indices((rows, columns)).sum(axis=0) % 2 == 0)
        for k, after in [(i * columns + j, i * columns + (j + 1) % columns)]
    ]
    return Fill(squares, "tile")


def _boundary_runs(f: CoverMap, row: Array, side: int) -> list[Array]:
    """The target's vertices between the images of each two neighbours in a row on the boundary.

    They are found by their numbers, since a whole inlet can be too short in ζ for any halving.
    """
    end = cast(RingCover, f.covers[1])
    chart, x = end.chart.polygonal(), f.in_zeta(row[:-1]).real + end.origin
    part = chart.form.parts[side]
    places = (chart.prevertices[part].real - x[0]) % (2 * np.pi)
    first = 1 + int(np.argmax(places - np.roll(places, -1)))
    cuts = np.searchsorted(
        np.maximum.accumulate(np.roll(places, -first)), (x[1:] - x[0]) % (2 * np.pi)
    )
    return np.split(np.roll(chart.vertices[part], -first), cuts)
