"""What is drawn of a domain: a bounded region, its boundary, and the numbered punctures."""

import threading
from dataclasses import dataclass
from functools import lru_cache, singledispatch
from typing import Any, ClassVar

import numpy as np
import shapely

from ..core.domains.domain import Domain, Window, window_around
from ..core.numerics.arrays import Array, xy
from ..core.numerics.immutable import cached
from .scene import Box, Dots, Fill, Layer, Lines, Marks, Photo, Plot, Text, closed
from .style import mark

NOMINAL = 260  # the width in pixels of a small plot; labels are placed to keep apart at this size


@dataclass(frozen=True, eq=False)
class Shape:
    """The visible part of a domain: all of it, or what lies in its window.

    `rings` bound the visible region. `edges` are the polylines of the domain's own boundary,
    without the sides of the window.
    """

    rings: list[Array]
    edges: list[Array]
    punctures: Array
    bounded: bool = False  # whether all of the domain is in view
    banks: Array | None = None  # for a slit domain: the direction from each puncture to its bank
    numbers: Array | None = None  # of the punctures, if some appear more than once

    is_glued: ClassVar[bool] = False  # if so, a continuous map to it jumps at its sides

    @cached
    def box(self) -> Box:
        """The smallest box that holds the region and the finite punctures."""
        return Box.around(*self.rings, *self.edges, self.punctures)

    @property
    def centre_and_size(self) -> tuple[complex, float]:
        """The mean and the spread of the finite punctures. Both change smoothly in a morph."""
        z = self.punctures[np.isfinite(self.punctures)]
        return complex(z.mean()), float(z.std())

    @cached
    def _per_thread(self) -> threading.local:
        return threading.local()

    @property
    def region(self) -> Any:
        """The region as a prepared shapely geometry.

        Each thread has its own, since GEOS crashes if two use one prepared geometry at once.
        """
        if not hasattr(own := self._per_thread, "region"):
            own.region = self.make_region()
            shapely.prepare(own.region)
        return own.region

    def make_region(self) -> Any:
        return shapely.make_valid(shapely.MultiPolygon([(xy(r), []) for r in self.rings]))

    def around(self, centre: complex, z: Array) -> Array:
        """Points near the centre, drawn in one piece even if they lie across a glued side."""
        return z

    def shifted_punctures(self, share: float) -> Array:
        """The punctures, with those on a slit moved off it by this share of the shape's size."""
        return self.punctures + (0 if self.banks is None else share * self.box.size * self.banks)

    def holds(self, z: Array) -> Array:
        """Whether each point lies strictly inside the visible region."""
        return shapely.contains_xy(self.region, z.real, z.imag)

    def plot(
        self, title: str, *layers: Layer, land: bool = True, box: Box | None = None, poles: Any = ()
    ) -> Plot:
        """Make a plot of the layers, over the domain's background and under its outline and marks.

        `land=False` leaves out the background. `box` replaces the shape's own box. Punctures that
        are among the points `poles` are drawn as squares.
        """
        box = box or self.box
        background = [Fill(self.rings, "land")] if land else []
        outline = Lines(self.edges, "ink", 1.8)
        finite = np.where(np.isfinite(self.punctures), self.punctures, np.nan)
        is_pole = (np.abs(finite[:, None] - poles) <= 1e-7 * box.size).any(axis=1)
        beside, inside = self._marks(box, is_pole)
        note = at_infinity(self.punctures, box.high, 11j)
        count = len(self.punctures if self.numbers is None else set(self.numbers))
        over_image = any(isinstance(layer, Photo) for layer in layers)
        marks = sorted([*beside, *inside], key=lambda layer: isinstance(layer, Text))
        return Plot(
            title,
            box.padded(0.1),
            [*background, *layers, outline, *marks, *note],
            outline_and_marks=[outline, *marks] if self.bounded else marks,
            poles=np.flatnonzero(is_pole).tolist(),
            marks=Marks(count, beside + note, inside, over_image),
        )

    def _marks(self, box: Box, is_pole: Array) -> tuple[list[Layer], list[Layer]]:
        """The layers of the punctures with a number beside them, and of those with one on top."""
        shown = np.flatnonzero(np.isfinite(self.punctures))
        z = self.shifted_punctures(6 / NOMINAL)[
            shown
        ]  # far enough for two dots to stand side by side
        pixel = box.size / NOMINAL
        shifts = self._label_shifts(z, pixel)
        fits = np.isfinite(shifts)
        inner = fits & (self._clearance(z + np.nan_to_num(shifts) * pixel, pixel) == 0)
        # A number inside the domain would be lost in the picture there, so it goes on its dot.
        is_pole, shown = is_pole[shown], shown if self.numbers is None else self.numbers[shown]
        dots: list[Layer] = [
            Dots(z[which], [mark(i) for i in shown[which]], size, marker)
            for place, size in ((~inner, 10), (inner, 18 if len(z) <= 10 else 22))
            for which, marker in ((place & ~is_pole, "circle"), (place & is_pole, "square"))
        ]
        outer, wide = fits & ~inner, np.where(shown > 9, 0.3, 0)  # two digits need more room
        beside = Text(
            z[outer], [str(i) for i in shown[outer]], (shifts + wide * shifts.real)[outer]
        )
        inside = Text(z[inner], [str(i) for i in shown[inner]], 0 * z[inner], "black")
        return [*dots[:2], beside], [*dots[2:], inside]

    def _clearance(self, z: Array, pixel: float) -> Array:
        """The distance in pixels from each point to the region.

        Up to one pixel counts as 0, so that a slit offers no room for a label.
        """
        distance = shapely.distance(self.region, shapely.points(xy(z))) / pixel
        return np.where(distance > 1, distance, 0)

    def _label_shifts(self, z: Array, pixel: float) -> Array:
        """For each point, the offset in pixels of the best place for its number, or NaN.

        The best is the one furthest outside the region, among those clear of other points and
        numbers.
        """
        around = 15 * np.exp(2j * np.pi * (np.arange(16) / 16 - 0.25))
        taken, shifts = list(z), np.full(len(z), np.nan, complex)
        for i, point in enumerate(z):
            places = point + pixel * around
            room = np.abs(places[:, None] - taken).min(axis=1) / pixel
            clear = self._clearance(places, pixel)
            score = np.where(room > 14, 1 + clear, 0)
            if clear.any():
                score *= clear > 0
            best = np.argmax(score.round(3))
            if score[best]:
                shifts[i] = around[best]
                taken.append(places[best])
        return shifts


