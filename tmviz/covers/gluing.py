"""Straight lines on a centrally symmetric polygon whose opposite sides are glued."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..core.domains.polygon_geometry import RESOLUTION
from ..core.numerics.arrays import Array, complex_array, xy
from ..errors import ConvergenceError, InputError, bounded
from .space import CoveringSpace

BEYOND = 1e-12  # of the size: a line has left the polygon when it is this far outside a side
HIT = 1e-9  # of the size: a line that comes this close to a cone point ends there
MAX_CROSSINGS = 100_000  # of one line; a flow with more takes several seconds, and fills the page


class Gluing:
    """A polygon of 2n `vertices`, counterclockwise. `shifts[i]` takes side i onto side i + n."""

    def __init__(self, vertices: Array):
        self.vertices, self.centre = vertices, complex(vertices.mean())
        self.sides = np.roll(vertices, -1) - vertices
        self.shifts = 2 * (self.centre - vertices) - self.sides
        self.size = 2 * float(np.abs(vertices - self.centre).max())
        # The number of points that the vertices become. If it is two, they alternate.
        self.vertex_classes = 1 + len(vertices) // 2 % 2
        self._slack = BEYOND * self.size + 4 * np.spacing(abs(self.centre))

    def holds(self, z: Array) -> Array:
        """Whether points lie in the polygon, or on its boundary to ten digits."""
        region, inside = shapely.Polygon(xy(self.vertices)), np.isfinite(z)
        reach = RESOLUTION * self.size + self._slack
        inside[inside] = shapely.dwithin(region, shapely.points(xy(z[inside])), reach)
        return inside

    def _exit(self, z: Array, step: Array) -> tuple[Array, Array]:
        """The share of each step that is taken before it leaves, or infinity; and by which side."""
        along, lengths = np.sign(self.sides).conj(), np.abs(self.sides)
        start, move = (z[:, None] - self.vertices) * along, step[:, None] * along
        leaves = (start.imag > -2 * self._slack) & (start.imag + move.imag < -self._slack)
        share = np.maximum(start.imag, 0) / np.where(leaves & (move.imag < 0), -move.imag, 1)
        place = start.real + share * move.real
        leaves &= (move.imag < 0) & (place > -self._slack) & (place < lengths + self._slack)
        share = np.where(leaves, share, np.inf)
        return share.min(axis=1), share.argmin(axis=1)

    def walk(self, z: Array, step: Array) -> Array:
        """The ends of the straight lines from z with these vectors."""
        z, step, todo = z + 0j, step + 0j, np.arange(len(z))
        for _ in range(MAX_CROSSINGS):
            share, side = self._exit(z[todo], step[todo])
            todo, share, side = (a[share <= 1] for a in (todo, share, side))
            if not len(todo):
                return z + step
            z[todo] += share * step[todo] + self.shifts[side]
            step[todo] *= 1 - share
        raise ConvergenceError("A line crosses the sides too often. Make the polygon less thin.")

    def segments(self, z: complex, step: complex, stops: Array) -> list[Array]:
        """The pieces of one straight line. It ends early if it meets one of the points `stops`."""
        pieces: list[Array] = []
        for _ in range(MAX_CROSSINGS):
            (share,), (side,) = self._exit(np.array([z]), np.array([step]))
            length, ahead = min(share, 1) * abs(step), (stops - z) / np.sign(step)
            hit = np.abs(ahead - ahead.real.clip(0, length)) < HIT * self.size
            if (hit := hit & (ahead.real > HIT * self.size)).any():
                return [*pieces, np.array([z, stops[hit][ahead.real[hit].argmin()]])]
            end = z + min(share, 1) * step
            pieces += [np.array([z, end])] if length > self._slack else []
            if share >= 1:
                return pieces
            z, step = end + self.shifts[side], step * (1 - share)
        raise InputError(f"The line crosses the sides over {MAX_CROSSINGS:,} times. Shorten it.")

    def steps(self, z: Array, w: Array, reach: float) -> Array:
        """The vector of a line from each z to its w, if one is shorter than `reach`; else NaN."""
        shifts = np.append(0, self.shifts)
        if len(self.shifts) == 4:  # on a torus, a line can pass a corner
            shifts = np.append(shifts, self.shifts + np.roll(self.shifts, 1))
        guesses = (w - z)[:, None] - shifts
        i, j = np.nonzero(np.abs(guesses) < reach)
        found = guesses[i, j]
        # A short vector may cross a gap between two arms of the polygon, and so be no line.
        arrives = self.separation(self.walk(z[i], found), w[i]) < 100 * self._slack
        order = np.argsort(-np.abs(found[arrives]))  # the shortest is assigned last
        steps = np.full(len(z), np.nan + 0j)
        steps[i[arrives][order]] = found[arrives][order]
        return steps

    def separation(self, z: Array, w: Array) -> Array:
        """The least of |w - z|, and of the same after one gluing."""
        return np.abs((w - z)[..., None] - np.append(0, self.shifts)).min(axis=-1)


class GluedSpace(CoveringSpace):
    """A closed surface that is drawn as a polygon with its opposite sides glued."""

    gluing: Gluing

    @property
    def has_boundary(self) -> bool:
        return False

    @property
    def genus(self) -> int:
        """The number of handles: 1 for four or six sides, 2 for eight or ten, and so on."""
        return len(self.gluing.vertices) // 4

    def boundaries(self) -> list[Array]:
        return [self.gluing.vertices]

    def reduced(self, z: Array) -> Array:
        """The surface's points, as points of the polygon."""
        return z

    def separation(self, z: ArrayLike, w: ArrayLike) -> Array:
        z, w = (self.reduced(complex_array(points)) for points in (z, w))
        corners = [np.abs(a[..., None] - self.gluing.vertices) for a in (z, w)]
        classes = self.gluing.vertex_classes
        by_corner = [sum(d[..., i::classes].min(axis=-1) for d in corners) for i in range(classes)]
        return np.minimum(self.gluing.separation(z, w), np.min(by_corner, axis=0))

    def flow(self, start: complex, direction: complex, length: float) -> list[Array]:
        """Follow a straight line across the gluings.

        Parameters
        ----------
        start : complex
            A point of the surface, and no cone point.
        direction : complex
            A vector along the line, such as `2 + 1j` for the slope 1/2.
        length : float
            How far to go. The line ends sooner if it meets a cone point.

        Returns
        -------
        list of arrays of complex
            The two ends of each piece of the line, within the polygon.
        """
        z, way = _number(start, "start"), _number(direction, "direction")
        cones = self.gluing.vertices[: None if self.genus > 1 else 0]
        if not self.contains(z) or (np.abs(cones - z) <= HIT * self.gluing.size).any():
            raise InputError(f"A line cannot start at {z:g}. Choose a point inside the polygon.")
        if not way:
            raise InputError("The direction is a vector other than 0, such as 1 or 2 + 1j.")
        step = way / abs(way) * bounded(length, "The length", 0, 1e4 * self.gluing.size)
        first = complex(self.reduced(np.array(z)))
        return self.gluing.segments(first, step, cones) if step else []


def _number(value: Any, name: str) -> complex:
    if not (isinstance(value, complex | float | int | np.number) and np.isfinite(value)):
        raise InputError(f"The {name} must be a complex number, not {value!r:.40}.")
    return complex(value)


def checked_matrix(matrix: Any) -> Array:
    """A real 2 × 2 matrix that keeps the orientation, as an array."""
    try:
        M = np.array(matrix)
    except ValueError:
        M = np.zeros(0)
    if not (M.shape == (2, 2) and M.dtype.kind in "iuf" and np.isfinite(M).all()):
        raise InputError(f"A matrix is two rows of two real numbers, not {matrix!r:.60}.")
    if not (determinant := float(M[0, 0]) * M[1, 1] - float(M[0, 1]) * M[1, 0]) > 0:
        raise InputError(
            f"The matrix has the determinant {determinant:g}, so it does not keep the orientation. "
            "Give one whose determinant is positive."
        )
    return M
