"""Carry an image across a map, pixel by pixel.

The preimages of the target's pixels are computed on a coarse grid, and interpolated. Each cell of
the grid is halved until its new nodes lie where the interpolation had put them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from scipy.ndimage import map_coordinates

from ..core.domains.domain import Domain
from ..core.numerics.arrays import Array, xy
from ..errors import InputError
from ..evaluation import bounding_box

CELLS = 24  # at least this many cells across the first grid, so that none hides a zero of φ
# In the image's pixels: a cell is halved again if a new node is this far from its guess. The halves
# then have a quarter of that error, or a half at a zero or pole of φ.
TOLERANCE = 0.35
MAX_PIXELS = 50_000_000  # 16 bytes of a preimage, several times over, for each


class Raster:
    """A grid of pixels on a domain's bounding box, with the top row first."""

    def __init__(self, domain: Domain, shape: tuple[int, int]):
        self.domain, self.shape = domain, shape
        low, high = bounding_box(domain)
        self._origin, span = complex(low.real, high.imag), high - low
        self.width, self.height = span.real / shape[1], span.imag / shape[0]

    def points(self, rows: Array, columns: Array) -> Array:
        """The centres of these pixels."""
        return self._origin + self.width * (columns + 0.5) - 1j * self.height * (rows + 0.5)

    def pixels(self, z: Array) -> Array:
        """The inverse of `points`, as column + i · row."""
        z = z - self._origin
        return z.real / self.width - 0.5 - 1j * (z.imag / self.height + 0.5)

    def inside(self) -> Array:
        """Which pixels have their centres in the domain."""
        z = self.points(*np.indices(self.shape))
        if self.domain.window() or not hasattr(self.domain, "vertices"):
            return self.domain.contains(z)
        return shapely.intersects_xy(shapely.Polygon(xy(self.domain.outline())), z.real, z.imag)


def warp(
    inverse: Callable[[Array], Array], P: Domain, Q: Domain, image: Any, shape: Any, fill: Any
) -> Array:
    """See `DomainMap.warp`. `inverse` maps points of Q to P."""
    pixels = _checked(image)
    source = Raster(P, pixels.shape[:2])
    target = Raster(Q, _checked_shape(shape) if shape is not None else _like(source, Q))
    at = _preimages(
        lambda rows, columns: source.pixels(inverse(target.points(rows, columns))), target
    )
    result = np.empty((*target.shape, *pixels.shape[2:]), pixels.dtype)
    try:
        result[...] = fill
    except (ValueError, TypeError, OverflowError):
        raise InputError(
            f"fill={fill!r:.40} does not fit the image. Give a number, or one for each channel."
        ) from None
    known = np.isfinite(at)
    channels = pixels.reshape(*source.shape, -1).transpose(2, 0, 1)
    place = np.array([at[known].imag, at[known].real])
    values = np.array(
        [map_coordinates(c, place, float, 1, "nearest") for c in channels.astype(float)]
    )
    values = values if pixels.dtype.kind == "f" else np.rint(values)
    result[known] = values.T.reshape(-1, *pixels.shape[2:])
    return result


def _checked(image: Any) -> Array:
    """The image as an array of rows, columns and perhaps channels."""
    if isinstance(image, str | bytes) or hasattr(image, "__fspath__") or hasattr(image, "mode"):
        from ..files.photos import read_pixels  # imported late: that package imports this one

        image = read_pixels(image)
    try:
        pixels = np.asarray(image)
    except ValueError:
        pixels = np.zeros(0)
    if pixels.ndim not in (2, 3) or pixels.dtype.kind not in "buif" or not pixels.size:
        raise InputError(
            "The image must be a file, a Pillow image, or an array of real numbers with the shape "
            "(rows, columns) or (rows, columns, channels)."
        )
    return pixels


def _checked_shape(shape: Any) -> tuple[int, int]:
    sizes = list(shape) if np.iterable(shape) else []
    if not (len(sizes) == 2 and all(isinstance(n, int | np.integer) and n > 0 for n in sizes)):
        raise InputError(f"shape= must be two positive whole numbers, not {shape!r:.40}.")
    if int(sizes[0]) * int(sizes[1]) > MAX_PIXELS:
        raise InputError(f"The limit is {MAX_PIXELS:,} pixels. Choose a smaller shape=.")
    return int(sizes[0]), int(sizes[1])


def _like(source: Raster, Q: Domain) -> tuple[int, int]:
    """As many pixels as the source has, and of the same proportions, on Q's bounding box."""
    whole = Raster(Q, source.shape)
    stretch = np.sqrt(whole.width / whole.height * source.height / source.width)
    rows, columns = source.shape
    return _checked_shape([max(round(rows / stretch), 1), max(round(columns * stretch), 1)])


def _preimages(exact: Callable[[Array, Array], Array], target: Raster) -> Array:
    """The function `exact` of rows and columns, at every pixel; NaN outside the domain."""
    inside, step = target.inside(), 2 ** int(np.log2(max(max(target.shape) / CELLS, 1)))
    rows, columns = (_nodes(n, step) for n in target.shape)
    values = exact(rows[:, None], columns)
    active = np.ones(values.shape, bool)  # for the cell below and to the right of each node
    while step > 1:
        step //= 2
        new_rows, new_columns = (_nodes(n, step) for n in target.shape)
        guess = _interpolated(_interpolated(values, rows, new_rows).T, columns, new_columns).T
        # A node is wanted if a cell on either side of it is active, and has some of the domain.
        active &= np.logical_or.reduceat(np.logical_or.reduceat(inside, rows), columns, axis=1)
        sides = [
            [np.maximum(np.searchsorted(old, new, side) - 1, 0) for side in ("left", "right")]
            for old, new in ((rows, new_rows), (columns, new_columns))
        ]
        cells = [np.ix_(i, j) for i in sides[0] for j in sides[1]]
        wanted = np.any([active[cell] for cell in cells], axis=0)
        wanted &= ~np.outer(np.isin(new_rows, rows), np.isin(new_columns, columns))
        i, j = np.nonzero(wanted)
        values = guess.copy()
        values[wanted] = exact(new_rows[i], new_columns[j])
        # A cell stays active if any of its new nodes was misplaced, or is outside.
        bad, failed = ~(np.abs(values - guess) < TOLERANCE), np.zeros(active.shape, bool)
        for cell in cells:
            i, j = np.nonzero(bad)
            failed[cell[0][i, 0], cell[1][0, j]] = True
        active, rows, columns = (failed & active)[cells[-1]], new_rows, new_columns
    return np.where(inside, values, np.nan)


def _nodes(count: int, step: int) -> Array:
    """Every `step`-th of so many rows or columns, and the last."""
    return np.unique(np.append(np.arange(0, count, step), count - 1))


def _interpolated(values: Array, old: Array, new: Array) -> Array:
    """Interpolate linearly between the rows of `values`. Those that were given stay as they are."""
    after = np.searchsorted(old, new)
    before = np.where(old[after] == new, after, after - 1)
    t = ((new - old[before]) / np.maximum(old[after] - old[before], 1))[:, None]
    return (1 - t) * values[before] + t * values[after]
