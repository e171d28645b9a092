"""What one element of a drawing paints, in the drawing's units with y upwards."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from ....core.numerics.arrays import Array
from ....core.numerics.immutable import cached
from ....errors import InputError
from .. import regions
from .colours import Paint
from .paths import Subpath

SHAPE_TAGS = ("path", "rect", "polygon", "polyline", "circle", "ellipse", "line")
THIN_STROKE = 0.02  # of an outline's diameter: a narrower stroke is a line, and a wider one a shape
NEGLIGIBLE = 0.005  # of the diameter: what moves the outline by less does not change it
NEARLY_OPAQUE = 0.6  # from this opacity on, paint hides what is under it


class PaintedRegion(NamedTuple):
    """The fill or the stroke of one element, with the fields that `PaintedElement` explains."""

    region: shapely.Geometry
    paint: Paint
    opacity: float
    unsupported: str
    line: int


@dataclass(frozen=True, eq=False)
class PaintedElement:
    """One element, with its style resolved and all transforms applied."""

    tag: str
    line: int  # in the file
    subpaths: list[Subpath] = field(default_factory=list)
    fill: Paint = ""
    stroke: Paint = ""
    fill_opacity: float = 1
    stroke_opacity: float = 1
    stroke_width: float = 0
    evenodd: bool = False  # whether the fill rule is "evenodd" rather than "nonzero"
    # Computes the stroke's region before clipping. That is slow, and often not needed.
    stroke_region: Callable[[], shapely.Geometry] = shapely.Polygon
    clip: shapely.Geometry | None = None
    unsupported: str = ""  # a feature that affects the element and is not drawn, such as "a mask"
    unsupported_in_stroke: str = ""  # one that affects only the stroke, such as "markers"
    error: str = ""  # the message, if the element's attributes cannot be read
    # False for a copy made by `use`, and for a rectangle whose width is a percentage.
    direct: bool = True

    @property
    def is_painted(self) -> bool:
        """Whether it has a visible fill or stroke."""
        return bool(self.fill or self.stroke)

    @property
    def is_primary(self) -> bool:
        """Whether it is a direct path, polygon, polyline or rectangle.

        Beside one of these, the other kinds of element are often only annotation.
        """
        return self.direct and self.tag in ("path", "rect", "polygon", "polyline")

    @property
    def is_closed(self) -> bool:
        """Whether it is filled, or each of its subpaths returns to its start."""
        return bool(self.fill) or all(
            p.closed or p.points[0] == p.points[-1] for p in self.subpaths
        )

    @cached
    def rectangle(self) -> shapely.Polygon | None:
        """Its bounding box if it is a rectangle along the axes, or else None."""
        z = self.points
        if len(self.subpaths) != 1 or not 4 <= len(z) <= 5:
            return None
        box = shapely.box(z.real.min(), z.imag.min(), z.real.max(), z.imag.max())
        return box if 0 < 0.999 * box.area <= abs(regions.signed_area(z)) else None

    @cached
    def points(self) -> Array:
        """The points of all its subpaths, in one array."""
        return np.concatenate([np.zeros(0, complex), *(path.points for path in self.subpaths)])

    @cached
    def fill_region(self) -> shapely.Geometry:
        """The region that a fill would cover, after clipping."""
        rings = [path.points for path in self.subpaths]
        return self._clipped(regions.enclosed(rings, self.evenodd))

    def painted_regions(self) -> Iterator[PaintedRegion]:
        """Its fill and then its stroke, each only if it is visible."""
        if self.fill:
            region, unsupported = self.fill_region, self.unsupported
            yield PaintedRegion(region, self.fill, self.fill_opacity, unsupported, self.line)
        if self.stroke:
            region = self._clipped(self.stroke_region())
            unsupported = self.unsupported or self.unsupported_in_stroke
            yield PaintedRegion(region, self.stroke, self.stroke_opacity, unsupported, self.line)

    def _clipped(self, region: shapely.Geometry) -> shapely.Geometry:
        return region if self.clip is None else region & self.clip


class UnsupportedFeature(InputError):
    """A drawing's outline depends on a feature that is not drawn."""


def unsupported_feature_error(feature: str, line: int = 0) -> InputError:
    """The error for a drawing whose outline depends on a feature that is not drawn."""
    place = f" (line {line})" if line else ""
    return UnsupportedFeature(
        f"Its outline depends on {feature}{place}, which is not read. "
        "Convert that to plain paths, or export the drawing as PNG."
    )
