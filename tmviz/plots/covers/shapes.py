"""What is drawn of a ring, and of a polygon with glued sides."""

from dataclasses import dataclass, field, replace
from string import ascii_lowercase
from typing import Any

import numpy as np
import shapely

from ...core.numerics.arrays import Array, xy
from ...covers.gluing import GluedSpace
from ...covers.rings.morph import centre_and_size
from ...covers.rings.ring import RingSpace
from ..scene import Box, Dots, Layer, Lines, Plot, Text, closed
from ..shapes import Shape, make_shape
from ..style import mark

# Of the size: samples keep this far from the boundary. That is invisible, but it parts the banks of
# a slit and the twins on glued sides, and a line that ends on the boundary then surely crosses it.
MARGIN = 1e-4


@dataclass(frozen=True, eq=False)
class CoverShape(Shape):
    """Its first edge is the outer boundary. A second is that of the hole."""

    @property
    def centre_and_size(self) -> tuple[complex, float]:
        return centre_and_size(self.edges[0])

    def make_region(self) -> Any:
        outer, *holes = (shapely.make_valid(shapely.Polygon(_four(z))) for z in self.edges)
        lines = shapely.MultiLineString([xy(z) for z in self.edges])
        width = min([MARGIN * self.box.size, *(outer.area / lines.length / 20 for _ in holes)])
        band = lines.buffer(width, quad_segs=1, join_style="mitre", mitre_limit=2)
        return outer.buffer(0) - shapely.union_all([band, *(hole.buffer(0) for hole in holes)])


def _four(z: Array) -> Array:
    """Shapely needs four points for a polygon, and a straight slit has three."""
    return xy(np.append(z, z[-1]))


@dataclass(frozen=True, eq=False)
class GluedShape(CoverShape):
    """Glued sides share a colour and a letter."""

    space: GluedSpace = field(kw_only=True)
    is_glued = True

    def around(self, centre: complex, z: Array) -> Array:
        steps = self.space.gluing.steps(np.full(len(z), centre), z, self.box.size / 3)
        return centre + np.where(np.isnan(steps), 0, steps)

    def plot(self, title: str, *layers: Layer, **options: Any) -> Plot:
        reduced = self.space.reduced(self.punctures)
        away = np.flatnonzero(reduced != self.punctures)
        copies = Dots(reduced[away], [mark(i) for i in away], 8)
        sides = side_layers(self.space.gluing.vertices)
        plot = super().plot(title, *layers, *sides, copies, **options)
        if self.space.genus < 2:
            return plot
        v, count = self.space.gluing.vertices, self.space.gluing.vertex_classes
        cones = Dots(v, (["ink", "paper"][:count] * len(v))[: len(v)], 7)
        marks = [*plot.outline_and_marks, cones]
        return replace(plot, layers=[cones, *plot.layers], outline_and_marks=marks)


def side_layers(v: Array) -> list[Layer]:
    """A colour and a letter for each pair of opposite sides of a polygon."""
    n, sides = len(v) // 2, np.roll(v, -1) - v
    outward = -1j * np.sign(sides) * np.sign((v.conj() * sides).imag.sum())
    ends = np.column_stack([v, v + sides])
    colours = [Lines(list(ends[i::n]), mark(i + 2), 6) for i in range(n)]
    return [*colours, Text(v + sides / 2, [*ascii_lowercase[:n]] * 2, 13 * outward)]


def with_hole(outer: Array, inner: Array) -> Array:
    """One ring that fills the region between two counterclockwise ones."""
    return np.concatenate([closed(outer), closed(inner)[::-1]])


@make_shape.register
def _(ring: RingSpace) -> Shape:
    edges = ring.boundaries()
    return CoverShape([with_hole(*edges)], [*map(closed, edges)], ring.punctures, True)


@make_shape.register
def _(space: GluedSpace) -> Shape:
    v, z = space.gluing.vertices, space.punctures
    shown = np.where(Box.around(v).padded(1).holds(z), z, space.reduced(z))
    return GluedShape([v], [closed(v)], shown, True, space=space)