def at_infinity(punctures: Array, corner: complex, shift: complex) -> list[Layer]:
    """A note such as "3 at ∞" that ends at the corner, if any puncture is at infinity."""
    far = np.flatnonzero(np.isinf(punctures))
    if not len(far):
        return []
    words = f"{', '.join(map(str, far))} at ∞"
    return [Text(np.array([corner]), [words], np.array([shift - 4 * len(words)]))]


@lru_cache(maxsize=16)
def shape_of(space: Any) -> Shape:
    """What is drawn of a domain: all of it, or the part that lies in its window."""
    return make_shape(space)


@singledispatch
def make_shape(domain: Any) -> Shape:
    """`shape_of`, without its cache. plots/covers adds the spaces that are no domains."""
    return shape_within(domain, domain.window())


def shape_within(domain: Domain, window: Window | None) -> Shape:
    """The part of a domain in the window with these two corners; all of it, if that is None."""
    ring = np.asarray(domain.outline(), complex)
    opened, banks = domain.opened_slits() or (ring, None)
    if window is None:
        return Shape([opened], [closed(ring)], domain.punctures, True, banks)
    if not domain.has_boundary:
        return Shape([Box(*window).ring], [], domain.punctures)
    frame, whole = shapely.Polygon(xy(Box(*window).ring)), shapely.Polygon(xy(opened))
    rings = rings_of(shapely.make_valid(whole) & frame)  # a morph may overlap itself
    return Shape(rings, lines_of(whole.exterior & frame), domain.punctures, False, banks)


def model_of(domain: Domain) -> Shape:
    """The shape of the domain's model: the half-plane or sphere from which its chart comes."""
    return _model_of(domain, domain.chart.key)


@lru_cache(maxsize=16)
def _model_of(domain: Domain, _chart: bytes) -> Shape:
    """Equal domains may have different charts, so the cache takes the chart's key too."""
    z = np.array(domain.chart.inverse(domain.punctures))
    if not domain.has_boundary:
        return Shape([Box(*window_around(z, half=False)).ring], [], z)
    # Two vertices may share a place, on a slit or at infinity, so the inverse cannot be asked.
    real = domain.model.positions[: domain.model.real]
    axis = np.append(real[:: -1 if domain.marks_clockwise else 1], np.inf)
    z[: domain.mark_count] = axis[domain.model.marks]
    ring = Box(*window_around(np.append(z, axis), half=True)).ring
    return Shape([ring], [ring[:2]], z)


def _parts(geometry: shapely.Geometry | Array, kind: shapely.GeometryType) -> Array:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return parts[(shapely.get_type_id(parts) == kind) & ~shapely.is_empty(parts)]


def _points(lines: Array) -> list[Array]:
    return [shapely.get_coordinates(line) @ np.array([1, 1j]) for line in lines]


def rings_of(geometry: shapely.Geometry | Array) -> list[Array]:
    """The outer rings of the polygons in a shapely result, counterclockwise and closed."""
    polygons = shapely.orient_polygons(_parts(geometry, shapely.GeometryType.POLYGON))
    return _points(shapely.get_exterior_ring(polygons))


def lines_of(geometry: shapely.Geometry | Array) -> list[Array]:
    """The polylines in a shapely result."""
    return _points(_parts(geometry, shapely.GeometryType.LINESTRING))
