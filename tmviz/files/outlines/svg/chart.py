"""Find the shape in a chart: a figure with a grid or axes, as GeoGebra and Matplotlib export.

Painted together, the lines would swallow the shape. So a chart's shape is one of its elements, and
the rest is annotation. The weak spot is line art with long horizontal and vertical strokes and a
filled part, which passes for a chart.
"""

from itertools import pairwise

import numpy as np
import shapely

from ....core.numerics.arrays import Array, xy
from ....core.numerics.immutable import cached
from .. import regions
from ..regions import diameter
from .colours import WHITE, is_same_colour
from .elements import NEGLIGIBLE, SHAPE_TAGS, THIN_STROKE, PaintedElement

# Shares of the diameter of all the paint.
LONG = 0.2  # an axis or a grid line is at least this long
SMALL = 0.08  # dots, letters, ticks and arrowheads are no larger
MIN_PARALLEL = 3  # lines in one direction that make a grid
MIN_TICKS = 4  # strokes or labels that make a rectangle a chart's frame
MAX_FRAMES = 4  # only so many of the largest shapes are tried as frames
PALE = 0.85  # the least red, green and blue of a chart's ground
DIRECTIONS = 360  # in half a turn; lines are parallel if they round to the same one


class Chart:
    """The painted elements of a drawing, sorted into guides, small annotation and candidates."""

    def __init__(self, elements: list[PaintedElement]):
        self.elements = elements
        self.size = diameter(np.concatenate([element.points for element in elements]))

    @cached
    def _lines(self) -> dict[PaintedElement, Array]:
        """The elements that consist of thin lines, each with rows of its lines' two ends."""
        found = {e: lines for e in self.elements if len(lines := _thin_lines(e, self.size))}
        if sum(map(len, found.values())) + self._label_count >= MIN_TICKS:
            frames = filter(self._is_frame, self._closed_shapes[:MAX_FRAMES])
            found |= {e: np.c_[e.points, np.roll(e.points, 1)] for e in frames}
        return found

    @cached
    def _label_count(self) -> int:
        """The number of texts and copies. Matplotlib draws its letters and ticks as copies."""
        return sum(e.tag == "text" or not e.direct for e in self.elements)

    def _is_frame(self, element: PaintedElement) -> bool:
        """Whether it is a hollow or pale rectangle around some other shape."""
        if not (is_pale(element) and self._is_thin(element)) or (box := element.rectangle) is None:
            return False
        return any(
            box.contains_properly(shapely.multipoints(xy(e.points))) for e in self._closed_shapes
        )

    def _is_thin(self, element: PaintedElement) -> bool:
        return element.stroke_width < THIN_STROKE * self.size

    def _is_small(self, element: PaintedElement) -> bool:
        return all(_extent(path.points) <= SMALL * self.size for path in element.subpaths)

    @cached
    def guides(self) -> Array:
        """The grid lines and axes, as rows of two ends. With none, the drawing is no chart."""
        lines = np.vstack([np.zeros((0, 2), complex), *self._lines.values()])
        lines = lines[np.abs(lines[:, 1] - lines[:, 0]) >= LONG * self.size]
        turn = np.angle(lines[:, 1] - lines[:, 0]) / np.pi
        direction = (turn * DIRECTIONS).round().astype(int) % DIRECTIONS
        count = np.bincount(direction, minlength=DIRECTIONS)
        in_family = count >= MIN_PARALLEL
        in_family[:: DIRECTIONS // 2] |= count[:: DIRECTIONS // 2].all()  # a pair of axes
        return lines[in_family[direction]]

    @cached
    def is_grid(self) -> bool:
        """Whether guides cross, and do not merely meet as the sides of a figure do."""
        a, b = self.guides.T
        inner = np.c_[a + 2 * THIN_STROKE * (b - a), b + 2 * THIN_STROKE * (a - b)]
        lines = shapely.linestrings(xy(inner))
        tree = shapely.STRtree(lines)
        return any(len(tree.query(line, "crosses")) for line in lines)

    @cached
    def _closed_shapes(self) -> list[PaintedElement]:
        """The shapes that enclose something and are not small, the largest first."""
        shapes = [
            e
            for e in self.elements
            if e.tag in SHAPE_TAGS
            and e.is_closed
            and not self._is_small(e)
            and not len(_thin_lines(e, self.size))
        ]
        return sorted(shapes, key=lambda e: -_hull(e).area)

    @cached
    def panels(self) -> list[PaintedElement]:
        """The rectangles under or around the guides.

        If there is no other shape, the smallest is taken for one, unless it is pale and annotated.
        """
        boxes = [e for e in self._closed_shapes if e.rectangle] if len(self.guides) else []
        panels = [e for e in boxes if self._share_of_guides(e) >= (0.5 if is_pale(e) else 1)]
        if not panels or len(panels) < len(self._closed_shapes):
            return panels
        return panels if is_pale(panels[-1]) and self._label_count >= MIN_TICKS else panels[:-1]

    @cached
    def candidates(self) -> list[PaintedElement]:
        """The shapes that may be meant, the largest first."""
        return [e for e in self._closed_shapes if e not in self.panels]

    def _share_of_guides(self, element: PaintedElement) -> float:
        """The share of the guides that lie within the element's convex hull."""
        near = _hull(element).buffer(NEGLIGIBLE * self.size)
        ends_inside = shapely.contains_xy(near, self.guides.real, self.guides.imag)
        return float(ends_inside.all(axis=1).mean())

    def has_guides_inside_shape(self) -> bool:
        """Whether the guides are only a pattern on the largest candidate, like a window's bars."""
        if not self.candidates or self.panels or self._largest_may_be_ground():
            return False
        return self._share_of_guides(self.candidates[0]) == 1

    def _largest_may_be_ground(self) -> bool:
        """Whether the largest of several candidates is pale, like the disk of a polar chart."""
        largest, least = self.candidates[0], self.candidates[-1]
        # Two of one size are a fill and its stroke.
        return is_pale(largest) and _hull(least).area < (1 - NEGLIGIBLE) * _hull(largest).area

    def only_shape(self) -> PaintedElement | None:
        """The largest candidate, if all else is a guide, is small, or lies inside it."""
        if not self.candidates or self._largest_may_be_ground():
            return None
        if not self._is_thin(shape := self.candidates[0]):
            return None
        region = regions.enclosed([path.points for path in shape.subpaths])
        near = region.buffer(max(shape.stroke_width, NEGLIGIBLE * self.size))
        shapely.prepare(near)
        for e in self.elements:
            if e in self.panels or e.tag == "text" or self._is_small(e):
                continue
            erases = is_same_colour(e.fill, WHITE) and not _hull(e).equals(_hull(shape))
            if erases and e.fill_region.intersects(region.boundary):
                return None
            if not (self._is_guide(e) or near.covers(shapely.multipoints(xy(e.points)))):
                return None
        return shape

    def _is_guide(self, element: PaintedElement) -> bool:
        """Whether it consists of thin lines, each of which is a guide or as short as a tick."""
        return element in self._lines and all(
            abs(b - a) <= SMALL * self.size or (a, b) in self._guide_set
            for a, b in self._lines[element].tolist()
        )

    @cached
    def _guide_set(self) -> set[tuple[complex, ...]]:
        return set(map(tuple, self.guides.tolist()))


def _thin_lines(element: PaintedElement, size: float) -> Array:
    """The lines of an element that paints nothing else, as rows of two ends; or else no rows.

    A line is a stroke between two points, a thin rectangle, or one side of a stroke like an L.
    """
    lines = []
    thin = element.tag in SHAPE_TAGS and element.stroke_width < THIN_STROKE * size
    for path in element.subpaths if thin else ():
        z = path.points
        low, high = complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())
        width, height = (high - low).real, (high - low).imag
        sides = np.diff(z)
        along_axes = (np.minimum(abs(sides.real), abs(sides.imag)) < 1e-6 * size).all()
        if not path.straight:
            break
        if len(z) <= 2 or (len(z) == 3 and along_axes and not (path.closed or element.fill)):
            lines += [*pairwise(z)] if element.stroke else []
        elif along_axes and min(width, height) < THIN_STROKE * size / 2:
            lines.append((low, low + (width if width > height else 1j * height)))
        else:
            break
    else:
        return np.array(lines, complex).reshape(-1, 2)
    return np.zeros((0, 2), complex)


def is_pale(element: PaintedElement) -> bool:
    """Whether it is hollow, or filled as lightly as a chart's ground is."""
    fill = element.fill or WHITE
    return not isinstance(fill, str) and min(fill) >= PALE


def _extent(z: Array) -> float:
    return float(max(np.ptp(z.real), np.ptp(z.imag)))


def _hull(element: PaintedElement) -> shapely.Geometry:
    return shapely.multipoints(xy(element.points)).convex_hull
