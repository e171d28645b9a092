"""Combine painted regions into one, and reduce its outer boundary to a polygon."""

from functools import partial
from itertools import groupby

import shapely

from ....core.domains.checks import MAX_VERTICES
from ....core.numerics.arrays import Array
from ....errors import InputError
from .. import regions
from ..geo import without_holes
from ..regions import diameter, filled, pieces
from ..ring import Ring
from ..simplify import corners, join_polygons, simplified
from .colours import UNKNOWN_COLOUR, WHITE, Paint, is_same_colour
from .elements import (
    NEARLY_OPAQUE,
    NEGLIGIBLE,
    PaintedElement,
    PaintedRegion,
    unsupported_feature_error,
)

WALL = 2  # in tolerances: simplifying moves a hole and its outline by less than this together
CORNER_ANGLE = 0.35  # radians; a flattened curve turns by far less at each vertex


def painted_outline(
    elements: list[PaintedElement],
    background: Paint,
    viewport: shapely.Polygon | None,
    tolerance: float,
    with_hole: bool,
) -> Ring:
    """The outline of what the elements paint together. Paint in the background's colour erases.

    It is an error if the outline depends on an element with an unsupported feature; or,
    `with_hole`, if its largest hole does.
    """
    layers = [layer for element in elements for layer in element.painted_regions()]
    region = _composite(layers, background, viewport, tolerance)

    def changes_with(layers: list[PaintedRegion], background: Paint) -> bool:
        """Whether these layers on this background give another outline."""
        other = _composite(layers, background, viewport, tolerance)
        holes = [regions.largest_hole(r) for r in (region, other) if with_hole]
        return _outlines_differ(region, other) or (any(holes) and _outlines_differ(*holes))

    supported = [layer for layer in layers if not layer.unsupported]
    unsupported = [layer for layer in layers if layer.unsupported]
    if unsupported and changes_with(supported, background):
        largest = max(unsupported, key=lambda layer: layer.region.area)
        raise unsupported_feature_error(largest.unsupported, largest.line)
    unknown = [layer for layer in layers if layer.paint == UNKNOWN_COLOUR]
    erasing = [x._replace(paint=background) if x.paint == UNKNOWN_COLOUR else x for x in layers]
    if unknown and changes_with(erasing, background):
        raise unsupported_feature_error(str(UNKNOWN_COLOUR), unknown[0].line)
    if not region.area:
        raise InputError(
            "There is no polygon in it: none of its paint shows. Give the shape a fill."
        )
    white_erases = background == WHITE and any(is_same_colour(x.paint, WHITE) for x in layers)
    erased = white_erases and changes_with(layers, background="")
    note = "Its white paint was taken for the page." if erased else ""
    return _simplified_boundary(region, tolerance).with_notes(note)


def element_outlines(element: PaintedElement, tolerance: float) -> list[Ring]:
    """One element's outlines, whatever its paint.

    An element with straight sides gives its subpaths, and one with curves its largest piece.
    """
    if element.error:
        return [Ring(error=element.error)]
    rings = [path.points for path in element.subpaths]
    if all(path.straight for path in element.subpaths):
        return without_holes([Ring(z, [element.line] * len(z)) for z in rings if len(z) > 1])
    regions.check_crossings(rings)
    region = regions.enclosed(rings, element.evenodd)
    return [_simplified_boundary(region, tolerance) if region.area else Ring()]


def _composite(
    layers: list[PaintedRegion],
    background: Paint,
    viewport: shapely.Polygon | None,
    tolerance: float,
) -> shapely.Geometry:
    """The part of the viewport that differs from the background once all layers are painted."""
    if all(is_same_colour(layer.paint, background) for layer in layers):
        background = ""  # an icon that is all white is meant for a dark page, so nothing erases
    region = shapely.Polygon()
    for erases, run in groupby(layers, lambda layer: is_same_colour(layer.paint, background)):
        covered = shapely.union_all(
            [layer.region for layer in run if not erases or layer.opacity >= NEARLY_OPAQUE]
        )
        region = region - covered if erases else region | covered
    # A drawing with all of its paint off the page has a wrong viewBox, which is then ignored.
    if viewport is not None and (visible := region & viewport).area:
        region = visible
    return _close_cracks(region, tolerance)


def _close_cracks(region: shapely.Geometry, tolerance: float) -> shapely.Geometry:
    """Fill the thin gaps that rounding leaves between adjacent shapes, and join touching pieces."""
    if not region.area:
        return region
    neck_width = tolerance * _main_diameter(region)
    gap = neck_width / 16
    if len(pieces(region)) == 1 and shapely.minimum_clearance(region) > gap:
        return region
    closed = region.buffer(gap, join_style="mitre").buffer(-gap, join_style="mitre")
    if not closed.area:
        return region
    return shapely.GeometryCollection(join_polygons(pieces(closed), gap, neck_width))


def _outlines_differ(a: shapely.Geometry, b: shapely.Geometry) -> bool:
    """Whether the outer boundaries of the regions' largest pieces are noticeably apart."""
    if not (a.area and b.area):
        return True
    a, b = filled(pieces(a)[0]), filled(pieces(b)[0])
    distance = NEGLIGIBLE * diameter(regions.points_of(a))
    return not (a.buffer(distance).covers(b) and b.buffer(distance).covers(a))


def _simplified_boundary(region: shapely.Geometry, tolerance: float) -> Ring:
    """The outer boundary of the largest piece, counterclockwise from its lower left.

    It keeps its corners, and as few other vertices as the tolerance allows.
    """
    size = _main_diameter(region)
    z, note = regions.outer_boundary(region, 2 * tolerance * size)

    holes = partial(_largest_hole, region, tolerance * size)
    return _traced(z, tolerance * size)._replace(holes=holes).with_notes(note)


def _largest_hole(region: shapely.Geometry, distance: float) -> list[Ring]:
    """The largest hole, if it can be seen. It keeps clear of the outline, even once simplified."""
    hole, outline, note = regions.largest_hole(region), pieces(region)[0].exterior, ""
    if hole.distance(outline) < WALL * distance:
        hole -= outline.buffer(WALL * distance, quad_segs=2)
        note = "Its hole meets its outline, or nearly so. They were parted, and K depends on that."
    seen = [part for part in pieces(hole)[:1] if part.area > (2 * distance) ** 2]
    return [_traced(regions.points_of(p.exterior)[:-1], distance).with_notes(note) for p in seen]


def _traced(z: Array, distance: float) -> Ring:
    """Simplify a closed line to within this distance, and start it at its lower left."""
    z = regions.from_lower_left(z)
    max_error = 0.75 * distance
    kept = simplified(z, max_error, MAX_VERTICES, corners(z, max_error, CORNER_ANGLE))
    return Ring(z if kept is None else z[kept], traced=True)


def _main_diameter(region: shapely.Geometry) -> float:
    """The diameter of the region's largest piece."""
    return diameter(regions.points_of(pieces(region)[0].exterior))
